"""The folds of R's superpc, and the averaging of statistics over them."""

from typing import Any

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._base.errors import quoted
from splsr._models.outcomes import Classification, Outcome, Regression, Survival
from splsr._runtime.rng import Stream, stream
from splsr._tuning.folds import fold_count, given_folds

_ROUNDS = 5
_BLANK = -1


def draw_folds(outcome: Outcome, n_fold: Any, folds: Any, seed: int | None) -> list[Indices]:
    """The user's folds if given, else R's."""
    n, strata = len(outcome.samples), _strata(outcome)
    if folds is not None:
        return given_folds(folds, n, strata)
    if n_fold is None:
        n_fold = min(10, n) if isinstance(outcome, Regression) else 2
    n_fold, source = fold_count(n_fold, "n_fold", n), stream(seed)
    if strata is None or strata.all():
        cuts = np.rint(np.linspace(1, n + 1, n_fold + 1)).astype(np.intp) - 1
        return np.split(source.sample(n), cuts[1:-1])
    return [fold for _ in range(_ROUNDS) for fold in _balanced(strata, n_fold, source)]


def _strata(outcome: Outcome) -> Indices | None:
    if isinstance(outcome, Survival):
        return outcome.status.astype(np.intp)
    if isinstance(outcome, Classification):
        sizes = np.bincount(outcome.codes)
        if sizes.min() < 2:
            raise ValueError(
                f"class {quoted(outcome.levels[sizes.argmin()])} of y is too small to "
                "cross-validate: it has 1 sample"
            )
        return outcome.codes
    return None


def _balanced(strata: Indices, n_fold: int, source: Stream) -> list[Indices]:
    """Folds that each hold their share of every stratum."""
    sizes = np.bincount(strata)
    n_fold = min(n_fold, int(sizes.max()))
    padded = np.full((len(sizes), -(-sizes.max() // n_fold) * n_fold), _BLANK)
    for stratum, size in enumerate(sizes):
        padded[stratum, :size] = np.flatnonzero(strata == stratum)[source.sample(size)]
    runs = padded.reshape(-1, n_fold)
    shuffle = source.uniform(runs.size).reshape(runs.shape).argsort(axis=1, kind="stable")
    return [fold[fold != _BLANK] for fold in np.take_along_axis(runs, shuffle, axis=1).T]


def geometric_mean(by_fold: Floats) -> tuple[Floats, Floats, Floats]:
    """Average over the folds that are not NaN; also one standard error below and above.

    A single 0, from components that are constant in a fold, would erase all the other folds. So
    zeros count only where there is nothing else.
    """
    logs = np.log(np.where(by_fold > 0, by_fold, np.nan))
    count = (~np.isnan(logs)).sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(logs, axis=0) / count
        se = np.sqrt(np.nansum((logs - mean) ** 2, axis=0) / (count * (count - 1)))
    mean[(count == 0) & (by_fold == 0).any(axis=0)] = -np.inf
    return np.exp(mean), np.exp(mean - se), np.exp(mean + se)
