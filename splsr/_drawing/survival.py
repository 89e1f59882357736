"""Kaplan–Meier curves, with confidence bands, censoring marks and numbers at risk."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base.arrays import Floats, Indices, Mask
from splsr._base.optional import require
from splsr._drawing.style import COLOURS, SEQUENTIAL, axes_or_new, colour, described, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In points: the depth of the time axis with its label, and the height of a row of the table.
_AXIS_DEPTH = 34
_ROW_HEIGHT = 11


@dataclass(frozen=True, kw_only=True)
class SurvivalCurve:
    """One group's curve. Each array has a value for each distinct time."""

    name: str
    position: int  # among all groups, which sets its colour
    times: Floats
    survival: Floats
    lower: Floats
    upper: Floats
    at_risk: Indices
    censored: Mask


def _draw_numbers_at_risk(ax: Axes, curves: list[SurvivalCurve]) -> None:
    """A table under the time axis, with a column at each tick. It needs no axes of its own."""
    end = ax.get_xlim()[1]
    ticks = [tick for tick in ax.get_xticks() if 0 <= tick <= end]
    ax.set_xticks(ticks)

    def write(text: str, time: float, row: int, shift: float = 0, **style: Any) -> None:
        ax.annotate(
            text,
            (time, 0),
            (shift, -_AXIS_DEPTH - row * _ROW_HEIGHT),
            ax.get_xaxis_transform(),
            "offset points",
            va="top",
            fontsize="small",
            annotation_clip=False,
            **style,
        )

    margin = -8 - 3 * len(str(max(curve.at_risk[0] for curve in curves)))
    write("Number at risk", 0, 0, ha="center", fontweight="bold")
    for row, curve in enumerate(curves, 1):
        write(short(curve.name), 0, row, margin, ha="right", color=colour(curve.position))
        counts = np.append(curve.at_risk, 0)[np.searchsorted(curve.times, ticks)]
        for tick, count in zip(ticks, counts, strict=True):
            write(str(count), tick, row, ha="center", color=colour(curve.position))


def draw_survival_curves(curves: list[SurvivalCurve], ax: Axes | None = None) -> Axes:
    """Draw the curves of ordered groups.

    With more groups than colours, a colour bar names them, and bands and numbers are left out.
    """
    ax, last = axes_or_new(ax, height=4.6), max(curve.position for curve in curves)
    few = last < len(COLOURS)
    scale = require("matplotlib.cm", "plot").ScalarMappable(cmap=SEQUENTIAL)
    scale.set_clim(1, last + 1)
    for curve in curves:
        shade = colour(curve.position) if few else scale.to_rgba(curve.position + 1)
        times = np.append(0, curve.times)
        survival, low, high = (np.append(1, v) for v in (curve.survival, curve.lower, curve.upper))
        label = f"{short(curve.name)} ({curve.at_risk[0]})"
        ax.step(times, survival, where="post", label=label, color=shade)
        marks = curve.times[curve.censored], curve.survival[curve.censored]
        ax.plot(*marks, "|", markersize=6, color=shade)
        if few:
            ax.fill_between(times, low, high, step="post", color=shade, alpha=0.15, linewidth=0)
    ax.set(xlabel="Time", ylabel="Probability of survival", ylim=(0, 1.03), xlim=(0, None))
    if few:
        ax.legend(frameon=False, fontsize="small")
        _draw_numbers_at_risk(ax, curves)
    else:
        ax.figure.colorbar(scale, ax=ax, label="Group")
    described(ax, f"Kaplan–Meier curves of {len(curves)} groups")
    return ax
