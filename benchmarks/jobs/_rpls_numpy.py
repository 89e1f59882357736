"""The baseline for `rpls_path`: Allen et al.'s Algorithm 1 in plain vectorised NumPy.

It has the grid, warm starts, tolerances and BIC of splsr. The paper names no solver for the step
in the Q-norm; this one uses warm-started accelerated proximal gradient with restarts.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

EPS = 1e-8
STEP_TOLERANCE = 1e-10


def threshold(values: Array, level: float, nonneg: bool) -> Array:
    if nonneg:
        return np.maximum(values - level, 0)
    return np.sign(values) * np.maximum(np.abs(values) - level, 0)


def q_norm_step(Q: Any, nonneg: bool) -> Callable[[Array, float, Array], Array]:
    """A solver of argmin ½‖Mu − v‖²_Q + level·‖v‖₁, given QMu and a first v."""
    bound = abs(Q).sum(axis=1).max()

    def step(target: Array, level: float, v: Array) -> Array:
        ahead, pace, tolerance = v, 1.0, STEP_TOLERANCE * np.abs(target).max() / bound
        while True:
            new = threshold(ahead + (target - Q @ ahead) / bound, level / bound, nonneg)
            correction, move = new - ahead, new - v
            if np.abs(correction).max() <= tolerance:
                return new
            pace = 1.0 if correction @ move < 0 else pace
            next_pace = (1 + (1 + 4 * pace**2) ** 0.5) / 2
            ahead, v, pace = new + (pace - 1) / next_pace * move, new, next_pace

    return step


def factor_path(
    target: Array, u: Array, levels: Array, Q: Any, nonneg: bool
) -> tuple[Array, Array, Array]:
    """The loadings, objective and vᵀQMu at each level, for `target` = QM."""
    loadings = np.zeros((len(levels), len(target)))
    objective, covariance = np.zeros((2, len(levels)))
    step, raw = None if Q is None else q_norm_step(Q, nonneg), np.zeros(len(target))
    for i, level in enumerate(levels):
        moved = np.inf
        while moved > EPS:
            raw = step(target @ u, level, raw) if step else threshold(target @ u, level, nonneg)
            norm = np.sqrt(raw @ (raw if Q is None else Q @ raw))
            if norm == 0:
                return loadings, objective, covariance
            v = raw / norm
            pull = target.T @ v
            length = np.linalg.norm(pull)
            moved, u = np.linalg.norm(pull / length - u), pull / length
        loadings[i], objective[i], covariance[i] = v, norm, length
    return loadings, objective, covariance


def rpls_path(
    x: Array, y: Array, K: int, n_lambda: int, Q: Any = None, nonneg: bool = False
) -> Array:
    """The loadings, of shape (levels, p, K)."""

    def times_q(values: Array) -> Array:
        return values if Q is None else Q @ values

    x = (x - x.mean(axis=0)) / x.std(axis=0, ddof=1)
    M = x.T @ (y - y.mean(axis=0))
    R, paths = np.empty((len(M), 0)), []
    for _ in range(K):
        target = np.asfortranarray(times_q(M))
        squares, vectors = np.linalg.eigh(M.T @ target)
        u = vectors[:, -1] * np.sign(vectors[np.abs(vectors[:, -1]).argmax(), -1])
        top = np.abs(target).max()
        levels = np.geomspace(np.exp(-5) * min(top, 1), top, n_lambda)
        loadings, objective, covariance = factor_path(target, u, levels, Q, nonneg)
        if nonneg:  # the start's sign matters, so both are tried
            other = factor_path(target, -u, levels, Q, nonneg)
            better = other[1] > objective
            loadings[better], covariance[better] = other[0][better], other[2][better]
        df = np.count_nonzero(loadings, axis=1)
        bic = np.log((squares.sum() - covariance**2) / M.size) + df * np.log(M.size) / M.size
        z = x @ times_q(loadings[np.where(df > 0, bic, np.inf).argmin()])
        R = np.column_stack([R, x.T @ z / (z @ z)])
        M = M - R @ np.linalg.solve(R.T @ times_q(R), R.T @ target)
        paths.append(loadings)
    return np.stack(paths, axis=-1)
