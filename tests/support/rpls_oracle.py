"""Regularized PLS as the paper states it, with dense matrices and a general convex solver."""

import cvxpy as cp
import numpy as np


def make_data(n=30, p=12, q=3, seed=0):
    """Responses that depend on the first few of p correlated variables."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, p)) + rng.normal(size=(n, 1)) * rng.normal(size=p) / 2
    used = min(p, 5)
    return x, x[:, :used] @ rng.normal(size=(used, q)) + rng.normal(size=(n, q))


def definite(size, seed=0):
    root = np.random.default_rng(seed).normal(size=(size, 2 * size))
    return root @ root.T / size


def square_root(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(np.where(values > 1e-13 * values[-1], values, 0)) @ vectors.T


def standardized(x):
    return (x - x.mean(axis=0)) / x.std(axis=0, ddof=1)


def cross_products(x, y):
    return standardized(x).T @ (y - y.mean(axis=0))


def soft(values, level):
    return np.sign(values) * np.maximum(np.abs(values) - level, 0)


def simpls(x, y, K):
    """De Jong's weights and coefficients, for centred x and y."""
    cross, basis, weights = x.T @ y, np.zeros((x.shape[1], 0)), []
    for _ in range(K):
        weights.append(np.linalg.svd(cross, full_matrices=False)[0][:, 0])
        basis = np.linalg.qr(np.column_stack([basis, x.T @ x @ weights[-1]]))[0]
        cross = cross - basis @ basis.T @ cross
    weights = np.transpose(weights)
    return weights, weights @ np.linalg.lstsq(x @ weights, y)[0]


def penalty_of(v, name, groups=None):
    """P(v) as a cvxpy expression; its `value` is the number for an array v."""
    if name == "group":
        members = [np.flatnonzero(groups == g) for g in np.unique(groups)]
        return sum(np.sqrt(len(rows)) * cp.norm2(v[rows]) for rows in members)
    return cp.norm1(v) + (cp.norm1(v[1:] - v[:-1]) if name == "fused" and v.size > 1 else 0)


def convex_step(a, level, name, nonneg, Q=None, groups=None):
    """The minimiser of ½‖a − v‖²_Q + level·P(v)."""
    v = cp.Variable(len(a))
    gap = a - v if Q is None else square_root(Q) @ (a - v)
    cost = cp.sum_squares(gap) / 2 + level * penalty_of(v, name, groups)
    problem = cp.Problem(cp.Minimize(cost), [v >= 0] if nonneg else [])
    tolerance = 1e-9 if name == "group" else 1e-11
    problem.solve(cp.CLARABEL, tol_gap_abs=tolerance, tol_gap_rel=tolerance)
    return v.value


def alternate(cross, u, level, step, Q):
    """Algorithm 1 for one factor, from u. Returns v, u and the number of rounds."""
    for rounds in range(1, 10_001):
        v = step(cross @ u, level)
        if not v.any():
            return v, u, rounds
        v = v / np.sqrt(v @ Q @ v)
        moved = cross.T @ Q @ v / np.linalg.norm(cross.T @ Q @ v)
        if np.linalg.norm(moved - u) <= 1e-8:
            return v, u, rounds
        u = moved
    raise AssertionError("the oracle did not converge")


def leading_weights(cross, Q):
    u = np.linalg.eigh(cross.T @ Q @ cross)[1][:, -1]
    return u * np.sign(u[np.abs(u).argmax()])


def deflated(x, y, loadings, Q=None, W=None):
    """M after those factors, by the paper's p × p projection."""
    x, (n, p) = standardized(x), x.shape
    Q, W = np.eye(p) if Q is None else Q, np.eye(n) if W is None else W
    z = x @ Q @ loadings
    R = x.T @ W @ z / np.diag(z.T @ W @ z)
    return (np.eye(p) - R @ np.linalg.inv(R.T @ Q @ R) @ R.T @ Q) @ x.T @ W @ (y - y.mean(axis=0))


def rpls(x, y, levels, step=soft, W=None):
    """The loadings for Q = I, and the rounds that each took."""
    identity, loadings, rounds = np.eye(x.shape[1]), np.zeros((x.shape[1], 0)), []
    for level in levels:
        cross = deflated(x, y, loadings, W=W)
        v, _, count = alternate(cross, leading_weights(cross, identity), level, step, identity)
        loadings = np.column_stack([loadings, v])
        rounds.append(count)
    return loadings, rounds
