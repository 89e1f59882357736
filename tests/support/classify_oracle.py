"""The formulas of sgpls, written out with explicit deflation and no shortcuts."""

import numpy as np
from scipy.special import softmax


def weighted_nipals(x, z, v, count):
    """Return the slopes, the weight vectors and the deflated x and z."""
    weights, loadings, shares = [], [], []
    for _ in range(count):
        w = x.T @ (v * z)
        w /= np.linalg.norm(w)
        t = x @ w
        dual = v * t / (t @ (v * t))
        weights.append(w), loadings.append(x.T @ dual), shares.append(z @ dual)
        x, z = x - np.outer(t, loadings[-1]), z - t * shares[-1]
    weights = np.transpose(weights)
    return weights @ np.linalg.solve(np.array(loadings) @ weights, shares), weights, x, z


def sparse_step(x, z, v, K, eta):
    active, deflated, residual = np.zeros(x.shape[1], bool), x, z - z.mean()
    for k in range(1, K + 1):
        size = abs(deflated.T @ (v * residual))
        active |= size > eta * size.max()
        slopes, weights, rest, residual = weighted_nipals(x[:, active], z, v, min(k, active.sum()))
        deflated = x.copy()
        deflated[:, active] = rest
    column = np.zeros(x.shape[1] + 1)
    column[0], column[1:][active] = np.average(residual, weights=np.sqrt(v)), slopes
    return column, weights


def sgpls(x, codes, K, eta, scale_x=True, eps=1e-5, maxstep=100, br=True, ftype="iden"):
    """Return betahat and each class's weight vectors, after all `maxstep` sweeps if need be."""
    x = (x - x.mean(axis=0)) / (x.std(axis=0, ddof=1) if scale_x else 1)
    design, J = np.c_[np.ones(len(x)), x], codes.max()
    beta, weights = np.zeros((design.shape[1], J)), [None] * J
    old, states = np.full_like(beta[1:], 1000), []
    for sweep in range(maxstep):
        for j in range(J):
            y, log_odds = codes == j + 1, design @ beta
            if sweep == 0:
                pi, h = 2 * (y + 0.5) / (J + 3), 0
            else:
                pi = softmax(np.c_[np.zeros(len(x)), log_odds], axis=1)[:, j + 1]
                pi, h = pi.clip(1e-5, 1 - 1e-5), float(br)
                if br and ftype == "hat":
                    weighted = np.sqrt(pi * (1 - pi))[:, None] * design
                    h = np.diag(weighted @ np.linalg.pinv(weighted, 1e-10))
            g = 1 + (J + 1) * h / 2
            v = pi * (1 - pi) * g
            old[:, j] = beta[1:, j]
            beta[:, j], weights[j] = sparse_step(
                x, log_odds[:, j] + (y + h / 2 - g * pi) / v, v, K, eta
            )
            change = abs(beta[1:] - old).mean() / (abs(old) + 1e-20).mean()
            if change <= eps:
                return beta, weights
            if sweep >= min(J, 2):
                states.append((change, beta.copy(), list(weights)))
    return min(states, key=lambda state: state[0])[1:] if states else (beta, weights)


def classes(n, p, n_classes, seed=0, gap=1.0):
    """Gaussian classes of nearly equal size that differ in their first four columns."""
    rng = np.random.default_rng(seed)
    codes, x = rng.permutation(np.arange(n) % n_classes), rng.normal(size=(n, p))
    x[:, :4] += gap * rng.normal(size=(n_classes, min(p, 4)))[codes]
    return x, codes
