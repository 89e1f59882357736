"""Curves of a test statistic, along a setting that decides how many features are kept."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base.arrays import Floats
from splsr._drawing.style import colour, described, side_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class StatisticCurve:
    """A statistic at each place, NaN where there is none."""

    values: Floats
    name: str | None = None
    critical: float | None = None  # drawn as a dashed line
    limits: tuple[Floats, Floats] | None = None  # the ends of the error bars


def smoothed(x: Floats, y: Floats, df: float) -> Floats:
    """The cubic smoothing spline with `df` degrees of freedom, through the values that exist."""
    # These are slow to import, and little else needs them.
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


def _label_counts(ax: Axes, places: Floats, counts: Any, most: int) -> None:
    """Number the features along the top, at places far enough apart to read."""
    ticks: dict[float, str] = {}
    for place, count in zip(places, counts, strict=True):
        if not ticks or place - max(ticks) >= max(np.ptp(places) / most, 1e-300):
            ticks[place] = f"{count:.0f}"
    top = ax.secondary_xaxis("top")
    top.set_xticks(list(ticks), list(ticks.values()), fontsize="small")
    top.set_xlabel("Number of features")


def draw_statistics(
    ax: Axes,
    places: Floats,
    counts: Any,
    curves: list[StatisticCurve],
    smooth_df: float | None = None,
    most_counts: int = 10,
) -> None:
    """Draw the curves, with the number of features at each place along the top."""
    order = np.argsort(places)
    places = places[order]
    nudge = 0.15 * np.ptp(places) / len(places)  # keeps the curves' error bars apart
    for k, curve in enumerate(curves):
        values = curve.values[order]
        style: dict[str, Any] = {"color": colour(k), "label": curve.name}
        if np.isnan(values).all() and len(curves) > 1:
            continue
        if curve.limits is not None:
            bars = np.nan_to_num(np.abs(np.array(curve.limits)[:, order] - values))
            ax.errorbar(places + k * nudge, values, bars, fmt="o-", ms=3.5, elinewidth=0.6, **style)
        else:
            ax.plot(places, values, "o", markersize=3.5, color=colour(k))
            line = values if smooth_df is None else smoothed(places, values, smooth_df)
            ax.plot(places, line, **style)
        if curve.critical is not None:
            ax.axhline(curve.critical, color=colour(k), linestyle="--", linewidth=0.9)
    if curves[0].name:
        side_legend(ax)
    described(ax, "Test statistics against the setting that decides the number of features")
    _label_counts(ax, places, counts[order], most_counts)
