"""What each training set does around a method: preprocess x, and allow for covariates."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from splsr._assess.competitor import fitted_clone, for_sklearn
from splsr._base.arrays import Floats, Indices, Labels, Mask
from splsr._base.errors import collected_warnings
from splsr._base.results import Result, result
from splsr._input.tables import Table, as_table
from splsr._models.fitting import CURVE_ITERATIONS, fit_outcome
from splsr._models.lda import fit_lda
from splsr._runtime.tasks import Workers
from splsr._tuning.grids import Grid
from splsr._tuning.losses import Loss
from splsr._tuning.method import HeldOut, Method, Problem, Scores
from splsr._tuning.samples import Samples
from splsr._tuning.splits import Split
from splsr._tuning.targets import Categories, Numbers, Target
from splsr._tuning.trials import Trials

# Scaling would blow up the rounding noise that is left of a column that the covariates explain.
_EXPLAINED = 1e-10
# If a transformer leaves more columns than this, their number limits no default grid.
_MANY_COLUMNS = 20


def regression_on(z: Floats, values: Floats, weights: Floats) -> Floats:
    """The least-squares intercepts of the columns of `values`, above their slopes on z."""
    z_mean, mean = (weights @ part / weights.sum() for part in (z, values))
    roots = np.sqrt(weights)[:, None]
    design = (z - z_mean) * roots
    size = np.where(np.ptp(z[weights > 0], axis=0) > 0, np.linalg.norm(design, axis=0), np.inf)
    slopes = np.linalg.pinv(design / size, 1e-10) / size[:, None] @ ((values - mean) * roots)
    return np.vstack([mean - z_mean @ slopes, slopes])


def affine(z: Floats, coefficients: Floats) -> Floats:
    """Apply intercepts that stand above slopes."""
    values: Floats = coefficients[0] + z @ coefficients[1:]
    return values


def with_covariates(z: Floats, predictions: Floats, target: Target) -> Floats:
    """The predictors of the outcome model: the covariates, then what the method made of x."""
    if isinstance(target, Categories):
        predictions = predictions[:, 1:] - predictions[:, :1]
    return np.hstack([z, predictions])


def outcome_model(known: Target, z: Floats, own: Floats | None, prior: Floats | None) -> Floats:
    """Coefficients of `with_covariates`; of the covariates alone if the method's `own` is None."""
    if isinstance(known, Numbers):
        # The method fits what the covariates leave of y, to what they leave of x.
        alone = regression_on(z, known.values, known.frequencies)
        return alone if own is None else np.vstack([alone, np.eye(known.width)])
    predictors = z if own is None else with_covariates(z, own, known)
    if isinstance(known, Categories):
        rule = fit_lda(predictors, known.values, known.width, known.weights, prior)
        return np.vstack([rule.offsets - rule.center @ rule.weights, rule.weights])
    with collected_warnings():  # training scores may order the events perfectly
        coefficients = fit_outcome(known.outcome(), predictors.T, CURVE_ITERATIONS).coef
    coefficients[0] = -predictors.mean(axis=0) @ coefficients[1:]
    return coefficients


def _outputs(transformer: Any, x: Table, width: int) -> tuple[Indices, Labels]:
    """The column of x that each output stands for, or -1; and the outputs' names."""
    p, given = x.values.shape[1], for_sklearn(x)
    inputs = given.columns if isinstance(given, pd.DataFrame) else [f"x{j}" for j in range(p)]
    try:
        outputs = list(transformer.get_feature_names_out())
    except AttributeError:
        outputs = list(inputs) if width == p else [f"output{j}" for j in range(width)]
    position = {name: j for j, name in enumerate(inputs)}
    # A ColumnTransformer puts the name of its step in front.
    origin = [position.get(name, position.get(name.partition("__")[2], -1)) for name in outputs]
    own = range(p) if x.columns is None else x.columns
    names = [name if j < 0 else own[j] for name, j in zip(outputs, origin, strict=True)]
    return np.array(origin, np.intp), pd.Index(names, tupleize_cols=False)


@result
class Adjustment(Result):
    """Turns x into what the method sees. `origin` and `names` describe the transformer's output."""

    transformer: Any = None
    origin: Indices | None = None
    names: Labels = None
    on_covariates: Floats | None = None
    explained: Mask | None = None

    @classmethod
    def learn(cls, samples: Samples, preprocess: Any) -> tuple[Self, Samples]:
        """Learn from training samples, and return them as the method is to see them."""
        learnt, x, target, z = cls(), samples.x, samples.target, samples.covariates
        if preprocess is not None:
            learnt = cls(transformer=fitted_clone(preprocess, samples))
            values = learnt.apply(x, None).values
            origin, names = _outputs(learnt.transformer, x, values.shape[1])
            learnt = replace(learnt, origin=origin, names=names)
            x = Table(values, x.rows, None if x.columns is None else names)
        if z is not None:
            coefficients = regression_on(z, x.values, target.frequencies)
            left = x.values - affine(z, coefficients)
            explained = np.ptp(left, axis=0) <= _EXPLAINED * np.ptp(x.values, axis=0)
            left[:, explained] = 0
            learnt = replace(learnt, on_covariates=coefficients, explained=explained)
            x = replace(x, values=left)
            if isinstance(target, Numbers):
                alone = affine(z, outcome_model(target, z, None, None))
                target = replace(target, values=target.values - alone)
        return learnt, Samples(x, target)

    def apply(self, x: Table, z: Floats | None) -> Table:
        """Adjust other samples."""
        if self.transformer is not None:
            values = as_table(self.transformer.transform(for_sklearn(x)), "preprocess's output")
            x = Table(values.values, x.rows, None if x.columns is None else self.names)
        if z is None or self.on_covariates is None:
            return x
        left = x.values - affine(z, self.on_covariates)
        left[:, self.explained] = 0
        return replace(x, values=left)


class Adjusted(Method):
    """A method that is tuned with its adjustment: every training set learns its own."""

    def __init__(self, inner: Method, samples: Samples, preprocess: Any, n_columns: int) -> None:
        self.inner, self.preprocess, self.n_columns = inner, preprocess, n_columns
        self.is_fixed = inner.is_fixed and (preprocess is None or n_columns > _MANY_COLUMNS)
        self.prior = inner.prior
        self.grid, self.ties, self.pools_rows = inner.grid, inner.ties, inner.pools_rows
        self.floats_per_task = inner.floats_per_task + 4 * samples.x.values.size
        self.has_covariates = samples.covariates is not None

    def loss(self, name: Any, target: Target) -> Loss:
        own = self.inner.loss(name, target)
        if self.has_covariates and not own.has_baseline:  # a test statistic ignores them
            return self.inner.loss(target.default_loss, target)
        return own

    def prepare(self, samples: Samples, n_problems: int, workers: Workers) -> Samples:
        return samples

    def search(self, score: Callable[[Grid], Scores]) -> tuple[Grid, Scores]:
        return self.inner.search(score)

    def warn_of(self, trials: Trials, extras: list[Any]) -> None:
        self.inner.warn_of(trials, extras)

    def predict(self, samples: Samples, problem: Problem, grid: Grid) -> HeldOut:
        samples = replace(samples, target=problem.target)
        known, new = samples.take(problem.split.train), samples.take(problem.split.test)
        adjustment, seen = Adjustment.learn(known, self.preprocess)
        parts = [seen.x.values, adjustment.apply(new.x, new.covariates).values]
        z, target = known.covariates, known.target
        # The outcome model needs the training rows' own scores, so they are predicted too.
        n_own = known.n if z is not None and not isinstance(target, Numbers) else 0
        x = np.concatenate([parts[0], parts[0][:n_own], parts[1]])
        padded = seen.target.take(np.arange(len(x)) % known.n)
        inner = Problem(Split(np.arange(known.n, len(x)), len(x)), padded)
        with collected_warnings():
            prepared = self.inner.prepare(Samples(Table(x), padded), 1, Workers(1, False))
        (answer,) = self.inner.predict_many(prepared, [inner], grid, 1)
        if z is None or new.covariates is None:
            return answer
        joint = [
            affine(
                with_covariates(new.covariates, each[n_own:], target),
                outcome_model(target, z, each[:n_own], self.prior),
            )
            for each in answer.predictions
        ]
        return answer._replace(predictions=np.array(joint))
