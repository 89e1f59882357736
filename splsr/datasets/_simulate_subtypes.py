"""Designs that mimic expression data with tumour subtypes: Bair et al.'s, and two built on them."""

from functools import partial

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Floats
from splsr.datasets._designs import Sampler, steps
from splsr.datasets._records import Simulation

_BASELINE = 3.5
_N_RELEVANT = 50
_N_STRUCTURED = 300


def _alternating(rows: int, low: float, high: float, runs: int = 2) -> Floats:
    """A column that switches between two levels, in runs of equal length."""
    return np.where(np.arange(rows) * runs // max(rows, 1) % 2, high, low)[:, None]


def _genes(
    sampler: Sampler, rows: int, columns: int, subtypes: list[Floats], pathways: bool
) -> Floats:
    """The first 50 genes share out the `subtypes`; three pathways may move the next 250."""
    means = np.full((rows, _N_STRUCTURED), _BASELINE)
    means[:, :_N_RELEVANT] = np.repeat(np.hstack(subtypes), _N_RELEVANT // len(subtypes), axis=1)
    if pathways:
        shifts = sampler.bernoulli(rows, [0.4, 0.7, 0.3]) * [1.5, 0.5, -1.5]
        means[:, _N_RELEVANT:] += np.repeat(shifts, [50, 100, 100], axis=1)
    x = sampler.normal(rows, columns)
    x[:, :_N_STRUCTURED] += means
    x[:, _N_STRUCTURED:] += _BASELINE
    return x


def _one_subtype(sampler: Sampler, rows: int, pathways: bool) -> Floats:
    return _genes(sampler, rows, sampler.p, [_alternating(rows, 3, 4)], pathways)


def _crossed_subtypes(sampler: Sampler, rows: int) -> Floats:
    subtypes = [_alternating(rows, 2.5, 4, runs) for runs in (2, 4)]
    return _genes(sampler, rows, sampler.p, subtypes, pathways=True)


def _autoregressive_then_subtype(sampler: Sampler, rows: int) -> Floats:
    relevant = sampler.autoregressive(rows, _N_RELEVANT, rho=0.9, block=_N_RELEVANT)
    subtype = [_alternating(rows, 1, 6)]
    return np.hstack([relevant, _genes(sampler, rows, sampler.p - _N_RELEVANT, subtype, True)])


def _equal_coef(p: int) -> Floats:
    return steps([1 / 25], [_N_RELEVANT], p)


def make_bair(
    design: str = "easy",
    n: int = 100,
    p: int = 5000,
    *,
    n_test: int | None = None,
    seed: int | None = None,
) -> Simulation:
    """Simulate Bair et al.'s two tumour subtypes (their Tables 2 and 3).

    The first 50 genes have mean 3 in the first half of the samples and 4 in the second. The others
    have mean 3.5, and all have N(0, 1) noise. The response is the sum of the first 50 over 25, plus
    N(0, 1.5²) noise.

    Parameters
    ----------
    design : {"easy", "hard"}, default "easy"
        The hard design adds three pathways that are unrelated to the response. They move the next
        50, 100 and 100 genes by 1.5, 0.5 and −1.5, in a random 40%, 70% and 30% of the samples.
    n, p : int, default 100 and 5000
        The numbers of training samples and of genes (at least 300).
    n_test : int, optional
        The number of test samples; by default `n`.
    seed : int, optional
        Gives this call its own random stream. By default it uses the one that `set_seed` starts.

    Returns
    -------
    Simulation
        Training and test data, and the true coefficients. `x` is samples × genes, so the superpc
        functions take its transpose.

    Examples
    --------
    >>> data = splsr.datasets.make_bair("hard", seed=1)
    >>> data.x.shape, len(data.relevant)
    ((100, 5000), 50)
    """
    hard = parameters.choice(design, "design", ("easy", "hard")) == "hard"
    sampler = Sampler(n, p, n_test, seed, least_p=_N_STRUCTURED)
    draw_x = partial(_one_subtype, sampler, pathways=hard)
    return sampler.linear_model(draw_x, _equal_coef(sampler.p), noise_sd=1.5)


def make_chun_keles_collinear(
    scenario: int = 1,
    n: int = 100,
    p: int = 5000,
    *,
    n_test: int | None = None,
    seed: int | None = None,
) -> Simulation:
    """Simulate Chun and Keleş's four kinds of collinearity (their Table 3).

    In each, the response is a linear function of the first 50 predictors, plus noise.

    Parameters
    ----------
    scenario : {1, 2, 3, 4}, default 1
        1 and 2 are the easy and hard designs of `make_bair`. In 3, two crossed subtypes move 25
        relevant predictors each. In 4, the relevant predictors are an AR(1) series with ρ = 0.9
        and falling coefficients, and a strong subtype moves 50 irrelevant ones. Both 3 and 4 have
        the hard design's pathways, and N(0, 1) noise in the response.
    n, p : int, default 100 and 5000
        The numbers of training samples and of predictors (at least 300; 350 in scenario 4).
    n_test : int, optional
        The number of test samples; by default `n`.
    seed : int, optional
        Gives this call its own random stream. By default it uses the one that `set_seed` starts.

    Returns
    -------
    Simulation
        Training and test data, and the true coefficients.
    """
    scenario = parameters.integer(scenario, "scenario", 1, 4)
    if scenario <= 2:
        return make_bair("easy" if scenario == 1 else "hard", n, p, n_test=n_test, seed=seed)
    if scenario == 3:
        sampler = Sampler(n, p, n_test, seed, least_p=_N_STRUCTURED)
        draw_x = partial(_crossed_subtypes, sampler)
        return sampler.linear_model(draw_x, _equal_coef(sampler.p), noise_sd=1.0)
    sampler = Sampler(n, p, n_test, seed, least_p=_N_RELEVANT + _N_STRUCTURED)
    coef = steps([8, 6, 4, 2, 1], [10] * 5, sampler.p) / 25
    return sampler.linear_model(partial(_autoregressive_then_subtype, sampler), coef, noise_sd=1.0)
