"""Tuning grids of a threshold and a number of components: their limits, tables and best cells."""

from typing import Any

import numpy as np
import pandas as pd

from splsr._base import parameters
from splsr._base.arrays import Floats, Indices
from splsr._tuning.folds import smallest_training_size


def _component_limit(n: int, p: int, rows: str) -> tuple[int, str]:
    if p <= n - 1:
        return p, "the number of columns to fit"
    return n - 1, f"one less than the {n} {rows}"


def component_count(count: Any, name: str, n: int, p: int) -> int:
    """Check the number of components of a fit to n rows and p columns."""
    return parameters.integer(count, name, 1, *_component_limit(n, p, "samples"))


def component_grid(counts: Any, name: str, n: int, p: int, folds: list[Indices]) -> Indices:
    """Check numbers of components that every fold must be able to fit."""
    smallest = smallest_training_size(folds, n)
    limit = _component_limit(smallest, p, "samples of the smallest training fold")
    return parameters.integer_grid(counts, name, 1, *limit)


def grid_frame(errors: Floats, thresholds: Floats, name: str, K: Indices) -> pd.DataFrame:
    """Label errors that have a row for each threshold and a column for each K."""
    return pd.DataFrame(errors, pd.Index(thresholds, name=name), pd.Index(K, name="K"))


def ranked_cells(
    errors: Floats, tied_up_to: float, sparseness: Floats, K: Indices, sizes: Floats | None = None
) -> list[tuple[int, int]]:
    """The (row, column) of each error, best first. Errors up to `tied_up_to` count as equal.

    Ties go to the smaller of `sizes` if given, then the smaller K, then the sparser row.
    """
    rows, columns = np.divmod(np.arange(errors.size), len(K))
    by_size = () if sizes is None else (sizes.ravel(),)
    keys = (-sparseness[rows], K[columns], *by_size, np.maximum(errors, tied_up_to).ravel())
    return [divmod(cell, len(K)) for cell in np.lexsort(keys).tolist()]
