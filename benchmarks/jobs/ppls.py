"""Penalized PLS against R's ppls."""

import numpy as np

import splsr
from harness import Case, Limit, RPeer, job

_COMPONENTS = 15
_FOLDS = 10


def _cookie_cv(kernel: bool) -> Case:
    cookie = splsr.datasets.load_cookie()
    x, y = cookie.x, cookie.y["fat"]
    (n, p), weights = x.shape, 10.0 ** np.arange(6)
    penalty = splsr.Penalty_matrix(p)
    # Each training row meets each component, for each weight.
    products = 2 * n * p * (_FOLDS - 1) * _COMPONENTS * len(weights)
    return Case(
        ours=lambda: splsr.penalized_pls_cv(
            x, y, penalty, weights, _COMPONENTS, _FOLDS, kernel, seed=1
        ),
        answer=lambda cv: (cv.error_cv, cv.lambda_opt, cv.ncomp_opt, cv.coefficients),
        peer=RPeer(
            "ppls",
            call=f"set.seed(1); penalized.pls.cv(x, y, P, weights, {_COMPONENTS}, {_FOLDS}, "
            f"kernel = {str(kernel).upper()})",
            answer="list(fit$error.cv, fit$lambda.opt, fit$ncomp.opt, fit$coefficients)",
            inputs={"x": x, "y": y, "P": penalty, "weights": weights},
        ),
        rtol=1e-7,
        limit=Limit(
            flops=products + n * n * p * len(weights),
            why="a Gram matrix for each λ, and each fold's coefficients",
        )
        if kernel
        else Limit(flops=2 * products, why="Xᵀr and Xw for each component, fold and λ"),
    )


@job("`penalized_pls_cv`, cookie, 6 λ, 15 components, kernel form", target=50)
def penalized_pls_cv_kernel() -> Case:
    return _cookie_cv(kernel=True)


@job("`penalized_pls_cv`, cookie, 6 λ, 15 components, primal form")
def penalized_pls_cv_primal() -> Case:
    return _cookie_cv(kernel=False)


@job("`ppls_splines_cv`, polymer, 5 λ, 15 components, leave one out")
def ppls_splines_cv_polymer() -> Case:
    polymer = splsr.datasets.load_polymer()
    x, y, weights = polymer.x, polymer.y["y1"], 10.0 ** np.arange(5)
    n, n_splines = len(x), int(splsr.X2s(x).sizeZ.sum())
    return Case(
        ours=lambda: splsr.ppls_splines_cv(x, y, weights, _COMPONENTS, k=n, seed=1),
        answer=lambda cv: (cv.error_cv, cv.lambda_opt, cv.ncomp_opt),
        peer=RPeer(
            "ppls",
            call=f"set.seed(1); ppls.splines.cv(x, y, weights, {_COMPONENTS}, k = {n})",
            answer="list(fit$error.cv, fit$lambda.opt, fit$ncomp.opt)",
            inputs={"x": x, "y": y, "weights": weights},
        ),
        rtol=1e-7,
        limit=Limit(
            flops=4 * n * (n - 1) * n_splines * _COMPONENTS * len(weights),
            why="Zᵀr and Zw for each component, fold and λ",
        ),
    )


@job("`ppls_splines`, 200 × 5,000 in 80,000 B-splines, 15 components")
def ppls_splines_wide() -> Case:
    n, p, n_splines = 200, 5000, 80_000
    data = splsr.sim_data_ppls(n, 0, stnr=9, p=p, seed=1)
    return Case(
        ours=lambda: splsr.ppls_splines(data.Xtrain, data.ytrain, 100, _COMPONENTS, kernel=True),
        answer=lambda fit: fit.coefficients,
        peer=None,  # R would store and invert an 80,000 × 80,000 matrix, of 51 GB
        limit=Limit(flops=n * n * n_splines, why="the Gram matrix of the B-splines"),
        max_extra_bytes=10**9,
    )
