"""Any scikit-learn estimator, as a method with nothing to tune."""

from typing import Any

import numpy as np

from splsr._base.arrays import Floats, Indices, Labels
from splsr._base.copies import take_rows
from splsr._base.labels import as_matrix, labelled
from splsr._base.optional import require
from splsr._input.tables import Table
from splsr._tuning.grids import Grid
from splsr._tuning.method import HeldOut, Method, Problem
from splsr._tuning.samples import Samples
from splsr._tuning.targets import Categories, Target

_LEAST_PROBABILITY = 1e-300


def for_sklearn(x: Table) -> Any:
    """x with its names, if they are all text: scikit-learn takes no others."""
    has_names = x.columns is not None and all(isinstance(name, str) for name in x.columns)
    return labelled(x.values, x.rows, x.columns) if has_names else x.values


def fitted_clone(estimator: Any, samples: Samples, **options: Any) -> Any:
    """Fit a copy, so that the user's own object stays as it is."""
    clone = require("sklearn.base", "sklearn").clone(estimator)
    return clone.fit(for_sklearn(samples.x), np.asarray(samples.target.given()), **options)


def class_order(fit: Any, levels: Labels) -> Indices:
    """Where each of our classes is among the estimator's."""
    return np.argsort(levels.get_indexer(fit.classes_))


def importance(fit: Any) -> tuple[Floats, bool] | None:
    """Variables × outputs, and whether those are slopes; None if the estimator does not say."""
    if hasattr(fit, "coef_"):
        slopes = np.asarray(fit.coef_)
        by_variable = slopes.ndim == 1 or slopes.shape[1] == fit.n_features_in_
        return as_matrix(slopes.T if by_variable else slopes[:, -1]), True
    shares = getattr(fit, "feature_importances_", None)
    return None if shares is None else (as_matrix(shares), False)


class Competitor(Method):
    """The estimator is fitted as it is. Any tuning is its own affair."""

    name, title = "estimator", "A scikit-learn estimator"
    stands_alone = False

    def __init__(self, samples: Samples, n_train: int, estimator: Any) -> None:
        self.estimator, self.grid, self.options = estimator, Grid(axes={}), {}

    def predict(self, x: Floats, problem: Problem, grid: Grid) -> HeldOut:
        train, test = problem.split.train, problem.split.test
        known = problem.target.take(train)
        fit = self.fit_samples(Samples(Table(take_rows(x, train)), known), {})
        return HeldOut(decisions(fit, Table(take_rows(x, test)), known)[None])

    def fit_samples(self, samples: Samples, setting: dict[str, Any]) -> Any:
        weights = samples.target.weights
        weighted = {} if weights is None else {"sample_weight": weights}
        return fitted_clone(self.estimator, samples, **weighted)


def decisions(fit: Any, x: Table, target: Target) -> Floats:
    """An estimator's predictions, as rows × width."""
    new = for_sklearn(x)
    if not isinstance(target, Categories):
        return as_matrix(fit.predict(new)).astype(np.float64)
    if hasattr(fit, "predict_proba"):
        values = np.log(np.maximum(fit.predict_proba(new), _LEAST_PROBABILITY, dtype=np.float64))
    elif hasattr(fit, "decision_function"):
        values = as_matrix(fit.decision_function(new))
        values = np.hstack([np.zeros_like(values), values]) if values.shape[1] == 1 else values
    else:
        values = (np.asarray(fit.predict(new))[:, None] == fit.classes_).astype(np.float64)
    ordered: Floats = values[:, class_order(fit, target.levels)]
    return ordered
