"""The theorems of Krämer, Boulesteix and Tutz, and independent implementations."""

import numpy as np
import pytest
from sklearn.cross_decomposition import PLSRegression

from splsr import Penalty_matrix, _ppls, penalized_pls
from support.data import public
from support.ppls_oracle import assert_close, conjugate_gradients, nipals, problem

both_forms = pytest.mark.parametrize("kernel", [False, True])


@pytest.mark.parametrize("q", [None, 3, 40])
def test_primal_equals_kernel(q, monkeypatch):
    x, y = problem(25, 60, q)
    penalty = 20 * Penalty_matrix(60)
    primal = penalized_pls(x, y, penalty, 20)
    monkeypatch.delattr(_ppls.solver, "fit_primal")  # the kernel form must not hand over
    dual = penalized_pls(x, y, penalty, 20, kernel=True)
    assert_close(dual.coefficients, primal.coefficients)
    assert_close(dual.transform(x), primal.transform(x), 1e-10)


@both_forms
@pytest.mark.parametrize("scale", [False, True])
@pytest.mark.parametrize("penalty", [None, np.zeros((40, 40))])
def test_no_penalty_is_pls(penalty, scale, kernel):
    x, y = problem(30, 40)
    fit = penalized_pls(x, y, penalty, 5, kernel, scale)
    assert_close(fit.predict(x, 5), PLSRegression(5, scale=scale).fit(x, y).predict(x))


@both_forms
def test_no_penalty_is_nipals_for_several_responses(kernel):
    x, y = problem(30, 40, 3)
    peer = PLSRegression(4, scale=False, tol=1e-26, max_iter=10_000).fit(x, y)
    assert_close(penalized_pls(x, y, None, 4, kernel).coef(4), peer.coef_.T)


@both_forms
def test_iterates_are_preconditioned_conjugate_gradients(kernel):
    x, y = problem(20, 24)
    penalty = 50 * Penalty_matrix(24)
    fit = penalized_pls(x, y, penalty, 19, kernel)
    assert_close(fit.coefficients, conjugate_gradients(x, y, penalty, 19))


@pytest.mark.parametrize("n", [20, 700])
@pytest.mark.parametrize("q", [None, 2])
@pytest.mark.parametrize("select", [False, True])
def test_p_components_give_least_squares(n, q, select):
    x, y = problem(n, 12, q)
    expected = np.linalg.lstsq(x - x.mean(0), y - y.mean(0), rcond=None)[0]
    penalty = np.diag(np.arange(12.0)) if select else 100 * Penalty_matrix(12)
    assert_close(penalized_pls(x, y, penalty, 12, select=select).coef(12), expected)


@both_forms
@pytest.mark.parametrize(("n", "p", "q"), [(25, 60, 3), (600, 15, 3), (12, 30, 20)])
def test_several_responses_follow_the_definition(n, p, q, kernel):
    x, y = problem(n, p, q)
    penalty = 10 * Penalty_matrix(p)
    assert_close(penalized_pls(x, y, penalty, 6, kernel).coefficients, nipals(x, y, penalty, 6))


@pytest.mark.parametrize(("n", "q"), [(30, None), (30, 2), (200, None)])
def test_block_selection_follows_the_definition(n, q):
    x, y = problem(n, 20, q)
    blocks, penalty = np.repeat(list("cabd"), [3, 7, 4, 6]), 5 * Penalty_matrix([3, 7, 4, 6])
    fit = penalized_pls(x, y, penalty, 6, blocks=blocks, select=True)
    assert_close(fit.coefficients, nipals(x, y, penalty, 6, blocks).squeeze())
    assert len(set(blocks[fit.coef(1).reshape(20, -1).any(axis=1)])) == 1


@both_forms
@pytest.mark.parametrize("weight", [1, 1e5, 1e8])
def test_many_components_stay_accurate_on_spectra(weight, kernel):
    x, y = public("cookie").x.to_numpy()[:, ::2], public("cookie").y["fat"].to_numpy()
    penalty = weight * Penalty_matrix(350)
    fit = penalized_pls(x, y, penalty, 60, kernel)
    assert_close(fit.coefficients, nipals(x, y, penalty, 60)[:, 0], 1e-6)
    assert_close(fit.transform(x).T @ fit.transform(x), np.eye(60), 1e-6)
