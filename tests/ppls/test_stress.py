"""Invariances, and numbers that are hard on the arithmetic."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import splsr
from splsr import Penalty_matrix, SplsrWarning, penalized_pls, penalized_pls_cv, ppls_splines
from splsr._core import interrupt
from support.ppls_oracle import assert_close, problem

both_forms = pytest.mark.parametrize("kernel", [False, True])
seeds = st.integers(0, 10**6)
problems = st.builds(
    problem, st.integers(8, 80), st.integers(4, 40), st.sampled_from([None, 2]), seeds
)


@given(problems, st.booleans(), seeds)
def test_permuting_rows_and_columns_permutes_the_answer(data, kernel, seed):
    x, y = data
    rows, columns = (np.random.default_rng(seed).permutation(size) for size in x.shape)
    penalty = 10 * Penalty_matrix(len(columns))
    mixed = x[np.ix_(rows, columns)], y[rows], penalty[np.ix_(columns, columns)]
    expected = penalized_pls(x, y, penalty, 3).coefficients[columns]
    assert_close(penalized_pls(*mixed, 3, kernel).coefficients, expected)


@given(problems, st.booleans(), seeds)
def test_units_of_columns_do_not_matter_once_standardised(data, kernel, seed):
    x, y = data
    units = 10.0 ** np.random.default_rng(seed).uniform(-100, 100, x.shape[1])
    moved, penalty = (x + 50) * units, 10 * Penalty_matrix(len(units))
    fit = penalized_pls(moved, y, penalty, 3, kernel, scale=True)
    assert_close(fit.predict(moved), penalized_pls(x, y, penalty, 3, scale=True).predict(x))
    additive = ppls_splines(moved, y, 10, 3, kernel=kernel)
    assert_close(additive.predict(moved), ppls_splines(x, y, 10, 3).predict(x))


@given(st.integers(4, 60), st.integers(2, 60), st.sampled_from([0, 100]), st.booleans(), seeds)
def test_data_of_low_rank_end_at_the_smoothest_least_squares_fit(n, p, weight, kernel, seed):
    rng = np.random.default_rng(seed)
    rank = rng.integers(1, min(n - 1, p))
    x, y = rng.normal(size=(n, rank)) @ rng.normal(size=(rank, p)), rng.normal(size=n)
    penalty = weight * Penalty_matrix(p)
    root = np.linalg.inv(np.linalg.cholesky(np.eye(p) + penalty)).T
    expected = root @ np.linalg.pinv((x - x.mean(0)) @ root, 1e-11) @ (y - y.mean())
    assert_close(penalized_pls(x, y, penalty, kernel=kernel).coefficients[:, -1], expected, 1e-10)


@both_forms
@pytest.mark.parametrize("q", [None, 2])
@pytest.mark.parametrize(("x_unit", "y_unit"), [(1e-100, 1e100), (1e100, 1e-100), (1e140, 1e140)])
def test_extreme_units(x_unit, y_unit, q, kernel):
    x, y = problem(20, 30, q)
    options = Penalty_matrix(30), [1, 100], 4, 5, kernel
    plain = penalized_pls_cv(x, y, *options, seed=1)
    cv = penalized_pls_cv(x * x_unit, y * y_unit, *options, seed=1)
    assert_close(cv.error_cv / y_unit**2, plain.error_cv)
    assert_close(cv.coefficients * x_unit / y_unit, plain.coefficients)
    assert_close(splsr.ttest_ppls(cv).tvalues, splsr.ttest_ppls(plain).tvalues)


def test_coefficients_that_overflow_are_refused():
    x, y = problem(20, 5)
    with pytest.raises(ValueError, match="coefficients overflow"):
        penalized_pls(x * 1e-200, y * 1e140)


@both_forms
@pytest.mark.parametrize(("n", "p"), [(20, 30), (200, 6)])
def test_large_offsets(n, p, kernel):
    x, y = (values + 1e9 for values in problem(n, p))
    options = Penalty_matrix(p), [1, 100], 4, 5, kernel
    cv = penalized_pls_cv(x, y, *options, seed=1)
    plain = penalized_pls_cv(x - 1e9, y - 1e9, *options, seed=1)
    assert_close(cv.coefficients_jackknife, plain.coefficients_jackknife)
    assert_close(cv.error_cv, plain.error_cv, 1e-6)


@both_forms
@pytest.mark.parametrize("select", [False, True])
def test_duplicate_columns_run_out_of_rank(kernel, select):
    x, y = problem(10, 3)
    copies = np.tile(x, 5)
    with pytest.warns(SplsrWarning, match="only 3 components, not ncomp = 6"):
        fit = penalized_pls(copies, y, ncomp=6, kernel=kernel, select=select)
    assert fit.ncomp_found == 3
    assert_close(fit.predict(copies, 6), penalized_pls(x, y).predict(x, 3))
    with pytest.warns(SplsrWarning, match="only 3 components in some training folds"):
        assert penalized_pls_cv(copies, y, ncomp=6, kernel=kernel).ncomp_opt <= 3


@both_forms
@pytest.mark.parametrize("scale", [False, True])
def test_a_genotype_that_is_constant_in_a_fold(kernel, scale):
    x, y = problem(12, 20)
    x[:, 4] = np.arange(12) == 0
    folds = [[0, 1], [2, 3]]
    cv = penalized_pls_cv(x, y, ncomp=3, kernel=kernel, scale=scale, folds=folds)
    assert not cv.coefficients_jackknife[4, :, :, 0].any()
    assert cv.coefficients_jackknife[4, :, :, 1].all()


@both_forms
def test_constant_data_give_the_mean(kernel):
    x, y = problem(10, 12)
    for predictors, response in ((x, np.full(10, 0.1)), (np.ones_like(x), y)):
        with pytest.warns(SplsrWarning, match="the fit is its mean") as caught:
            cv = penalized_pls_cv(predictors, response, Penalty_matrix(12), 1, 3, kernel=kernel)
        assert len(caught) == 1
        assert not cv.coefficients.any()
        assert_close(cv.intercept, response.mean())


@both_forms
def test_an_exactly_fitted_response(kernel):
    x = np.eye(8) - 1 / 8
    with pytest.warns(SplsrWarning, match="only 1 component,"):
        fit = penalized_pls(x, 3 * x[:, 0], ncomp=4, kernel=kernel)
    assert_close(fit.predict(x, 4), 3 * x[:, 0])


@both_forms
@pytest.mark.parametrize("p", [1, 2, 9])
def test_three_samples(p, kernel):
    x, y = problem(3, p)
    expected = np.linalg.pinv(x - x.mean(0), 1e-12) @ y
    assert_close(penalized_pls(x, y, kernel=kernel).coefficients[:, -1], expected)
    assert np.isfinite(penalized_pls_cv(x, y, Penalty_matrix(p), k=3, kernel=kernel).min_ppls)
    assert_close(ppls_splines(x, y, 1, 2, kernel=kernel).predict(x), y)
    assert np.isfinite(splsr.ppls_splines_cv(x, y, k=3, kernel=kernel).min_ppls)


def test_concurrent_calls_are_safe():
    x, y = problem(30, 50)

    def errors(seed):
        return penalized_pls_cv(
            x, y, Penalty_matrix(50), [1, 9], 5, 5, seed % 2, seed=seed
        ).error_cv

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(errors, range(8))), list(map(errors, range(8))))


@both_forms
def test_a_cancelled_fit_stops(kernel):
    x, y = problem(30, 50)
    cancelled = threading.Event()
    cancelled.set()

    def fit_until_stopped():
        interrupt.watch(cancelled)
        for _ in range(10_000):
            penalized_pls(x, y, kernel=kernel)

    with ThreadPoolExecutor(1) as pool:
        assert isinstance(pool.submit(fit_until_stopped).exception(), KeyboardInterrupt)


def results(x, y):
    fit, cv = penalized_pls(x, y, ncomp=2), penalized_pls_cv(x, y, seed=1)
    return [
        *(fit, cv, splsr.new_penalized_pls(fit, x, y), splsr.jack_ppls(cv), splsr.ttest_ppls(cv)),
        *(splsr.X2s(x), ppls_splines(x, y, 1, 2), splsr.ppls_splines_cv(x, y, seed=1)),
        splsr.sim_data_ppls(5, 2, 1, 5, seed=1),
    ]


@pytest.mark.parametrize("q", [None, 2])
@pytest.mark.parametrize("wrap", [np.asarray, pd.DataFrame])
def test_results_print_pickle_and_save(q, wrap, tmp_path):
    x, y = map(wrap, problem(20, 4, q))
    gram = x @ x.T
    for result, new in [(splsr.kernel_pls(gram, y, 2), gram), *((r, x) for r in results(x, y))]:
        splsr.save(result, tmp_path / "result")
        for again in (pickle.loads(pickle.dumps(result)), splsr.load(tmp_path / "result")):
            assert repr(again) == repr(result)
            if hasattr(result, "predict"):
                np.testing.assert_array_equal(again.predict(new), result.predict(new))


@pytest.mark.filterwarnings("ignore:the data hold only")
@pytest.mark.parametrize("weighted", [False, True])
def test_components_that_add_nothing_tie_exactly_whatever_the_folds(weighted):
    x, y = problem(30, 3)
    weights = {"weights": np.linspace(1, 2, 30)} if weighted else {}
    for seed in range(30):
        cv = penalized_pls_cv(np.tile(x, 5), y, ncomp=7, seed=seed, **weights)
        assert np.ptp(cv.error_cv[0, 2:]) == 0
        assert cv.ncomp_opt <= 3
