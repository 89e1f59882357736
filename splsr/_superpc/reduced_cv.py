"""Cross-validate the reduced predictors."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices
from splsr._base.errors import counted, warn
from splsr._base.memory import require_memory
from splsr._base.results import result
from splsr._models import fitting
from splsr._models.outcomes import Outcome
from splsr._runtime.tasks import Workers
from splsr._superpc.cohort import matched_cohort, pooled
from splsr._superpc.components import principal_axes
from splsr._superpc.folds import geometric_mean
from splsr._superpc.reduced import ShrinkagePath, SuperpcReduced
from splsr._superpc.shrinkage import SIGNS, importance_of
from splsr._superpc.train import passing
from splsr._superpc.tune import SuperpcCV
from splsr._tuning.folds import training_rows


@result
class SuperpcReducedCV(ShrinkagePath):
    """What `superpc_predict_red_cv` returns.

    Attributes
    ----------
    shrinkages : ndarray
        The amounts of shrinkage.
    lrtest_reduced : ndarray
        Shrinkages × components: the geometric mean over folds of the held-out statistic. Folds in
        which a component has no features are left out; it is NaN if that is all of them.
    lrtest_reduced_lower, lrtest_reduced_upper : ndarray
        One standard error below and above, on the log scale.
    num_features : ndarray of int
        Shrinkages × components: how many features keep a weight in the fit to all the data.
    import_cv : ndarray
        Features × folds × components: the importance scores in each fold.
    n_components : int
        The number of components.
    sign_wt, type : str
        The signs of weight that were allowed, and the kind of outcome.
    df : int
        The degrees of freedom of one component in `lrtest_reduced`.
    n_test : float
        The mean number of held-out samples.
    """

    shrinkages: Floats
    lrtest_reduced: Floats
    lrtest_reduced_lower: Floats
    lrtest_reduced_upper: Floats
    num_features: Indices
    import_cv: Floats
    n_components: int
    sign_wt: str
    type: str
    df: int
    n_test: float

    def _summary(self) -> list[str]:
        return [
            "Cross-validated reduced supervised principal components: "
            f"{counted(self.import_cv.shape[1], 'fold')}, "
            f"{counted(len(self.shrinkages), 'shrinkage')}",
            *self._best_lines(),
        ]


@dataclass(frozen=True)
class _Settings:
    outcome: Outcome
    shrinkages: Floats
    n_components: int
    sign_wt: str


def _run_fold(
    task: tuple[Indices, Indices], x: Floats, settings: _Settings
) -> tuple[Floats, Floats, int]:
    """One fold's importance scores, its statistics, and how many of its fits did not settle."""
    (held_out, kept), outcome = task, settings.outcome
    scores = np.zeros((len(kept), settings.n_components))
    statistics = np.full((len(settings.shrinkages), settings.n_components), np.nan)
    basis = training_rows(held_out, x.shape[1])
    training = outcome.on(basis[basis < len(outcome.samples)])
    if not (len(kept) and training.informative):
        return scores, statistics, 0
    selected = x[kept]
    axes = principal_axes(selected.take(basis, axis=1), settings.n_components)
    if not len(axes.d):
        return scores, statistics, 0
    sign = fitting.directions(training, np.ascontiguousarray(axes.of(selected).T)[None])[0]
    importance = importance_of(replace(axes, u=axes.u * sign), settings.sign_wt)
    reduced, _ = importance.reduced(selected, settings.shrinkages)
    scores[:, : len(sign)] = importance.values
    statistics[:, : len(sign)], n_unsettled = fitting.nested_statistics(
        outcome.on(held_out), reduced, fitting.FIT_ITERATIONS
    )
    return scores, statistics, n_unsettled


def superpc_predict_red_cv(
    fitred: SuperpcReduced,
    fitcv: SuperpcCV,
    data: Any,
    threshold: float,
    sign_wt: str = "both",
    *,
    unlabeled: Data = None,
    n_core: int | None = None,
    progress: bool | None = None,
) -> SuperpcReducedCV:
    """Cross-validate the reduced predictors, like R's ``superpc.predict.red.cv``.

    Parameters
    ----------
    fitred : SuperpcReduced
        What `superpc_predict_red` returned. It gives the shrinkages and the components' number.
    fitcv : SuperpcCV
        What `superpc_cv` returned. It gives the folds and their feature scores.
    data : dict
        The training data.
    threshold : float
        In each fold, features with ``abs(score) > threshold`` are kept.
    sign_wt : {"both", "positive", "negative"}, default "both"
        The signs of weight to allow.
    unlabeled : dict or array-like, optional
        Features × samples without an outcome, which join in every fold's components.
    n_core : int, optional
        The number of threads. By default all usable cores.
    progress : bool, optional
        Whether to show a progress bar. By default only for long work on a terminal or notebook.

    Returns
    -------
    SuperpcReducedCV
        The held-out statistics at each shrinkage, and each fold's importance scores.
    """
    fitred = parameters.returned_by(fitred, SuperpcReduced, "fitred", "superpc_predict_red")
    fitcv = parameters.returned_by(fitcv, SuperpcCV, "fitcv", "superpc_cv")
    sign_wt = parameters.choice(sign_wt, "sign_wt", SIGNS)
    threshold, workers = parameters.number(threshold, "threshold", low=0), Workers(n_core, progress)
    strength = np.abs(np.asarray(fitcv.featurescores_folds))
    (p, n_fold), k = strength.shape, fitred.n_components
    if (fitred.type, len(fitred.import_)) != (fitcv.type, p):
        raise ValueError("fitred and fitcv must come from the same superpc_train fit")
    used = passing(strength.max(axis=1), threshold, strictly=True)
    cohort = matched_cohort(data, fitcv.type, "data", fitcv.features, p)
    if len(cohort.outcome.samples) != len(fitcv.v_preval):
        raise ValueError(
            f"data has {len(cohort.outcome.samples)} samples, "
            f"but fitcv was made from {len(fitcv.v_preval)}"
        )
    x = pooled(cohort.x.take(used).values, unlabeled, fitcv.features, p, used)
    require_memory(4 * x.size * workers.thread_count(n_fold) + p * n_fold * k, "these folds")
    kept = [np.flatnonzero(column > threshold) for column in strength[used].T]
    settings = _Settings(cohort.outcome, fitred.shrinkages, k, sign_wt)

    found = workers.run(_run_fold, list(zip(fitcv.folds, kept, strict=True)), (x, settings))
    scores, statistics, n_unsettled = zip(*found, strict=True)
    fitting.warn_unsettled_fits(sum(n_unsettled))
    import_cv = np.zeros((p, n_fold, k))
    for j in range(n_fold):
        import_cv[used[kept[j]], j] = scores[j]
    mean, lower, upper = geometric_mean(np.array(statistics))
    if np.isnan(mean).all():
        warn("no fold gave a statistic: use fewer folds, a lower threshold or less shrinkage")
    return SuperpcReducedCV(
        shrinkages=fitred.shrinkages.copy(),
        lrtest_reduced=mean,
        lrtest_reduced_lower=lower,
        lrtest_reduced_upper=upper,
        num_features=fitred.num_features.copy(),
        import_cv=import_cv,
        n_components=k,
        sign_wt=sign_wt,
        type=fitcv.type,
        df=fitcv.n_predictors,
        n_test=float(np.mean([len(fold) for fold in fitcv.folds])),
    )
