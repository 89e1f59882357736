"""The tuning of sparse PLS for survival beside that for numbers, and the concordance index."""

from typing import Any

import numpy as np

import splsr
from harness import Case, PythonPeer, job

_GRID = {"K": range(1, 11), "eta": np.arange(1, 10) / 10, "seed": 1}
_CHECKED = {"K": 2, "eta": 0.7}


def _simulated(n: int, p: int) -> tuple[Any, Any, Any]:
    """Fifty variables follow the log hazard, and a third of the times are censored."""
    generator = np.random.default_rng(1)
    risk, x = generator.standard_normal(n), generator.standard_normal((n, p))
    x[:, :50] += 0.5 * risk[:, None]
    death, dropout = generator.exponential(np.exp(-risk)), generator.exponential(2, n)
    return x, np.minimum(death, dropout), death <= dropout


def _beside_cv_spls(x: Any, time: Any, status: Any) -> Case:
    """The peer solves another problem, so its answer is a plain loop over one setting's fits."""

    def by_loop(_: Any) -> list[float]:
        errors = []
        for train, test in splsr.cv_spls_cox(x, time, status, **_CHECKED, seed=1).splits:
            risk = splsr.spls_cox(x[train], time[train], status[train], **_CHECKED).predict(x[test])
            errors.append(1 - splsr.metrics.concordance(time[test], status[test], risk))
        return errors

    def checked_errors(cv: Any) -> Any:
        (setting,) = cv.to_frame().query("K == {K} and eta == {eta}".format(**_CHECKED)).index
        return cv.split_errors[:, setting]

    return Case(
        ours=lambda: splsr.cv_spls_cox(x, time, status, **_GRID),
        answer=checked_errors,
        peer=PythonPeer("`cv_spls` of the times", lambda: splsr.cv_spls(x, time, **_GRID), by_loop),
    )


@job("`cv_spls_cox`, lymphoma, 160 × 7399, K 1–10", target=0.5)
def cv_spls_cox_lymphoma() -> Case:
    train, _ = splsr.datasets.load_dlbcl().split()
    x, time, status = (np.asarray(train[key]) for key in ("x", "y", "censoring_status"))
    return _beside_cv_spls(x.T, time, status)


@job("`cv_spls_cox`, 100 × 5000, K 1–10", target=0.5)
def cv_spls_cox_wide() -> Case:
    return _beside_cv_spls(*_simulated(100, 5000))


@job("`cv_spls_cox`, 500 × 5000, K 1–10", target=0.5)
def cv_spls_cox_large() -> Case:
    return _beside_cv_spls(*_simulated(500, 5000))


@job("`metrics.concordance`, 20,000 samples")
def concordance() -> Case:
    x, time, status = _simulated(20_000, 1)

    def in_scikit_survival() -> Any:
        from sksurv.metrics import concordance_index_censored

        return concordance_index_censored(status, time, x[:, 0])[0]

    return Case(
        ours=lambda: splsr.metrics.concordance(time, status, x[:, 0]),
        peer=PythonPeer("scikit-survival", in_scikit_survival, requires="sksurv"),
    )
