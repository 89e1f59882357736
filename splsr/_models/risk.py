"""What fits of a Cox model share: the null model's residuals, and survival curves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices, Labelled, Labels
from splsr._base.labels import labelled, row_labels
from splsr._drawing.survival import draw_survival_curves
from splsr._input.survival import as_survival, as_times
from splsr._input.tables import Table, check_paired
from splsr._models.components import ComponentFit
from splsr._models.kaplan_meier import group_curves, life_table, step_values
from splsr._models.outcomes import SAME_TIME

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def deviance_residuals(time: Floats, status: Floats) -> Floats:
    """Those of the Cox model without predictors, with Efron's ties: large for an early event."""
    times, at_risk, events, rows = life_table(time, status, SAME_TIME)
    # The events of one time leave the risk set one after another, each by an equal share.
    of_event = np.repeat(np.arange(len(times)), events.astype(np.intp))
    gone = np.arange(len(of_event)) - np.searchsorted(of_event, of_event)
    hazards = 1 / (at_risk[of_event] - gone)
    cumulative = np.cumsum(np.bincount(of_event, hazards, len(times)))
    escaped = np.bincount(of_event, hazards * gone / events[of_event], len(times))
    expected = cumulative[rows] - status * escaped[rows]
    martingale = status - expected
    deviance = -2 * (martingale + np.log(np.where(status > 0, expected, 1)))
    residuals: Floats = np.sign(martingale) * np.sqrt(np.maximum(deviance, 0))
    return residuals


def breslow_baseline(time: Floats, status: Floats, risk: Floats) -> dict[str, Any]:
    """The fields of a `RiskFit`, from the training samples' log relative risks."""
    times, at_risk, events, _ = life_table(time, status, SAME_TIME)
    # In logs, because a model that overfits has risks beyond the range of exp.
    log_total = np.logaddexp.accumulate(risk[np.argsort(-time)])[at_risk - 1]
    steps = events > 0
    log_hazard = np.logaddexp.accumulate(np.log(events[steps]) - log_total[steps])
    return {"event_times": times[steps], "log_cumulative_hazard": log_hazard}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RiskFit(ComponentFit):
    """A fit whose `predict` gives the log hazard, relative to `log_cumulative_hazard`."""

    event_times: Floats | None = None
    log_cumulative_hazard: Floats | None = None

    def _risks(self, newx: Data) -> Labelled:
        raise NotImplementedError

    def _outcome(self, x: Table, y: Data) -> Floats:
        outcome = as_survival(y, "y")
        check_paired(x, outcome.shape, outcome.rows)
        return deviance_residuals(outcome.time, outcome.status)[:, None]

    def _colours(self, y: Floats) -> tuple[Floats | Indices, Labels]:
        return y[:, 0], "deviance residual"

    def plot_survival(self, newx: Data, y: Data, n_class: int = 2, ax: Axes | None = None) -> Axes:
        """Draw the Kaplan–Meier curves of samples, in groups by their predicted risk.

        Parameters
        ----------
        newx : array or data frame
            The samples, as for `predict`.
        y : Surv or structured array
            Their outcome.
        n_class : int, default 2
            The number of groups, which are cut at the quantiles of these samples' risks.
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Axes
            The curves, with 95% confidence bands, censoring marks and the numbers at risk.
        """
        predicted, outcome = self._risks(newx), as_survival(y, "y")
        risks = Table(np.asarray(predicted)[:, None], row_labels(predicted))
        check_paired(risks, outcome.shape, outcome.rows, "newx")
        count = parameters.integer(n_class, "n_class", 1, len(outcome), "the number of samples")
        groups = 1 + (risks.values > np.quantile(risks.values, np.arange(1, count) / count)).sum(1)
        return draw_survival_curves(group_curves(outcome.time, outcome.status, groups, count), ax)

    def predict_survival(self, newx: Data, times: Data = None) -> Labelled:
        """Estimate each sample's probability of surviving beyond each time.

        The baseline hazard is Breslow's. It is known only as far as the training samples were
        followed: after the last of `event_times` the curves stay level.

        Parameters
        ----------
        newx : array or data frame
            The samples, as for `predict`.
        times : float or array-like, optional
            In the units of the training times. By default `event_times`.

        Returns
        -------
        ndarray or DataFrame of shape (samples, times)
            The probabilities.
        """
        risks = self._risks(newx)
        if self.event_times is None or self.log_cumulative_hazard is None:
            raise ValueError(
                f"this {type(self).__name__} comes from splsr 0.1, which kept no baseline hazard: "
                "fit it again"
            )
        times = self.event_times.copy() if times is None else as_times(times)
        baseline = step_values(self.event_times, self.log_cumulative_hazard, times, -np.inf)
        with np.errstate(over="ignore"):
            survival = np.exp(-np.exp(np.asarray(risks)[:, None] + baseline))
        rows = row_labels(risks)
        return labelled(survival, rows, None if rows is None else pd.Index(times, name="time"))
