"""Choose the threshold by cross-validation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices, Labelled, Labels
from splsr._base.errors import counted, warn
from splsr._base.labels import labelled
from splsr._base.memory import require_memory
from splsr._base.results import Result, result
from splsr._models import fitting
from splsr._models.outcomes import Outcome
from splsr._runtime.tasks import Workers
from splsr._superpc.cohort import pooled
from splsr._superpc.components import component_path, path_size
from splsr._superpc.folds import draw_folds, geometric_mean
from splsr._superpc.train import SuperpcFit, feature_scores, strengths, training_cohort
from splsr._tuning.folds import training_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CV_TYPES = ("full", "preval")


@result
class SuperpcCV(Result):
    """What `superpc_cv` returns. A statistic that could not be computed is NaN.

    Attributes
    ----------
    thresholds : ndarray
        The thresholds tried.
    nonzero : ndarray
        The mean number of features that each one keeps.
    scor : ndarray
        Components × thresholds: the geometric mean over folds of the held-out likelihood ratio,
        or F statistic, of the first 1, 2, ... components. Larger is better.
    scor_lower, scor_upper : ndarray
        One standard error below and above `scor`, on the log scale.
    scor_preval : ndarray
        Components × thresholds: the statistic of all samples' `v_preval` together.
    v_preval : ndarray
        Samples × components × thresholds: each sample's components when it was last held out.
    folds : list of ndarray
        The held-out samples of each fold.
    featurescores_folds : ndarray or DataFrame
        Features × folds: the scores on each fold's training samples.
    n_threshold, n_fold : int
        The numbers of thresholds and of folds, counting every round.
    compute_fullcv, compute_preval : bool
        The arguments of those names.
    type : str
        The kind of outcome.
    n_predictors : int
        The coefficients that one component has: 1, or one less than the number of classes.
    features : Index or None
        The names of the features.
    """

    thresholds: Floats
    nonzero: Floats
    scor: Floats
    scor_lower: Floats
    scor_upper: Floats
    scor_preval: Floats
    v_preval: Floats
    folds: list[Indices]
    featurescores_folds: Labelled
    n_threshold: int
    n_fold: int
    compute_fullcv: bool
    compute_preval: bool
    type: str
    n_predictors: int
    features: Labels

    def _statistics(self, cv_type: str) -> Floats:
        full = parameters.abbreviation(cv_type, "cv_type", CV_TYPES) == "full"
        statistics = self.scor if full else self.scor_preval
        if np.isnan(statistics).all():
            switch = "compute_fullcv" if full else "compute_preval"
            cause = "the folds allow none" if getattr(self, switch) else f"{switch} was False"
            raise ValueError(f"there are no statistics for cv_type={cv_type!r}: {cause}")
        return statistics

    def best_threshold(self, n_components: int = 1, cv_type: str = "full") -> float:
        """Return the threshold with the largest cross-validated statistic.

        Parameters
        ----------
        n_components : int, default 1
            The number of components in the model.
        cv_type : {"full", "preval"}, default "full"
            Whether to go by `scor` or by `scor_preval`.

        Returns
        -------
        float
            One of `thresholds`.
        """
        statistics = self._statistics(cv_type)
        most = int((~np.isnan(statistics)).any(axis=1).sum())
        k = parameters.integer(n_components, "n_components", 1, most, "the most with a statistic")
        return float(self.thresholds[np.nanargmax(statistics[k - 1])])

    def plot(self, *args: Any, **kwargs: Any) -> Axes:
        """Draw the cross-validation curves.

        Parameters
        ----------
        *args, **kwargs
            Passed on to `superpc_plotcv`.

        Returns
        -------
        Axes
            The plot.
        """
        from splsr.plots.superpc_curves import superpc_plotcv

        return superpc_plotcv(self, *args, **kwargs)

    def _summary(self) -> list[str]:
        lines = [
            f"Cross-validated supervised principal components for {self.type}: "
            f"{counted(self.n_fold, 'fold')}, {counted(self.n_threshold, 'threshold')}"
        ]
        prevalidated = np.isnan(self.scor).all()
        for k, row in enumerate(self.scor_preval if prevalidated else self.scor, 1):
            if not np.isnan(row).all():
                best = np.nanargmax(row)
                lines.append(
                    f"{counted(k, 'component')}: best threshold {self.thresholds[best]:.4g} "
                    f"({self.nonzero[best]:.1f} features), "
                    f"{'prevalidated ' if prevalidated else ''}statistic {row[best]:.3g}"
                )
        return lines


@dataclass(frozen=True)
class _Settings:
    outcome: Outcome
    s0_perc: float | None
    thresholds: Floats
    n_components: int
    compute_fullcv: bool


@dataclass(frozen=True)
class _Fold:
    scores: Floats
    counts: Indices
    components: Floats  # thresholds × components × held-out samples
    statistics: Floats
    n_unsettled: int


def _run_fold(held_out: Indices, x: Floats, settings: _Settings) -> _Fold:
    outcome, (p, n_pooled) = settings.outcome, x.shape
    basis = training_rows(held_out, n_pooled)
    training = outcome.on(basis[basis < len(outcome.samples)])
    scores, _ = feature_scores(x, training, settings.s0_perc)
    strength = np.abs(scores)
    counts = p - np.searchsorted(np.sort(strength), settings.thresholds, "right")
    counts[counts < 2] = 0
    path = component_path(x, strength, counts, basis, held_out, settings.n_components)
    path = path.take(np.argsort(np.concatenate([basis, held_out])), axis=2)
    if counts.any():
        path *= fitting.directions(training, path)[:, :, None]
    statistics, n_unsettled = np.full(path.shape[:2], np.nan), 0
    if settings.compute_fullcv:
        statistics, n_unsettled = fitting.nested_statistics(
            outcome.on(held_out), path, fitting.HELD_OUT_ITERATIONS
        )
    return _Fold(scores, counts, path[:, :, held_out], statistics, n_unsettled)


def _threshold_grid(strength: Floats, count: int, min_features: Any, max_features: Any) -> Floats:
    p = len(strength)
    if p < 2:
        raise ValueError("there is no threshold to choose for 1 feature")
    most = p if max_features is None else parameters.number(max_features, "max_features", 2, p)
    fewest = parameters.number(min_features, "min_features", 0, most)
    lowest, highest = np.quantile(strength, [1 - most / p, 1 - fewest / p])
    return np.linspace(lowest, highest, count)


def _prevalidated(found: list[_Fold], folds: list[Indices], n: int) -> Floats:
    """Thresholds × components × samples, from the last fold that gave each value."""
    values = np.full((*found[0].components.shape[:2], n), np.nan)
    for fold, held_out in zip(found, folds, strict=True):
        missing = np.isnan(fold.components)
        values[:, :, held_out] = np.where(missing, values[:, :, held_out], fold.components)
    return values


def _check_usable(found: list[_Fold], settings: _Settings) -> None:
    needs = f"Each side of a fold needs {settings.outcome.requirement}"
    if not any(fold.counts.any() for fold in found):
        raise ValueError(f"no threshold keeps 2 features in any fold. {needs}")
    lost = sum(bool(np.isnan(fold.statistics).all()) for fold in found)
    if settings.compute_fullcv and lost:
        warn(
            f"{lost} of {counted(len(found), 'fold')} gave no statistic, and scor leaves them "
            f"out. {needs}: use fewer folds, or go by scor_preval"
        )


def superpc_cv(
    fit: SuperpcFit,
    data: Any,
    n_threshold: int = 20,
    n_fold: int | None = None,
    folds: Any = None,
    n_components: int = 3,
    min_features: int = 5,
    max_features: int | None = None,
    compute_fullcv: bool = True,
    compute_preval: bool = True,
    *,
    unlabeled: Data = None,
    seed: int | None = None,
    n_core: int | None = None,
    progress: bool | None = None,
) -> SuperpcCV:
    """Cross-validate the threshold on the feature scores, like R's ``superpc.cv``.

    Each fold scores the features and finds the components on its training samples. The outcome
    is then fitted to the components of its held-out samples.

    Parameters
    ----------
    fit : SuperpcFit
        What `superpc_train` returned.
    data : dict
        The training data.
    n_threshold : int, default 20
        The number of evenly spaced thresholds.
    n_fold : int, optional
        The number of folds: by default 10 for regression, and otherwise 2. With censoring or
        classes the folds are balanced, and the split is made five times.
    folds : list of array-like or splitter, optional
        The held-out samples of each fold, counted from 0, or a scikit-learn splitter.
    n_components : int, default 3
        The largest number of components.
    min_features : int, default 5
        About how many features the highest threshold keeps.
    max_features : int, optional
        About how many the lowest keeps. By default all.
    compute_fullcv : bool, default True
        Whether to compute `scor`, which needs folds large enough to fit the outcome in.
    compute_preval : bool, default True
        Whether to compute `scor_preval`.
    unlabeled : dict or array-like, optional
        Features × samples without an outcome, which join in every fold's components.
    seed : int, optional
        Gives the folds of R's ``set.seed(seed)``. By default they continue `set_seed`'s stream.
    n_core : int, optional
        The number of threads. By default all usable cores.
    progress : bool, optional
        Whether to show a progress bar. By default only for long work on a terminal or notebook.

    Returns
    -------
    SuperpcCV
        The statistics for each threshold, with `best_threshold` and `plot`.

    Examples
    --------
    >>> splsr.set_seed(1)
    >>> x, y = splsr.rnorm(200 * 60).reshape(200, 60), splsr.rnorm(60)
    >>> x[:10] += y
    >>> fit = splsr.superpc_train(dict(x=x, y=y), type="regression")
    >>> cv = splsr.superpc_cv(fit, dict(x=x, y=y), n_fold=5, seed=1)
    >>> splsr.superpc_model(fit, dict(x=x, y=y), cv.best_threshold(), n_components=1).selected
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 93]
    """
    strength = strengths(fit, "fit")
    n_threshold = parameters.integer(n_threshold, "n_threshold")
    n_components = parameters.integer(n_components, "n_components")
    compute_fullcv = parameters.flag(compute_fullcv, "compute_fullcv")
    compute_preval = parameters.flag(compute_preval, "compute_preval")
    workers = Workers(n_core, progress)
    cohort = training_cohort(fit, data)
    outcome, (p, n) = cohort.outcome, cohort.x.values.shape
    x = pooled(cohort.x.values, unlabeled, fit.features, p)
    folds = draw_folds(outcome, n_fold, folds, seed)
    require_memory(
        workers.thread_count(len(folds)) * path_size(x, n_threshold, n_components)
        + 2 * p * len(folds)
        + n_threshold * n_components * (n + sum(map(len, folds))),
        "this cross-validation",
    )
    thresholds = _threshold_grid(strength, n_threshold, min_features, max_features)
    settings = _Settings(outcome, fit.s0_perc, thresholds, n_components, compute_fullcv)

    found = workers.run(_run_fold, folds, (x, settings))
    _check_usable(found, settings)
    scor, lower, upper = geometric_mean(np.array([fold.statistics.T for fold in found]))
    v_preval = _prevalidated(found, folds, n)
    preval, n_unsettled = np.full(scor.T.shape, np.nan), 0
    if compute_preval:
        preval, n_unsettled = fitting.nested_statistics(outcome, v_preval, fitting.CURVE_ITERATIONS)
    fitting.warn_unsettled_fits(n_unsettled + sum(fold.n_unsettled for fold in found))
    return SuperpcCV(
        thresholds=thresholds,
        nonzero=np.mean([fold.counts for fold in found], axis=0),
        scor=scor,
        scor_lower=lower,
        scor_upper=upper,
        scor_preval=preval.T,
        v_preval=v_preval.T,
        folds=folds,
        featurescores_folds=labelled(np.array([fold.scores for fold in found]).T, cohort.x.rows),
        n_threshold=n_threshold,
        n_fold=len(folds),
        compute_fullcv=compute_fullcv,
        compute_preval=compute_preval,
        type=fit.type,
        n_predictors=outcome.n_predictors,
        features=fit.features,
    )
