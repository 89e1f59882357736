"""What all plots share: axes, colour-blind-safe colours and literal labels."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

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
# Their numbers share no factor with that of the colours, so over 30 series all look different.
_MARKERS = "o^sDvP"
_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))
_LONGEST_LABEL = 32
_LEGEND_ROWS = 16
_MOST_LEGEND_ENTRIES = 64

# The figures made here, which alone may be resized, with the inches added for each purpose.
_ROOM: WeakKeyDictionary[Any, dict[str, float]] = WeakKeyDictionary()


def colour(position: int) -> str:
    """The colour of the series at that position."""
    return COLOURS[position % len(COLOURS)]


def marker(position: int) -> str:
    """The marker of the series at that position."""
    return _MARKERS[position % len(_MARKERS)]


def dashes(position: int) -> Any:
    """The line style of the series at that position: solid until the colours repeat."""
    return _DASHES[position // len(COLOURS) % len(_DASHES)]


def new_figure(width: float = 6.4, height: float = 4.2) -> Figure:
    """An empty figure that lays itself out."""
    pyplot = require("matplotlib.pyplot", "plot")
    figure: Figure = pyplot.figure(figsize=(width, height), layout="constrained")
    _ROOM[figure] = {}
    return figure


def axes_or_new(ax: Axes | None, width: float = 6.4, height: float = 4.2) -> Axes:
    """The user's axes, or those of a new figure."""
    return new_figure(width, height).add_subplot() if ax is None else ax


def make_room(ax: Axes, purpose: str, side: int, inches: float) -> bool:
    """Enlarge the width (side 0) or height of a figure, unless it is the user's own.

    Panels that ask for the same purpose share the room.
    """
    figure: Any = ax.figure
    if figure not in _ROOM:
        return False
    extra = max(inches - _ROOM[figure].get(purpose, 0), 0)
    _ROOM[figure][purpose] = _ROOM[figure].get(purpose, 0) + extra
    figure.set_size_inches(figure.get_size_inches() + extra * np.eye(2)[side], forward=True)
    return True


def described(drawn: Axes | Figure, text: str) -> None:
    """Label a figure that was made here with what it shows, which serves as alternative text."""
    if drawn.figure in _ROOM:
        drawn.figure.set_label(text)


def side_legend(ax: Axes, title: str | None = None) -> None:
    """Name the labelled series to the right of the axes, and count those that do not fit."""
    handles, names = ax.get_legend_handles_labels()
    if not handles:
        return
    if len(names) > _MOST_LEGEND_ENTRIES:
        title = f"{title or 'series'}: the first {_MOST_LEGEND_ENTRIES} of {len(names)}"
    rows = min(_LEGEND_ROWS, int(ax.bbox.height / ax.figure.dpi / 0.2) + 1)
    legend = ax.legend(
        handles[:_MOST_LEGEND_ENTRIES],
        names[:_MOST_LEGEND_ENTRIES],
        title=title,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        ncols=math.ceil(min(len(names), _MOST_LEGEND_ENTRIES) / rows),
        frameon=False,
        fontsize="small",
        alignment="left",
    )
    if ax.figure in _ROOM:
        make_room(
            ax, "legend", 0, grid_shape(ax)[0] * legend.get_window_extent().width / ax.figure.dpi
        )


def grid_shape(ax: Axes) -> tuple[int, int]:
    """The columns and rows of panels of which these axes are one."""
    place = ax.get_subplotspec()
    return (1, 1) if place is None else (place.get_geometry()[1], place.get_geometry()[0])


def short(label: object) -> str:
    """A name as `literal` text, which loses its middle if it is long."""
    text, half = str(label), _LONGEST_LABEL // 2
    return literal(text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}")


def literal(label: object) -> str:
    """Text that is drawn as typed: `$` starts no formula, and legends keep a leading `_`."""
    text = str(label).replace("$", r"\$")
    return "\u200b" + text if text.startswith("_") else text


def centred_on_zero(values: Any) -> Normalize:
    """A colour scale that is symmetric about 0."""
    limit = float(np.nanmax(np.abs(values), initial=0.0)) or 1.0
    scale: Normalize = require("matplotlib.colors", "plot").Normalize(-limit, limit)
    return scale
