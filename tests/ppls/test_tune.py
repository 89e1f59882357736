import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.model_selection import KFold

import splsr
from splsr import (
    Penalty_matrix,
    SplsrWarning,
    jack_ppls,
    penalized_pls,
    penalized_pls_cv,
    ttest_ppls,
)
from support.ppls_oracle import assert_close, problem

LAMBDAS = [0, 3, 500]


def tuned(n=24, p=30, q=None, **options):
    x, y = problem(n, p, q)
    return x, y, penalized_pls_cv(x, y, Penalty_matrix(p), LAMBDAS, 4, seed=1, **options)


@pytest.mark.parametrize(("n", "p"), [(23, 40), (150, 8)])
@pytest.mark.parametrize("q", [None, 3])
@pytest.mark.parametrize("kernel", [False, True])
@pytest.mark.parametrize("scale", [False, True])
def test_equals_refitting_each_fold(n, p, q, kernel, scale):
    x, y, cv = tuned(n, p, q, kernel=kernel, scale=scale)
    errors = np.zeros((3, 4))
    for i, rows in enumerate(cv.folds):
        for j, weight in enumerate(LAMBDAS):
            training = np.delete(x, rows, 0), np.delete(y, rows, 0)
            fit = penalized_pls(*training, weight * Penalty_matrix(p), 4, scale=scale)
            errors[j] += len(rows) * splsr.new_penalized_pls(fit, x[rows], y[rows]).mse / n
            assert_close(cv.coefficients_jackknife[..., j, i], fit.coefficients)
    assert_close(cv.error_cv, errors)
    assert cv.error_cv[cv.index_lambda, cv.ncomp_opt - 1] == cv.min_ppls == cv.error_cv.min()
    # R leaves scale out of its final fit.
    best = penalized_pls(x, y, cv.lambda_opt * Penalty_matrix(p), cv.ncomp_opt, scale=scale)
    assert_close(cv.coefficients, best.coef(cv.ncomp_opt))
    assert_close(cv.predict(x), x @ cv.raw_coef + cv.intercept)


def test_a_held_out_outlier_does_not_spoil_the_shared_gram_matrix():
    x, y = problem(20, 40)
    x[3] *= 1e9
    primal, dual = (
        penalized_pls_cv(x, y, Penalty_matrix(40), 5, 3, kernel=kernel, seed=1)
        for kernel in (False, True)
    )
    assert_close(dual.coefficients_jackknife, primal.coefficients_jackknife, 1e-6)


@pytest.mark.parametrize("kernel", [False, True])
def test_threads_do_not_change_the_result(kernel):
    one, three = (tuned(kernel=kernel, n_core=count)[2] for count in (1, 3))
    np.testing.assert_array_equal(one.error_cv, three.error_cv)
    np.testing.assert_array_equal(one.coefficients_jackknife, three.coefficients_jackknife)


def test_folds_run_in_other_processes():
    with joblib.parallel_config(backend="multiprocessing"):
        remote = tuned(kernel=True, n_core=2)[2]
    np.testing.assert_array_equal(remote.error_cv, tuned(kernel=True)[2].error_cv)


def test_given_folds_pool_only_the_rows_that_they_hold_out():
    x, y, cv = tuned(folds=[[0, 1, 2]])
    fit = penalized_pls(x[3:], y[3:], ncomp=4)
    assert_close(cv.error_cv[0], splsr.new_penalized_pls(fit, x[:3], y[:3]).mse)
    with pytest.raises(ValueError, match="each sample exactly once"):
        jack_ppls(cv)
    assert jack_ppls(tuned(folds=KFold(3))[2]).k == 3


def test_ncomp_is_cut_to_the_smallest_training_set():
    assert penalized_pls_cv(*problem(11, 30), ncomp=50, k=3).ncomp == 6
    assert penalized_pls_cv(*problem(30, 4), ncomp=50).ncomp == 4
    with pytest.raises(ValueError, match="use 3 folds"):
        penalized_pls_cv(*problem(3, 4), k=2)


def test_ties_go_to_the_first():
    cv = penalized_pls_cv(*problem(20, 6), np.zeros((6, 6)), [9, 2, 9], seed=1)
    assert (cv.index_lambda, cv.lambda_opt) == (0, 9)


def test_weights_without_a_penalty_are_pointed_out():
    with pytest.warns(SplsrWarning, match="no effect without a penalty"):
        assert penalized_pls_cv(*problem(20, 6), lambda_=LAMBDAS).lambda_.tolist() == [0]
    with pytest.raises(ValueError, match="lambda_"):
        penalized_pls_cv(*problem(20, 6), np.eye(6), [1, -1])


@pytest.mark.parametrize("q", [None, 2])
@pytest.mark.parametrize("index", [0, 2])
def test_jackknife_honours_index_lambda(index, q):
    cv = tuned(q=q, k=6)[2]
    by_fold = cv.coefficients_jackknife[..., 1, index, :].reshape(-1, 6)
    jackknife, test = jack_ppls(cv, 2, index), ttest_ppls(cv, 2, index)
    covariance = np.cov(by_fold) * 25 / 6
    t = by_fold.mean(1) / np.sqrt(covariance.diagonal())
    assert_close(splsr.coef(jackknife).ravel(), by_fold.mean(1))
    assert_close(splsr.vcov(jackknife), covariance)
    assert_close(test.tvalues.ravel(), t)
    assert_close(test.pvalues.ravel(), 2 * stats.t.sf(abs(t), 5))


def test_labels_reach_the_tests_and_a_constant_column_has_p_1():
    x, y = problem(20, 3, 2)
    x, y = pd.DataFrame(x, columns=list("abc")).assign(b=1), pd.DataFrame(y, columns=["u", "v"])
    with pytest.warns(SplsrWarning, match="constant column") as caught:
        cv = penalized_pls_cv(x, y, seed=1)
    assert len(caught) == 1
    assert ttest_ppls(cv).pvalues.loc["b"].tolist() == [1, 1]
    assert_close(cv.vcov().loc[("c", "u"), ("c", "u")], jack_ppls(cv).se.loc["c", "u"] ** 2)
    assert cv.error_cv.index.tolist() == [0]


def test_jackknife_checks_its_arguments():
    cv = tuned()[2]
    with pytest.raises(ValueError, match=r"ncomp .* from 1 to 4"):
        jack_ppls(cv, 5)
    with pytest.raises(ValueError, match=r"index_lambda .* from 0 to 2"):
        ttest_ppls(cv, index_lambda=3)
    with pytest.raises(TypeError, match="penalized_pls_cv"):
        jack_ppls(cv.fit)
