"""How well risk scores fit censored times. Models are rows here, and samples are columns."""

import numpy as np

from splsr._base.arrays import Floats, Indices

# Risks that differ by no more than this are tied, as in scikit-survival.
TIED_RISKS = 1e-8
_FEW_SAMPLES = 64


def _latest_first(time: Floats, status: Floats) -> tuple[Indices, Indices, Indices]:
    """Order the samples so that each event follows exactly those that outlive it, and its ties.

    Returns that order, the events' places in it, and the number that outlive each event.
    """
    order = np.lexsort((status, -time))
    events = np.flatnonzero(status[order])
    times = -time[order[events]]
    return order, events, events[np.searchsorted(times, times)]


def _count_below(ranks: Indices, lengths: Indices, bounds: Indices) -> Indices:
    """For each k, how many of ``ranks[:lengths[k]]`` are below ``bounds[k]``.

    A wavelet matrix: for each bit in turn, from the highest, move the ranks without it to the
    front. Those that agree with a bound so far stay in one run, which is all that is tracked.
    """
    count, start, stop = np.zeros_like(bounds), np.zeros_like(bounds), lengths
    for bit in reversed(range(len(ranks).bit_length())):
        low = ranks & (1 << bit) == 0
        lows = np.append(0, np.cumsum(low))
        lows_before, lows_through, high = lows[start], lows[stop], bounds & (1 << bit) > 0
        count += high * (lows_through - lows_before)
        start = np.where(high, lows[-1] + start - lows_before, lows_before)
        stop = np.where(high, lows[-1] + stop - lows_through, lows_through)
        ranks = np.concatenate([ranks[low], ranks[~low]])
    return count


def concordant_pairs(time: Floats, status: Floats, risks: Floats) -> tuple[Floats, float]:
    """Each model's concordant pairs, with ties as halves, and the number of comparable pairs.

    An event is comparable with every later time, and with a time censored at the same moment.
    """
    order, events, outliving = _latest_first(time, status)
    risks, pairs = risks[:, order], float(outliving.sum())
    if len(order) <= _FEW_SAMPLES:
        earlier, later = np.nonzero(np.arange(len(order)) < outliving[:, None])
        excess = risks[:, events[earlier]] - risks[:, later]
        return ((excess > TIED_RISKS).sum(1) + (excess >= -TIED_RISKS).sum(1)) / 2, pairs
    halves = np.empty(len(risks))
    for model, risk in enumerate(risks):
        rising = np.sort(risk)
        below = np.searchsorted(rising, risk[events] - TIED_RISKS, "left")
        not_above = np.searchsorted(rising, risk[events] + TIED_RISKS, "right")
        halves[model] = _count_below(
            np.searchsorted(rising, risk), np.tile(outliving, 2), np.append(below, not_above)
        ).sum()
    return halves / 2, pairs


def cox_log_likelihood(time: Floats, status: Floats, risks: Floats) -> Floats:
    """Efron's partial log-likelihood of each model's fixed linear predictor."""
    order, events, outliving = _latest_first(time, status)
    if not len(events):
        return np.zeros(len(risks))
    risks = risks[:, order]
    _, firsts, tie, sizes = np.unique(
        outliving, return_index=True, return_inverse=True, return_counts=True
    )
    # In logs, because a poor model's risks can differ by more than exp can span.
    at_risk = np.logaddexp.accumulate(risks, axis=1)[:, outliving + sizes[tie] - 1]
    log_shares = risks[:, events] - at_risk
    tied_share = np.add.reduceat(np.exp(log_shares), firsts, axis=1)[:, tie]
    gone = (events - outliving) / sizes[tie]
    loglik: Floats = (log_shares - np.log1p(-gone * tied_share)).sum(axis=1)
    return loglik
