"""Plots of regularized PLS: loadings, paths and cross-validated errors."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from splsr._base.arrays import Data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from splsr._rpls import RplsCV, RplsPath
    from splsr._rpls.fitted import FactorFit


def plot_loadings(
    fit: FactorFit, positions: Data = None, components: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw each factor's loadings in a lane of its own, scaled to fill it.

    Parameters
    ----------
    fit : RplsFit or RplsdaFit
        The fit.
    positions : array-like of shape (p,), optional
        Where each variable lies. Descending positions give a descending axis.
    components : int or sequence of int, optional
        Which factors to draw, counted from 0. By default all.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The plot.
    """
    return fit.plot(positions, components, ax)


def plot_path(path: RplsPath, component: int = 0, ax: Axes | None = None) -> Axes:
    """Draw one factor's loadings against the level: at most 300, those that grow largest.

    Parameters
    ----------
    path : RplsPath
        The path.
    component : int, default 0
        Which factor, counted from 0.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The plot. Variables that the factor keeps at the chosen level are coloured.
    """
    return path.plot(component, ax)


def plot_errors(cv: RplsCV, ax: Axes | None = None) -> Axes:
    """Draw cross-validated errors by penalty and K, with the optimum marked.

    Parameters
    ----------
    cv : RplsCV
        The errors.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The plot.
    """
    return cv.plot(ax=ax)
