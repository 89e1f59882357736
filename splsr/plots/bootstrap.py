"""Plots of bootstrap intervals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from splsr._bootstrap.result import SplsCI

__all__ = ["plot_correction", "plot_intervals"]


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
    return ci.plot(plot_fix, plot_var, ax)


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
    return ci._plot_correction()
