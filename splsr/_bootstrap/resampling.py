"""Draw the resamples, refit PLS to each and take percentiles."""

import math

import numpy as np
from numpy.typing import NDArray

from splsr._base.arrays import Floats
from splsr._base.memory import require_memory
from splsr._core.bootstrap.percentiles import limits
from splsr._core.bootstrap.refits import refit
from splsr._models.standardize import unit_of
from splsr._runtime.rng import Stream
from splsr._runtime.tasks import Workers

# Enough tasks to balance the cores and move a progress bar, but none too small to be worth it.
_MOST_TASKS = 64
_SMALLEST_TASK = 1_000_000  # multiplications
_DRAWS_AT_ONCE = 2**20


def _pieces(count: int, cost_of_each: int) -> list[slice]:
    size = max(math.ceil(count / _MOST_TASKS), math.ceil(_SMALLEST_TASK / cost_of_each))
    return [slice(start, start + size) for start in range(0, count, size)]


def draw_counts(source: Stream, n: int, replicates: int) -> NDArray[np.uint8]:
    """How often each replicate draws each row. A count above 255 has no chance of occurring."""
    counts = np.empty((replicates, n), np.uint8)
    step = max(_DRAWS_AT_ONCE // n, 1)
    for start in range(0, replicates, step):
        block = counts[start : start + step]
        rows = source.sample(n, block.size, replace=True).reshape(block.shape)
        rows += n * np.arange(len(block))[:, None]
        block[:] = np.bincount(rows.ravel(), minlength=block.size).reshape(block.shape)
    return counts


def _refit_piece(
    counts: NDArray[np.uint8], x: Floats, y: Floats, components: int, nipals: bool
) -> tuple[Floats, Floats]:
    return refit(x, y, counts, components, nipals)


def percentile_limits(
    x: Floats,
    y: Floats,
    components: int,
    nipals: bool,
    coverage: float,
    replicates: int,
    source: Stream,
    workers: Workers,
) -> tuple[Floats, Floats]:
    """The lower and upper limits of the dense PLS coefficients of y on x."""
    (n, p), q = x.shape, y.shape[1]
    pieces = _pieces(replicates, n * p * (q + 2 * components) // 8 + 1)
    kept = replicates * (2 * (p + q) * min(components, q) + n / 8)
    require_memory(kept + 2 * x.size * workers.thread_count(len(pieces)), f"B = {replicates:,}")
    x_unit, y_unit = unit_of(x), unit_of(y)
    x, y = np.divide(x, x_unit, order="F"), np.divide(y, y_unit, order="F")
    counts = draw_counts(source, n, replicates)

    tasks = [counts[piece] for piece in pieces]
    factors = workers.run(_refit_piece, tasks, (x, y, components, nipals), "resamples")
    left, right = (np.concatenate(side, axis=2) for side in zip(*factors, strict=True))
    rows = [left[piece] for piece in _pieces(p, 4 * q * replicates)]
    found = Workers(workers.n_core, False).run(limits, rows, (right, (1 - coverage) / 2))
    lower, upper = (np.concatenate(side) * (y_unit / x_unit) for side in zip(*found, strict=True))
    return lower, upper
