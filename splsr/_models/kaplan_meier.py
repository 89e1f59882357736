"""The Kaplan–Meier estimator."""

import numpy as np

from splsr._base.arrays import Floats


def kaplan_meier(time: Floats, status: Floats) -> tuple[Floats, Floats]:
    """The distinct times, and the estimated probability of surviving beyond each."""
    times, which, leaving = np.unique(time, return_inverse=True, return_counts=True)
    at_risk = np.cumsum(leaving[::-1])[::-1]
    return times, np.cumprod(1 - np.bincount(which, status) / at_risk, dtype=np.float64)


def expected_times(time: Floats, status: Floats) -> Floats:
    """Each event's time, and E(T | T > c) for a time censored at c, up to the last time seen."""
    times, survival = kaplan_meier(time, status)
    area_beyond = np.append(np.cumsum((survival[:-1] * np.diff(times))[::-1])[::-1], 0)
    remaining = area_beyond / np.where(survival > 0, survival, 1)
    return np.where(status > 0, time, time + remaining[np.searchsorted(times, time)])
