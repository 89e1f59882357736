"""Parts that the simulation designs are built from."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from splsr._base import parameters
from splsr._base.arrays import Floats
from splsr._base.memory import require_memory
from splsr._runtime.rng import Stream, stream
from splsr.datasets._records import Simulation

# A uniform pair, its bits and its normal value are alive at once.
_WORKING_COPIES = 6


class Sampler:
    """Checks a design's sizes, and draws its training and test sets from one stream."""

    def __init__(self, n: int, p: int, n_test: int | None, seed: int | None, least_p: int) -> None:
        self.n = parameters.integer(n, "n", 2)
        self.p = parameters.integer(p, "p", least_p)
        self.n_test = self.n if n_test is None else parameters.integer(n_test, "n_test", 0)
        self.require_columns(self.p)
        self._stream: Stream = stream(seed)

    def require_columns(self, count: int) -> None:
        """Refuse a table of that many columns if it cannot fit in memory."""
        rows = self.n + self.n_test
        require_memory(_WORKING_COPIES * rows * count, f"simulating {rows:,} × {count:,} values")

    def normal(self, rows: int, columns: int) -> Floats:
        """R's `matrix(rnorm(rows * columns), rows)`."""
        return self._stream.normal(rows * columns).reshape(rows, columns, order="F")

    def bernoulli(self, rows: int, chances: Sequence[float]) -> Floats:
        """Columns of 0 and 1, one for each chance of a 1."""
        uniform = self._stream.uniform(rows * len(chances)).reshape(rows, len(chances), order="F")
        return (uniform < np.asarray(chances)).astype(np.float64)

    def autoregressive(self, rows: int, columns: int, rho: float, block: int) -> Floats:
        """Independent blocks of columns, each an AR(1) series of variance 1."""
        x = self.normal(rows, columns)
        for j in range(columns):
            if j % block:
                x[:, j] = rho * x[:, j - 1] + np.sqrt(1 - rho**2) * x[:, j]
        return x

    def simulate(
        self,
        draw: Callable[[int], tuple[Floats, Floats]],
        coef: Floats,
        noise_sd: float,
        intercept: float | Floats = 0.0,
    ) -> Simulation:
        """`draw(rows)` gives x and the noiseless y. It is called for the training set first."""

        def noisy(rows: int) -> tuple[Floats, Floats]:
            x, signal = draw(rows)
            return x, signal + noise_sd * self._stream.normal(signal.size).reshape(signal.shape)

        (x, y), (x_test, y_test) = noisy(self.n), noisy(self.n_test)
        return Simulation(
            x=x,
            y=y,
            x_test=x_test,
            y_test=y_test,
            coef=coef,
            intercept=intercept + np.zeros(coef.shape[1]) if coef.ndim == 2 else intercept,
            relevant=np.flatnonzero(coef.reshape(self.p, -1).any(axis=1)),
            noise_sd=noise_sd,
        )

    def linear_model(
        self, draw_x: Callable[[int], Floats], coef: Floats, noise_sd: float
    ) -> Simulation:
        """y = x @ coef + noise."""

        def draw(rows: int) -> tuple[Floats, Floats]:
            x = draw_x(rows)
            return x, x @ coef

        return self.simulate(draw, coef, noise_sd)

    def factor_model(
        self, loadings: Floats, weights: Floats, hidden_sd: float, noise_sd: float
    ) -> Simulation:
        """x = h @ loadings + N(0, 1) and y = h @ weights + noise, for normal hidden h."""

        def draw(rows: int) -> tuple[Floats, Floats]:
            hidden = hidden_sd * self.normal(rows, len(loadings))
            return self.normal(rows, self.p) + hidden @ loadings, hidden @ weights

        return self.simulate(draw, best_linear_coef(loadings, weights, hidden_sd**-2), noise_sd)


def best_linear_coef(loadings: Floats, weights: Floats, variance_ratio: float) -> Floats:
    """Regress h @ weights on h @ loadings + e, where `variance_ratio` is var(e) / var(h)."""
    gram = loadings @ loadings.T + variance_ratio * np.eye(len(loadings))
    return loadings.T @ np.linalg.solve(gram, weights)


def steps(values: ArrayLike, lengths: Sequence[int], p: int) -> Floats:
    """Each value repeated for its length, then zeros up to p."""
    repeated = np.repeat(np.asarray(values, np.float64), lengths)
    return np.pad(repeated, (0, p - len(repeated)))


def block_loadings(lengths: Sequence[int], p: int) -> Floats:
    """One row a hidden variable, which is 1 on that variable's run of columns."""
    return np.array([steps(row, lengths, p) for row in np.eye(len(lengths))])
