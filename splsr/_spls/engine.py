"""Run the sparse PLS kernels on all rows or on a fold, in the form that suits the data."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._base.memory import require_memory
from splsr._core.spls import walk
from splsr._spls.training import Prepared, Training, all_rows, fold_rows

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


def _trusted(training: Callable[..., Training], run: Callable[[Training], Outcome]) -> Outcome:
    try:
        return run(training(from_columns=False))
    except walk.Untrusted:
        return run(training(from_columns=True))


def _batches(data: Prepared, thresholds: Floats, steps: int) -> list[Floats]:
    (n, p), q = data.x.shape, data.y.shape[1]
    longest = min(p, 2 * n) if gram_pays(n, steps) else p
    gram = n * n if gram_pays(n, steps) and p > n else 0
    each = (p + 2 * n) * (q + 1) + 3 * longest * (q + steps) + n * steps + gram
    require_memory(data.x.size + each, "one sparse PLS path")
    count = np.ceil(len(thresholds) * each / max(_BATCH_SHARE * data.x.size, _SMALL_BATCH))
    return np.array_split(thresholds, min(int(count), len(thresholds)))


def fit_path(data: Prepared, threshold: float, steps: int) -> Path:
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


def fold_errors(held_out: Indices, data: Prepared, thresholds: Floats, steps: int) -> Floats:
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


def fold_scores(held_out: Indices, data: Prepared, thresholds: Floats, steps: int) -> FoldScores:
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
