"""The test-set statistic as a function of the threshold."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices
from splsr._base.errors import counted
from splsr._base.memory import require_memory
from splsr._base.results import Result, result
from splsr._models import fitting
from splsr._superpc.cohort import matched_cohort, pooled, side_by_side
from splsr._superpc.components import component_path, path_size
from splsr._superpc.train import SuperpcFit, passing, strengths, training_cohort

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class SuperpcCurve(Result):
    """What `superpc_lrtest_curv` returns.

    Attributes
    ----------
    threshold : ndarray
        The thresholds.
    num_features : ndarray of int
        The number of features that each one keeps.
    lrtest : ndarray
        The test set's likelihood ratio, or F statistic.
    type : str
        The kind of outcome.
    """

    threshold: Floats
    num_features: Indices
    lrtest: Floats
    type: str

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the curve with `superpc_plot_lrtest`.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Axes
            The plot.
        """
        from splsr.plots.superpc_curves import superpc_plot_lrtest

        return superpc_plot_lrtest(self, ax=ax)

    def _summary(self) -> list[str]:
        lines = [f"Test-set statistics for {self.type} at {counted(len(self.lrtest), 'threshold')}"]
        if not np.isnan(self.lrtest).all():
            best = np.nanargmax(self.lrtest)
            lines.append(
                f"largest: {self.lrtest[best]:.3g} at threshold {self.threshold[best]:.4g} "
                f"({counted(self.num_features[best], 'feature')})"
            )
        return lines


def superpc_lrtest_curv(
    object: SuperpcFit,
    data: Any,
    newdata: Any,
    n_components: int = 1,
    threshold: Any = None,
    n_threshold: int = 20,
    *,
    unlabeled: Data = None,
) -> SuperpcCurve:
    """Test the components on new data at many thresholds, like R's ``superpc.lrtest.curv``.

    Parameters
    ----------
    object : SuperpcFit
        What `superpc_train` returned.
    data : dict
        The training data.
    newdata : dict
        The test data, with its outcome.
    n_components : int, default 1
        The number of components. A threshold whose features give fewer uses those that there are.
    threshold : float or array-like, optional
        The thresholds. By default they run from 0 to the second largest absolute score.
    n_threshold : int, default 20
        The number of default thresholds.
    unlabeled : dict or array-like, optional
        Features × samples without an outcome, which join in the means and the components.

    Returns
    -------
    SuperpcCurve
        The statistic and the number of features at each threshold.
    """
    strength = strengths(object, "object")
    n_components = parameters.integer(n_components, "n_components")
    ranked, p = np.sort(strength), len(strength)
    if threshold is None:
        n_threshold = parameters.integer(n_threshold, "n_threshold")
        require_memory(n_threshold, "the thresholds")
        thresholds = np.linspace(0, ranked[max(p - 2, 0)], n_threshold)
    else:
        thresholds = parameters.number_grid(threshold, "threshold", low=0)
    passing(strength, thresholds.max())
    kept = passing(strength, thresholds.min())
    cohort = training_cohort(object, data)
    test = matched_cohort(newdata, object.type, "newdata", object.features, p, kept)
    basis = pooled(cohort.x.take(kept).values, unlabeled, object.features, p, kept)
    x, n_basis = side_by_side(basis, test.x.values), basis.shape[1]
    n_components = min(n_components, *basis.shape)
    require_memory(path_size(x, len(thresholds), n_components), "this curve")
    counts = p - np.searchsorted(ranked, thresholds, "left")
    training, others = np.split(np.arange(x.shape[1]), [n_basis])
    path = component_path(x, strength[kept], counts, training, others, n_components)
    statistics, n_unsettled = fitting.nested_statistics(
        test.outcome, np.nan_to_num(path[:, :, n_basis:]), fitting.CURVE_ITERATIONS, n_components
    )
    fitting.warn_unsettled_fits(n_unsettled)
    return SuperpcCurve(
        threshold=thresholds, num_features=counts, lrtest=statistics[:, 0], type=object.type
    )
