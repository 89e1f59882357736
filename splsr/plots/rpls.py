"""Plots of regularized PLS: loadings, paths and cross-validated errors."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data
from splsr._base.labels import row_labels
from splsr._drawing import names as _names
from splsr._drawing.heat import draw_tuning_grid
from splsr._drawing.style import GREY, axes_or_new, colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from splsr._rpls import RplsCV, RplsPath
    from splsr._rpls.fitted import FactorFit

_MOST_NAMED = 40
_MOST_TRACES = 300
# Half the height of a factor's lane, of which 1 separates two lanes.
_LANE = 0.45


def _require_factors(count: int) -> None:
    if count == 0:
        raise ValueError("there is nothing to plot: the fit has no factors")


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
    _require_factors(fit.K)
    loadings, names = np.asarray(fit.loadings), row_labels(fit.loadings)
    components = range(fit.K) if components is None else components
    p, shown = len(loadings), _names.positions(components, "components", None, fit.K)
    at = _names.places_on_axis(positions, "positions", p)
    ax = axes_or_new(ax, 7.2, min(1.6 + 0.9 * len(shown), 12))
    zeros = -np.arange(len(shown)) - (_LANE if fit.nonneg else 0)
    for k, zero in zip(shown, zeros, strict=True):
        used = np.flatnonzero(loadings[:, k])
        heights = loadings[used, k] / np.abs(loadings[:, k]).max() * _LANE * (1 + fit.nonneg)
        ax.hlines(zero, at.min(), at.max(), GREY, linewidth=0.6)
        ax.vlines(at[used], zero, zero + heights, colour(k), linewidth=np.clip(200 / p, 0.8, 5))
    ax.set_yticks(zeros, [f"factor {k + 1}" for k in shown])
    ax.set(xlabel="variable" if positions is None else "position", title="Loadings")
    if positions is None and p <= _MOST_NAMED:
        _names.name_ticks(ax.xaxis, _names.names_or_numbers(names, p, ""), _MOST_NAMED)
    if at[0] > at[-1]:
        ax.xaxis.set_inverted(True)
    return ax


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
    _require_factors(path.fit.K)
    k = parameters.integer(component, "component", 0, path.fit.K - 1, "factors count from 0")
    levels, loadings, best = path.lambda_[:, k], path.loadings[:, :, k], path.best[k]
    order = np.argsort(levels)
    order = order[path.df[order, k] > 0]
    largest = np.argsort(-np.abs(loadings).max(axis=0))[:_MOST_TRACES]
    kept = loadings[best, largest] != 0

    ax = axes_or_new(ax)
    for variables, shade in ((largest[~kept], GREY), (largest[kept], colour(0))):
        if len(variables):
            ax.plot(levels[order], loadings[np.ix_(order, variables)], color=shade, linewidth=0.8)
    ax.axvline(levels[best], color=colour(1), linestyle="--", label=f"chosen: {levels[best]:.3g}")
    ax.set_xscale("log" if levels.min() > 0 else "linear")
    ax.set(xlabel="λ", ylabel="loading", title=f"Path of factor {k + 1}")
    ax.legend(loc="upper left", frameon=False)
    return ax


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
    name, penalties = cv._penalties()
    optimum = (penalties[cv._ranking()[0][0]], cv.K_opt)
    return draw_tuning_grid(cv.mspemat, penalties, cv.K, optimum, name, cv.measure, ax)
