"""Plots of the classifiers `splsda` and `sgpls`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from splsr._classify.error_rates import ErrorRates
    from splsr._models.classifier import Classifier

__all__ = ["plot_error_rates", "plot_scores"]


def plot_scores(fit: Classifier, components: Any = None, ax: Axes | None = None) -> Axes:
    """Draw the scores of the training samples, coloured by class.

    Parameters
    ----------
    fit : SplsdaFit or SgplsFit
        The classifier.
    components : int or pair of int, optional
        Which columns of ``fit.transform()`` to draw, counted from 0. By default the first two.
        A single one is drawn as a strip for each class.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The plot.
    """
    return fit.plot_scores(components, ax)


def plot_error_rates(cv: ErrorRates, ax: Axes | None = None) -> Axes:
    """Draw cross-validated error rates, with the optimum marked: ``cv.plot(ax)``.

    Parameters
    ----------
    cv : SplsdaCV or SgplsCV
        The cross-validation.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The plot.
    """
    return cv.plot(ax=ax)
