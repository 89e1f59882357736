"""Designs in which hidden variables drive both x and y: Chun and Keleş's, and Allen et al.'s."""

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Floats
from splsr.datasets._designs import Sampler, best_linear_coef, block_loadings
from splsr.datasets._records import Simulation

_WEIGHTS = (3.0, -4.0, 0.0)
_WEIGHTS_NORM = 5.0
_HIDDEN_SD = 5.0


def _three_blocks(
    sampler: Sampler, n_relevant: int, hidden_sd: float, noise_to_signal: float
) -> Simulation:
    lengths = [n_relevant // 2, n_relevant - n_relevant // 2, sampler.p - n_relevant]
    noise_sd = noise_to_signal * _WEIGHTS_NORM * hidden_sd
    loadings = block_loadings(lengths, sampler.p)
    return sampler.factor_model(loadings, np.array(_WEIGHTS), hidden_sd, noise_sd)


def make_chun_keles(
    n: int = 40,
    p: int = 80,
    n_spurious: int = 20,
    noise_to_signal: float = 0.1,
    *,
    hidden_sd: float = _HIDDEN_SD,
    n_test: int | None = None,
    seed: int | None = None,
) -> Simulation:
    """Simulate Chun and Keleş's design for variable selection (their Tables 1 and 2).

    Each predictor is one of three normal hidden variables plus N(0, 1) noise. Half of the relevant
    predictors follow H₁, half follow H₂, and the spurious ones follow H₃. The response is
    3 H₁ − 4 H₂ plus noise.

    Parameters
    ----------
    n, p : int, default 40 and 80
        The numbers of training samples and of predictors. The paper also has 400 and 40.
    n_spurious : int, default 20
        How many predictors, the last ones, are unrelated to the response.
    noise_to_signal : float, default 0.1
        The standard deviation of the response's noise over that of 3 H₁ − 4 H₂.
    hidden_sd : float, default 5
        The standard deviation of the hidden variables. The paper's text gives 5, but the errors
        in its Table 1 are on the scale of 25.
    n_test : int, optional
        The number of test samples; by default `n`.
    seed : int, optional
        Gives this call its own random stream. By default it uses the one that `set_seed` starts.

    Returns
    -------
    Simulation
        Training and test data, and the true coefficients.

    Examples
    --------
    >>> data = splsr.datasets.make_chun_keles(seed=1)
    >>> data.x.shape, len(data.relevant)
    ((40, 80), 60)
    """
    sampler = Sampler(n, p, n_test, seed, least_p=2)
    why = "two predictors must be relevant"
    n_spurious = parameters.integer(n_spurious, "n_spurious", 0, sampler.p - 2, why)
    noise_to_signal = parameters.number(noise_to_signal, "noise_to_signal", 0, 1e100)
    hidden_sd = parameters.number(hidden_sd, "hidden_sd", 1e-100, 1e100)
    return _three_blocks(sampler, sampler.p - n_spurious, hidden_sd, noise_to_signal)


def make_allen_univariate(
    n: int = 40,
    p: int = 80,
    n_relevant: int = 60,
    snr: float = 10.0,
    *,
    n_test: int | None = None,
    seed: int | None = None,
) -> Simulation:
    """Simulate Allen et al.'s design with one response (their Table 1).

    It is the design of `make_chun_keles`, with the noise given as a ratio of variances.

    Parameters
    ----------
    n, p, n_relevant : int, default 40, 80 and 60
        The numbers of training samples, of predictors, and of relevant ones, which come first.
        The paper also has (400, 40, 30) and (40, 200, 50).
    snr : float, default 10
        The variance of the signal, 625, over that of the noise. The paper's text gives the noise
        variance as 25 / snr, but the errors in its table are on the scale of 625 / snr.
    n_test : int, optional
        The number of test samples; by default `n`.
    seed : int, optional
        Gives this call its own random stream. By default it uses the one that `set_seed` starts.

    Returns
    -------
    Simulation
        Training and test data, and the true coefficients.
    """
    sampler = Sampler(n, p, n_test, seed, least_p=2)
    n_relevant = parameters.integer(n_relevant, "n_relevant", 2, sampler.p, "p")
    snr = parameters.number(snr, "snr", 0, ends="(]")
    return _three_blocks(sampler, n_relevant, _HIDDEN_SD, snr**-0.5)


def make_allen_multivariate(
    n: int = 40,
    p: int = 80,
    n_relevant: int = 10,
    snr: float = 2.0,
    *,
    q: int = 10,
    n_test: int | None = None,
    seed: int | None = None,
) -> Simulation:
    """Simulate Allen et al.'s design with many responses (their Table 2).

    Eight hidden variables H are 0 or 1 with equal chances; x = H A + N(0, 0.1²) and
    y = H B + N(0, 1). A is standard normal for the relevant predictors and 0 for the others.
    B is normal, with variance snr · n · q / tr(H Hᵀ). The test set has the same A and B.
    Nothing is standardised.

    Parameters
    ----------
    n, p, n_relevant : int, default 40, 80 and 10
        The numbers of training samples, of predictors, and of relevant ones, which come first.
        The paper also has (400, 40, 5) and (40, 200, 25).
    snr : float, default 2
        The paper's signal-to-noise ratio, in the variance of B. It also has 1.
    q : int, default 10
        The number of responses.
    n_test : int, optional
        The number of test samples; by default `n`.
    seed : int, optional
        Gives this call its own random stream. By default it uses the one that `set_seed` starts.

    Returns
    -------
    Simulation
        Training and test data, and the true coefficients.
    """
    sampler = Sampler(n, p, n_test, seed, least_p=1)
    n_relevant = parameters.integer(n_relevant, "n_relevant", 1, sampler.p, "p")
    snr = parameters.number(snr, "snr", 0, 1e100, ends="(]")
    q = parameters.integer(q, "q")
    sampler.require_columns(q)
    n_hidden, chance, x_sd = 8, 0.5, 0.1

    def draw_hidden(rows: int) -> Floats:
        return sampler.bernoulli(rows, [chance] * n_hidden)

    undrawn = [draw_hidden(sampler.n)]  # the training set's, which B's variance depends on
    loadings = np.pad(sampler.normal(n_hidden, n_relevant), [(0, 0), (0, sampler.p - n_relevant)])
    weights = sampler.normal(n_hidden, q) * np.sqrt(snr * sampler.n * q / max(undrawn[0].sum(), 1))

    def draw(rows: int) -> tuple[Floats, Floats]:
        hidden = undrawn.pop() if undrawn else draw_hidden(rows)
        return x_sd * sampler.normal(rows, sampler.p) + hidden @ loadings, hidden @ weights

    coef = best_linear_coef(loadings, weights, x_sd**2 / (chance * (1 - chance)))
    intercept = chance * (weights - loadings @ coef).sum(axis=0)
    return sampler.simulate(draw, coef, 1.0, intercept)
