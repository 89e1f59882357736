"""Simulated inputs that several files of jobs share."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def shifted(n: int, p: int, q: int = 1) -> tuple[Array, Array]:
    """Noise whose first 50 columns are shifted by 1 in half the rows, and drive y."""
    rng = np.random.default_rng(1)
    x = rng.normal(size=(n, p))
    x[n // 2 :, :50] += 1
    return x, x[:, :50].sum(axis=1, keepdims=True) / 25 + 1.5 * rng.normal(size=(n, q))


def three_factors(n: int, p: int, q: int = 1) -> tuple[Array, Array]:
    """Three hidden factors, each behind y and a tenth of the columns."""
    rng = np.random.default_rng(1)
    hidden, x = rng.normal(size=(n, 3)), rng.normal(size=(n, p))
    x += hidden @ (rng.normal(size=(3, p)) * (rng.random((3, p)) < 0.1))
    return x, hidden @ rng.normal(size=(3, q)) + rng.normal(size=(n, q))
