"""Supervised principal components from their definitions, and simulated cohorts."""

import warnings

import numpy as np
import statsmodels.api as sm

TYPES = ["survival", "regression", "classification"]


def cohort(type, n=60, p=40, seed=0, n_classes=3):
    """Data in which the first 8 features follow a factor that also moves the outcome."""
    rng = np.random.default_rng(seed)
    factor, x = rng.normal(size=n), rng.normal(size=(p, n))
    x[:8] += factor
    noisy = 0.7 * factor + rng.normal(size=n)
    if type == "regression":
        return {"x": x, "y": 5 + noisy}
    if type == "classification":
        return {"x": x, "y": np.array(list("abcd"))[noisy.argsort().argsort() * n_classes // n]}
    time = np.round(rng.exponential(np.exp(-0.6 * factor)), 1)  # with ties, and deaths at 0
    return {"x": x, "y": time, "censoring_status": (rng.random(n) < 0.75).astype(int)}


def part(data, samples):
    return {key: np.asarray(values)[..., samples] for key, values in data.items()}


def scores(data, type, s0_perc=0.5):
    x, y = data["x"], data["y"]
    n, centred = len(y), x - x.mean(axis=1, keepdims=True)
    if type == "survival":
        deaths = np.flatnonzero(data["censoring_status"])
        top = sum(x[:, i] - x[:, y >= y[i]].mean(axis=1) for i in deaths)
        sd = np.sqrt(sum(x[:, y >= y[i]].var(axis=1) for i in deaths))
    elif type == "regression":
        squares = (centred**2).sum(axis=1)
        top = centred @ y / squares
        sd = np.sqrt(((y - y.mean() - top[:, None] * centred) ** 2).sum(axis=1) / (n - 2) / squares)
    else:
        levels, codes = np.unique(y, return_inverse=True)
        means = np.column_stack([centred[:, y == level].mean(axis=1) for level in levels])
        top = np.sqrt((means[:, codes] ** 2).sum(axis=1) / (len(levels) - 1))
        top *= np.sign(means[:, 1]) if len(levels) == 2 else 1
        sd = np.sqrt(((centred - means[:, codes]) ** 2).sum(axis=1) / (n - len(levels)))
    return top / (sd + (np.quantile(sd, s0_perc) if s0_perc >= 0 else 0))


def outcome_fit(data, type, design):
    """statsmodels' fit, its test statistic, and the slopes that sign the components."""
    if type == "regression":
        fit = sm.OLS(data["y"], sm.add_constant(design)).fit()
        return fit, fit.fvalue, fit.params[1:]
    if type == "survival":
        model = sm.PHReg(data["y"], design, data["censoring_status"], ties="efron")
        fit = model.fit()
        return fit, 2 * (fit.llf - model.loglike(0 * fit.params)), fit.params
    codes = np.unique(data["y"], return_inverse=True)[1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = sm.MNLogit(codes, sm.add_constant(design)).fit(disp=False)
    sizes = np.bincount(codes)
    return fit, 2 * (fit.llf - sizes @ np.log(sizes / len(codes))), fit.params[1:, -1]


def axes(data, type, kept, n_components, unlabeled=None):
    """The means, the signed singular vectors and the singular values of the features kept."""
    x = data["x"][kept]
    pooled = x if unlabeled is None else np.hstack([x, unlabeled[kept]])
    mean = pooled.mean(axis=1)
    u, d, _ = np.linalg.svd(pooled - mean[:, None], full_matrices=False)
    u, d = u[:, :n_components], d[:n_components]
    return mean, u * np.sign(outcome_fit(data, type, (x.T - mean) @ u)[2]), d


def cross_validate(data, type, folds, thresholds, n_components, unlabeled=None):
    """Refit everything in every fold. Returns scor and v_preval."""
    n = len(data["y"])
    logs = np.empty((len(folds), n_components, len(thresholds)))
    v_preval = np.empty((n, n_components, len(thresholds)))
    for j, held_out in enumerate(folds):
        train, test = part(data, np.setdiff1d(np.arange(n), held_out)), part(data, held_out)
        for t, threshold in enumerate(thresholds):
            kept = abs(scores(train, type)) > threshold
            mean, u, d = axes(train, type, kept, n_components, unlabeled)
            v_preval[held_out, :, t] = v = (test["x"][kept].T - mean) @ u / d
            for k in range(n_components):
                logs[j, k, t] = np.log(outcome_fit(test, type, v[:, : k + 1])[1])
    return np.exp(logs.mean(axis=0)), v_preval
