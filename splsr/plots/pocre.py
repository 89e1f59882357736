"""Plots of a POCRE fit, a path and a cross-validation."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base.arrays import Data
from splsr._drawing.style import axes_or_new, colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from splsr._pocre import PocreCV, PocreFit, PocrePath


def plot_fit(fit: PocreFit, x_id: Data, which: Any, ax: Axes | None) -> Figure | Axes:
    """See `PocreFit.plot`."""
    return fit.plot(x_id, which, ax=ax)


def plot_path(path: PocrePath, which: Any, ax: Axes | None) -> Figure | Axes:
    """See `PocrePath.plot`."""
    return path.plot(which, ax=ax)


def plot_cv(cv: PocreCV, ax: Axes | None) -> Axes:
    """See `PocreCV.plot`."""
    ax, order, count = axes_or_new(ax), np.argsort(cv.lambda_), len(cv.folds)
    lambdas, error = cv.lambda_[order], cv.error[order]
    if count > 1:
        unit = np.abs(cv.fold_errors).max() or 1.0  # the squares of huge errors would overflow
        spread = unit * (cv.fold_errors[:, order] / unit).std(axis=0, ddof=1) / math.sqrt(count)
        ax.fill_between(lambdas, error - spread, error + spread, color=colour(0), alpha=0.15, lw=0)
    ax.plot(lambdas, error, ".-", color=colour(0), label="mean ± standard error")
    ax.axvline(cv.lambda_opt, color=colour(1), linestyle="--", label=f"best λ = {cv.lambda_opt:g}")
    measure = "squared error per row" if cv.crit == "press" else f"minus {cv.crit} correlation"
    ax.set(xlabel="λ", ylabel=measure, title=f"{count}-fold cross-validation of POCRE")
    ax.legend(frameon=False)
    return ax
