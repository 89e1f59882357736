"""Heat maps: of any matrix, and of cross-validated errors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._base.optional import require
from splsr._drawing.names import name_ticks
from splsr._drawing.style import DIVERGING, SEQUENTIAL, axes_or_new, centred_on_zero

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.image import AxesImage


def draw_cells(
    ax: Axes, values: Floats, colours: int = 255, scale_of: Floats | None = None
) -> AxesImage:
    """Draw rows upwards and columns to the right.

    Given `scale_of`, the scale diverges from 0 and spans those values.
    """
    palettes = require("matplotlib", "plot").colormaps
    if scale_of is None:
        palette, scale = palettes[SEQUENTIAL].resampled(colours), None
    else:  # an odd count gives 0 a neutral colour of its own
        palette, scale = palettes[DIVERGING].resampled(colours | 1), centred_on_zero(scale_of)
    return ax.imshow(values, palette, scale, aspect="auto", origin="lower", interpolation="none")


def draw_tuning_grid(
    errors: Floats,
    thresholds: Floats,
    K: Indices,
    optimum: tuple[float, int],
    threshold_name: str,
    error_name: str,
    ax: Axes | None,
) -> Axes:
    """Draw errors by threshold and K, both in rising order, and mark the optimum."""
    ax = axes_or_new(ax)
    thresholds, rows = np.unique(thresholds, return_index=True)
    K, columns = np.unique(K, return_index=True)
    ax.figure.colorbar(draw_cells(ax, errors[np.ix_(rows, columns)]), ax=ax, label=error_name)
    name_ticks(ax.xaxis, [str(count) for count in K], most=20)
    name_ticks(ax.yaxis, [f"{value:.4g}" for value in thresholds], most=20)
    ax.plot(
        np.searchsorted(K, optimum[1]),
        np.searchsorted(thresholds, optimum[0]),
        marker="*",
        markersize=16,
        markerfacecolor="white",
        markeredgecolor="black",
    )
    title = f"Best: {threshold_name} = {optimum[0]:.4g}, K = {optimum[1]}"
    ax.set(xlabel="K", ylabel=threshold_name, title=title)
    return ax
