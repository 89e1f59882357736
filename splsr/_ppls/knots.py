"""Evenly spaced knots for each variable, and the B-splines on them."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._base.memory import require_memory
from splsr._base.results import Result, result
from splsr._core.interrupt import raise_if_cancelled

_MARGIN = 0.01  # of the training range, added at each end
# A value this close to a knot, in spacings, is on it. Else rounding would decide whether a
# B-spline touches the data, and scaling would blow its 1e-48 up to 1.
_ON_KNOT = 1e-11
_VALUES_AT_ONCE = 2**16


@cache
def _pieces(degree: int) -> Any:
    """The degree + 1 B-splines that cover [0, 1], as one function. Even knots need no others."""
    from scipy.interpolate import BSpline

    return BSpline(np.arange(-degree, degree + 2.0), np.eye(degree + 1), degree)


@result
class SplineKnots(Result):
    """`inner[j]` knots span variable j's range and its margins, with `degree` more each side."""

    low: Floats
    high: Floats
    inner: Indices
    degree: int

    @property
    def sizes(self) -> Indices:
        """The number of B-splines of each variable."""
        return self.inner + self.degree - 1

    @property
    def offsets(self) -> Indices:
        """The first column of each variable in the basis."""
        offsets: Indices = np.cumsum(self.sizes) - self.sizes
        return offsets

    @property
    def blocks(self) -> Indices:
        """The variable of each column of the basis."""
        return np.repeat(np.arange(len(self.inner), dtype=np.intp), self.sizes)

    def _widths(self) -> Floats:
        return np.where(self.high > self.low, self.high - self.low, 1.0)

    def _spacings(self) -> Floats:
        spacings: Floats = (self.high - self.low + 2 * _MARGIN * self._widths()) / (self.inner - 1)
        return spacings

    def positions(self) -> list[Floats]:
        """All the knots of each variable."""
        firsts = self.low - _MARGIN * self._widths()
        return [
            first + spacing * np.arange(-self.degree, count + self.degree)
            for first, spacing, count in zip(firsts, self._spacings(), self.inner, strict=True)
        ]

    def subset(self, variables: Indices) -> "SplineKnots":
        """The knots of some variables."""
        low, high, inner = self.low[variables], self.high[variables], self.inner[variables]
        return SplineKnots(low=low, high=high, inner=inner, degree=self.degree)

    def expand(self, x: Floats) -> Floats:
        """The value of every B-spline, for each row of x."""
        n, sizes = len(x), self.sizes
        require_memory(n * float(sizes.sum()), "the B-spline basis")
        basis = np.zeros((n, sizes.sum()))
        margins, spacings, offsets = _MARGIN * self._widths(), self._spacings(), self.offsets
        step = max(_VALUES_AT_ONCE // len(sizes), 1)
        for start in range(0, n, step):
            raise_if_cancelled()
            with np.errstate(over="ignore"):
                place = (x[start : start + step] - self.low + margins) / spacings
            # Beyond the outer knots all B-splines are 0.
            place = np.clip(place, -self.degree - 1, sizes)
            first = np.floor(place + _ON_KNOT)
            within = place - first
            values = _pieces(self.degree)(np.where(within > _ON_KNOT, within, 0))
            self._scatter(values, first.astype(np.intp), offsets, basis[start : start + step])
        return basis

    def _scatter(self, values: Floats, first: Indices, offsets: Indices, rows: Floats) -> None:
        """Write each cell's degree + 1 values from its variable's B-spline number `first` on."""
        pieces, sizes = np.arange(self.degree + 1), self.sizes
        cells = (first + offsets + rows.shape[1] * np.arange(len(rows))[:, None])[
            ..., None
        ] + pieces
        if first.min() < 0 or (first + self.degree >= sizes).any():
            numbers = first[..., None] + pieces
            exists = (numbers >= 0) & (numbers < sizes[:, None])
            cells, values = cells[exists], values[exists]
        rows.ravel()[cells] = values


@dataclass(frozen=True)
class KnotRule:
    """How to place knots on training data. `inner` is the most inner knots of each variable."""

    inner: Indices
    degree: int
    reduce: bool

    @property
    def largest_sizes(self) -> Indices:
        """The number of B-splines of each variable, unless the data cannot support them."""
        inner = np.maximum(self.inner, self.degree + 2) if self.reduce else self.inner
        return inner + self.degree - 1

    def place(self, x: Floats) -> SplineKnots:
        """The knots for these samples."""
        low, high, inner = x.min(axis=0), x.max(axis=0), self.inner.copy()
        knots = SplineKnots(low=low, high=high, inner=inner, degree=self.degree)
        if self.reduce:
            fewest = self.degree + 2
            # A row touches degree + 1 B-splines, so more knots than this must leave one unused.
            np.clip(inner, fewest, max(len(x) * (self.degree + 1) + 1, fewest), out=inner)
            doubtful = np.flatnonzero(inner > fewest)
            while len(doubtful):
                some = knots.subset(doubtful)
                used = some.expand(x[:, doubtful]).any(axis=0)
                doubtful = doubtful[~np.logical_and.reduceat(used, some.offsets)]
                inner[doubtful] -= 1
                doubtful = doubtful[inner[doubtful] > fewest]
        return knots
