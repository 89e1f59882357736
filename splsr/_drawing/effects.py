"""The fitted functions of an additive model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from splsr._base.arrays import Floats, Labels
from splsr._drawing.names import (
    names_or_numbers,
)
from splsr._drawing.panels import panel_grid
from splsr._drawing.style import (
    GREY,
    colour,
    described,
    side_legend,
)
from splsr._drawing.variables import draw_curves

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 100


@dataclass(frozen=True)
class Effect:
    """One variable's function on a `grid`, a row a response, and its values in the samples."""

    name: str
    grid: Floats
    curves: Floats
    observed: Floats | None


def check_panel_count(count: int, ax: Axes | None) -> None:
    """Refuse before the curves are computed."""
    if ax is not None and count != 1:
        raise ValueError(f"ax holds one variable, not {count}: choose it with which=")
    if not 1 <= count <= _MOST_PANELS:
        raise ValueError(
            f"a figure holds 1 to {_MOST_PANELS} variables, not {count}: "
            "choose them with ppls_splines(...).plot(which=...)"
        )


def _draw_panel(ax: Axes, effect: Effect, responses: list[str], points: Floats | None) -> None:
    if effect.observed is not None and points is not None:
        for j, values in enumerate(points.T):
            shade = GREY if points.shape[1] == 1 else colour(j)
            ax.scatter(effect.observed, values, s=12, color=shade, alpha=0.6, linewidths=0)
    elif effect.observed is not None:
        rug = np.full(len(effect.observed), 0.02)
        ax.plot(effect.observed, rug, "|", color=GREY, transform=ax.get_xaxis_transform())
    draw_curves(ax, effect.grid, effect.curves, responses)
    ax.set_xlabel(effect.name)
    ax.locator_params(axis="x", nbins=5)


def draw_effects(
    effects: list[Effect], responses: Labels, points: Floats | None, ncol: int, ax: Axes | None
) -> Figure | Axes:
    """Draw a panel a variable on one vertical scale, over the centred responses or a rug."""
    names = names_or_numbers(responses, len(effects[0].curves), "response ")
    ncol = min(ncol, len(effects))
    drawn: Figure | Axes
    if ax is None:
        width, height = (2.6, 2.2) if len(effects) > 1 else (4.3, 2.4)
        drawn, axes = panel_grid(len(effects), ncol, width, height, "which")
    else:
        drawn, axes = ax, [ax]
    for j, (target, effect) in enumerate(zip(axes, effects, strict=True)):
        if j > 0:
            target.sharey(axes[0])
        _draw_panel(target, effect, names, points)
        if j % ncol == 0:
            target.set_ylabel("effect")
        else:
            target.tick_params(labelleft=False)
    if len(names) > 1:
        side_legend(axes[ncol - 1])
    described(drawn, "The fitted function of each variable")
    return drawn
