"""Products of many vectors with one x, whose training sets are never copied out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._core.interrupt import raise_if_cancelled
from splsr._models.standardize import Standardized, power_of_two, standardize
from splsr._tuning.splits import other_rows

# Rows and columns of x that are multiplied at once: few enough to stay in the cache if they must
# be centred first, and otherwise to let Ctrl-C through.
_COPIED_TILE, _DIRECT_TILE = (256, 512), (4096, 4096)
_GRAM_ROWS = 1024
# Leaving a mean of this many standard deviations in a column loses two digits.
_HARMLESS_OFFSET = 100
# A sum of squares below this share of all rows' has lost too many digits to the subtraction.
_TRUSTED_SQUARES = 1e-3
# Spreads within this factor of 1 can be squared and inverted.
_ORDINARY = 1e100
_PARTS_OF_X = 8  # held-out rows are copied at most one such part at a time


@dataclass(frozen=True)
class Predictors:
    """x less `origin`, a constant for each column. Callers finish the centring on their rows."""

    x: Floats
    origin: Floats | None = None

    def tiles(self) -> Iterator[tuple[slice, slice, Floats]]:
        """Cover the matrix. A tile that is a copy is overwritten by the next."""
        (n, p), (height, width) = self.x.shape, _DIRECT_TILE
        if self.origin is not None:
            height, width = _COPIED_TILE[:: -1 if self.x.flags.f_contiguous else 1]
            work = np.empty_like(self.x[:height, :width], np.float64, subok=False)
        for left in range(0, p, width):
            for top in range(0, n, height):
                raise_if_cancelled()
                rows, columns = slice(top, top + height), slice(left, left + width)
                tile = self.x[rows, columns]
                if self.origin is not None:
                    out = work[: len(tile), : tile.shape[1]]
                    tile = np.subtract(tile, self.origin[columns], out=out)
                yield rows, columns, tile

    def times(self, weights: Floats) -> Floats:
        """weights @ x.T"""
        scores = np.zeros((len(weights), len(self.x)))
        for rows, columns, tile in self.tiles():
            scores[:, rows] += weights[:, columns] @ tile.T
        return scores

    def gram(self, rows: Indices) -> tuple[Floats, Floats]:
        """The centred cross-products of those rows, and their means."""
        p = self.x.shape[1]
        gram, total, first = np.zeros((p, p)), np.zeros(p), self.x[rows[:_GRAM_ROWS]]
        guess = first.mean(axis=0, dtype=np.float64)
        for top in range(0, len(rows), _GRAM_ROWS):
            raise_if_cancelled()
            block = self.x[rows[top : top + _GRAM_ROWS]] - guess
            gram += block.T @ block
            total += np.ones(len(block)) @ block
        shift = total / len(rows)
        means = shift + (guess if self.origin is None else guess - self.origin)
        return gram - np.outer(total, shift), means

    def transposed_times(self, values: Floats) -> Floats:
        """values @ x"""
        images = np.empty((len(values), self.x.shape[1]))
        for rows, columns, tile in self.tiles():
            if rows.start:
                images[:, columns] += values[:, rows] @ tile
            else:
                np.matmul(values[:, rows], tile, out=images[:, columns])
        return images


@dataclass(frozen=True)
class Rows:
    """A training set: X is `x[train]`, centred and times `factors`, in units of `unit`."""

    x: Predictors
    train: Indices | slice
    factors: Floats  # 0 for a constant column
    unit: float
    spread: float  # the largest standard deviation in X

    def scores(self, products: Floats) -> Floats:
        """The scores of all rows, from `x.times(factors * weights)`."""
        centred: Floats = products - products[self.train].mean()
        return centred

    def spread_out(self, values: Floats) -> Floats:
        """The rows u for which `factors * x.transposed_times(u)` is `values @ X`."""
        out = np.zeros((*values.shape[:-1], len(self.x.x)))
        out[..., self.train] = values - values.mean(axis=-1, keepdims=True)
        return out


class Coordinates(Rows):
    """Rows that stand for the weights behind scores, so there is nothing to centre."""

    def scores(self, products: Floats) -> Floats:
        return products

    def spread_out(self, values: Floats) -> Floats:
        return values


def own_rows(data: Standardized, values: Floats, train: Indices | slice, scaled: bool) -> Rows:
    """For a copy of x that was standardised like `data`. Changes its unit in place."""
    unit = 1.0 if scaled else power_of_two(data.sd.max())
    if unit != 1:
        values /= unit
    return Rows(
        Predictors(values), train, np.where(data.constant, 0.0, 1.0), unit, data.spread.max() / unit
    )


class SharedPredictors:
    """One x, from which any number of training sets are described."""

    def __init__(self, x: Floats) -> None:
        self._origin = x.mean(axis=0, dtype=np.float64)
        self._totals = self._sums(x)
        sd = np.sqrt(self._totals[1] / len(x))
        is_near = (np.abs(self._origin) <= _HARMLESS_OFFSET * sd) | (sd == 0)
        as_it_is = x.dtype == np.float64 and x.flags.forc and is_near.all()
        self._x = Predictors(x, None if as_it_is else self._origin)

    @np.errstate(over="ignore", invalid="ignore")
    def _sums(self, x: Floats) -> Floats:
        """The column sums about the origin, and those of the squares."""
        sums = np.zeros((2, x.shape[1]))
        for _, columns, tile in Predictors(x, self._origin).tiles():
            sums[0, columns] += np.ones(len(tile)) @ tile
            sums[1, columns] += np.einsum("ij,ij->j", tile, tile)
        return sums

    @np.errstate(over="ignore", invalid="ignore")
    def _spread(self, train: Indices) -> tuple[Floats, Floats]:
        """The training rows' standard deviations, and their means' distances from the origin."""
        x, n, sums = self._x.x, len(train), self._totals.copy()
        others = other_rows(train, len(x))
        for rows in np.array_split(others, _PARTS_OF_X * len(others) // len(x) + 1):
            sums -= self._sums(x[rows])
        shift, squares = sums[0] / n, sums[1] - sums[0] ** 2 / n
        trusted = squares > np.maximum(_TRUSTED_SQUARES * self._totals[1], 1 / _ORDINARY**2)
        sd = np.sqrt(squares / max(n - 1, 1))
        doubtful = np.flatnonzero(~trusted)
        for left in range(0, len(doubtful), _COPIED_TILE[1]):
            columns = doubtful[left : left + _COPIED_TILE[1]]
            exact = standardize(x[np.ix_(train, columns)].astype(np.float64, copy=False), False)
            sd[columns], shift[columns] = exact.sd, exact.mean - self._origin[columns]
        return sd, np.abs(shift if self._x.origin is not None else shift + self._origin)

    def training_set(self, train: Indices, scaled: bool) -> Rows:
        """It shares x, unless a held-out outlier or extreme units would cost it its digits."""
        x, (sd, offset) = self._x.x, self._spread(train)
        varies = sd != 0
        is_ordinary = (sd > 1 / _ORDINARY) & (sd < _ORDINARY) & (offset < _HARMLESS_OFFSET**2 * sd)
        if not is_ordinary[varies].all():
            data = standardize(x[train].astype(np.float64, copy=False), scaled)
            return own_rows(data, (x - data.mean) / data.scale, train, scaled)
        unit = 1.0 if scaled else power_of_two(sd.max())
        factors = np.divide(1, sd if scaled else unit, out=np.zeros_like(sd), where=varies)
        return Rows(self._x, train, factors, unit, (sd * factors).max())
