"""POCRE as the paper states it, with explicit deflation."""

import numpy as np
from scipy.stats import norm

import splsr


def regression_data(n, p, q=None, seed=0):
    """Correlated neighbours, and responses that depend on the first and last few columns."""
    generator = np.random.default_rng(seed)
    x = generator.normal(size=(n, p))
    x[:, 1:] += 0.7 * x[:, :-1]
    beta = np.zeros((p, q or 1))
    beta[:3], beta[-2:] = 2, generator.normal(0, 2, q or 1)
    y = x @ beta + generator.normal(size=(n, q or 1))
    return (y if q else y[:, 0]), x


def shrink(xi, ptype, lambda_, gamma):
    p, size = len(xi), abs(xi)
    if ptype == "ebtz":
        z = np.arctanh(xi / np.linalg.norm(xi))
        return np.tanh(splsr.ebayesthresh(z, "cauchy", sdev=lambda_ / np.sqrt(max(p - 3, 1))))
    sigma = lambda_ * np.median(size) / norm.ppf(0.75)
    if ptype == "ebt":
        return splsr.ebayesthresh(xi, "cauchy", sdev=sigma)
    t = sigma * np.sqrt(2 * np.log(p))
    soft = np.maximum(size - t, 0)
    rules = {
        "l1": soft,
        "scad": np.clip(((gamma - 1) * size - gamma * t) / (gamma - 2), soft, size),
        "mcp": np.minimum(soft * gamma / (gamma - 1), size),
    }
    return np.sign(xi) * rules[ptype]


def direction(m, threshold, maxit=100, tol=1e-6):
    omega = alpha = np.linalg.svd(m, full_matrices=False)[2][0]
    for _ in range(maxit + 1):
        previous, omega = omega, threshold(m.T @ (m @ alpha))
        if not omega.any():
            return omega
        alpha = m.T @ (m @ omega)
        alpha /= np.linalg.norm(alpha)
        if np.linalg.norm(omega - previous) <= tol * np.linalg.norm(omega):
            break
    return omega / np.linalg.norm(omega)


def fitted_values(y, x, lambda_, ptype, maxvar, maxcmp=10, gamma=3.7):
    """The fitted values, the selected columns and the number of components."""
    y = y.reshape(len(y), -1)
    x, fitted = x - x.mean(axis=0), np.zeros_like(y) + y.mean(axis=0)
    used, count = np.zeros(x.shape[1], bool), 0
    while count < maxcmp:
        omega = direction(y.T @ x, lambda xi: shrink(xi, ptype, lambda_, gamma))
        if not omega.any() or np.sum(used | (omega != 0)) > maxvar:
            break
        eta = x @ omega
        projection = np.outer(eta, eta) / (eta @ eta)
        fitted, x = fitted + projection @ y, x - projection @ x
        used, count = used | (omega != 0), count + 1
    return fitted, np.flatnonzero(used), count


def screened(y, x, quotas, included):
    y, x = y.reshape(len(y), -1), x - x.mean(axis=0)
    admitted = np.isin(np.arange(x.shape[1]), included)
    for quota in quotas:

        def threshold(xi, quota=quota):
            return splsr.threshld(xi, np.sort(abs(xi[~admitted]))[-quota - 1], hard=False)

        omega = direction(y.T @ x, threshold)
        admitted[omega != 0] = True
        eta = x @ omega
        x = x - np.outer(eta, eta @ x) / (eta @ eta)
    return np.setdiff1d(np.flatnonzero(admitted), included)
