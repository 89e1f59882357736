"""A small, seeded call of every function that takes `n_core`."""

import numpy as np

import splsr

_example = splsr.datasets.load_example()
x, y = _example.x.iloc[:, :40], _example.y
classes = np.where(y > y.median(), "high", "low")
survival = {"x": x.T, "y": y.rank(), "censoring_status": np.arange(len(y)) % 4 > 0}
_GRID = {"fold": 3, "K": [1, 2], "eta": [0.3, 0.7], "seed": 1}


def _superpc_cv():
    fit = splsr.superpc_train(survival, type="survival")
    return splsr.superpc_cv(fit, survival, n_threshold=4, n_fold=3, seed=1)


def _superpc_predict_red_cv():
    fit = splsr.superpc_train(survival, type="survival")
    reduced = splsr.superpc_predict_red(fit, survival, survival, threshold=1, n_shrinkage=3)
    return splsr.superpc_predict_red_cv(reduced, _superpc_cv(), survival, threshold=1)


RESAMPLERS = {
    "cv_spls": lambda: splsr.cv_spls(x, y, **_GRID),
    "cv_splsda": lambda: splsr.cv_splsda(x, classes, **_GRID),
    "cv_sgpls": lambda: splsr.cv_sgpls(x, classes, **_GRID),
    "ci_spls": lambda: splsr.ci_spls(splsr.spls(x, y, K=2, eta=0.5), B=100, seed=1),
    "superpc_cv": _superpc_cv,
    "superpc_predict_red_cv": _superpc_predict_red_cv,
    "cv_pocre": lambda: splsr.cv_pocre(y, x, n_folds=3, lambda_=[0.8, 1], seed=1),
    "cvpocre": lambda: splsr.cvpocre(y, x, n_folds=3, seed=1),
    "penalized_pls_cv": lambda: splsr.penalized_pls_cv(
        x, y, splsr.Penalty_matrix([40]), lambda_=[1, 10], ncomp=2, k=3, seed=1
    ),
    "ppls_splines_cv": lambda: splsr.ppls_splines_cv(x.iloc[:, :2], y, ncomp=2, k=3, seed=1),
    "kernel_pls_cv": lambda: splsr.kernel_pls_cv(x @ x.T, y, 3, 3, seed=1),
    "assess": lambda: splsr.assess("spls", x, y, fold=3, permutations=3, seed=1),
    "compare": lambda: splsr.compare(["splsda", "rplsda"], x, classes, fold=3, seed=1),
    "stability": lambda: splsr.stability("spls", x, y, pairs=3, seed=1),
    "cv_spls_cox": lambda: splsr.cv_spls_cox(
        x, survival["y"], survival["censoring_status"], **_GRID
    ),
    "rpls_lasso": lambda: splsr.rpls_lasso(x, y, 2, fold=3, seed=1),
    "rpls": lambda: splsr.rpls(x, y, K=2, seed=1),
    "rplsda": lambda: splsr.rplsda(x, classes, K=1, seed=1),
    "cv_rpls": lambda: splsr.cv_rpls(x, y, fold=3, K=[1, 2], seed=1),
    "cv_rplsda": lambda: splsr.cv_rplsda(x, classes, fold=3, K=[1, 2], seed=1),
}
