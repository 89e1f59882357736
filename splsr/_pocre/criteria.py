"""How well one fold's held-out responses are predicted. Lower is better."""

import numpy as np

from splsr._base.arrays import Floats

CRITERIA = ("press", "Pearson", "Spearman", "Kendall")


def _pearson(observed: Floats, predicted: Floats) -> Floats:
    a, b = (v - v.mean(axis=-1, keepdims=True) for v in (observed, predicted))
    correlation: Floats = (a * b).sum(axis=-1) / (
        np.linalg.norm(a, axis=-1) * np.linalg.norm(b, axis=-1)
    )
    return correlation


def _correlations(crit: str, observed: Floats, predicted: Floats) -> Floats:
    """The correlation of each row of `observed` with the same row of `predicted`."""
    if crit == "Pearson":
        return _pearson(observed, predicted)
    from scipy.stats import kendalltau, rankdata

    if crit == "Spearman" or observed.shape[-1] == 2:  # SciPy's tau needs three, and two agree
        return _pearson(rankdata(observed, axis=-1), rankdata(predicted, axis=-1))
    pairs = zip(observed, predicted, strict=True)
    return np.array([kendalltau(a, b, method="asymptotic").statistic for a, b in pairs])


def fold_errors(crit: str, observed: Floats, predicted: Floats) -> Floats:
    """One error a fit, from (response, row) observations and (fit, response, row) predictions."""
    if crit == "press":
        errors: Floats = ((predicted - observed) ** 2).sum(axis=(1, 2)) / observed.shape[1]
        return errors
    # A constant, such as the prediction of an empty model, correlates with nothing.
    observed = np.broadcast_to(observed, predicted.shape)
    defined = (np.ptp(observed, axis=-1) > 0) & (np.ptp(predicted, axis=-1) > 0)
    correlations = np.zeros(defined.shape)
    if defined.any():
        correlations[defined] = _correlations(crit, observed[defined], predicted[defined])
    mean: Floats = correlations.mean(axis=1)
    return -mean
