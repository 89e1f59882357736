"""The five cases on which Zhang et al. test POCRE."""

from functools import partial

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Floats
from splsr.datasets._designs import Sampler, block_loadings, steps
from splsr.datasets._records import Simulation

_LEAST_P = {1: 110, 2: 110, 3: 30, 4: 30, 5: 583}
_CLUSTERS = (10, 10, 10)


def _blocks(sampler: Sampler, rho: float, coef: Floats) -> Simulation:
    draw_x = partial(sampler.autoregressive, columns=sampler.p, rho=rho, block=100)
    return sampler.linear_model(draw_x, coef, noise_sd=1.0)


def _clustered(sampler: Sampler) -> Simulation:
    loadings = block_loadings(_CLUSTERS, sampler.p)

    def draw_x(rows: int) -> Floats:
        clusters = sampler.normal(rows, len(_CLUSTERS)) @ loadings
        return 0.1 * sampler.normal(rows, sampler.p) + clusters

    return sampler.linear_model(draw_x, 1.5 * loadings.sum(axis=0), noise_sd=15.0)


def _errors_in_predictors(sampler: Sampler) -> Simulation:
    signs = steps([1, -1, 1, -1, 1], [5, 5, 5, 5, 10], sampler.p)
    loadings = block_loadings(_CLUSTERS, sampler.p) * signs
    return sampler.factor_model(loadings, np.array([1.0, 2.0, 1.0]), hidden_sd=1.0, noise_sd=1.0)


def _two_component_coef(p: int) -> Floats:
    coef = np.zeros((p, 5))
    coef[[49, 149, 249, 349, 449, 549]] = [2, 2, -2, 3, 3]
    coef[[50, 152, 255, 358, 466, 582]] = [-2, 2, -2, 1.5, -1.5]
    return coef


def make_zhang(
    case: int = 1,
    n: int = 100,
    p: int = 1000,
    *,
    n_test: int | None = None,
    seed: int | None = None,
) -> Simulation:
    """Simulate one of Zhang et al.'s five cases (their Tables 1 and 2).

    Parameters
    ----------
    case : {1, 2, 3, 4, 5}, default 1
        1 and 2 have blocks of 100 predictors, each an AR(1) series with ρ = 0.9 or 0.5, and 20
        relevant ones. 3 has three tight clusters of 10. In 4, three hidden variables make the
        response, and each is measured with error by 10 predictors. 5 has blocks with ρ = 0.3,
        and five responses that share two components of six predictors each.
    n, p : int, default 100 and 1000
        The numbers of training samples and of predictors. The paper also has n = 50.
    n_test : int, optional
        The number of test samples; by default `n`.
    seed : int, optional
        Gives this call its own random stream. By default it uses the one that `set_seed` starts.

    Returns
    -------
    Simulation
        Training and test data, and the true coefficients. The paper's loss is the expected squared
        distance of a prediction from ``x_test @ coef``.

    Examples
    --------
    >>> data = splsr.datasets.make_zhang(5, seed=1)
    >>> data.y.shape, len(data.relevant)
    ((100, 5), 12)
    """
    case = parameters.integer(case, "case", 1, 5)
    sampler = Sampler(n, p, n_test, seed, _LEAST_P[case])
    if case <= 2:
        return _blocks(
            sampler, 0.9 if case == 1 else 0.5, steps([2, 0, 1], [10, 90, 10], sampler.p)
        )
    if case == 3:
        return _clustered(sampler)
    if case == 4:
        return _errors_in_predictors(sampler)
    return _blocks(sampler, 0.3, _two_component_coef(sampler.p))
