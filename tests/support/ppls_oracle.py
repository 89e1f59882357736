"""Penalized PLS straight from its definition, with dense inverses and explicit deflation."""

import mpmath
import numpy as np
from scipy.interpolate import BSpline


def nipals(x, y, penalty, ncomp, blocks=None):
    """Coefficients as variables × responses × components."""
    x, y = x - x.mean(0), (y - y.mean(0)).reshape(len(x), -1)
    inverse = np.linalg.inv(np.eye(x.shape[1]) + penalty)
    rest, weights, path = x, [], []
    for _ in range(ncomp):
        products = rest.T @ y
        weight = inverse @ products @ np.linalg.eigh(products.T @ inverse @ products)[1][:, -1]
        if blocks is not None:
            best = max(np.unique(blocks), key=lambda b: np.mean(weight[blocks == b] ** 2))
            weight = weight * (blocks == best)
        weights.append(weight / np.linalg.norm(weight))
        score = rest @ weight
        rest = rest - np.outer(score, score @ rest) / (score @ score)
        span = np.transpose(weights)
        path.append(span @ np.linalg.lstsq(x @ span, y, rcond=None)[0])
    return np.stack(path, axis=-1)


def conjugate_gradients(x, y, penalty, steps, digits=150):
    """The iterates of preconditioned conjugate gradients on the normal equations, as columns.

    The plain recurrence loses several digits a step, hence the long arithmetic.
    """
    with mpmath.workdps(digits):
        exact = np.vectorize(mpmath.mpf, otypes=[object])
        x, y = exact(x), exact(y)
        x, y = x - x.sum(0) / len(x), y - y.sum() / len(y)
        total = mpmath.matrix(penalty.tolist()) + mpmath.eye(len(penalty))
        inverse = np.array((total**-1).tolist())
        beta, residual = 0 * x[0], x.T @ y
        direction = smoothed = inverse @ residual
        iterates = []
        for _ in range(steps):
            image, energy = x.T @ (x @ direction), residual @ smoothed
            step = energy / (direction @ image)
            beta, residual = beta + direction * step, residual - image * step
            smoothed = inverse @ residual
            direction = smoothed + direction * (residual @ smoothed / energy)
            iterates.append(beta.astype(float))
    return np.transpose(iterates)


def b_splines(train, values, nknot=20, degree=3):
    """One variable's basis, one SciPy element at a time."""
    margin = (np.ptp(train) or 1) / 100
    inner = max(nknot - 2 * degree, degree + 1)
    spacing = (np.ptp(train) + 2 * margin) / (inner - 1)
    knots = train.min() - margin + spacing * np.arange(-degree, inner + degree)
    elements = [
        BSpline.basis_element(knots[i : i + degree + 2], extrapolate=False)(values)
        for i in range(len(knots) - degree - 1)
    ]
    return np.nan_to_num(np.transpose(elements))


def problem(n, p, q=None, seed=0):
    """Correlated predictors, and responses that depend smoothly on them."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, p)) + 0.3 * rng.normal(size=(n, p)).cumsum(axis=1)
    y = x @ np.sin(np.outer(np.arange(1, p + 1), rng.uniform(0.1, 0.5, q or 1)))
    y += y.std() * rng.normal(size=y.shape) / 2
    return x, y if q else y[:, 0]


def assert_close(ours, expected, rtol=1e-9):
    """Equal shapes, and values within rtol of the largest."""
    assert np.shape(ours) == np.shape(expected)
    np.testing.assert_allclose(ours, expected, rtol=0, atol=rtol * np.abs(expected).max().max())
