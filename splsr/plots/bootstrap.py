"""Plots of bootstrap intervals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Floats
from splsr._base.labels import as_matrix, column_labels, row_labels
from splsr._drawing.heat import draw_cells
from splsr._drawing.names import name_ticks, names_or_numbers, positions
from splsr._drawing.panels import panel_grid
from splsr._drawing.style import GREY, axes_or_new, colour, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from splsr._bootstrap.result import SplsCI

__all__ = ["plot_correction", "plot_intervals"]

_DEFAULT_PANELS = 12


def _names(ci: SplsCI) -> tuple[list[str], list[str]]:
    """The names of all variables, and of the responses."""
    if len(ci.A) == 0:
        raise ValueError("the fit selected no variable, so there is nothing to draw")
    p, q = as_matrix(ci.betahat).shape
    variables = names_or_numbers(row_labels(ci.betahat), p, "x")
    return variables, names_or_numbers(column_labels(ci.betahat), q, "y")


def _draw_intervals(ax: Axes, estimates: Floats, lower: Floats, upper: Floats) -> None:
    spans_zero, places = (lower < 0) & (upper > 0), np.arange(len(estimates))
    ax.axhline(0, color="black", linewidth=0.6)
    for chosen, shade, fill in ((spans_zero, GREY, "white"), (~spans_zero, colour(0), colour(0))):
        ax.vlines(places[chosen], lower[chosen], upper[chosen], color=shade, linewidth=1.2)
        ax.plot(places[chosen], estimates[chosen], "o", color=shade, mfc=fill, markersize=3.5)
    ax.set(xlim=(-0.7, len(places) - 0.3), ylabel="coefficient")


def plot_intervals(
    ci: SplsCI, plot_fix: str = "y", plot_var: Any = None, ax: Axes | None = None
) -> Axes | Figure:
    """Draw coefficients with their bootstrap intervals; those that span 0 are grey and open.

    Parameters
    ----------
    ci : SplsCI
        What `ci_spls` returned.
    plot_fix : {"y", "x"}, default "y"
        Whether a panel shows one response across the selected variables, or one variable across
        the responses.
    plot_var : int, label or sequence, optional
        The columns of y or of x that get a panel. By default the first 12 responses or selected
        variables, and with `ax` the first one.
    ax : Axes, optional
        Where to draw a single panel.

    Returns
    -------
    Axes or Figure
        The Axes of a single panel, or the Figure of several.
    """
    variables, responses = _names(ci)
    values = np.stack([as_matrix(part) for part in (ci.betahat, ci.lbmat, ci.ubmat)])
    if parameters.choice(plot_fix, "plot_fix", ("y", "x")) == "y":
        values, titles, ticks = (
            values[:, ci.A].swapaxes(1, 2),
            responses,
            [variables[j] for j in ci.A],
        )
        labels, usual = column_labels(ci.betahat), np.arange(len(responses))
    else:
        titles, ticks, labels, usual = variables, responses, row_labels(ci.betahat), ci.A
    default = usual[: _DEFAULT_PANELS if ax is None else 1]
    shown = positions(default if plot_var is None else plot_var, "plot_var", labels, len(titles))
    heading = f"{100 * ci.coverage:g}% bootstrap intervals"

    if len(shown) == 1:
        ax = axes_or_new(ax, width=7.5)
        _draw_intervals(ax, *values[:, shown[0]])
        name_ticks(ax.xaxis, ticks)
        ax.set_title(f"{titles[shown[0]]}: {heading}")
        return ax
    if ax is not None:
        raise ValueError(f"ax holds one panel, but plot_var asks for {len(shown)}")
    figure, panels = panel_grid(len(shown), 2, 5, 2.3, "plot_var")
    for panel, position in zip(panels, shown, strict=True):
        _draw_intervals(panel, *values[:, position])
        name_ticks(panel.xaxis, ticks)
        panel.set_title(titles[position], fontsize="medium")
        panel.tick_params(labelbottom=panel in panels[-2:])
    is_cut = plot_var is None and len(shown) < len(usual)
    figure.suptitle(f"{heading}: the first {len(shown)} of {len(usual)}" if is_cut else heading)
    return figure


def plot_correction(ci: SplsCI) -> Figure:
    """Draw the selected variables' coefficients before and after `correct_spls`.

    Parameters
    ----------
    ci : SplsCI
        What `ci_spls` returned.

    Returns
    -------
    Figure
        Two heat maps on one colour scale.
    """
    variables, responses = _names(ci)
    before, after = as_matrix(ci.betahat)[ci.A], as_matrix(ci._corrected())[ci.A]
    figure = new_figure(11, 6)
    panels = figure.subplots(1, 2, sharey=True)
    for ax, values, title in zip(panels, (before, after), ("Original", "Corrected"), strict=True):
        image = draw_cells(ax, values, scale_of=before)
        name_ticks(ax.xaxis, responses, most=21)
        ax.set(title=f"{title} coefficients", xlabel="response")
    name_ticks(panels[0].yaxis, [variables[j] for j in ci.A])
    figure.colorbar(image, ax=panels, label="coefficient")
    return figure
