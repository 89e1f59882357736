"""Test statistics of supervised principal components, by threshold and by shrinkage."""

from __future__ import annotations

from typing import TYPE_CHECKING

from splsr._base import parameters
from splsr._superpc.curve import SuperpcCurve
from splsr._superpc.cv_result import SuperpcCV
from splsr._superpc.reduced import ShrinkagePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def superpc_plotcv(
    object: SuperpcCV,
    cv_type: str = "full",
    smooth: bool = True,
    smooth_df: float = 10,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Plot the cross-validated statistic against the threshold, like R's ``superpc.plotcv``.

    There is a curve for each number of components. Dashed lines mark a nominal p = 0.05, as in R.
    They are not a valid test: use ``assess("superpc", x, y, permutations=999)`` for that.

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
    return cv._plot_statistics(cv_type, smooth, smooth_df, ax=ax)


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
    return curve.plot(ax=ax)


def superpc_plotred_lrtest(object_lrtestred: ShrinkagePath) -> Figure:
    """Plot the reduced predictors' statistics, like R's ``superpc.plotred.lrtest``.

    Dashed lines mark a nominal p = 0.05. That is a valid test only of new samples, at a threshold
    and a shrinkage that were chosen without them.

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
    return ShrinkagePath.plot(path)
