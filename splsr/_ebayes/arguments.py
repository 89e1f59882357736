"""Checks of the arguments of the thresholding functions: numbers, vectors or matrices."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Labelled, Labels
from splsr._base.labels import labelled
from splsr._core.columns import largest_magnitude
from splsr._input.tables import as_table, check_same_order

PRIORS = ("laplace", "cauchy")
# Values, noise levels and their ratios stay within this factor of 1, short of overflow.
WIDEST_RANGE = 1e300
WIDEST_RATE = 1e150


@dataclass(frozen=True)
class Values:
    """A checked argument: its entries in a row, and the shape and labels that it came with."""

    name: str
    flat: Floats
    shape: tuple[int, ...] = ()
    rows: Labels = None
    columns: Labels = None

    def spread(self, entries: Floats | float) -> Floats:
        """A view of one entry, or as many as this argument has, with one for each of its own."""
        return np.broadcast_to(entries, self.flat.shape)

    def restore(self, entries: Floats) -> Labelled:
        """Give results this argument's shape and labels; a number gives a number."""
        if not self.shape:
            return float(entries[0])
        return labelled(entries.reshape(self.shape), self.rows, self.columns)


def as_values(data: Data, name: str) -> Values:
    """Check a finite number, vector or matrix."""
    if isinstance(data, Real) or getattr(data, "ndim", None) == 0:
        return Values(name, np.array([parameters.number(data, name, -WIDEST_RANGE, WIDEST_RANGE)]))
    table = as_table(data, name, largest=WIDEST_RANGE)
    return Values(name, table.values.ravel(), table.shape, table.rows, table.columns)


def _require(values: Values, allowed: Any, rule: str) -> Values:
    if not allowed.all():
        first = int(allowed.argmin())
        where = f" at position {first}" if values.shape else ""
        raise ValueError(f"{values.name} must be {rule}, but is {values.flat[first]:g}{where}")
    return values


def as_weights(data: Data) -> Values:
    """Check prior probabilities."""
    w = as_values(data, "w")
    return _require(w, (w.flat >= 0) & (w.flat <= 1), "from 0 to 1")


def as_thresholds(data: Data, name: str) -> Values:
    """Check thresholds. One number may be infinite, as the threshold of w = 0 is."""
    if isinstance(data, Real) and data == math.inf:
        return Values(name, np.array([math.inf]))
    thresholds = as_values(data, name)
    return _require(thresholds, thresholds.flat >= 0, "0 or more")


def as_noise(data: Data, name: str) -> Values:
    """Check standard deviations."""
    noise = as_values(data, name)
    _require(noise, noise.flat > 0, "positive")
    return _require(noise, noise.flat >= 1 / WIDEST_RANGE, f"at least {1 / WIDEST_RANGE:g}")


def as_unit_noise(s: Data, prior: str) -> Values:
    """Check the argument `s`, which only the Laplace prior can use."""
    noise = as_noise(s, "s")
    if prior == "cauchy":
        _require(noise, noise.flat == 1, "1 with the quasi-Cauchy prior (divide the data by it)")
    return noise


def prior_name(prior: Any) -> str:
    """Check the name of a prior. As in R, its first letters are enough."""
    return parameters.abbreviation(prior, "prior", PRIORS)


def is_missing(value: Any) -> bool:
    """Whether an argument asks to be estimated: None, or NaN for R's NA."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def prior_rates(prior: str, a: Any, noise: Floats) -> Floats:
    """The Laplace prior's `a` in units of each noise level. The quasi-Cauchy prior has none."""
    if prior == "cauchy":
        return np.ones(1)
    rate = parameters.number(a, "a", 0, ends="(]")
    for level in (float(noise.min()), float(noise.max())):
        if not 1 / WIDEST_RATE <= rate * level <= WIDEST_RATE:
            raise ValueError(
                f"a times the noise level must be from {1 / WIDEST_RATE:g} to {WIDEST_RATE:g}, "
                f"but a is {rate:g} and the noise level is {level:g}"
            )
    return rate * noise


def common_layout(*arguments: Values) -> Values:
    """The argument whose shape the result takes. The others match it, or are single numbers."""
    layout = max(arguments, key=lambda argument: (argument.flat.size, len(argument.shape)))
    for other in arguments:
        check_matches(layout, other)
    return layout


def check_matches(layout: Values, other: Values) -> None:
    """Check that `other` is one number, or has one entry for each of `layout`'s."""
    if other.flat.size == 1:
        return
    if [n for n in other.shape if n > 1] != [n for n in layout.shape if n > 1]:
        raise ValueError(
            f"{other.name} must be one number or match {layout.name}, "
            f"but their shapes are {other.shape} and {layout.shape}"
        )
    if other.shape[0] == layout.shape[0]:
        check_same_order(layout.rows, other.rows, layout.name, other.name)
    if other.shape == layout.shape and len(layout.shape) == 2:
        check_same_order(layout.columns, other.columns, f"{layout.name}.T", f"{other.name}.T")


def check_ratio(x: Values, noise: Values) -> None:
    """Refuse values so far above their noise level that the ratio would overflow."""
    largest, least = largest_magnitude(x.flat), float(noise.flat.min())
    if largest / WIDEST_RANGE > least:
        raise ValueError(
            f"{x.name} reaches {largest:.3g}, which is over {WIDEST_RANGE:g} times "
            f"{noise.name} = {least:.3g}"
        )
