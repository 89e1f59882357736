"""A training set, reduced to what the factors need."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices
from splsr._base.memory import require_memory
from splsr._core.rpls.quadratic import Quadratic
from splsr._input.tables import Table
from splsr._models.standardize import standardize, unit_of
from splsr._rpls.metric import Metric, as_metric
from splsr._rpls.penalty import Penalty, as_penalty

# A matrix of responses, or a vector of class numbers from 0.
Response: TypeAlias = NDArray[Any]

# Cross-products below this share of the largest possible one are rounding noise.
_NOISE = 1e-14
# XᵀX costs about as much as one factor's two passes over X for every so many columns.
_COLUMNS_PER_FACTOR = 30


@dataclass(frozen=True)
class Settings:
    """The checked arguments that every function of the method shares."""

    penalty: Penalty
    Q: Metric | None
    W: Metric | None
    scale_x: bool
    eps: float
    maxstep: int

    def for_rows(self, rows: Indices) -> "Settings":
        """The settings for a training fold."""
        return self if self.W is None else replace(self, W=self.W.restricted(rows))


def as_settings(
    x: Table,
    penalty: Any = "lasso",
    groups: Data = None,
    nonneg: Any = False,
    Q: Data = None,
    W: Data = None,
    scale_x: Any = True,
    eps: Any = 1e-8,
    maxstep: Any = 10_000,
) -> Settings:
    """Check the shared arguments."""
    n, p = x.values.shape
    return Settings(
        penalty=as_penalty(penalty, groups, nonneg, x),
        Q=as_metric(Q, "Q", p, x.columns, "columns"),
        W=as_metric(W, "W", n, x.rows, "rows"),
        scale_x=parameters.flag(scale_x, "scale_x"),
        eps=parameters.number(eps, "eps", 0, ends="(]"),
        maxstep=parameters.integer(maxstep, "maxstep"),
    )


def _class_indicators(codes: Indices) -> Floats:
    """The response for classes: each class's indicator, divided by its size."""
    sizes = np.bincount(codes)
    indicators: Floats = (codes[:, None] == np.arange(len(sizes))) / sizes
    return indicators


def _to_own_unit(values: Floats) -> float:
    unit = unit_of(values)
    values /= unit
    return unit


class Problem:
    """X, Y, Q and W, each divided by a unit that brings it near 1, and M = XᵀWY.

    `n_factors` is how many factors will be extracted in all, which decides whether XᵀWX pays.
    """

    def __init__(self, x: Floats, y: Response, settings: Settings, n_factors: int = 0) -> None:
        y = _class_indicators(y) if y.ndim == 1 else y
        (n, p), self.q = x.shape, y.shape[1]
        require_memory(x.size + 6 * p * min(self.q, n), "fitting rpls")
        self.settings = settings
        self.x, self.y = standardize(x, settings.scale_x), standardize(y, False)
        self.x_unit = 1.0 if settings.scale_x else _to_own_unit(self.x.values)
        self.y_unit = _to_own_unit(self.y.values)
        Q, W = settings.Q, settings.W
        self.cross_unit = self.x_unit * self.y_unit * (W.unit if W else 1.0)
        self.q_unit = Q.unit if Q else 1.0
        self.level_unit = self.cross_unit * self.q_unit
        largest = n * self.x.spread.max() / self.x_unit * self.y.sd.max() / self.y_unit
        self.noise = _NOISE * largest * (Q.bound if Q else 1.0) * (W.bound if W else 1.0)
        if not 1e-300 < self.level_unit < 1e300 / n:
            raise ValueError("the products of x, y, Q and W overflow or underflow: rescale them")

        self.cross, self.y_basis = self._cross_products()
        self.operator = settings.penalty.operator(p, self.cross_unit)
        self.quadratic = Quadratic(Q.matrix) if Q else None
        self._gram = None
        if p < min(n, _COLUMNS_PER_FACTOR * n_factors):
            self._gram = self.x.values.T @ self._times_w(self.x.values)

    def _cross_products(self) -> tuple[Floats, Floats | None]:
        """M; or with more responses than its rank can be, M @ basis and that basis."""
        x, y = self.x.values, self._times_w(self.y.values)
        if self.q <= min(x.shape):
            return (y.T @ x).T, None
        basis = np.linalg.qr(y.T if len(x) <= x.shape[1] else y.T @ x)[0]
        return ((y @ basis).T @ x).T, basis

    def _times_w(self, values: Floats) -> Floats:
        return values if self.settings.W is None else self.settings.W.matrix @ values

    def times_q(self, values: Floats) -> Floats:
        """Q @ values."""
        return values if self.settings.Q is None else self.settings.Q.matrix @ values

    def times_gram(self, weights: Floats) -> Floats:
        """XᵀWX @ weights."""
        if self._gram is not None:
            return self._gram @ weights
        return self.x.values.T @ self._times_w(self.x.values @ weights)

    def by_response(self, values: Floats) -> Floats:
        """Turn rows that are in terms of the columns of `cross` into rows by response."""
        return values if self.y_basis is None else values @ self.y_basis.T
