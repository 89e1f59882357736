"""Test statistics of supervised principal components, by threshold and by shrinkage."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from splsr._base import parameters
from splsr._base.arrays import Floats
from splsr._base.errors import counted
from splsr._drawing.panels import panel_grid
from splsr._drawing.style import GREY, axes_or_new, colour
from splsr._models.outcomes import Regression
from splsr._superpc.curve import SuperpcCurve
from splsr._superpc.cv_result import CV_TYPES, SuperpcCV
from splsr._superpc.reduced import ShrinkagePath
from splsr._superpc.reduced_cv import SuperpcReducedCV

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEVEL = 0.05


def _statistic_name(type: str) -> str:
    return "F statistic" if type == Regression.type else "Likelihood ratio statistic"


def _draw_critical_value(ax: Axes, type: str, df: int, n: float, line_colour: str) -> None:
    if type != Regression.type:
        value = special.chdtri(df, _LEVEL)
    elif n - 1 - df > 0:
        value = special.fdtri(df, n - 1 - df, 1 - _LEVEL)
    else:
        return
    ax.axhline(float(value), color=line_colour, linestyle="--", linewidth=0.9)


def _label_counts(ax: Axes, places: Floats, counts: Any, most: int) -> None:
    """Number the features along the top, at places far enough apart to read."""
    ticks: dict[float, str] = {}
    for j in np.argsort(places):
        if not ticks or places[j] - max(ticks) >= max(np.ptp(places) / most, 1e-300):
            ticks[places[j]] = f"{counts[j]:.0f}"
    top = ax.secondary_xaxis("top")
    top.set_xticks(list(ticks), list(ticks.values()), fontsize="small")
    top.set_xlabel("Number of features")


def _smoothed(x: Floats, y: Floats, df: float) -> Floats:
    """The cubic smoothing spline with `df` degrees of freedom, through the values that exist."""
    from scipy.interpolate import CubicSpline
    from scipy.optimize import brentq

    known = ~np.isnan(y)
    n = int(known.sum())
    if n <= df or np.ptp(x[known]) == 0:
        return y
    knots = (x[known] - x[known][0]) / np.ptp(x[known])
    # A natural spline's roughness is the sum of its values times its third derivative's jumps.
    third = 6 * CubicSpline(knots, np.eye(n), bc_type="natural").c[0]
    roughness, shapes = np.linalg.eigh(np.diff(third, axis=0, prepend=0, append=0))
    roughness[:2] = 0  # straight lines
    log_weight = brentq(lambda t: np.sum(1 / (1 + np.exp(t) * roughness)) - df, -80, 80)
    smooth = y.copy()
    smooth[known] = shapes @ (shapes.T @ y[known] / (1 + np.exp(log_weight) * roughness))
    return smooth


def superpc_plotcv(
    object: SuperpcCV,
    cv_type: str = "full",
    smooth: bool = True,
    smooth_df: float = 10,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Plot the cross-validated statistic against the threshold, like R's ``superpc.plotcv``.

    There is a curve for each number of components. Dashed lines mark significance at 5%.

    Parameters
    ----------
    object : SuperpcCV
        What `superpc_cv` returned.
    cv_type : {"full", "preval"}, default "full"
        Whether to show `scor` with its standard errors, or `scor_preval`.
    smooth : bool, default True
        Whether to draw a smoothing spline through `scor_preval`.
    smooth_df : float, default 10
        The spline's degrees of freedom.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The plot.
    """
    cv = parameters.returned_by(object, SuperpcCV, "object", "superpc_cv")
    cv_type = parameters.abbreviation(cv_type, "cv_type", CV_TYPES)
    statistics, full = cv._statistics(cv_type), cv_type == "full"
    smooth = parameters.flag(smooth, "smooth")
    smooth_df = parameters.number(smooth_df, "smooth_df", low=2)
    ax = axes_or_new(ax)
    n = np.mean([len(fold) for fold in cv.folds]) if full else len(cv.v_preval)
    nudge = 0.15 * np.ptp(cv.thresholds) / cv.n_threshold
    for k, row in enumerate(statistics):
        if np.isnan(row).all():
            continue
        style: dict[str, Any] = {"color": colour(k), "label": counted(k + 1, "component")}
        if full:
            bars = np.nan_to_num([row - cv.scor_lower[k], cv.scor_upper[k] - row])
            places = cv.thresholds + k * nudge
            ax.errorbar(places, row, bars, marker="o", markersize=3.5, elinewidth=0.6, **style)
        else:
            ax.plot(cv.thresholds, row, "o", markersize=3.5, color=colour(k))
            line = _smoothed(cv.thresholds, row, smooth_df) if smooth else row
            ax.plot(cv.thresholds, line, **style)
        _draw_critical_value(ax, cv.type, (k + 1) * cv.n_predictors, float(n), colour(k))
    ax.set(xlabel="Threshold", ylabel=_statistic_name(cv.type), ylim=(0, None))
    legend = ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    legend.set_title(f"dashed: p = {_LEVEL}")
    legend.get_title().set_fontsize("small")
    _label_counts(ax, cv.thresholds, cv.nonzero, most=10)
    return ax


def superpc_plot_lrtest(object_lrtestcurv: SuperpcCurve, *, ax: Axes | None = None) -> Axes:
    """Plot the test-set statistic against the threshold, like R's ``superpc.plot.lrtest``.

    Parameters
    ----------
    object_lrtestcurv : SuperpcCurve
        What `superpc_lrtest_curv` returned.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The plot.
    """
    curve = parameters.returned_by(
        object_lrtestcurv, SuperpcCurve, "object_lrtestcurv", "superpc_lrtest_curv"
    )
    ax, order = axes_or_new(ax), np.argsort(curve.threshold)
    ax.plot(curve.threshold[order], curve.lrtest[order], "o-", markersize=4, color=colour(0))
    ax.set(xlabel="Threshold", ylabel=_statistic_name(curve.type), ylim=(0, None))
    _label_counts(ax, curve.threshold, curve.num_features, most=10)
    return ax


def superpc_plotred_lrtest(object_lrtestred: ShrinkagePath) -> Figure:
    """Plot the reduced predictors' statistics, like R's ``superpc.plotred.lrtest``.

    Dashed lines mark significance at 5%.

    Parameters
    ----------
    object_lrtestred : SuperpcReduced or SuperpcReducedCV
        What `superpc_predict_red` or `superpc_predict_red_cv` returned.

    Returns
    -------
    Figure
        A panel for each number of components. Its top axis counts the last one's features.
    """
    makers = "superpc_predict_red or superpc_predict_red_cv"
    path = parameters.returned_by(object_lrtestred, ShrinkagePath, "object_lrtestred", makers)
    if np.isnan(path.lrtest_reduced).all():
        raise ValueError("there are no statistics: use compute_lrtest=True, and less shrinkage")
    count, order = path.lrtest_reduced.shape[1], np.argsort(path.shrinkages)
    figure, panels = panel_grid(count, 3, 5.9 if count == 1 else 3.6, 3.4, "n_components")
    for k, ax in enumerate(panels):
        values, bars = path.lrtest_reduced[order, k], None
        if isinstance(path, SuperpcReducedCV):
            lower, upper = path.lrtest_reduced_lower[order, k], path.lrtest_reduced_upper[order, k]
            bars = np.nan_to_num([values - lower, upper - values])
        ax.errorbar(
            path.shrinkages[order], values, bars, fmt="o-", ms=4, elinewidth=0.7, color=colour(0)
        )
        _draw_critical_value(ax, path.type, (k + 1) * path.df, path.n_test, GREY)
        ax.set(xlabel="Shrinkage", title=counted(k + 1, "component"))
        if k:
            ax.sharex(panels[0])
            ax.sharey(panels[0])
        _label_counts(ax, path.shrinkages, path.num_features[:, k], most=10 if count == 1 else 7)
    panels[0].autoscale()
    panels[0].set(ylabel=_statistic_name(path.type), ylim=(0, None))
    return figure
