"""Centring and scaling of training data."""

import math
from dataclasses import dataclass

import numpy as np

from splsr._base.arrays import Floats, Labels, Mask
from splsr._base.errors import counted, listed, warn
from splsr._base.labels import names_at
from splsr._base.memory import require_memory
from splsr._core import columns


@dataclass(frozen=True)
class Standardized:
    """`values = (x - mean) / scale`, a Fortran-ordered copy. Constant columns are exactly 0."""

    values: Floats
    mean: Floats
    scale: Floats
    sd: Floats

    @property
    def constant(self) -> Mask:
        """Which columns do not vary."""
        mask: Mask = self.sd == 0
        return mask

    @property
    def spread(self) -> Floats:
        """The standard deviations of `values`."""
        return self.sd / self.scale


def standardize(x: Floats, scale: bool, weights: Floats | None = None) -> Standardized:
    """Centre the columns, and with `scale` divide those that vary by their sd.

    `weights` say how often each row counts.
    """
    require_memory(x.size, "a centred copy of the data")
    values, mean, sd = (
        columns.standardize(x, scale) if weights is None else _weighted(x, scale, weights)
    )
    return Standardized(values, mean, np.where(sd > 0, sd, 1.0) if scale else np.ones(len(sd)), sd)


def _weighted(x: Floats, scale: bool, weights: Floats) -> tuple[Floats, Floats, Floats]:
    # About a row that counts, a column that is constant in all such rows is exactly 0 there.
    origin, total = x[weights.argmax()], weights.sum()
    values = np.subtract(x, origin, order="F", dtype=np.float64)
    values -= (shift := weights @ values / total)
    unit = np.where((reach := np.maximum(values.max(axis=0), -values.min(axis=0))) > 0, reach, 1)
    values /= unit  # so that the squares neither overflow nor vanish
    spread = np.sqrt(np.einsum("i,ij,ij->j", weights, values, values) / (total - 1))
    values *= np.divide(1, spread, out=np.zeros_like(spread), where=spread > 0) if scale else unit
    return values, origin + shift, spread * unit


def warn_constant(constant: Mask, labels: Labels, name: str = "x") -> None:
    """One warning that names the columns that are constant in all the data."""
    if constant.any():
        names = names_at(labels, np.flatnonzero(constant))
        count = counted(len(names), "constant column")
        warn(f"{name} has {count}, given coefficient 0: {listed(names)}")


def power_of_two(magnitude: float) -> float:
    """A unit near `magnitude`. Dividing by it is exact, and keeps high powers from overflowing."""
    return math.ldexp(1.0, math.frexp(magnitude)[1]) if magnitude > 0 else 1.0


def unit_of(values: Floats) -> float:
    """The power of two that brings the largest of the values near 1."""
    return power_of_two(columns.largest_magnitude(values.ravel("K")))


def unit_if_extreme(spread: Floats, ordinary: float) -> float:
    """Likewise for the largest spread, but 1 if that is within the factor `ordinary` of 1."""
    largest = float(spread.max())
    return 1.0 if 1 / ordinary < largest < ordinary else power_of_two(largest)
