"""Sparse PLS beside R's spls and pls4all, and on inputs too large for either."""

import atexit
import os
import tempfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

import splsr
from harness import Case, Limit, PythonPeer, RPeer, job

Array = NDArray[np.float64]
ETAS = np.arange(1, 10) / 10


def _simulated(n: int, p: int, q: int = 1) -> tuple[Array, Array]:
    """Independent predictors, 20 of which matter. Low etas then select nearly all of them."""
    rng = np.random.default_rng(1)
    x = rng.standard_normal((n, p))
    return x, x[:, :20] @ rng.standard_normal((20, q)) + rng.standard_normal((n, q))


def _yeast() -> tuple[Any, Any]:
    yeast = splsr.datasets.load_yeast()
    return yeast.x, yeast.y


def _tall_limit(n: int, p: int, q: int, folds: int, refits: int, K: int) -> Limit:
    # Half of the variables are active in a typical refit, and it has K / 2 components.
    products = (2 if folds > 1 else 1) * n * p * (p + 2 * q)
    components = folds * refits * K / 2 * (p * p + p * q * q + 4 * q**3 / 3)
    why = "XᵀX and XᵀY, then a product with XᵀX and an eigenvector for each component"
    return Limit(flops=products + components, bytes=3 * 8 * n * p, why=why)


def _wide_limit(n: int, p: int, q: int, folds: int, etas: int, K: int) -> Limit:
    gram = 3 * n * n * p if etas > 1 else 0  # the nine active sets add up to over 3p columns
    return Limit(
        flops=folds * (2 * n * p * q * etas * (K - 1) + gram),
        bytes=8 * n * p * (folds * K + 3),
        why="a pass over x for each step" + (", and the Gram matrices" if gram else ""),
    )


def _cv_beside_r(x: Any, y: Any, K: range, limit: Limit, recheck: str = "") -> Case:
    return Case(
        ours=lambda: splsr.cv_spls(x, y, eta=ETAS, K=K, seed=1),
        answer=lambda cv: (cv.mspemat, cv.eta_opt, cv.K_opt),
        peer=RPeer(
            "spls",
            call="set.seed(1); cv.spls(x, y, eta = eta, K = K, plot.it = FALSE)",
            answer=f"{recheck}\nlist(fit$mspemat, fit$eta.opt, fit$K.opt)",
            inputs={"x": x, "y": y, "eta": ETAS, "K": list(K)},
        ),
        limit=limit,
    )


@job("`cv_spls`, yeast, 9 etas, K 5–10", target=150)
def cv_spls_yeast() -> Case:
    return _cv_beside_r(*_yeast(), range(5, 11), _tall_limit(542, 106, 18, 10, 90, 10))


@job("`cv_spls`, 100 × 5000, 9 etas, K 1–10", target=200)
def cv_spls_wide() -> Case:
    # R is timed with its defaults. Its SIMPLS is wrong in the third digit once the residual nears
    # rounding level, so the answer comes from its NIPALS, which for one response is the same model.
    recheck = """set.seed(1)
    fit <- cv.spls(x, y, eta = eta, K = K, fit = "oscorespls", plot.it = FALSE)"""
    limit = _wide_limit(100, 5000, 1, 10, 9, 10)
    return _cv_beside_r(*_simulated(100, 5000), range(1, 11), limit, recheck)


@job("`spls`, yeast, K 8, eta 0.7, kappa 0.3", target=2000)
def spls_kappa() -> Case:
    x, y = _yeast()
    return Case(
        ours=lambda: splsr.spls(x, y, K=8, eta=0.7, kappa=0.3),
        answer=lambda fit: fit.betahat,
        peer=RPeer(
            "spls",
            call="spls(x, y, K = 8, eta = 0.7, kappa = 0.3)",
            answer="fit$betahat",
            inputs={"x": x, "y": y},
        ),
        limit=_tall_limit(542, 106, 18, 1, 8, 8),
    )


def _fit_beside_pls4all(x: Array, y: Array, limit: Limit) -> Case:
    x = (x - x.mean(axis=0)) / x.std(axis=0, ddof=1)  # pls4all does not scale

    def theirs() -> Any:
        from pls4all.sklearn import SparseSimplsRegression

        return SparseSimplsRegression(n_components=10, sparsity_lambda=0.7).fit(x, y)

    return Case(
        ours=lambda: splsr.spls(x, y, K=10, eta=0.7),
        answer=lambda fit: fit.predict(x),
        peer=PythonPeer("pls4all", theirs, lambda model: model.predict(x), requires="pls4all"),
        limit=limit,
    )


@job("`spls`, yeast, K 10, eta 0.7", target=5)
def spls_yeast() -> Case:
    x, y = (np.ascontiguousarray(table) for table in _yeast())
    return _fit_beside_pls4all(x, y, _tall_limit(542, 106, 18, 1, 10, 10))


@job("`spls`, 100 × 5000, K 10, eta 0.7", target=5)
def spls_wide() -> Case:
    return _fit_beside_pls4all(*_simulated(100, 5000), _wide_limit(100, 5000, 1, 1, 1, 10))


@job("`spls`, 200 × 200,000, 5 responses, K 10, eta 0.7")
def spls_huge() -> Case:
    x, y = _simulated(200, 200_000, 5)
    return Case(
        ours=lambda: splsr.spls(x, y, K=10, eta=0.7),
        limit=_wide_limit(200, 200_000, 5, 1, 1, 10),
        max_extra_bytes=1.5 * x.nbytes,
    )


@job("`cv_spls`, 200 × 200,000, 5 responses, 9 etas, K 1–10")
def cv_spls_huge() -> Case:
    x, y = _simulated(200, 200_000, 5)
    return Case(
        ours=lambda: splsr.cv_spls(x, y, eta=ETAS, K=range(1, 11), seed=1),
        limit=_wide_limit(200, 200_000, 5, 10, 9, 10),
        max_extra_bytes=1.5 * x.nbytes,
    )


@job("`cv_spls`, 100,000 × 200, 9 etas, K 1–10")
def cv_spls_tall() -> Case:
    x, y = _simulated(100_000, 200)
    return Case(
        ours=lambda: splsr.cv_spls(x, y, eta=ETAS, K=range(1, 11), seed=1),
        limit=_tall_limit(100_000, 200, 1, 10, 90, 10),
        measure_memory=True,
    )


@job("`cv_spls`, memory-mapped 500 × 500,000, 3 etas, K 1–5")
def cv_spls_mapped() -> Case:
    handle, path = tempfile.mkstemp(suffix=".npy")
    os.close(handle)
    atexit.register(os.remove, path)
    x, y = _simulated(500, 500_000)
    np.save(path, x)
    x = np.load(path, mmap_mode="r")
    x.max()  # pages of the file are not extra memory
    return Case(
        ours=lambda: splsr.cv_spls(x, y, eta=[0.5, 0.7, 0.9], K=range(1, 6), seed=1),
        limit=Limit(bytes=x.nbytes * (10 * 5 + 3), why="a pass over x for each step"),
        measure_memory=True,
    )
