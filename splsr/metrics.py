"""Measures of how well a model predicts censored survival times.

Ties are treated as in scikit-survival. Risks within 1e-8 of each other are tied.
"""

import numpy as np

from splsr._base.arrays import Data, Floats
from splsr._base.errors import counted, listed
from splsr._input.survival import Surv, as_survival, as_times
from splsr._input.tables import Table, as_table, as_vector, check_same_order
from splsr._models.kaplan_meier import still_followed
from splsr._models.risk_scores import TIED_RISKS, concordant_pairs

__all__ = ["brier", "concordance", "integrated_brier", "time_auc"]


def _paired(table: Table, name: str, outcome: Surv, outcome_name: str) -> Floats:
    if len(table.values) != len(outcome):
        raise ValueError(
            f"{name} needs a row for each of the {counted(len(outcome), 'sample')} in "
            f"{outcome_name}, but has shape {table.shape}"
        )
    check_same_order(outcome.rows, table.rows, outcome_name, name)
    return table.values


def _by_time(table: Table, name: str, test: Surv, times: Floats) -> Floats:
    if table.values.shape[1] != len(times):
        raise ValueError(
            f"{name} needs a column for each of the {counted(len(times), 'time')}, "
            f"but has shape {table.shape}"
        )
    timed = table.columns is not None and table.columns.dtype.kind == "f"
    if timed and not np.allclose(table.columns, times, atol=0):
        raise ValueError(
            f"{name} is for the times {listed(table.columns)}, but times are {listed(times)}"
        )
    return _paired(table, name, test, "test")


def _weights(train: Surv, test: Surv, times: Floats) -> tuple[Floats, Floats]:
    """Samples × times: the weights of those who have had the event, and of those known not to.

    Each stands in for those like it that were censored, as estimated from the training samples.
    """
    if times.max() >= test.time.max():
        raise ValueError(
            f"times must lie before the last time in test, {test.time.max():g}, "
            f"but reach {times.max():g}"
        )
    followed = still_followed(train.time, train.status, times)
    if not followed.all():
        raise ValueError(
            f"times must lie before the end of follow-up in train, {train.time.max():g}, "
            f"but reach {times.max():g}"
        )
    alive = test.time[:, None] > times
    at_event = still_followed(train.time, train.status, np.minimum(test.time, times.max()))
    return ~alive * (test.status / at_event)[:, None], alive / followed


def concordance(time: Data, status: Data, risk: Data) -> float:
    """Compute Harrell's concordance index, in n log n steps.

    Parameters
    ----------
    time, status : array-like of shape (n,)
        The follow-up times, and 1 for an event or 0 for a censored time.
    risk : array-like of shape (n,)
        The predictions. Larger means shorter survival.

    Returns
    -------
    float
        The share of comparable pairs in which the earlier event has the higher risk: 0.5 by
        chance, and 1 at best. Tied risks count half. An event is comparable with every later
        time, and with a time censored at the same moment.

    Examples
    --------
    >>> splsr.metrics.concordance([2, 3, 5, 8], [1, 1, 0, 1], [0.9, 0.2, 0.4, 0.1])
    0.8
    """
    outcome = Surv(time, status)
    risks = _paired(as_vector(risk, "risk"), "risk", outcome, "time").T
    concordant, pairs = concordant_pairs(outcome.time, outcome.status, risks)
    if not pairs:
        raise ValueError("concordance needs an event that another sample outlives; there is none")
    return float(concordant[0] / pairs)


def _auc(risk: Floats, cases: Floats, controls: Floats) -> float:
    order = np.argsort(risk)
    levels = np.append(0, np.flatnonzero(np.diff(risk[order]) > TIED_RISKS) + 1)
    cases, controls = (np.add.reduceat(weights[order], levels) for weights in (cases, controls))
    return float(cases @ (np.cumsum(controls) - controls / 2) / (cases.sum() * controls.sum()))


def time_auc(train: Data, test: Data, risk: Data, times: Data) -> Floats:
    """Compute Uno's time-dependent area under the ROC curve.

    At each time, it is the chance that a sample that has had the event has a higher risk than
    one that has not.

    Parameters
    ----------
    train, test : Surv or structured array
        The survival outcomes. `train` gives the distribution of censoring.
    risk : array-like of shape (n_test,) or (n_test, n_times)
        The test samples' predictions. Larger means shorter survival.
    times : float or array-like
        From the first event in `test` up to, but not including, its last time.

    Returns
    -------
    ndarray of shape (n_times,)
        The areas, in the order of `times`: 0.5 by chance, and 1 at best.

    Examples
    --------
    >>> y = splsr.Surv([2, 3, 5, 8], [1, 1, 0, 1])
    >>> splsr.metrics.time_auc(y, y, [0.9, 0.2, 0.4, 0.1], times=[2, 4])
    array([1.  , 0.75])
    """
    train, test, times = as_survival(train, "train"), as_survival(test, "test"), as_times(times)
    table = as_table(risk, "risk")
    if table.values.shape[1] == 1:
        risks = np.broadcast_to(_paired(table, "risk", test, "test"), (len(test), len(times)))
    else:
        risks = _by_time(table, "risk", test, times)
    cases, controls = _weights(train, test, times)
    too_early = ~cases.any(axis=0)
    if too_early.any():
        raise ValueError(f"times holds {times[too_early].max():g}, when test has had no event yet")
    return np.array([_auc(*at) for at in zip(risks.T, cases.T, controls.T, strict=True)])


def brier(train: Data, test: Data, survival: Data, times: Data) -> Floats:
    """Compute the Brier score: the mean squared error of survival probabilities.

    Samples are weighted by the inverse of their probability of not being censored.

    Parameters
    ----------
    train, test : Surv or structured array
        The survival outcomes. `train` gives the distribution of censoring.
    survival : array-like of shape (n_test, n_times)
        Each test sample's probability of surviving beyond each time, as from `predict_survival`.
    times : float or array-like
        Before the last time in `test`.

    Returns
    -------
    ndarray of shape (n_times,)
        The scores, in the order of `times`: 0 at best, and about 0.25 for always predicting 0.5.

    Examples
    --------
    >>> y = splsr.Surv([2, 3, 5, 8], [1, 1, 0, 1])
    >>> splsr.metrics.brier(y, y, [0.2, 0.4, 0.6, 1.0], times=4)
    array([0.09])
    """
    train, test, times = as_survival(train, "train"), as_survival(test, "test"), as_times(times)
    chances = _by_time(as_table(survival, "survival"), "survival", test, times)
    if chances.min() < 0 or chances.max() > 1:
        raise ValueError(
            f"survival must hold probabilities, but runs from {chances.min():.3g} to "
            f"{chances.max():.3g}: pass the result of predict_survival, not of predict"
        )
    cases, controls = _weights(train, test, times)
    scores: Floats = (cases * chances**2 + controls * (1 - chances) ** 2).mean(axis=0)
    return scores


def integrated_brier(train: Data, test: Data, survival: Data, times: Data) -> float:
    """Average the Brier score over the span of the times, by the trapezoid rule.

    Parameters
    ----------
    train, test : Surv or structured array
        The survival outcomes. `train` gives the distribution of censoring.
    survival : array-like of shape (n_test, n_times)
        Each test sample's probability of surviving beyond each time.
    times : array-like
        At least two different times, before the last time in `test`.

    Returns
    -------
    float
        The mean score. Smaller is better.
    """
    scores, times = brier(train, test, survival, times), as_times(times)
    if not np.ptp(times):
        raise ValueError("times must hold at least 2 different times; for one, use brier")
    order = np.argsort(times)
    heights = (scores[order][:-1] + scores[order][1:]) / 2
    return float(np.average(heights, weights=np.diff(times[order])))
