"""Samples side by side: strips of what is known of them, and a heat map of their features."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base.arrays import Floats, Labels
from splsr._base.optional import require
from splsr._drawing.names import name_ticks, names_or_numbers
from splsr._drawing.style import (
    COLOURS,
    DIVERGING,
    SEQUENTIAL,
    centred_on_zero,
    colour,
    described,
    new_figure,
    short,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CELLS: dict[str, Any] = {"aspect": "auto", "interpolation": "nearest"}
# In inches.
_CELLS_WIDTH = 7.5
_STRIP_HEIGHT = 0.5
_LINE_HEIGHT = 0.15
_LETTER_WIDTH = 0.08
_KEY_WIDTH = 1.5
_WIDEST_KEY = 3.0


@dataclass(frozen=True)
class Strip:
    """A value for each sample. With `levels`, the values are positions in them."""

    name: Any
    values: Floats
    levels: Labels = None

    def key_layout(self) -> tuple[int, float, float]:
        """The number of columns in the strip's key, and the key's width and height in inches."""
        if self.levels is None:
            return 1, _KEY_WIDTH, _STRIP_HEIGHT
        width = 0.3 + 0.8 * _width_of(self.levels)
        columns = max(min(math.ceil(len(self.levels) / 2), int(_WIDEST_KEY / width)), 1)
        height = _LINE_HEIGHT * (math.ceil(len(self.levels) / columns) + 0.5)
        return columns, max(columns * width, _KEY_WIDTH), max(height, _STRIP_HEIGHT)


def _width_of(names: Any) -> float:
    return _LETTER_WIDTH * max(len(short(name)) for name in names)


def _colours_of(count: int) -> list[Any]:
    """Cells have no marker or dash to tell them apart, so each level needs a colour of its own."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    palettes = require("matplotlib", "plot").colormaps
    many = [shade for name in ("tab20", "tab20b", "tab20c") for shade in palettes[name].colors]
    return many[:count] if count <= len(many) else list(palettes["turbo"](np.linspace(0, 1, count)))


def _names(labels: Any) -> list[str]:
    return names_or_numbers(labels, len(labels), "")


def _draw_strip(ax: Axes, key: Axes, strip: Strip) -> None:
    """One row of cells, and beside it what their colours mean."""
    key.set_axis_off()
    if strip.levels is None:
        image = ax.imshow(strip.values[None], SEQUENTIAL, **_CELLS)
        bar = key.inset_axes((0.05, 0.6, 0.9, 0.3))
        ax.figure.colorbar(image, cax=bar, orientation="horizontal")
        bar.tick_params(labelsize="x-small", length=2, pad=1)
    else:
        colours = _colours_of(len(strip.levels))
        rgb = require("matplotlib.colors", "plot").to_rgba_array(colours)
        ax.imshow(rgb[strip.values[None].astype(np.intp)], **_CELLS)
        patch = require("matplotlib.patches", "plot").Patch
        key.legend(
            [patch(color=shade) for shade in colours],
            _names(strip.levels),
            loc="center left",
            ncols=strip.key_layout()[0],
            frameon=False,
            fontsize="x-small",
            handlelength=1,
            columnspacing=0.8,
            borderaxespad=0,
        ).set_in_layout(False)  # the figure was sized for it
    ax.set_xticks([])
    ax.set_yticks([0], [short(strip.name)])
    ax.tick_params(length=0)


def _figure_of(strips: list[Strip], below: list[float], margin: float) -> Any:
    """Draw the strips, above empty rows of the heights `below`. Returns the rows × 2 axes."""
    _, widths, heights = zip(*(strip.key_layout() for strip in strips), strict=True)
    left = _width_of(strip.name for strip in strips)
    figure = new_figure(left + _CELLS_WIDTH + max(widths), 1.1 * sum(heights) + sum(below) + margin)
    rows = figure.subplots(
        len(strips) + len(below),
        2,
        width_ratios=[_CELLS_WIDTH, max(widths)],
        height_ratios=[*heights, *below],
    )
    for (ax, key), strip in zip(rows, strips, strict=False):
        _draw_strip(ax, key, strip)
    return rows


def draw_strips(strips: list[Strip], samples: list[Any]) -> Figure:
    """Draw two or more strips, with the samples' names under the last."""
    ax = _figure_of(strips, [], 0.9)[-1, 0]
    name_ticks(ax.xaxis, [short(name) for name in samples], most=80)
    ax.tick_params(axis="x", labelsize="xx-small", labelrotation=90)
    figure: Figure = ax.figure
    described(figure, "The outcome and the predictors of each sample, in the order of its score")
    return figure


def draw_feature_map(
    strips: list[Strip], values: Floats, features: list[Any], loadings: Floats
) -> Figure:
    """Draw centred features × samples under the strips, with each feature's loading beside it."""
    height = float(np.clip(0.17 * len(features), 1.0, 9.0))
    heat, bars = _figure_of(strips, [height], 1.1)[-1]
    figure: Figure = heat.figure
    # A few extreme values must not wash out the others.
    image = heat.imshow(
        values, DIVERGING, centred_on_zero(np.quantile(abs(values), 0.99)), **_CELLS
    )
    figure.colorbar(
        image,
        ax=heat,
        location="bottom",
        shrink=0.4,
        pad=0.02,
        extend="both",
        label="Centred value",
    )
    heat.set(xticks=[], xlabel="Samples, by rising component")
    name_ticks(heat.yaxis, _names(features), 55)
    bars.barh(range(len(features)), loadings, color=colour(0))
    bars.set(ylim=heat.get_ylim(), yticks=[], xlabel="Loading")
    bars.tick_params(labelsize="x-small")
    described(figure, f"Heat map of the {len(features)} features that weigh most in a component")
    return figure


def draw_by_class(ax: Axes, values: Floats, classes: Strip) -> None:
    """Draw the samples' values in a column for each class."""
    for code in range(len(classes.levels)):
        members = values[classes.values == code]
        spread = np.linspace(-0.25, 0.25, len(members) + 2)[1:-1]
        ax.plot(code + spread, members, "o", markersize=4, color=colour(code))
    name_ticks(ax.xaxis, _names(classes.levels), most=len(classes.levels))
