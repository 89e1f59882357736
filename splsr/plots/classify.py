"""Plots of the classifiers `splsda` and `sgpls`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._drawing.heat import draw_tuning_grid
from splsr._drawing.names import name_ticks
from splsr._drawing.style import axes_or_new, colour, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from splsr._classify.error_rates import ErrorRates
    from splsr._models.classifier import Classifier

__all__ = ["plot_error_rates", "plot_scores"]

_MARKERS = "o^sDvP"
# Multiples of the golden ratio spread points evenly without drawing random numbers.
_GOLDEN_RATIO = (1 + 5**0.5) / 2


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
    scores = np.asarray(fit.transform())
    count = scores.shape[1]
    if count == 0:
        raise ValueError("the fit has no components, so there are no scores to draw")
    chosen = range(min(count, 2)) if components is None else components
    shown = parameters.integer_grid(chosen, "components", 0, count - 1, "positions count from 0")
    if len(shown) > 2:
        raise ValueError(f"components must name one or two components, not {len(shown)}")

    ax = axes_or_new(ax)
    names = [literal(group) for group in fit.groups]
    codes = fit.groups.get_indexer(np.asarray(fit.y))
    for code, name in enumerate(names):
        own = scores[codes == code][:, shown]
        strip = code + 0.5 * (np.arange(len(own)) * _GOLDEN_RATIO % 1 - 0.5)
        ax.scatter(
            own[:, 0],
            own[:, 1] if len(shown) == 2 else strip,
            color=colour(code),
            marker=_MARKERS[code % len(_MARKERS)],
            edgecolors="white",
            linewidths=0.5,
            label=name,
        )
    ax.set_xlabel(f"component {shown[0] + 1}")
    if len(shown) == 2:
        ax.set_ylabel(f"component {shown[1] + 1}")
        ax.legend(title="class")
    else:
        ax.set(ylabel="class", ylim=(-0.6, len(names) - 0.4))
        name_ticks(ax.yaxis, names)
    return ax


def plot_error_rates(cv: ErrorRates, ax: Axes | None = None) -> Axes:
    """Draw cross-validated error rates as a heat map, with the optimum marked.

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
    rates, optimum = cv.fold_errors.mean(axis=0), (cv.eta_opt, cv.K_opt)
    return draw_tuning_grid(rates, cv.eta, cv.K, optimum, "eta", "cross-validated error rate", ax)
