"""What `spls` returns."""

from typing import Any

import numpy as np

from splsr._base.arrays import Floats, Indices, Labelled
from splsr._base.errors import counted
from splsr._base.labels import as_matrix, row_labels
from splsr._base.results import result, selection_summary
from splsr._models.linear import LinearFit
from splsr._models.reading import Samples


@result
class SplsFit(LinearFit):
    """A sparse PLS regression, as `spls` returns it.

    Attributes
    ----------
    betahat : (p,) or (p, q)
        The coefficients of the standardised y on the standardised x.
    A : ndarray
        The sorted positions of the selected variables.
    betamat : list
        The coefficients after each of the K steps.
    new2As : list of ndarray
        The positions of the variables that joined at each step.
    projection : (len(A), components)
        The weights that turn the selected, standardised variables into scores.
    x, y : (n, p) and (n,) or (n, q)
        The standardised training data.
    meanx, normx, mu, normy : (p,), (p,), (q,), (q,)
        What was subtracted from x and what it was divided by, and the same for y.
    eta, fdr : float or None
        The threshold; the one that was not given is None.
    K, kappa, select, fit
        The other arguments of the call.
    weights : (n,) or None
        The weight of each training sample, if there were any.
    """

    betamat: list[Labelled]
    new2As: list[Indices]
    x: Labelled
    y: Labelled
    eta: float | None
    fdr: float | None
    K: int
    kappa: float
    select: str
    fit: str
    weights: Floats | None = None

    _per_sample = ("x", "y", "weights")

    def plot(self, yvar: Any = 0, ax: Any = None) -> Any:
        """Draw each selected variable's coefficient against the number of steps.

        Parameters
        ----------
        yvar : int or label
            The response to draw.
        ax : matplotlib.axes.Axes, optional
            Where to draw.

        Returns
        -------
        matplotlib.axes.Axes
            The plot.
        """
        from splsr.plots.spls import plot_path

        return plot_path(self, yvar, ax)

    def _training(self) -> Samples | None:
        if self.x is None:
            return None
        return Samples(np.asarray(self.x), as_matrix(self.y), self.weights, row_labels(self.x))

    def _summary(self) -> list[str]:
        threshold = f"eta = {self.eta:g}" if self.fdr is None else f"fdr = {self.fdr:g}"
        kappa = f", kappa = {self.kappa:g}" if len(self.mu) > 1 else ""
        return [
            f"Sparse PLS of {counted(len(self.mu), 'response')} on {self._n_samples()} samples",
            f"{threshold}, K = {self.K}{kappa}, select = {self.select!r}, fit = {self.fit!r}",
            selection_summary(self.selected, len(self.meanx)),
        ]
