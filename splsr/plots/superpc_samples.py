"""Samples in the order of a supervised principal component: their covariates and top features."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Indices
from splsr._base.labels import names_at
from splsr._base.optional import require
from splsr._drawing.names import name_ticks
from splsr._drawing.style import DIVERGING, SEQUENTIAL, centred_on_zero, colour, literal, new_figure
from splsr._models.fitting import FIT_ITERATIONS
from splsr._models.kaplan_meier import expected_times
from splsr._models.outcomes import Classification, Outcome, Regression, Survival
from splsr._superpc.cohort import as_outcome, outcome_type
from splsr._superpc.covariates import Covariate, as_covariates
from splsr._superpc.features import as_labels
from splsr._superpc.model import selected_components
from splsr._superpc.train import SuperpcFit, passing, strengths, training_cohort

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STRIP_HEIGHT = 0.5  # inches


def _outcome_strip(outcome: Outcome) -> Covariate:
    if isinstance(outcome, Survival):
        return Covariate("survival", expected_times(outcome.time, outcome.status))
    if isinstance(outcome, Classification):
        return Covariate("class", outcome.codes.astype(np.float64), outcome.levels)
    assert isinstance(outcome, Regression)
    return Covariate("outcome", outcome.y)


def _draw_strip(ax: Axes, key: Axes, strip: Covariate, order: Indices) -> None:
    """One row of cells, and beside it what their colours mean."""
    cells: dict[str, Any] = {"aspect": "auto", "interpolation": "nearest"}
    key.set_axis_off()
    if strip.levels is None:
        image = ax.imshow(strip.values[None, order], SEQUENTIAL, **cells)
        bar = key.inset_axes((0.05, 0.6, 0.9, 0.3))
        ax.figure.colorbar(image, cax=bar, orientation="horizontal")
        bar.tick_params(labelsize="x-small", length=2, pad=1)
    else:
        colours = [colour(code) for code in range(len(strip.levels))]
        rgb = require("matplotlib.colors", "plot").to_rgba_array(colours)
        ax.imshow(rgb[strip.values[None, order].astype(np.intp)], **cells)
        patch = require("matplotlib.patches", "plot").Patch
        key.legend(
            [patch(color=shade) for shade in colours],
            [literal(level) for level in strip.levels],
            loc="center left",
            ncols=(len(colours) + 1) // 2,
            frameon=False,
            fontsize="x-small",
            handlelength=1,
            columnspacing=0.8,
            borderaxespad=0,
        )
    ax.set_xticks([])
    ax.set_yticks([0], [literal(strip.name)])
    ax.tick_params(length=0)


def superpc_rainbowplot(
    data: Any, pred: Data, sample_labels: Any = None, competing_predictors: Data = None
) -> Figure:
    """Show the outcome and other predictors along a score, like R's ``superpc.rainbowplot``.

    A censored time is shown as the Kaplan–Meier expectation of the time, given survival so far.

    Parameters
    ----------
    data : dict
        The samples' data. Only the outcome is read.
    pred : array-like
        One score a sample, such as `v_pred_1df`. The samples are sorted by it.
    sample_labels : sequence, optional
        The samples' names. By default the index of y, if it has one.
    competing_predictors : dict or DataFrame, optional
        Numeric or categorical predictors, one strip each.

    Returns
    -------
    Figure
        The strips and their keys.
    """
    outcome, samples = as_outcome(data, outcome_type(data), "data")
    n = len(outcome.samples)
    scores = as_covariates(pred, "pred", n, samples, "y")
    if len(scores) != 1 or scores[0].levels is not None:
        raise ValueError("pred must be one number a sample, such as v_pred_1df")
    strips = [_outcome_strip(outcome), Covariate("supervised PC", scores[0].values)]
    if competing_predictors is not None:
        strips += as_covariates(competing_predictors, "competing_predictors", n, samples, "y")
    if sample_labels is not None:
        samples = as_labels(sample_labels, n, "sample_labels", "sample")
    order = np.argsort(scores[0].values, kind="stable")
    figure = new_figure(10, _STRIP_HEIGHT * len(strips) + 1)
    rows = figure.subplots(len(strips), 2, width_ratios=[5, 1])
    for (ax, key), strip in zip(rows, strips, strict=True):
        _draw_strip(ax, key, strip, order)
    name_ticks(ax.xaxis, [literal(name) for name in names_at(samples, order)], most=80)
    ax.tick_params(axis="x", labelsize="xx-small", labelrotation=90)
    return figure


def superpc_heatmap(
    fit: SuperpcFit,
    data: Any,
    threshold: float,
    num_features: int = 25,
    component_number: int = 1,
) -> Figure:
    """Draw the features that weigh most in a component, as in Bair et al.'s Figure 6.

    Samples are sorted by the component, and features by their loading. The two top rows show the
    outcome and the component. A censored time is shown as its Kaplan–Meier expectation.

    Parameters
    ----------
    fit : SuperpcFit
        What `superpc_train` returned.
    data : dict
        The training data.
    threshold : float
        Features with ``abs(score) >= threshold`` make up the component.
    num_features : int, default 25
        The most features to show: those with the largest absolute loadings.
    component_number : int, default 1
        The component, counted from 1.

    Returns
    -------
    Figure
        The centred values, with the loadings beside them.
    """
    kept = passing(strengths(fit, "fit"), threshold)
    num_features = parameters.integer(num_features, "num_features")
    cohort = training_cohort(fit, data)
    most = min(len(kept), len(cohort.outcome.samples) - 1)
    k = parameters.integer(component_number, "component_number", 1, most)
    components = selected_components(fit, cohort, kept, k, None, FIT_ITERATIONS)
    loading, score = components.u[:, -1], components.scores[:, -1]
    shown = np.argsort(-np.abs(loading), kind="stable")[:num_features]
    shown, order = shown[np.argsort(-loading[shown])], np.argsort(score)
    values = (cohort.x.values[kept[shown]] - components.mean[shown, None])[:, order]

    height = float(np.clip(0.17 * len(shown), 1.0, 9.0))
    figure = new_figure(9, height + 2 * _STRIP_HEIGHT + 1.1)
    *strips, (heat, bars) = figure.subplots(
        3, 2, width_ratios=[5, 1], height_ratios=[0.35, 0.35, height]
    )
    _draw_strip(strips[0][0], strips[0][1], _outcome_strip(cohort.outcome), order)
    _draw_strip(
        strips[1][0], strips[1][1], Covariate(f"component {len(components.d)}", score), order
    )
    # A few extreme values must not wash out the others.
    scale = centred_on_zero(np.quantile(np.abs(values), 0.99))
    image = heat.imshow(values, DIVERGING, scale, aspect="auto", interpolation="nearest")
    figure.colorbar(
        image,
        ax=heat,
        location="bottom",
        shrink=0.4,
        pad=0.02,
        extend="both",
        label="Centred value",
    )
    heat.set(xticks=[], xlabel="Samples, by rising component")
    name_ticks(heat.yaxis, [literal(name) for name in names_at(cohort.x.names, kept[shown])], 55)
    bars.barh(range(len(shown)), loading[shown], color=colour(0))
    bars.set(ylim=heat.get_ylim(), yticks=[], xlabel="Loading")
    bars.tick_params(labelsize="x-small")
    return figure
