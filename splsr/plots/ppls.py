"""Plots of penalized PLS: coefficient curves, cross-validation errors and fitted functions."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from splsr._common.arrays import Floats, Labels
from splsr._common.optional import require
from splsr.plots._style import COLOURS, GREY, SEQUENTIAL, axes_or_new, colour, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 100
_MOST_NAMED_TICKS = 30
_MOST_LEGEND_ENTRIES = 12


@dataclass(frozen=True)
class Panel:
    """One variable's fitted functions on a grid, a row a response, and its training values."""

    name: object
    grid: Floats
    curves: Floats
    observed: Floats


def _draw_responses(
    ax: Axes, grid: Floats, curves: Floats, names: Labels, marker: str = ""
) -> None:
    ax.axhline(0, color=GREY, linewidth=0.6)
    for j, curve in enumerate(curves):
        name = f"response {j}" if names is None else names[j]
        ax.plot(grid, curve, color=colour(j), marker=marker, markersize=4, label=literal(name))


def _add_response_legend(ax: Axes, count: int) -> None:
    if 1 < count <= len(COLOURS):  # beyond that, colours repeat
        ax.legend(frameon=False, fontsize="small")


def coefficient_curves(
    values: Floats, variables: Labels, responses: Labels, ax: Axes | None
) -> Axes:
    """Draw each row of `values` against the variables, or their names if those are numbers."""
    ax = axes_or_new(ax)
    p = values.shape[1]
    is_axis = (
        variables is not None
        and variables.dtype.kind in "iuf"
        and (variables.is_monotonic_increasing or variables.is_monotonic_decreasing)
    )
    grid = np.asarray(variables if is_axis else range(p), np.float64)
    _draw_responses(ax, grid, values, responses, "o" if p <= _MOST_NAMED_TICKS else "")
    if variables is not None and not is_axis and p <= _MOST_NAMED_TICKS:
        ax.set_xticks(grid, [literal(name) for name in variables], rotation=90)
    ax.set_xlabel(literal(variables.name) if is_axis and variables.name else "variable")
    ax.set_ylabel("coefficient")
    _add_response_legend(ax, len(values))
    return ax


def error_curves(errors: Floats, lambdas: Floats, ax: Axes | None) -> Axes:
    """Draw each row of `errors` against the number of components, and ring the least."""
    ax = axes_or_new(ax)
    counts = np.arange(1, errors.shape[1] + 1)
    best, column = divmod(int(errors.argmin()), len(counts))
    shades = require("matplotlib", "plot").colormaps[SEQUENTIAL](np.linspace(0, 0.9, len(lambdas)))
    named_every = math.ceil(len(lambdas) / _MOST_LEGEND_ENTRIES)
    for rank, j in enumerate(np.argsort(lambdas, kind="stable")):
        label = f"{lambdas[j]:g}" if rank % named_every == 0 or j == best else None
        width = 2.2 if j == best else 1.1
        ax.plot(counts, errors[j], ".-", color=shades[rank], linewidth=width, label=label)
    ax.plot(column + 1, errors.min(), "o", markersize=11, fillstyle="none", color=colour(1))
    if errors.max() > 20 * errors.min() > 0:
        ax.set_yscale("log")
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set(xlabel="components", ylabel="cross-validated mean squared error")
    ax.legend(title="λ", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def check_panel_count(count: int, ax: Axes | None) -> None:
    """Refuse a number of fitted functions that the figure cannot show."""
    if ax is not None and count != 1:
        raise ValueError(f"ax holds one variable, not {count}: choose it with which=")
    if not 1 <= count <= _MOST_PANELS:
        raise ValueError(
            f"a figure holds 1 to {_MOST_PANELS} variables, not {count}: "
            "choose them with ppls_splines(...).plot(which=...)"
        )


def _draw_panel(ax: Axes, panel: Panel, points: Floats | None, responses: Labels) -> None:
    if points is None:
        rug = np.full(len(panel.observed), 0.02)
        ax.plot(panel.observed, rug, "|", color=GREY, transform=ax.get_xaxis_transform())
    else:
        for j, values in enumerate(points.T):
            shade = GREY if points.shape[1] == 1 else colour(j)
            ax.scatter(panel.observed, values, s=12, color=shade, alpha=0.6, linewidths=0)
    _draw_responses(ax, panel.grid, panel.curves, responses)
    ax.set_xlabel(literal(panel.name))
    ax.locator_params(axis="x", nbins=5)


def fitted_functions(
    panels: list[Panel], points: Floats | None, responses: Labels, ncol: int, ax: Axes | None
) -> Figure | Axes:
    """Draw the panels on one vertical scale, over the centred responses or a rug."""
    if ax is None:
        ncol = min(ncol, len(panels))
        nrow = math.ceil(len(panels) / ncol)
        figure = new_figure(max(2.6 * ncol + 0.5, 4.8), max(2.2 * nrow, 3.2))
        axes = [figure.add_subplot(nrow, ncol, 1)]
        axes += [
            figure.add_subplot(nrow, ncol, j + 1, sharey=axes[0]) for j in range(1, len(panels))
        ]
    else:
        axes = [ax]
    for j, (target, panel) in enumerate(zip(axes, panels, strict=True)):
        _draw_panel(target, panel, points, responses)
        if j % ncol == 0:
            target.set_ylabel("effect")
        else:
            target.tick_params(labelleft=False)
    _add_response_legend(axes[0], len(panels[0].curves))
    return figure if ax is None else ax
