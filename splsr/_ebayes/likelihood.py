"""Estimates of the prior by marginal maximum likelihood, from checked values."""

import math

import numpy as np

from splsr._base.arrays import Floats
from splsr._core.ebayes import posterior
from splsr._ebayes.arguments import Values, prior_rates

# The range in which the Laplace prior's `a` is sought.
LEAST_A, GREATEST_A = 0.04, 3.0


def _lowest_weight(prior: str, n: int, rates: Floats, universal: bool) -> float:
    """The least weight that keeps every threshold within sqrt(2 log n) standard deviations."""
    if not universal:
        return 0.0
    threshold, unit = (np.broadcast_to(v, rates.shape) for v in (math.sqrt(2 * math.log(n)), 1.0))
    return float(posterior.weights(prior, threshold, unit, rates).max())


def _laplace_fit(
    x: Values, noise: Floats, rates: Floats, universal: bool, likelihood: bool
) -> tuple[float, float]:
    lowest = _lowest_weight("laplace", x.flat.size, rates, universal)
    return posterior.laplace_weight(x.flat, x.spread(noise), x.spread(rates), lowest, likelihood)


def best_weight(prior: str, x: Values, noise: Floats, rates: Floats, universal: bool) -> float:
    """The most likely probability of a signal."""
    if prior == "laplace":
        return _laplace_fit(x, noise, rates, universal, likelihood=False)[0]
    lowest = _lowest_weight(prior, x.flat.size, rates, universal)
    return posterior.cauchy_weight(x.flat, noise[0], lowest)


def best_a(x: Values, noise: Floats, universal: bool, unit: float = 1.0) -> float:
    """The most likely rate of the Laplace prior for `x / unit`, with the weight profiled out."""
    from scipy.optimize import minimize_scalar

    relative_noise = noise / unit

    def loss(a: float) -> float:
        rates = prior_rates("laplace", a, relative_noise)
        return -_laplace_fit(x, noise, rates, universal, likelihood=True)[1]

    # The profile can have more than one peak, so a grid picks the one to climb.
    grid = np.geomspace(LEAST_A, GREATEST_A, 9)
    losses = [loss(a) for a in grid]
    best = int(np.argmin(losses))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    if not math.isfinite(losses[best]):
        return float(grid[best])
    with np.errstate(over="ignore", invalid="ignore"):  # the search falls back on golden sections
        found = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-8})
    return float(found.x if found.fun < losses[best] else grid[best])
