"""The posterior by quadrature, and in closed form at hundreds of digits."""

import mpmath as mp
import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import erfcx
from scipy.stats import norm


def prior_density(u, prior, a):
    u = abs(u)
    if prior == "laplace":
        return a / 2 * np.exp(-a * u)
    return (1 - u * np.sqrt(np.pi / 2) * erfcx(u / np.sqrt(2))) / np.sqrt(2 * np.pi)


def integrated(x, s, w, prior, a):
    """The posterior median and mean of x > 0, and beta, from the definitions."""

    def mass(low, high, power=0):
        def joint(u):
            return u**power * prior_density(u, prior, a) * np.exp(-(((x - u) / s) ** 2) / 2)

        return quad(joint, low, high, epsabs=0, epsrel=1e-12)[0] / (s * np.sqrt(2 * np.pi))

    low, high, noise = -12 * s, x + 12 * s, norm.pdf(x, scale=s)
    signal = mass(low, 0) + mass(0, high)
    total = w * signal + (1 - w) * noise

    def excess(mu):
        return w * mass(mu, high) / total - 0.5

    median = brentq(excess, 0, x, xtol=1e-13) if excess(0) > 0 else 0.0
    return median, w * (mass(low, 0, 1) + mass(0, high, 1)) / total, signal / noise - 1


def _mills(v):
    return mp.ncdf(-v) / mp.npdf(v)


def exact_mass_above(mu, x, w, prior, a):
    """P(signal > mu | x) for mu >= 0 and unit noise. Call it within `mp.workdps`."""
    mu, x, w, a = map(mp.mpf, (mu, x, w, a))
    if prior == "laplace":
        above = a / 2 * mp.exp((x - a) * mu - mu**2 / 2) * _mills(mu + a - x)
        signal = a / 2 * (_mills(a - x) + _mills(a + x))
    else:
        tail = mp.ncdf(x - mu) - mp.npdf(x - mu) * (x - (x * mu - 1) * _mills(mu))
        above, signal = tail * mp.exp(x**2 / 2) / x**2, mp.expm1(x**2 / 2) / x**2
    return w * above / (w * signal + 1 - w)


def exact_mean(x, w, prior, a):
    """Tweedie's formula, for unit noise. Call it within `mp.workdps`."""
    x, w, a = map(mp.mpf, (x, w, a))
    if prior == "laplace":
        up, down = _mills(a - x), _mills(a + x)
        signal, mean = a / 2 * (up + down), x - a * (up - down) / (up + down)
    else:
        signal, mean = mp.expm1(x**2 / 2) / x**2, -x / mp.expm1(-(x**2) / 2) - 2 / x
    return w * signal * mean / (w * signal + 1 - w)


def laplace_log_likelihood(x, w, a):
    x = np.abs(x)
    sides = np.logaddexp(-a * x + norm.logcdf(x - a), a * x + norm.logcdf(-x - a))
    signal = np.log(w * a / 2) + a**2 / 2 + sides
    return np.logaddexp(np.log1p(-w) + norm.logpdf(x), signal).sum()
