"""Predictions of supervised principal components against a test set's outcome."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Floats, Indices
from splsr._base.labels import as_matrix
from splsr._drawing.panels import panel_grid
from splsr._drawing.style import colour, literal
from splsr._models.fitting import CURVE_ITERATIONS
from splsr._models.kaplan_meier import kaplan_meier
from splsr._models.outcomes import Classification, Outcome, Regression, Survival
from splsr._superpc.cohort import as_cohort
from splsr._superpc.covariates import Covariate, design_of
from splsr._superpc.inference import tested
from splsr._superpc.predict import superpc_predict
from splsr._superpc.reduced import superpc_predict_red
from splsr._superpc.train import SuperpcFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GROUP_NAMES = {2: ("low score", "high score"), 3: ("low score", "medium score", "high score")}


def _test_line(outcome: Outcome, score: Covariate) -> str:
    if np.ptp(score.values[outcome.order]) == 0:
        return "no test: all samples score alike"
    fitted = tested(outcome, *design_of([score], len(score.values)), CURVE_ITERATIONS)
    name = "F" if isinstance(outcome, Regression) else "LR"
    df = " and ".join(f"{count:.0f}" for count in fitted.teststat_table.iloc[0, 1:-1])
    return f"{name} = {fitted.statistic:.3g} on {df} df, p = {fitted.p_value:.2g}"


def _draw_survival(ax: Axes, outcome: Survival, groups: Indices, n_class: int) -> str:
    present, codes = np.unique(groups, return_inverse=True)
    for group in present:
        time, status = outcome.time[groups == group], outcome.status[groups == group]
        times, survival = kaplan_meier(time, status)
        name = _GROUP_NAMES[n_class][group - 1] if n_class in _GROUP_NAMES else f"group {group}"
        style: dict[str, Any] = {"color": colour(group - 1)}
        ax.step([0, *times], [1, *survival], where="post", label=f"{name} ({len(time)})", **style)
        censored = time[status == 0]
        ax.plot(censored, survival[np.searchsorted(times, censored)], "|", markersize=6, **style)
    ax.set(xlabel="Time", ylabel="Probability of survival", ylim=(0, 1.03), xlim=(0, None))
    ax.legend(frameon=False, fontsize="small")
    return _test_line(outcome, Covariate("group", codes.astype(np.float64), present))


def _draw_scores(ax: Axes, outcome: Outcome, score: Floats) -> str:
    if isinstance(outcome, Classification):
        for code in range(len(outcome.levels)):
            members = score[outcome.codes == code]
            spread = np.linspace(-0.25, 0.25, len(members) + 2)[1:-1]
            ax.plot(code + spread, members, "o", markersize=4, color=colour(code))
        ax.set_xticks(range(len(outcome.levels)), [literal(level) for level in outcome.levels])
    elif isinstance(outcome, Regression):
        ax.plot(outcome.y, score, "o", markersize=4, color=colour(0))
    ax.set(xlabel="Outcome", ylabel="Score")
    return _test_line(outcome, Covariate("score", score))


def superpc_predictionplot(
    train_obj: SuperpcFit,
    data: Any,
    data_test: Any,
    threshold: float,
    n_components: int = 3,
    n_class: int = 2,
    shrinkage: float | None = None,
) -> Figure:
    """Plot predictions against the test outcome, like R's ``superpc.predictionplot``.

    For survival, these are the Kaplan–Meier curves of risk groups cut at the training quantiles.
    Otherwise they are the scores against the outcome. Each panel states its test.

    Parameters
    ----------
    train_obj : SuperpcFit
        What `superpc_train` returned.
    data : dict
        The training data.
    data_test : dict
        The test data, with its outcome.
    threshold : float
        The threshold on the absolute feature scores.
    n_components : int, default 3
        The number of components.
    n_class : int, default 2
        The number of risk groups.
    shrinkage : float, optional
        Show the reduced predictor of `superpc_predict_red` at this shrinkage.

    Returns
    -------
    Figure
        A panel for each component, and one for their combination if there are several.
    """
    fit = parameters.returned_by(train_obj, SuperpcFit, "train_obj", "superpc_train")
    outcome = as_cohort(data_test, fit.type, "data_test", fit.features).outcome
    arguments = fit, data, data_test, threshold, n_components
    kind = "discrete" if isinstance(outcome, Survival) else "continuous"
    if shrinkage is None:
        full = superpc_predict(*arguments, kind, n_class)
        scores, combined = np.asarray(full.v_pred), as_matrix(full.v_pred_1df)
    else:
        shrinkage = parameters.number(shrinkage, "shrinkage", low=0)
        reduced = superpc_predict_red(*arguments, 1, shrinkage, False, "both", kind, n_class)
        if not reduced.num_features.all():
            raise ValueError(
                f"shrinkage {shrinkage:g} leaves component {reduced.num_features.argmin() + 1} "
                "without features: lower it, or n_components"
            )
        scores, combined = reduced.v_test[0], as_matrix(reduced.v_test_1df[0])
    columns = {f"Component {k}": column for k, column in enumerate(scores.T, 1)}
    if len(columns) > 1 and combined.shape[1] == 1:
        columns["Combined predictor"] = combined[:, 0]
    width = 5.9 if len(columns) == 1 else 4.0
    figure, panels = panel_grid(
        len(columns), 3 if len(columns) == 3 else 2, width, 3.3, "n_components"
    )
    for ax, (title, column) in zip(panels, columns.items(), strict=True):
        if isinstance(outcome, Survival):
            test = _draw_survival(ax, outcome, column, n_class)
        else:
            test = _draw_scores(ax, outcome, column)
        ax.set_title(f"{title}\n{test}", fontsize="medium")
    return figure
