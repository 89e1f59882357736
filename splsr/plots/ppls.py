"""Plots of penalized PLS: coefficient curves, cross-validation errors and fitted functions."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Floats, Indices, Labels
from splsr._base.errors import quoted
from splsr._base.labels import names_at, row_labels
from splsr._base.optional import require
from splsr._drawing.style import COLOURS, GREY, SEQUENTIAL, axes_or_new, colour, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from splsr._ppls import PPLSSplinesFit

_CURVE_POINTS = 300
_MOST_PANELS = 100
_MOST_NAMED_TICKS = 30
_MOST_LEGEND_ENTRIES = 12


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


def chosen_variables(fit: PPLSSplinesFit, which: Any, ncomp: int | None) -> Indices:
    """The positions of `which`, or of the variables in the model."""
    p = len(fit.lambda_)
    if which is None:
        used = fit._used(fit._position(ncomp))
        return used if len(used) else np.arange(p)
    names, found = names_at(row_labels(fit.lambda_), np.arange(p)), []
    for item in parameters.one_or_several(which):
        if item in names:  # names come first, as they may be numbers
            found.append(names.index(item))
        elif isinstance(item, str):
            raise ValueError(f"which names {quoted(item)}, but X has no such column")
        else:
            found.append(parameters.integer(item, "which", 0, p - 1, "or a column's name"))
    return np.array(found, np.intp)


def _check_panel_count(count: int, ax: Axes | None) -> None:
    if ax is not None and count != 1:
        raise ValueError(f"ax holds one variable, not {count}: choose it with which=")
    if not 1 <= count <= _MOST_PANELS:
        raise ValueError(
            f"a figure holds 1 to {_MOST_PANELS} variables, not {count}: "
            "choose them with ppls_splines(...).plot(which=...)"
        )


def _draw_panel(
    ax: Axes, fit: PPLSSplinesFit, variable: int, position: int, points: Floats | None
) -> None:
    observed, labels = fit.x[:, variable], row_labels(fit.lambda_)
    if points is None:
        rug = np.full(len(observed), 0.02)
        ax.plot(observed, rug, "|", color=GREY, transform=ax.get_xaxis_transform())
    else:
        for j, values in enumerate(points.T):
            shade = GREY if points.shape[1] == 1 else colour(j)
            ax.scatter(observed, values, s=12, color=shade, alpha=0.6, linewidths=0)
    _draw_responses(ax, *fit._curves(variable, position, _CURVE_POINTS), fit.responses)
    ax.set_xlabel(f"column {variable}" if labels is None else literal(labels[variable]))
    ax.locator_params(axis="x", nbins=5)


def fitted_functions(
    fit: PPLSSplinesFit,
    variables: Indices,
    ncomp: int | None,
    add_data: bool,
    ncol: int,
    ax: Axes | None,
) -> Figure | Axes:
    """Draw a panel a variable on one vertical scale, over the centred responses or a rug."""
    _check_panel_count(len(variables), ax)
    points = fit.y - fit.linear.mu if parameters.flag(add_data, "add_data") else None
    position, ncol = fit._position(ncomp), parameters.integer(ncol, "ncol")
    if ax is None:
        ncol = min(ncol, len(variables))
        nrow = math.ceil(len(variables) / ncol)
        figure = new_figure(max(2.6 * ncol + 0.5, 4.8), max(2.2 * nrow, 3.2))
        axes = [figure.add_subplot(nrow, ncol, 1)]
        axes += [
            figure.add_subplot(nrow, ncol, j + 1, sharey=axes[0]) for j in range(1, len(variables))
        ]
    else:
        axes = [ax]
    for j, (target, variable) in enumerate(zip(axes, variables, strict=True)):
        _draw_panel(target, fit, variable, position, points)
        if j % ncol == 0:
            target.set_ylabel("effect")
        else:
            target.tick_params(labelleft=False)
    _add_response_legend(axes[0], fit.y.shape[1])
    return figure if ax is None else ax
