"""P-values of the components, and the likelihood of the selected variables."""

import math

import numpy as np
from scipy.special import stdtr

from splsr._base.arrays import Floats, Indices, Mask

_EPSILON = float(np.finfo(float).eps)
# A column that keeps less than this share of its length, given the others, adds nothing to them.
_ALIASED = 1e-10


def _basis(columns: Floats) -> Floats:
    """Orthonormal columns with the same span."""
    lengths = np.linalg.norm(columns, axis=0)
    left, singular, _ = np.linalg.svd(columns[:, lengths > 0] / lengths[lengths > 0], False)
    basis: Floats = left[:, singular > _ALIASED]
    return basis


def _residual(values: Floats, basis: Floats) -> Floats:
    return values - basis @ (basis.T @ values)


def _squares(residual: Floats, y: Floats) -> float:
    """The residual sum of squares, kept above 0 by the rounding error of an exact fit."""
    return max(float(residual @ residual), _EPSILON**2 * float(y @ y), _EPSILON**4)


def _p_value(y: Floats, tested: Floats, others: Floats) -> float:
    """The t test of one centred column in a regression on it, the others and an intercept."""
    basis = _basis(others)
    own, unexplained = _residual(tested, basis), _residual(y, basis)
    length, df = float(np.linalg.norm(own)), len(y) - basis.shape[1] - 2
    if df < 1 or length <= _ALIASED * np.linalg.norm(tested):
        return 1.0
    effect = float(own @ unexplained) / length
    sigma = math.sqrt(_squares(unexplained - effect / length * own, y) / df)
    return float(2 * stdtr(df, -abs(effect) / sigma))


def component_p_values(
    y: Floats, x: Floats, varpi: Floats, is_covariate: Mask
) -> tuple[Floats, Floats, Floats]:
    """Test each component given all the others, given the earlier ones, and alone.

    The covariates' share of the components is split off, and enters every regression.
    """
    covariates = x @ (varpi * is_covariate[:, None])
    scores = x @ (varpi * ~is_covariate[:, None])
    order = np.arange(scores.shape[1])

    def test(j: np.intp, given: Indices) -> float:
        return _p_value(y, scores[:, j], np.hstack([covariates, scores[:, given]]))

    return (
        np.array([test(j, order[order != j]) for j in order]),
        np.array([test(j, order[:j]) for j in order]),
        np.array([test(j, order[:0]) for j in order]),
    )


def least_squares_likelihood(y: Floats, x: Floats, y_unit: float) -> tuple[float, int]:
    """The Gaussian log-likelihood of regressing `y * y_unit` on x, and the rank of [1, x]."""
    n, basis = len(y), _basis(x)
    log_variance = math.log(_squares(_residual(y, basis), y) / n) + 2 * math.log(y_unit)
    return -n / 2 * (math.log(2 * math.pi) + 1 + log_variance), basis.shape[1] + 1
