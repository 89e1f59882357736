"""Rules that act on each value alone, given the prior."""

from collections.abc import Callable

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Labelled
from splsr._core.ebayes import posterior
from splsr._ebayes import arguments


def _estimate(
    kernel: Callable[..., Floats], x: Data, s: Data, w: Data, prior: str, a: float
) -> Labelled:
    prior = arguments.prior_name(prior)
    values, noise = arguments.as_values(x, "x"), arguments.as_unit_noise(s, prior)
    weights = arguments.as_weights(w)
    layout = arguments.common_layout(values, noise, weights)
    arguments.check_ratio(values, noise)
    rates = arguments.prior_rates(prior, a, noise.flat)
    entries = map(layout.spread, (values.flat, noise.flat, rates, weights.flat))
    return layout.restore(kernel(prior, *entries))


def postmed(
    x: Data, s: Data = 1, w: Data = 0.5, prior: str = "laplace", a: float = 0.5
) -> Labelled:
    """Return the posterior medians of signals that were observed with normal noise.

    Parameters
    ----------
    x : float or array-like
        The observations.
    s : float or array-like, default 1
        The standard deviation of the noise. It must be 1 with the quasi-Cauchy prior.
    w : float or array-like, default 0.5
        The prior probability that a signal is not 0.
    prior : {"laplace", "cauchy"}, default "laplace"
        The distribution of a signal that is not 0.
    a : float, default 0.5
        The rate of the Laplace prior.

    Returns
    -------
    float, array or pandas object
        The medians, shaped like `x`. They are exactly 0 up to ``tfromw(w)``.

    Examples
    --------
    >>> import splsr
    >>> splsr.postmed([0.5, -3.0, 6.0], w=0.1).round(3)
    array([ 0.   , -1.604,  5.5  ])
    """
    return _estimate(posterior.medians, x, s, w, prior, a)


def postmean(
    x: Data, s: Data = 1, w: Data = 0.5, prior: str = "laplace", a: float = 0.5
) -> Labelled:
    """Return the posterior means of signals that were observed with normal noise.

    Parameters
    ----------
    x : float or array-like
        The observations.
    s : float or array-like, default 1
        The standard deviation of the noise. It must be 1 with the quasi-Cauchy prior.
    w : float or array-like, default 0.5
        The prior probability that a signal is not 0.
    prior : {"laplace", "cauchy"}, default "laplace"
        The distribution of a signal that is not 0.
    a : float, default 0.5
        The rate of the Laplace prior.

    Returns
    -------
    float, array or pandas object
        The means, shaped like `x`.
    """
    return _estimate(posterior.means, x, s, w, prior, a)


def postmed_laplace(x: Data, s: Data = 1, w: Data = 0.5, a: float = 0.5) -> Labelled:
    """Call `postmed` with the Laplace prior.

    Parameters
    ----------
    x, s, w, a : float or array-like
        As for `postmed`.

    Returns
    -------
    float, array or pandas object
        The posterior medians.
    """
    return postmed(x, s, w, "laplace", a)


def postmed_cauchy(x: Data, w: Data) -> Labelled:
    """Call `postmed` with the quasi-Cauchy prior.

    Parameters
    ----------
    x, w : float or array-like
        As for `postmed`.

    Returns
    -------
    float, array or pandas object
        The posterior medians.
    """
    return postmed(x, w=w, prior="cauchy")


def postmean_laplace(x: Data, s: Data = 1, w: Data = 0.5, a: float = 0.5) -> Labelled:
    """Call `postmean` with the Laplace prior.

    Parameters
    ----------
    x, s, w, a : float or array-like
        As for `postmean`.

    Returns
    -------
    float, array or pandas object
        The posterior means.
    """
    return postmean(x, s, w, "laplace", a)


def postmean_cauchy(x: Data, w: Data) -> Labelled:
    """Call `postmean` with the quasi-Cauchy prior.

    Parameters
    ----------
    x, w : float or array-like
        As for `postmean`.

    Returns
    -------
    float, array or pandas object
        The posterior means.
    """
    return postmean(x, w=w, prior="cauchy")


def _beta(x: Data, s: Data, prior: str, a: float | None) -> Labelled:
    values, noise = arguments.as_values(x, "x"), arguments.as_noise(s, "s")
    layout = arguments.common_layout(values, noise)
    rates = arguments.prior_rates(prior, a, noise.flat)
    entries = map(layout.spread, (values.flat, noise.flat, rates))
    return layout.restore(posterior.betas(prior, *entries))


def beta_cauchy(x: Data) -> Labelled:
    """Return ``g(x) / phi(x) - 1``, where g is the marginal density of a quasi-Cauchy signal.

    Parameters
    ----------
    x : float or array-like
        Observations with unit noise.

    Returns
    -------
    float, array or pandas object
        The values, shaped like `x`. They overflow to infinity from about ``abs(x) = 38``.
    """
    return _beta(x, 1, "cauchy", None)


def beta_laplace(x: Data, s: Data = 1, a: float = 0.5) -> Labelled:
    """Return ``g(x) / phi(x) - 1``, where g is the marginal density of a Laplace signal.

    Parameters
    ----------
    x : float or array-like
        The observations.
    s : float or array-like, default 1
        The standard deviation of the noise, whose density is phi.
    a : float, default 0.5
        The rate of the Laplace prior.

    Returns
    -------
    float, array or pandas object
        The values, shaped like `x`. They overflow to infinity from about ``abs(x) / s = 38``.
    """
    return _beta(x, s, "laplace", a)


def cut(x: Floats, thresholds: Floats, hard: bool) -> Floats:
    """Hard or soft thresholding of checked values."""
    if hard:
        return np.where(np.abs(x) >= thresholds, x, 0.0)
    return x - np.clip(x, -thresholds, thresholds)


def threshld(x: Data, t: Data, hard: bool = True) -> Labelled:
    """Apply a hard or a soft threshold.

    Parameters
    ----------
    x : float or array-like
        The values.
    t : float or array-like
        The threshold, or one for each value.
    hard : bool, default True
        Whether to keep the values that reach the threshold as they are. Otherwise they move
        toward 0 by the threshold.

    Returns
    -------
    float, array or pandas object
        The values, with 0 for those below the threshold.

    Examples
    --------
    >>> import splsr
    >>> splsr.threshld([-3.0, 1.0, 2.5], 2, hard=False)
    array([-1. ,  0. ,  0.5])
    """
    values, thresholds = arguments.as_values(x, "x"), arguments.as_thresholds(t, "t")
    layout = arguments.common_layout(values, thresholds)
    return layout.restore(cut(values.flat, thresholds.flat, parameters.flag(hard, "hard")))
