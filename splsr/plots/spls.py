"""Plots of sparse PLS: coefficient paths and profiles, and heat maps."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data
from splsr._base.labels import as_matrix, column_labels, row_labels, take
from splsr._drawing.heat import draw_cells
from splsr._drawing.names import name_ticks, names_or_numbers, positions
from splsr._drawing.panels import panel_grid
from splsr._drawing.style import GREY, axes_or_new, colour, described, literal
from splsr._input.tables import as_table
from splsr._spls import SplsCV, SplsFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["coefplot_spls", "heatmap_spls", "plot_cv", "plot_path"]


def plot_path(fit: SplsFit, yvar: Any = 0, ax: Axes | None = None) -> Axes | Figure:
    """Draw each selected variable's coefficient against K, naming those that end largest.

    Parameters
    ----------
    fit : SplsFit
        What `spls` returned.
    yvar : int, label or sequence, default 0
        The responses to draw, a panel each. None draws them all.
    ax : Axes, optional
        Where to draw a single panel.

    Returns
    -------
    Axes or Figure
        The Axes of a single panel, or the Figure of several.
    """
    return fit.plot(yvar, ax)


def plot_cv(cv: SplsCV, ax: Axes | None = None) -> Axes:
    """Draw cross-validated errors, with the optimum marked: ``cv.plot(ax)``.

    Parameters
    ----------
    cv : SplsCV
        What `cv_spls` returned.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The plot.
    """
    return cv.plot(ax=ax)


def _pair(values: Any, name: str) -> list[Any]:
    if np.shape(values) != (2,):
        raise ValueError(f"{name} must be two numbers, not {values!r}")
    return list(values)


def coefplot_spls(
    object: SplsFit, nwin: Any = (2, 2), xvar: Any = None, ylimit: Any = None
) -> Figure:
    """Draw selected variables' coefficients across the responses, such as a course in time.

    Parameters
    ----------
    object : SplsFit
        A fit of several responses.
    nwin : pair of int, default (2, 2)
        The rows and columns of panels. Further rows are added where R opens further windows.
    xvar : int, label or sequence, optional
        The variables to draw, by name or by position **among the selected ones**. By default
        all of those.
    ylimit : pair of float, optional
        The limits of every panel. By default they span all the selected coefficients.

    Returns
    -------
    Figure
        A panel for each variable.
    """
    parameters.returned_by(object, SplsFit, "object", "spls")
    profiles = as_matrix(object.betahat)[object.A]
    count, q = profiles.shape
    if q == 1:
        raise ValueError("coefplot_spls needs a fit of several responses; for one, use fit.plot()")
    if count == 0:
        raise ValueError("the fit selected no variable, so there is nothing to draw")
    columns = int(parameters.integer_grid(_pair(nwin, "nwin"), "nwin")[1])
    labels = take(row_labels(object.meanx), object.A)
    shown = positions(range(count) if xvar is None else xvar, "xvar", labels, count)
    if ylimit is None:
        low, high = min(profiles.min(), 0), max(profiles.max(), 0)
        ylimit = (low - 0.05 * (high - low), high + 0.05 * (high - low))
    ylimit = parameters.number_grid(_pair(ylimit, "ylimit"), "ylimit")

    variables = names_or_numbers(row_labels(object.meanx), len(object.meanx), "x")
    responses = names_or_numbers(column_labels(object.betahat), q, "")
    figure, panels = panel_grid(len(shown), columns, 3.2, 1.8, "xvar")
    for k, (ax, j) in enumerate(zip(panels, shown, strict=True)):
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.plot(profiles[j], color=colour(0))
        ax.set_ylim(*ylimit)
        ax.set_title(variables[object.A[j]], fontsize="medium")
        name_ticks(ax.xaxis, responses, most=20)
        ax.xaxis.offsetText.set_visible(is_lowest := k + columns >= len(shown))
        ax.tick_params(labelbottom=is_lowest, labelleft=k % columns == 0)
    figure.supxlabel("response", fontsize="medium")
    figure.supylabel("coefficient", fontsize="medium")
    described(figure, f"The coefficients of {len(shown)} variables across {q} responses")
    return figure


def heatmap_spls(
    mat: Data,
    coln: int = 16,
    as_: str = "n",
    *,
    main: str = "",
    xlab: str = "",
    ylab: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Draw a matrix as a heat map. As in R, its rows run along the horizontal axis.

    A matrix that holds zeros or negative values, as coefficients do, gets a diverging scale
    centred on 0.

    Parameters
    ----------
    mat : array-like
        The matrix.
    coln : int, default 16
        The number of colours. A diverging scale rounds it up to an odd number.
    as_ : str, default "n"
        Mark the axes with names ("n") or positions ("i"). Any other text leaves them bare.
    main, xlab, ylab : str, optional
        The title and the labels of the axes.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The plot.
    """
    table, coln = as_table(mat, "mat", largest=np.inf), parameters.integer(coln, "coln", 2, 2**16)
    values, ax = table.values, axes_or_new(ax, width=7.5, height=4.8)
    image = draw_cells(ax, values.T, coln, values if values.min() <= 0 else None)
    ax.figure.colorbar(image, ax=ax)
    sides = zip((ax.xaxis, ax.yaxis), (table.rows, table.columns), values.shape, strict=True)
    for axis, labels, count in sides:
        names = names_or_numbers(labels if as_ == "n" else None, count, "")
        name_ticks(axis, names if as_ in ("n", "i") else [])
    ax.set(title=literal(main), xlabel=literal(xlab), ylabel=literal(ylab))
    described(ax, main or "A heat map")
    return ax
