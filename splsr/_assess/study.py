"""`assess`: does the model predict anything?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from splsr._assess import nested, report, shuffles
from splsr._assess.assessment import Assessment
from splsr._assess.forecast import USUAL_SCORE, Forecast
from splsr._assess.nested import Round, Study
from splsr._assess.recipe import Recipe
from splsr._base import parameters
from splsr._base.arrays import Data, Labels
from splsr._base.errors import each_warning_once
from splsr._base.labels import row_labels
from splsr._input.containers import to_pandas
from splsr._input.covariates import as_covariates, design_of
from splsr._input.survival import Surv
from splsr._runtime.blas_threads import one_blas_thread
from splsr._runtime.rng import Stream, stream
from splsr._runtime.tasks import Workers
from splsr._tuning.driver import Plan, warn_of_replicates
from splsr._tuning.grids import RULES
from splsr._tuning.losses import loss_named
from splsr._tuning.samples import Samples
from splsr._tuning.targets import Numbers, Target


@dataclass(frozen=True)
class Setup:
    """The checked data and the folds, which several methods can share."""

    samples: Samples
    plan: Plan
    rounds: list[Round]
    rule: str
    permutations: int
    source: Stream
    covariate_levels: dict[Any, Any] | None
    rows: Labels  # those of y, or else of x

    @classmethod
    def of(
        cls,
        kind: type[Target],
        x: Data,
        y: Data,
        plan: Plan,
        sample_groups: Data,
        rule: Any,
        permutations: Any,
        preprocess: Any,
        covariates: Data,
        weights: Data,
        keep_float32: bool,
    ) -> Self:
        """Check the arguments that do not belong to a method, and draw the folds."""
        rule = parameters.choice(rule, "rule", RULES)
        permutations = parameters.integer(permutations, "permutations", 0)
        table, target = kind.read(
            x,
            y,
            allow_missing=preprocess is not None,
            keep_float32=keep_float32 and covariates is None,
        )
        samples, levels = Samples.of(table, target, sample_groups, weights), None
        if isinstance(target, Numbers) and not np.ptp(target.values, axis=0).any():
            raise ValueError("y is constant, so there is nothing to predict")
        if covariates is not None:
            found = as_covariates(covariates, "covariates", samples.n, table.rows, "x")
            z, levels = design_of(found, samples.n)[1].T, {c.name: c.levels for c in found}
            if not z.size:
                raise ValueError("covariates has no column that varies: leave it out")
            samples = replace(samples, covariates=z)
        if plan.loss is not None:
            loss_named(plan.loss, target)
        if isinstance(plan.folds, Iterator):  # each shuffle may read them again
            plan = replace(plan, folds=list(plan.folds))
        source = stream(plan.seed)
        rounds = nested.draw_rounds(plan, samples, source)
        if not np.isnan(table.values.min()):
            warn_of_replicates(samples, rounds[0].outer)
        rows = y.rows if isinstance(y, Surv) else row_labels(to_pandas(y))
        rows = table.rows if rows is None else rows
        return cls(samples, plan, rounds, rule, permutations, source, levels, rows)

    @property
    def score(self) -> str:
        """The name of the metric that decides."""
        return str(self.plan.loss or USUAL_SCORE[self.samples.target.kind])

    def study(self, recipe: Recipe) -> Study:
        """Check a method against these data and folds."""
        samples, n_train = self.samples, min(each.n_train for each in self.rounds)
        recipe.check_weights(samples)
        nested.check_rounds(
            self.rounds,
            samples,
            loss_named(self.plan.loss or samples.target.default_loss, samples.target),
        )
        if samples.covariates is not None and samples.covariates.shape[1] >= n_train - 2:
            raise ValueError(
                f"covariates has {samples.covariates.shape[1]} terms, too many for training sets "
                f"of {n_train} rows. If a column holds IDs or patients, pass it as sample_groups="
            )
        recipe = replace(recipe, n_train=n_train)
        return Study(recipe, samples, recipe.method(samples, n_train), self.plan.loss, self.rule)


def run(setup: Setup, study: Study) -> Assessment:
    """Assess one method."""
    samples, rounds, plan = setup.samples, setup.rounds, setup.plan
    workers = Workers(plan.n_core, plan.progress)
    shuffler = shuffles.Shuffler(samples, plan, rounds) if setup.permutations else None
    with one_blas_thread():
        splits = [split for each in rounds for split in each.outer]
        method = study.method
        if not method.is_fixed:
            method = study.recipe.method(samples, min(split.n_train for split in splits))
        setting = study.tuned(method, samples, splits, workers, len(rounds))
        predictor = study.recipe.train(method, samples, setting)
        study = nested.with_shared_work(study, rounds, workers)
        outer = [nested.fit_round(study, each, workers) for each in rounds]
        forecasts = [Forecast.of(samples, *pair) for pair in zip(rounds, outer, strict=True)]
        null = None
        if shuffler is not None:
            null = shuffles.null_scores(
                study,
                plan,
                rounds,
                shuffler,
                setup.permutations,
                setup.score,
                setup.source,
                workers,
            )
    found = report.Findings(study, rounds, outer, forecasts, setup.score, null, setup.rows)
    assessment = found.assessment(predictor, setting, setup.covariate_levels)
    if assessment.is_better:
        found.warn_of_edges()
    return assessment


def assess(
    method: Any,
    x: Data,
    y: Data,
    *,
    fold: int = 10,
    folds: Any = None,
    repeats: int = 1,
    sample_groups: Data = None,
    loss: str | None = None,
    rule: str = "min",
    permutations: int = 0,
    preprocess: Any = None,
    covariates: Data = None,
    weights: Data = None,
    seed: int | None = None,
    n_core: int | None = None,
    progress: bool | None = None,
    **grid: Any,
) -> Assessment:
    """Find out how well a method predicts new samples, by nested cross-validation.

    For each outer fold, the setting is chosen by cross-validation over the other folds, and the
    model refitted on them predicts it. So the score, unlike a tuning function's least error,
    owes nothing to the tuning.

    Parameters
    ----------
    method : str or estimator
        "spls", "splsda", "sgpls", "superpc", "pocre", "ppls", "ppls_splines", "rpls", "rplsda"
        or "spls_cox"; or a scikit-learn estimator, which is fitted as it is.
    x : array or data frame of shape (n, p)
        The predictors, always with samples in rows.
    y : array-like or Surv
        Numbers, classes or a survival outcome. "superpc" takes text, categoricals and booleans
        for classes, unless its ``type=`` is given.
    fold : int, default 10
        The number of outer folds, at least 3. They are stratified by class or status.
    folds : sequence or scikit-learn splitter, optional
        The outer splits, as in `cv_spls`. Those that are no partition are split again inside.
    repeats : int, default 1
        How many times to deal fresh folds.
    sample_groups : array-like of shape (n,), optional
        A label for each row, such as its patient or batch. No group straddles a split.
    loss : str, optional
        What the tuning minimises, and the permutation test compares. By default the tuning is
        R's, and the test is of Q², the balanced error or the concordance.
    rule : {"min", "1se"}, default "min"
        How each setting is chosen; see `SplsCV.choose`.
    permutations : int, default 0
        How many times to shuffle y and repeat everything, the tuning too, for a p-value.
    preprocess : scikit-learn transformer, optional
        Cloned and fitted on every training set. With one that imputes, x may hold NaN.
    covariates : data frame or array-like, optional
        Age, stage, batch and the like. The question is then what x adds to them.
    weights : array-like of shape (n,), optional
        How many times each row counts, for the methods that take weights.
    seed : int, optional
        Fixes the folds and the shuffles. The default continues the stream of `set_seed`.
    n_core : int, optional
        The number of threads; all usable cores by default. It never changes the result.
    progress : bool, optional
        Whether to show progress bars. By default long work shows them on a terminal.
    **grid
        Arguments of the method's tuning function, such as `K` and `eta`. A grid that is left
        out gets a default for the size of the data.

    Returns
    -------
    Assessment
        The held-out predictions, their `metrics`, and the model to use, `fit`.

    See Also
    --------
    compare : Assess several methods on the same folds.
    stability : Find the variables that can be trusted.

    Examples
    --------
    >>> data = splsr.datasets.load_example()
    >>> a = splsr.assess("spls", data.x, data.y, permutations=19, seed=1)
    >>> a.p_value, a.best_params
    (0.05, {'eta': 0.8, 'K': 1})
    """
    recipe = Recipe.of(method, grid, preprocess)
    plan = Plan("fold", fold, folds, repeats, loss, seed, n_core, progress)
    others = sample_groups, rule, permutations, preprocess, covariates, weights
    with each_warning_once():
        setup = Setup.of(recipe.target_for(y), x, y, plan, *others, recipe.takes_float32)
        return run(setup, setup.study(recipe))
