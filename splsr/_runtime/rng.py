"""R's default random stream: Mersenne Twister, inversion and rejection sampling."""

import secrets
from typing import Any

import numpy as np
from scipy.special import ndtri

from splsr._base import parameters
from splsr._base.arrays import Floats, Indices
from splsr._base.memory import require_memory
from splsr._core.sampling import draw_indices

_WORD = 2.3283064365386963e-10
_SMALLEST_UNIFORM = 0.5 / (2**32 - 1)
# R scrambles a seed with s <- 69069 s + 1, and keys the generator with steps 52 to 675.
# Step k is multiplier[k] * s + increment[k], in wrapping 32-bit arithmetic.
_POWERS = np.cumprod(np.array([1] + [69069] * 675, np.uint32), dtype=np.uint32)
_MULTIPLIERS, _INCREMENTS = _POWERS[52:], np.cumsum(_POWERS, dtype=np.uint32)[51:-1]


class Stream:
    """The numbers that R draws after `set.seed(seed)`."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.MT19937(0)
        self.reseed(seed)

    def reseed(self, seed: int) -> None:
        """Start again from `seed`."""
        seed = parameters.integer(seed, "seed", -(2**31) + 1, 2**32 - 1)
        key = _MULTIPLIERS * np.uint32(seed % 2**32) + _INCREMENTS
        self._bits.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": 624}}

    def uniform(self, size: int) -> Floats:
        """Uniform numbers strictly between 0 and 1."""
        uniform: Floats = np.maximum(self._bits.random_raw(size) * _WORD, _SMALLEST_UNIFORM)
        return uniform

    def normal(self, size: int) -> Floats:
        """Standard normal numbers, each from two uniform ones."""
        pairs = self.uniform(2 * size)
        normal: Floats = ndtri((np.floor(2**27 * pairs[::2]) + pairs[1::2]) / 2**27)
        return normal

    def sample(self, n: int, size: int | None = None, replace: bool = False) -> Indices:
        """Indices below n; a permutation by default."""
        return draw_indices(self._bits, n, n if size is None else size, replace)


_shared = Stream(secrets.randbits(31))


def stream(seed: int | None) -> Stream:
    """The stream for one call: its own if it has a seed, else the one that `set_seed` starts."""
    return _shared if seed is None else Stream(seed)


def set_seed(seed: int | None) -> None:
    """Start R's random stream for all later calls, like R's ``set.seed``.

    Parameters
    ----------
    seed : int or None
        The same seed gives the same folds and resamples as in R 3.6 and later. None starts
        from a fresh random state.

    Examples
    --------
    >>> splsr.set_seed(1)
    >>> splsr.sample(5)  # R prints 1 4 3 5 2
    array([0, 3, 2, 4, 1])
    """
    _shared.reseed(secrets.randbits(31) if seed is None else seed)


def _count(value: Any, name: str) -> int:
    count = parameters.integer(value, name, 0)
    require_memory(count, f"drawing {count:,} numbers")
    return count


def sample(x: Any, size: int | None = None, replace: bool = False) -> Any:
    """Draw from ``0, ..., x - 1`` or from a sequence, like R's ``sample``.

    Parameters
    ----------
    x : int or sequence
        How many indices to draw from, or the items themselves.
    size : int, optional
        How many to draw. By default as many as there are.
    replace : bool, default False
        Whether an item may be drawn again.

    Returns
    -------
    ndarray
        R's draw, with indices counted from 0.
    """
    items = np.asarray(x) if np.ndim(x) else None
    n = _count(x, "x") if items is None else len(items)
    size = n if size is None else _count(size, "size")
    if not parameters.flag(replace, "replace") and size > n:
        raise ValueError(f"size must be from 0 to {n} without replacement, not {size}")
    drawn = _shared.sample(n, size, replace)
    return drawn if items is None else items[drawn]


def _recycled(value: Any, name: str, n: int, low: float = -np.inf) -> Floats:
    values = np.asarray(value, np.float64).ravel()
    if values.size == 0 or not np.isfinite(values).all():
        raise ValueError(f"{name} must be one or more finite numbers")
    if values.min() < low:
        raise ValueError(f"{name} must be at least {low:g}, not {values.min():g}")
    return np.resize(values, n) if values.size > 1 else np.full(n, values[0])


def runif(n: int, min: Any = 0.0, max: Any = 1.0) -> Floats:
    """Draw uniform numbers, like R's ``runif``.

    Parameters
    ----------
    n : int
        How many to draw.
    min, max : float or array-like, default 0 and 1
        The limits, recycled to length `n`.

    Returns
    -------
    ndarray of shape (n,)
        R's draw.
    """
    n = _count(n, "n")
    values = _recycled(min, "min", n)
    width = _recycled(max, "max", n) - values
    if (width < 0).any():
        raise ValueError("max must not be below min")
    varying = width > 0  # R draws nothing for the others
    values[varying] += width[varying] * _shared.uniform(int(varying.sum()))
    return values


def rnorm(n: int, mean: Any = 0.0, sd: Any = 1.0) -> Floats:
    """Draw normal numbers, like R's ``rnorm``.

    Parameters
    ----------
    n : int
        How many to draw. R's ``matrix(rnorm(n * p), n)`` is
        ``rnorm(n * p).reshape(n, p, order="F")``.
    mean, sd : float or array-like, default 0 and 1
        The means and standard deviations, recycled to length `n`.

    Returns
    -------
    ndarray of shape (n,)
        R's draw.
    """
    n = _count(n, "n")
    values, spread = _recycled(mean, "mean", n), _recycled(sd, "sd", n, low=0)
    varying = spread > 0  # R draws nothing for the others
    values[varying] += spread[varying] * _shared.normal(int(varying.sum()))
    return values
