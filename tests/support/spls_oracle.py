"""Sparse PLS from its formulas, with every p x p matrix and deflation written out."""

import numpy as np
from scipy import optimize, stats


def latent_data(n, p, q=None, seed=0):
    """Correlated predictors of mixed scale, and responses that depend on a few of them."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, 3)) @ rng.normal(size=(3, p)) + rng.normal(size=(n, p))
    used = min(p, 5)
    y = x[:, :used] @ rng.normal(size=(used, q or 1)) + rng.normal(size=(n, q or 1))
    return x * rng.uniform(0.5, 3, p) + rng.normal(size=p), y if q else y[:, 0]


def dense_pls(x, y, count, nipals=False):
    """Weights for unit-norm scores, of centred x and y."""
    cross, left, weights = x.T @ y, x, np.empty((x.shape[1], 0))
    for _ in range(count):
        loadings = x.T @ (x @ weights)
        if nipals:
            deflated = left.T @ y
        else:
            basis = np.linalg.qr(loadings)[0]
            deflated = cross - basis @ (basis.T @ cross)
        w = np.linalg.svd(deflated, full_matrices=False)[0][:, 0]
        w = w - weights @ (loadings.T @ w)
        weights = np.c_[weights, w / np.linalg.norm(x @ w)]
        score = x @ weights[:, -1:]
        left = left - score @ (score.T @ left)
    return weights


def _soft(b, eta):
    return np.sign(b) * np.maximum(abs(b) - eta * abs(b).max(), 0)


def _ridge_direction(m, c, kappa, eps):
    odds = (1 - kappa) / (1 - 2 * kappa)

    def solved(ridge):
        return np.linalg.solve(m + ridge * np.eye(len(m)), m @ c)

    def excess(log_ridge):
        return np.sum(solved(np.exp(log_ridge)) ** 2) - 1 / odds**2

    if excess(np.log(eps)) < 0:
        while excess(np.log(eps)) <= 1e5:
            m, c = 2 * m, 2 * c
    return m, odds * solved(np.exp(optimize.brentq(excess, np.log(eps), 70, xtol=1e-14)))


def direction(z, eta, kappa, eps=1e-4, maxstep=100):
    if z.shape[1] == 1:
        return _soft(z[:, 0], eta)
    z = z / (np.median(abs(z)) or np.median(abs(z[z != 0])))
    m, c = z @ z.T, np.full(len(z), 10.0)
    for _ in range(maxstep):
        if kappa == 0.5:
            a = m @ c / np.linalg.norm(m @ c)
        else:
            m, a = _ridge_direction(m, c, kappa, eps)
        previous, c = c, _soft(m @ a, eta)
        if abs(c - previous).max() <= eps:
            break
    return c


def fdr_direction(z, x, y, scores, level):
    def residual(values):
        return values - scores @ np.linalg.lstsq(scores, values, rcond=None)[0]

    x_rest, y_rest = residual(x), residual(y[:, 0])
    norms = np.linalg.norm(x_rest, axis=0)
    r = np.where(norms > 1e-6, x_rest.T @ y_rest, 0) / (norms + 1e-300) / np.linalg.norm(y_rest)
    p_values = 2 * stats.norm.sf(abs(np.sqrt(len(x) - scores.shape[1] - 3) * np.arctanh(r)))
    count = np.sum(stats.false_discovery_control(p_values) <= level)
    return stats.rankdata(-abs(z[:, 0])) <= count


def spls(x, y, K, eta=None, kappa=0.5, select="pls2", fit="simpls", scale_x=True, fdr=None, **stop):
    """The coefficients on the standardised scale, and the selected variables."""
    y = y.reshape(len(y), -1) - y.mean(axis=0)
    x = (x - x.mean(axis=0)) / (x.std(axis=0, ddof=1) if scale_x else 1)
    z, active, scores = x.T @ y, np.zeros(x.shape[1], bool), x[:, :0]
    for k in range(1, K + 1):
        if not active.all():
            c = fdr_direction(z, x, y, scores, fdr) if fdr else direction(z, eta, kappa, **stop)
            active |= c != 0
        weights = dense_pls(x[:, active], y, min(k, active.sum()), fit != "simpls")
        scores = x[:, active] @ weights
        beta = np.zeros_like(z)
        beta[active] = weights @ (scores.T @ y)
        z = x.T @ (y - x @ beta if select == "pls2" else y)
        if select == "simpls":
            z[active] -= weights @ np.linalg.lstsq(weights, z[active], rcond=None)[0]
    return beta, np.flatnonzero(active)
