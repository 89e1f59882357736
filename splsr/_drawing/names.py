"""Pick rows or columns of a result by name or position, and name them on an axis."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices, Labels
from splsr._base.errors import listed, quoted
from splsr._drawing.style import literal
from splsr._input.tables import as_vector

if TYPE_CHECKING:
    from matplotlib.axis import Axis


def names_or_numbers(labels: Labels, count: int, prefix: str) -> list[str]:
    """Text for each of `count` items: its label, or the prefix and its position."""
    if labels is None:
        return [f"{prefix}{position}" for position in range(count)]
    return [literal(label) for label in labels]


def positions(chosen: Any, name: str, labels: Labels, count: int) -> Indices:
    """Resolve one item or several, given by name or by position."""
    items = parameters.one_or_several(chosen)
    known = [] if labels is None else [str(label) for label in labels]
    for item in items:
        if isinstance(item, str) and item not in known:
            among = f"one of {listed(known)}" if known else "a position: the data had no names"
            raise ValueError(f"{name} holds {quoted(item)}, which is not {among}")
    found = [known.index(item) if isinstance(item, str) else item for item in items]
    return parameters.integer_grid(found, name, 0, count - 1, "positions count from 0")


def places_on_axis(given: Data, name: str, p: int) -> Floats:
    """Where to draw each of p variables: at the given values, or else at its position."""
    places = np.arange(float(p)) if given is None else as_vector(given, name).values[:, 0]
    if len(places) != p:
        raise ValueError(f"{name} must have {p} values, one a variable, but has {len(places)}")
    return places


def name_ticks(axis: Axis, names: list[str], most: int = 30) -> None:
    """Name the whole-number positions of an axis, thinned evenly to at most `most`."""
    step = max(math.ceil(len(names) / most), 1)
    shown = names[::step]
    axis.set_ticks(range(0, len(names), step), shown)
    if axis is axis.axes.xaxis and sum(len(name) + 1 for name in shown) > 2 * most:
        axis.set_tick_params(labelrotation=90)
    if len(shown) > 0.4 * most:
        axis.set_tick_params(labelsize="small")
