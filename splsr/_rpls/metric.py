"""Q and W: symmetric, positive semi-definite matrices that define an inner product."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse

from splsr._base.arrays import Data, Indices, Labels
from splsr._base.memory import require_memory
from splsr._input.tables import LARGEST_VALUE, as_table, check_same_order
from splsr._models.standardize import power_of_two

# Both are shares of the largest entry.
_ASYMMETRY = 1e-8
_ROUNDING = 1e-11
# A factor may hold this many times the entries of the matrix, which keeps memory linear.
_MOST_FILL = 32


@dataclass(frozen=True)
class Metric:
    """The user's matrix is `unit * matrix`, a canonical `csr_array` with entries below 1."""

    matrix: Any
    unit: float

    @cached_property
    def bound(self) -> float:
        """No eigenvalue exceeds this."""
        return float(abs(self.matrix).sum(axis=1).max())

    @cached_property
    def order(self) -> Indices:
        """An order of the variables that keeps the non-zeros near the diagonal."""
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        given = np.arange(self.matrix.shape[0], dtype=np.intp)
        if self._widths(given).sum() <= self.matrix.nnz:
            return given
        banded = reverse_cuthill_mckee(self.matrix, symmetric_mode=True).astype(np.intp)
        return min(given, banded, key=lambda order: self._widths(order).sum())

    @cached_property
    def capacity(self) -> int:
        """The entries to set aside for a Cholesky factor in that order."""
        return int(min(self._widths(self.order).sum(), _MOST_FILL * self.matrix.nnz))

    @cached_property
    def flat_blocks(self) -> list[Indices]:
        """The connected sets of variables on which a constant has norm 0, as for a Laplacian."""
        from scipy.sparse.csgraph import connected_components

        anchored = np.abs(self.matrix.sum(axis=1)) > _ROUNDING * self.matrix.diagonal()
        if anchored.all():
            return []
        block = connected_components(self.matrix, directed=False)[1]
        members = np.split(np.argsort(block, kind="stable"), np.cumsum(np.bincount(block))[:-1])
        return [members[b] for b in np.flatnonzero(np.bincount(block, anchored) == 0)]

    def restricted(self, rows: Indices) -> "Metric":
        """The inner product among some of the samples."""
        return Metric(self.matrix[rows][:, rows], self.unit)

    def is_semidefinite(self) -> bool:
        """Whether no eigenvalue is negative beyond rounding."""
        matrix, size = self.matrix, self.matrix.shape[0]
        if (2 * matrix.diagonal() + _ROUNDING >= abs(matrix).sum(axis=1)).all():
            return True
        width = int(self._widths(self.order).max())
        if width * size > _MOST_FILL * matrix.nnz:
            return _lowest_eigenvalue(matrix, self.bound) >= -_ROUNDING
        lower = sparse.tril(matrix[self.order][:, self.order], format="coo")
        bands = np.zeros((width + 1, size), order="F")
        bands[lower.row - lower.col, lower.col] = lower.data
        bands[0] += _ROUNDING
        try:
            linalg.cholesky_banded(bands, overwrite_ab=True, lower=True, check_finite=False)
        except linalg.LinAlgError:
            return False
        return True

    def _widths(self, order: Indices) -> Indices:
        """How far left of the diagonal each row would reach, in that order."""
        rank, filled = np.argsort(order), np.flatnonzero(np.diff(self.matrix.indptr))
        first = np.minimum.reduceat(rank[self.matrix.indices], self.matrix.indptr[filled])
        widths: Indices = np.maximum(rank[filled] - first, 0)
        return widths


def _lowest_eigenvalue(matrix: Any, bound: float) -> float:
    """An estimate from above, for a matrix whose factor would not stay sparse."""
    from scipy.sparse.linalg import eigsh

    size = matrix.shape[0]
    shifted = matrix + bound * sparse.eye_array(size)  # the tolerance is relative
    lowest = eigsh(shifted, 1, which="SA", v0=np.sin(np.arange(1, size + 1)), tol=1e-4)[0]
    return float(lowest[0]) - bound


def _as_sparse(matrix: Data, name: str, size: int, labels: Labels, axis: str) -> Any:
    table = None if sparse.issparse(matrix) else as_table(matrix, name)
    shape = matrix.shape if table is None else table.shape
    if shape != (size, size):
        raise ValueError(
            f"{name} must have shape {(size, size)}, to match the {axis} of x, not {shape}"
        )
    if table is not None:
        for own in (table.rows, table.columns):
            check_same_order(labels, own, "x.index" if axis == "rows" else "x.columns", name)
        require_memory(8 * int(np.count_nonzero(table.values)), f"checking {name}")
        return sparse.csr_array(table.values)
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {matrix.dtype}")
    entries = sparse.coo_array(matrix, dtype=np.float64)
    bad = np.flatnonzero(~(np.abs(entries.data) <= LARGEST_VALUE))
    if len(bad):
        raise ValueError(
            f"{name} must be finite and below {LARGEST_VALUE:g}, but holds {entries.data[bad[0]]} "
            f"at row {entries.row[bad[0]]}, column {entries.col[bad[0]]} ({len(bad)} such in all)"
        )
    return entries.tocsr()


def as_metric(matrix: Data, name: str, size: int, labels: Labels, axis: str) -> Metric | None:
    """Check Q, for the axis "columns", or W, for "rows". None stands for the identity."""
    if matrix is None:
        return None
    given = _as_sparse(matrix, name, size, labels, axis)
    largest = float(abs(given).max())
    if largest == 0:
        raise ValueError(f"{name} is all zeros")
    gaps = abs(given - given.T).tocoo()
    if gaps.nnz and gaps.data.max() > _ASYMMETRY * largest:
        i, j = gaps.row[gaps.data.argmax()], gaps.col[gaps.data.argmax()]
        raise ValueError(
            f"{name} must be symmetric, but {name}[{i}, {j}] is {given[i, j]:g} "
            f"and {name}[{j}, {i}] is {given[j, i]:g}"
        )
    unit = power_of_two(largest)
    symmetric = ((given + given.T) / (2 * unit)).tocsr()
    symmetric.sum_duplicates()
    metric = Metric(symmetric, unit)
    if not metric.is_semidefinite():
        raise ValueError(
            f"{name} must be positive semi-definite, but has a negative eigenvalue. "
            "splsr.laplacian and splsr.smoother build matrices that qualify"
        )
    return metric
