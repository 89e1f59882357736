"""Every fit and search behind one signature: (x, y) in, an array that depends on both out."""

import numpy as np

import splsr

GRID = {"fold": 3, "K": [1, 2], "eta": [0.3, 0.7], "seed": 1}


def _penalty(x):
    return splsr.Penalty_matrix(np.shape(x)[1], sparse=True)


def _by_feature(x):
    if hasattr(x, "T"):
        return x.T
    return np.transpose(x)


def _superpc(x, y, tune):
    data = {"x": _by_feature(x), "y": y}
    fit = splsr.superpc_train(data, "regression")
    if tune:
        cv = splsr.superpc_cv(fit, data, 3, 2, n_components=1, min_features=3, seed=1)
        return cv.scor[:, cv.nonzero > 0]  # as in R, a threshold that keeps nothing has no score
    return splsr.superpc_model(fit, data, 0, 1).raw_coef


REGRESSIONS = {
    "spls": lambda x, y: splsr.spls(x, y, 2, 0.5).raw_coef,
    "spls_fdr": lambda x, y: splsr.spls(x, y, 2, fdr=0.5).raw_coef,
    "cv_spls": lambda x, y: splsr.cv_spls(x, y, **GRID).mspemat,
    "ci_spls": lambda x, y: splsr.ci_spls(splsr.spls(x, y, 2, 0.5), B=20, seed=1).lbmat,
    "superpc": lambda x, y: _superpc(x, y, tune=False),
    "superpc_cv": lambda x, y: _superpc(x, y, tune=True),
    "pocre": lambda x, y: splsr.pocre(y, x, 0.7).raw_coef,
    "pocrescreen": lambda x, y: splsr.pocrescreen(y, x, 4, 2),
    "cv_pocre": lambda x, y: splsr.cv_pocre(y, x, 3, lambda_=[0.6, 1], seed=1).error,
    "penalized_pls": lambda x, y: splsr.penalized_pls(x, y, _penalty(x), 2).raw_coef,
    "penalized_pls_cv": lambda x, y: (
        splsr.penalized_pls_cv(x, y, _penalty(x), [1, 9], 2, 3, seed=1).error_cv
    ),
    "ppls_splines": lambda x, y: splsr.ppls_splines(x, y, 10, 2, nknot=8).coefficients,
    "ppls_splines_cv": lambda x, y: (
        splsr.ppls_splines_cv(x, y, 10, 2, nknot=8, k=3, seed=1).error_cv
    ),
    "rpls": lambda x, y: splsr.rpls(x, y, 2, fraction=0.3).raw_coef,
    "cv_rpls": lambda x, y: splsr.cv_rpls(x, y, 3, [1, 2], fraction=[0.2, 0.6], seed=1).mspemat,
}
CLASSIFICATIONS = {
    "splsda": lambda x, y: splsr.splsda(x, y, 2, 0.5).raw_coef,
    "cv_splsda": lambda x, y: splsr.cv_splsda(x, y, **GRID).mspemat,
    "sgpls": lambda x, y: splsr.sgpls(x, y, 2, 0.5).raw_coef,
    "cv_sgpls": lambda x, y: splsr.cv_sgpls(x, y, **GRID).err_mat,
    "rplsda": lambda x, y: splsr.rplsda(x, y, 2, fraction=0.3).raw_coef,
    "cv_rplsda": lambda x, y: splsr.cv_rplsda(x, y, 3, [1, 2], fraction=0.3, seed=1).mspemat,
}
METHODS = REGRESSIONS | CLASSIFICATIONS


def counts(name, n=30, p=8, seed=0):
    """Small whole numbers, which every dtype holds exactly, and an outcome that suits `name`."""
    rng = np.random.default_rng(seed)
    x = rng.poisson(2, (n, p)) + rng.poisson(3, (n, 1)) * (np.arange(p) < 3)
    y = x[:, :3].sum(axis=1) + rng.poisson(2, n)
    return x.astype(float), (y > np.median(y) if name in CLASSIFICATIONS else y).astype(float)
