"""What all plots share: axes, colour-blind-safe colours and literal labels."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base.optional import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Normalize
    from matplotlib.figure import Figure

# Okabe and Ito's palette, without its faint yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#999999"
SEQUENTIAL = "viridis"
DIVERGING = "RdBu_r"


def colour(position: int) -> str:
    """The colour of the series at that position."""
    return COLOURS[position % len(COLOURS)]


def new_figure(width: float = 6.4, height: float = 4.2) -> Figure:
    """An empty figure that lays itself out."""
    pyplot = require("matplotlib.pyplot", "plot")
    figure: Figure = pyplot.figure(figsize=(width, height), layout="constrained")
    return figure


def axes_or_new(ax: Axes | None, width: float = 6.4, height: float = 4.2) -> Axes:
    """The user's axes, or those of a new figure."""
    return new_figure(width, height).add_subplot() if ax is None else ax


def literal(label: object) -> str:
    """Text that is drawn as typed: `$` starts no formula, and legends keep a leading `_`."""
    text = str(label).replace("$", r"\$")
    return "\u200b" + text if text.startswith("_") else text


def centred_on_zero(values: Any) -> Normalize:
    """A colour scale that is symmetric about 0."""
    limit = float(np.nanmax(np.abs(values), initial=0.0)) or 1.0
    scale: Normalize = require("matplotlib.colors", "plot").Normalize(-limit, limit)
    return scale
