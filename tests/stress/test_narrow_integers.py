"""The kernels take np.intp, which is not NumPy 1's default integer on Windows."""

import numpy as np
import pytest
import scipy.sparse

import splsr
from splsr._runtime import rng
from support.every_result import classes, every_result, predictions, x, y
from support.narrow_integers import narrow_integers

pytestmark = pytest.mark.filterwarnings("ignore::splsr.SplsrWarning")

WIDE, P = x.iloc[:6], splsr.Penalty_matrix(8)
SURVIVAL = splsr.Surv(y, np.arange(24) % 4 > 0)
CALLS = {
    "assess": lambda: splsr.assess("spls", x, y, fold=3, permutations=2, seed=1, K=1).predictions,
    "assess risks": lambda: splsr.assess("superpc", x, SURVIVAL, fold=3, seed=1).predictions,
    "stability": lambda: (
        splsr.stability("splsda", x, classes, pairs=3, seed=1, K=1, eta=0.5).frequency
    ),
    "distances": lambda: splsr.spls(x, y, 2, 0.5).distances(),
    "cox": lambda: (
        splsr.cv_spls_cox(x, y, SURVIVAL.status, fold=3, K=1, eta=0.5, seed=1).split_errors
    ),
    "screening": lambda: splsr.pocrescreen(y, x, 4, 2),
    "dual": lambda: splsr.penalized_pls(WIDE, y[:6], P, 2, kernel=True).coefficients,
    "dual folds": lambda: splsr.penalized_pls_cv(WIDE, y[:6], P, 1, 2, 3, True, seed=1).error_cv,
    "blocks": lambda: splsr.penalized_pls(x, y, P, 2, select=True).coefficients,
    "metric": lambda: splsr.rpls(
        x, y, 2, Q=scipy.sparse.csr_array(P + np.eye(8)), fraction=0.3
    ).coef(),
    "classes": lambda: (
        splsr.superpc_train({"x": x.T, "y": classes}, "classification").feature_scores
    ),
    "regression": lambda: splsr.superpc_train({"x": x.T, "y": y}, "regression").feature_scores,
}


def test_the_integers_are_narrowed():
    with narrow_integers():
        assert (rng.np.arange(3).dtype, rng.np.arange(3, dtype=np.intp).dtype) == (
            np.int32,
            np.intp,
        )
    assert rng.np is np


def test_every_result_is_the_same():
    usual = every_result()
    with narrow_integers():
        for name, narrow in every_result().items():
            assert (repr(narrow), predictions(narrow)) == (
                repr(usual[name]),
                predictions(usual[name]),
            )


@pytest.mark.parametrize("name", CALLS)
def test_other_paths_are_the_same(name):
    with narrow_integers():
        narrow = CALLS[name]()
    np.testing.assert_array_equal(narrow, CALLS[name]())
