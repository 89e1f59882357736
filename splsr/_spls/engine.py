"""Run the sparse PLS kernels on all rows or on a fold, in the form that suits the data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from splsr._base.arrays import Floats, Indices, Mask
from splsr._base.memory import require_memory
from splsr._core.spls import walk
from splsr._models.standardize import Standardized, standardize
from splsr._spls import training
from splsr._spls.settings import Settings
from splsr._spls.training import Training, all_rows, fold_rows

Outcome = TypeVar("Outcome")

# Paths walk together while their work space stays below this share of x, or this many values.
_BATCH_SHARE = 1 / 8
_SMALL_BATCH = 2**21


@dataclass(frozen=True)
class Path:
    """One path on the standardised data."""

    betas: Floats  # steps x p x q
    joined: Indices  # the step at which each variable joined, from 1; 0 if it never did
    projection: Floats  # sorted A x components
    ran_out: bool


@dataclass(frozen=True)
class FoldScores:
    """Every row's scores after each step, for paths trained without the held-out rows."""

    values: Floats  # thresholds x steps x components x rows; training scores have norm 1
    components: Indices  # thresholds x steps
    sizes: Indices  # thresholds x steps: len(A)

    def at(self, threshold: int, K: int) -> Floats:
        """The rows x components scores of the threshold at that position, after K steps."""
        scores: Floats = self.values[threshold, K - 1, : self.components[threshold, K - 1]].T
        return scores


def gram_pays(n: int, steps: int) -> bool:
    """Whether adding a column to an n x n Gram matrix beats reading it for every component."""
    return n <= 8 * steps**2


def _trusted(rows: Callable[..., Training], run: Callable[[Training], Outcome]) -> Outcome:
    try:
        return run(rows(from_columns=False))
    except walk.Untrusted:
        return run(rows(from_columns=True))


def _batches(data: training.Prepared, thresholds: Floats, steps: int) -> list[Floats]:
    (n, p), q = data.x.shape, data.y.shape[1]
    longest = min(p, 2 * n) if gram_pays(n, steps) else p
    gram = n * n if gram_pays(n, steps) and p > n else 0
    each = (p + 2 * n) * (q + 1) + 3 * longest * (q + steps) + n * steps + gram
    require_memory(data.x.size + each, "one sparse PLS path")
    count = np.ceil(len(thresholds) * each / max(_BATCH_SHARE * data.x.size, _SMALL_BATCH))
    return np.array_split(thresholds, min(int(count), len(thresholds)))


def fit_path(data: training.Prepared, threshold: float, steps: int) -> Path:
    """Walk one path on all rows."""
    (n, p), q = data.x.shape, data.y.shape[1]
    require_memory(data.x.size + (steps + 5) * p * q, f"keeping {steps} steps of coefficients")
    betas, joined, weights, score_norms, ran_out = _trusted(
        partial(all_rows, data),
        lambda rows: walk.coefficients(rows, threshold, steps, data.settings, gram_pays(n, steps)),
    )
    if data.x_unit != data.y_unit:
        betas *= data.y_unit / data.x_unit
    projection = weights / data.x_unit if data.settings.fit == "simpls" else weights * score_norms
    return Path(betas, joined.astype(np.intp), projection, ran_out)


def fold_errors(
    held_out: Indices, data: training.Prepared, thresholds: Floats, steps: int
) -> Floats:
    """The held-out mean squared error in y's units, as thresholds x steps."""
    use_gram = gram_pays(len(data.x), steps)

    def run(rows: Training) -> Floats:
        weights = rows.y_scale**2 / (len(held_out) * len(rows.y_scale))
        return np.concatenate(
            [
                walk.held_out_errors(rows, batch, steps, data.settings, use_gram, weights)
                for batch in _batches(data, thresholds, steps)
            ]
        )

    return _trusted(partial(fold_rows, data, held_out, score_all=False), run)


def fold_scores(
    held_out: Indices, data: training.Prepared, thresholds: Floats, steps: int
) -> FoldScores:
    """The scores of all rows, for classifiers to train and test on."""
    n = len(data.x)
    require_memory(2 * len(thresholds) * steps**2 * n, "keeping the scores of every step")

    def run(rows: Training) -> FoldScores:
        values, components, sizes = zip(
            *(
                walk.scores(rows, batch, steps, data.settings, gram_pays(n, steps))
                for batch in _batches(data, thresholds, steps)
            ),
            strict=True,
        )
        return FoldScores(np.concatenate(values), np.concatenate(components), np.concatenate(sizes))

    return _trusted(partial(fold_rows, data, held_out, score_all=True), run)


@dataclass(frozen=True)
class Problem:
    """One fit on the shared x: a fold, a half-sample, a shuffle or a weighted fit."""

    weights: Floats  # how often each row counts in training, also for centring and scaling
    y: Floats  # rows x responses, in their own units
    rows: Indices  # the rows to report on


@dataclass(frozen=True)
class Prepared:
    """What all problems on one x share."""

    x: Standardized
    settings: Settings

    @property
    def constant(self) -> Mask:
        """Which columns do not vary."""
        return self.x.constant


def prepare(
    x: Floats,
    settings: Settings,
    *,
    n_problems: int,
    n_thresholds: int,
    steps: int,
    q: int,
    n_threads: int,
) -> Prepared:
    """Do the work that all problems share."""
    return Prepared(standardize(x, settings.scale_x), settings)


def batch_size(data: Prepared, n_problems: int) -> int:
    """How many problems to solve in one call."""
    return 1


def _all_scores(data: Prepared, problem: Problem, thresholds: Floats, steps: int) -> FoldScores:
    y = standardize(problem.y, data.settings.scale_y)
    both = training.prepare(data.x, y, data.settings, 0)
    return fold_scores(np.flatnonzero(problem.weights == 0), both, thresholds, steps)


def scores(
    data: Prepared, problems: Sequence[Problem], thresholds: Floats, steps: int, n_threads: int
) -> list[FoldScores]:
    """For each problem, the scores of its rows."""
    found = [_all_scores(data, problem, thresholds, steps) for problem in problems]
    return [
        FoldScores(each.values[..., problem.rows], each.components, each.sizes)
        for each, problem in zip(found, problems, strict=True)
    ]


def predictions(
    data: Prepared, problems: Sequence[Problem], thresholds: Floats, steps: int, n_threads: int
) -> list[tuple[Floats, Indices]]:
    """For each problem, thresholds x steps x rows x responses in y's units, and len(A)."""
    results = []
    for problem in problems:
        found = _all_scores(data, problem, thresholds, steps)
        mean = np.average(problem.y, axis=0, weights=problem.weights)
        target = (problem.y - mean) * problem.weights[:, None]
        predicted = np.empty((len(thresholds), steps, len(problem.rows), len(mean)))
        for row, step in np.ndindex(len(thresholds), steps):
            t = found.at(row, step + 1)
            predicted[row, step] = mean + t[problem.rows] @ (t.T @ target)
        results.append((predicted, found.sizes))
    return results


def coefficients(
    data: Prepared, problems: Sequence[Problem], threshold: float, steps: int, n_threads: int
) -> list[tuple[Indices, Floats]]:
    """For each problem, A and its len(A) x q coefficients on the standardised scale."""
    results, settings = [], data.settings
    for problem in problems:
        used = problem.weights > 0
        x = standardize(data.x.values[used], settings.scale_x)
        y = standardize(problem.y[used], settings.scale_y)
        path = fit_path(training.prepare(x, y, settings, steps), threshold, steps)
        A = np.flatnonzero(path.joined)
        results.append((A, path.betas[-1, A]))
    return results
