"""Plots of a POCRE fit, a path and a cross-validation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from splsr._base.arrays import Data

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
    return cv.plot(ax=ax)
