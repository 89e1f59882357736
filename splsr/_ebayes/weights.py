"""From data to the prior's weight, and between weights and thresholds."""

from collections.abc import Iterator

from splsr._base import parameters
from splsr._base.arrays import Data, Labelled
from splsr._base.results import Result, result
from splsr._core.ebayes import posterior
from splsr._ebayes import arguments, likelihood
from splsr._ebayes.arguments import Values


@result
class LaplacePrior(Result):
    """The prior that `wandafromx` estimates. It unpacks as ``w, a``.

    Attributes
    ----------
    w : float
        The probability that a signal is not 0.
    a : float
        The rate of the Laplace distribution of such a signal.
    """

    w: float
    a: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.w, self.a))

    def _summary(self) -> list[str]:
        return [f"Laplace prior: w = {self.w:.4g}, a = {self.a:.4g}"]


def _sample(x: Data, s: Data, prior: str) -> tuple[Values, Values]:
    values, noise = arguments.as_values(x, "x"), arguments.as_unit_noise(s, prior)
    arguments.check_matches(values, noise)
    arguments.check_ratio(values, noise)
    return values, noise


def wfromx(
    x: Data, s: Data = 1, prior: str = "laplace", a: float = 0.5, universalthresh: bool = True
) -> float:
    """Estimate the share of signals that are not 0, by marginal maximum likelihood.

    Parameters
    ----------
    x : array-like
        The observations.
    s : float or array-like, default 1
        The standard deviation of the noise. It must be 1 with the quasi-Cauchy prior.
    prior : {"laplace", "cauchy"}, default "laplace"
        The distribution of a signal that is not 0.
    a : float, default 0.5
        The rate of the Laplace prior.
    universalthresh : bool, default True
        Whether to keep the weight high enough that no threshold exceeds ``s * sqrt(2 log n)``.

    Returns
    -------
    float
        The weight, from 0 to 1.

    Examples
    --------
    >>> import splsr
    >>> round(splsr.wfromx([0.3, -0.8, 0.1, 1.1, -0.4, 0.0, 0.6, -0.2, 5.0, -6.0]), 3)
    0.393
    """
    prior = arguments.prior_name(prior)
    universal = parameters.flag(universalthresh, "universalthresh")
    values, noise = _sample(x, s, prior)
    rates = arguments.prior_rates(prior, a, noise.flat)
    return likelihood.best_weight(prior, values, noise.flat, rates, universal)


def wandafromx(x: Data, s: Data = 1, universalthresh: bool = True) -> LaplacePrior:
    """Estimate the weight and the rate of the Laplace prior, by marginal maximum likelihood.

    Parameters
    ----------
    x : array-like
        The observations.
    s : float or array-like, default 1
        The standard deviation of the noise.
    universalthresh : bool, default True
        Whether to keep the weight high enough that no threshold exceeds ``s * sqrt(2 log n)``.

    Returns
    -------
    LaplacePrior
        The weight `w`, and the rate `a`, which is from 0.04 to 3.
    """
    universal = parameters.flag(universalthresh, "universalthresh")
    values, noise = _sample(x, s, "laplace")
    a = likelihood.best_a(values, noise.flat, universal)
    w = likelihood.best_weight("laplace", values, noise.flat, a * noise.flat, universal)
    return LaplacePrior(w=w, a=a)


def tfromw(
    w: Data, s: Data = 1, prior: str = "laplace", bayesfac: bool = False, a: float = 0.5
) -> Labelled:
    """Return the threshold that a weight implies.

    Parameters
    ----------
    w : float or array-like
        The prior probability that a signal is not 0.
    s : float or array-like, default 1
        The standard deviation of the noise. It must be 1 with the quasi-Cauchy prior.
    prior : {"laplace", "cauchy"}, default "laplace"
        The distribution of a signal that is not 0.
    bayesfac : bool, default False
        Whether to return the value at which a signal is as likely as none, instead of the
        largest value whose posterior median is 0.
    a : float, default 0.5
        The rate of the Laplace prior.

    Returns
    -------
    float, array or pandas object
        The thresholds, shaped like `w` or `s`. That of ``w = 0`` is infinite.

    Examples
    --------
    >>> import splsr
    >>> splsr.tfromw([0.01, 0.5, 1.0], prior="cauchy").round(3)
    array([3.814, 1.797, 0.   ])
    """
    prior, bayesfac = arguments.prior_name(prior), parameters.flag(bayesfac, "bayesfac")
    weights, noise = arguments.as_weights(w), arguments.as_unit_noise(s, prior)
    layout = arguments.common_layout(weights, noise)
    rates = arguments.prior_rates(prior, a, noise.flat)
    chances, scales, rates = map(layout.spread, (weights.flat, noise.flat, rates))
    return layout.restore(posterior.thresholds(prior, chances, scales, rates, bayesfac))


def wfromt(tt: Data, s: Data = 1, prior: str = "laplace", a: float = 0.5) -> Labelled:
    """Return the weight whose posterior median has a given threshold: the inverse of `tfromw`.

    Parameters
    ----------
    tt : float or array-like
        The threshold.
    s : float or array-like, default 1
        The standard deviation of the noise. It must be 1 with the quasi-Cauchy prior.
    prior : {"laplace", "cauchy"}, default "laplace"
        The distribution of a signal that is not 0.
    a : float, default 0.5
        The rate of the Laplace prior.

    Returns
    -------
    float, array or pandas object
        The weights, shaped like `tt` or `s`.
    """
    prior = arguments.prior_name(prior)
    thresholds, noise = arguments.as_thresholds(tt, "tt"), arguments.as_unit_noise(s, prior)
    layout = arguments.common_layout(thresholds, noise)
    rates = arguments.prior_rates(prior, a, noise.flat)
    entries = map(layout.spread, (thresholds.flat, noise.flat, rates))
    return layout.restore(posterior.weights(prior, *entries))


def tfromx(
    x: Data,
    s: Data = 1,
    prior: str = "laplace",
    bayesfac: bool = False,
    a: float | None = 0.5,
    universalthresh: bool = True,
) -> Labelled:
    """Estimate the threshold from data: `wfromx`, then `tfromw`.

    Parameters
    ----------
    x : array-like
        The observations.
    s : float or array-like, default 1
        The standard deviation of the noise. It must be 1 with the quasi-Cauchy prior.
    prior : {"laplace", "cauchy"}, default "laplace"
        The distribution of a signal that is not 0.
    bayesfac : bool, default False
        Whether to return the value at which a signal is as likely as none, instead of the
        largest value whose posterior median is 0.
    a : float or None, default 0.5
        The rate of the Laplace prior, or None to estimate it.
    universalthresh : bool, default True
        Whether to keep the threshold of the posterior median within ``s * sqrt(2 log n)``.

    Returns
    -------
    float, array or pandas object
        The threshold, shaped like `s`.
    """
    if a is not None and not arguments.is_missing(a):
        return tfromw(wfromx(x, s, prior, a, universalthresh), s, prior, bayesfac, a)
    if arguments.prior_name(prior) == "cauchy":
        return tfromx(x, s, prior, bayesfac, universalthresh=universalthresh)
    w, a = wandafromx(x, s, universalthresh)
    return tfromw(w, s, prior, bayesfac, a)
