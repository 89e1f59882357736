"""Simulated data from an additive model."""

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats
from splsr._base.memory import require_memory
from splsr._base.results import result
from splsr._base.slim import Slimmable
from splsr._runtime.rng import stream

_ACTIVE = 5


@result
class PPLSSimulation(Slimmable):
    """What `sim_data_ppls` returns.

    Attributes
    ----------
    Xtrain, Xtest : ndarray of shape (ntrain, p) and (ntest, p)
        The predictors.
    ytrain, ytest : ndarray of shape (ntrain,) and (ntest,)
        The responses.
    sigma : float
        The standard deviation of the noise.
    a, b : ndarray of shape (5,)
        The slopes and the frequencies.
    """

    Xtrain: Floats
    ytrain: Floats
    Xtest: Floats
    ytest: Floats
    sigma: float
    a: Floats
    b: Floats

    _per_sample = ("Xtrain", "ytrain", "Xtest", "ytest")

    def _summary(self) -> list[str]:
        if self.Xtrain is None:
            return [f"An additive simulation without its samples: sigma = {self.sigma:.4g}"]
        n, p = self.Xtrain.shape
        return [
            f"Simulated additive data: {p} variables, of which the first {_ACTIVE} matter",
            f"ntrain = {n}, ntest = {len(self.Xtest)}, sigma = {self.sigma:.4g}",
        ]


def _given(values: Data, name: str) -> Floats | None:
    if values is None:
        return None
    numbers = parameters.number_grid(values, name, -1e100, 1e100)
    if len(numbers) != _ACTIVE:
        raise ValueError(f"{name} must hold {_ACTIVE} numbers, not {len(numbers)}")
    return numbers


def sim_data_ppls(
    ntrain: int,
    ntest: int,
    stnr: float,
    p: int,
    a: Data = None,
    b: Data = None,
    *,
    seed: int | None = None,
) -> PPLSSimulation:
    """Simulate an additive model in which five variables matter.

    The predictors are uniform on [-1, 1], and y is normal noise plus the sum over the first five
    of ``a[j] * x[j] + sin(6 * b[j] * x[j])``.

    Parameters
    ----------
    ntrain, ntest : int
        The numbers of training and test samples.
    stnr : float
        The variance of the training signal over that of the noise.
    p : int
        The number of variables. It is raised to at least 5.
    a, b : sequence of 5 floats, optional
        The slopes and the frequencies. By default, uniform on [-1, 1].
    seed : int, optional
        Gives the numbers that R draws after ``set.seed(seed)``. By default they come from the
        stream that `set_seed` starts.

    Returns
    -------
    PPLSSimulation
        Training and test data from the same model.

    Examples
    --------
    >>> splsr.sim_data_ppls(100, 50, stnr=3, p=10, seed=1).Xtrain.shape
    (100, 10)
    """
    ntrain, ntest = parameters.integer(ntrain, "ntrain", 2), parameters.integer(ntest, "ntest", 0)
    stnr, p = (
        parameters.number(stnr, "stnr", 0, ends="()"),
        max(parameters.integer(p, "p"), _ACTIVE),
    )
    given_a, given_b = _given(a, "a"), _given(b, "b")
    require_memory(3 * (ntrain + ntest) * p, "the simulated data")
    source = stream(seed)

    def uniform(size: int) -> Floats:
        return 2 * source.uniform(size) - 1

    slopes = uniform(_ACTIVE) if given_a is None else given_a
    frequencies = uniform(_ACTIVE) if given_b is None else given_b
    Xtrain, Xtest = (uniform(n * p).reshape(n, p, order="F") for n in (ntrain, ntest))
    train_signal, test_signal = (
        (slopes * active + np.sin(6 * frequencies * active)).sum(axis=1)
        for active in (Xtrain[:, :_ACTIVE], Xtest[:, :_ACTIVE])
    )
    sigma = float(train_signal.std(ddof=1) / np.sqrt(stnr))
    return PPLSSimulation(
        Xtrain=Xtrain,
        ytrain=train_signal + sigma * source.normal(ntrain),
        Xtest=Xtest,
        ytest=test_signal + sigma * source.normal(ntest),
        sigma=sigma,
        a=slopes,
        b=frequencies,
    )
