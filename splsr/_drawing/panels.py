"""Figures of many small panels."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from splsr._drawing.style import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 200


def stacked_panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    """A figure of panels above one another, which share their horizontal axis."""
    figure = new_figure(7.0, height * count + 0.6)
    return figure, list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])


def panel_grid(
    count: int, columns: int, width: float, height: float, name: str
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels of that size in inches. `name` is the argument that chose them."""
    if count > MOST_PANELS:
        raise ValueError(f"that is {count} panels; choose at most {MOST_PANELS} with {name}")
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = new_figure(columns * width + 0.5, rows * height + 0.8)
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
