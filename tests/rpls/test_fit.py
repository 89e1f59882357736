"""`rpls` and `rpls_path` against the paper's algorithm."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import splsr
from support import rpls_oracle as oracle

SHAPES = [(30, 12, 1), (30, 12, 3), (15, 60, 4), (8, 20, 11), (40, 5, 9), (50, 40, 30)]


@pytest.mark.parametrize("shape", SHAPES)
def test_no_penalty_is_simpls(shape):
    x, y = oracle.make_data(*shape)
    fit = splsr.rpls(x, y, 4, 0)
    weights, coefficients = oracle.simpls(oracle.standardized(x), y - y.mean(axis=0), 4)
    assert_allclose(np.abs(fit.loadings), np.abs(weights), atol=1e-9)
    assert_allclose(fit.betahat, coefficients, atol=1e-9)
    assert_allclose(np.corrcoef(fit.scores.T), np.eye(4), atol=1e-9)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, sparse.coo_matrix, pd.DataFrame])
def test_gpls_is_pls_on_transformed_data(form):
    x, y = oracle.make_data()
    Q, W = 7 * oracle.definite(12), oracle.definite(30, seed=1) / 5
    right, left = oracle.square_root(Q), oracle.square_root(W)
    z, centred = oracle.standardized(x) @ right, y - y.mean(axis=0)
    fit = splsr.rpls(x, y, 3, 0, Q=form(Q))
    weights, coefficients = oracle.simpls(z, centred, 3)
    assert_allclose(np.abs(fit.scores), np.abs(z @ weights), atol=1e-9)
    assert_allclose(fit.betahat, right @ coefficients, atol=1e-10)
    both = splsr.rpls(x, y, 3, 0, Q=form(Q), W=form(W))
    assert_allclose(both.betahat, right @ oracle.simpls(left @ z, left @ centred, 3)[1], atol=1e-10)


@pytest.mark.parametrize("shape", [*SHAPES, (27, 300, 5)])
def test_lasso_takes_the_steps_of_algorithm_1(shape):
    x, y = oracle.make_data(*shape)
    fit = splsr.rpls(x, y, 3, fraction=0.3)
    loadings, rounds = oracle.rpls(x, y, fit.lambda_)
    assert_allclose(fit.loadings, loadings, atol=1e-9)
    assert_array_equal(fit.n_iter, rounds)
    assert_allclose(splsr.rpls(x, y, 3, fit.lambda_).loadings, loadings, atol=1e-9)
    design = np.column_stack([np.ones(len(x)), oracle.standardized(x) @ loadings])
    assert_allclose(fit.predict(x), design @ np.linalg.lstsq(design, y)[0], atol=1e-8)


def test_sample_weights_enter_the_deflation():
    x, y = oracle.make_data()
    W = 3 * oracle.definite(30)
    assert_allclose(
        splsr.rpls(x, y, 3, 4.0, W=W).loadings, oracle.rpls(x, y, [4.0] * 3, W=W)[0], atol=1e-9
    )


def test_fraction_is_a_share_of_the_largest_start_value():
    x, y = oracle.make_data()
    Q = oracle.definite(12)
    fit = splsr.rpls(x, y, 2, fraction=0.4, Q=Q)
    for k in range(2):
        cross = oracle.deflated(x, y, fit.loadings[:, :k], Q)
        top = np.abs(Q @ cross @ oracle.leading_weights(cross, Q)).max()
        assert fit.lambda_[k] == pytest.approx(0.4 * top)


@pytest.mark.parametrize("penalty", ["lasso", "group", "fused"])
def test_fractions_span_the_levels_that_leave_a_factor(penalty):
    x, y = oracle.make_data(q=1)
    settings = {"penalty": penalty, "groups": np.arange(12) // 3 if penalty == "group" else None}
    fit = splsr.rpls(x, y, 1, fraction=0.999, **settings)
    assert fit.K == 1
    with pytest.warns(splsr.SplsrWarning, match="vanish"):
        splsr.rpls(x, y, 1, 1.002 * fit.lambda_, **settings)


def test_nonnegative_fit_does_not_depend_on_the_sign_of_y():
    x, y = oracle.make_data()
    fits = [splsr.rpls(x, sign * y, 2, 3.0, nonneg=True) for sign in (1, -1)]
    assert_allclose(fits[0].loadings, fits[1].loadings, atol=1e-12)
    assert_allclose(fits[0].betahat, -fits[1].betahat, atol=1e-12)


def test_path_is_warm_started_and_scored_by_bic():
    x, y = oracle.make_data(25, 40, 6)
    path, identity = splsr.rpls_path(x, y, 3), np.eye(40)
    for k in range(3):
        cross = oracle.deflated(x, y, path.fit.loadings[:, :k])
        assert_allclose(path.lambda_[:, k], np.geomspace(np.exp(-5), np.abs(cross).max(), 25))
        u = oracle.leading_weights(cross, identity)
        for i, level in enumerate(path.lambda_[:, k]):
            v, u, _ = oracle.alternate(cross, u, level, oracle.soft, identity)
            residual = np.square(cross - (v @ cross @ u) * np.outer(v, u)).mean()
            bic = np.log(residual) + np.count_nonzero(v) * np.log(240) / 240
            assert_allclose(path.loadings[i, :, k], v, atol=1e-9)
            assert path.bic[i, k] == pytest.approx(bic)
    assert_array_equal(path.best, path.bic.argmin(axis=0))
    fit = splsr.rpls(x, y, 3)
    assert fit.chosen_by == "bic"
    assert_array_equal(fit.loadings, path.fit.loadings)
    assert_array_equal(fit.lambda_, path.lambda_[path.best, range(3)])


def test_bic_uses_the_q_norm_and_counts_fused_runs():
    x, y = oracle.make_data(q=20)
    Q, cross = 5 * oracle.definite(12), oracle.cross_products(x, y)
    path = splsr.rpls_path(x, y, 1, [60.0], penalty="fused", Q=Q)
    v, u = path.loadings[0, :, 0], path.fit.y_weights[:, 0]
    runs = len(np.unique(v[v != 0]))
    assert path.df[0, 0] == runs < np.count_nonzero(v)
    residual = cross - (v @ Q @ cross @ u) * np.outer(v, u)
    expected = np.log(np.trace(residual.T @ Q @ residual) / 240) + runs * np.log(240) / 240
    assert path.bic[0, 0] == pytest.approx(expected)


def test_path_keeps_the_order_of_its_grid():
    x, y = oracle.make_data()
    grid = [5.0, 1e9, 0.0, 20.0]
    path = splsr.rpls_path(x, y, 2, grid)
    assert_array_equal(path.lambda_[:, 1], grid)
    assert not path.loadings[1].any()
    for i in (0, 2, 3):
        alone = splsr.rpls(x, y, 1, grid[i]).loadings[:, 0]
        assert_allclose(path.loadings[i, :, 0], alone, atol=1e-7)
    assert_array_equal(path.fit.lambda_, np.take(grid, path.best))


def test_vanishing_loadings_end_the_fit():
    x, y = oracle.make_data()
    with pytest.warns(splsr.SplsrWarning, match="stops at 1 of 3 factors.*vanish"):
        fit = splsr.rpls(x, y, 3, [1, 1e6, 1])
    assert_array_equal(fit.betahat, splsr.rpls(x, y, 1, 1).betahat)
    with pytest.warns(splsr.SplsrWarning, match="stops at 0 of 2"):
        empty = splsr.rpls(x, y, 2, 1e308)
    assert (empty.selected, empty.transform(x).shape) == ([], (30, 0))
    assert_allclose(empty.predict(x[:2]), [y.mean(axis=0)] * 2)
    assert "0 factors" in repr(empty)
    with pytest.warns(splsr.SplsrWarning, match="vanish"):
        assert splsr.rpls_path(x, y, 2, [1e6, 1e7]).loadings.shape == (2, 12, 0)


def test_a_repeated_factor_ends_the_fit():
    x, y = oracle.make_data()

    def keep_first(values, level):
        return np.where(np.arange(12) == 0, values, 0)

    with pytest.warns(splsr.SplsrWarning, match="stops at 1 of 2 factors.*repeats"):
        splsr.rpls(x, y, 2, 1.0, penalty=keep_first)


def test_non_convergence_warns():
    x, y = oracle.make_data()
    with pytest.warns(splsr.ConvergenceWarning, match="ends with factor 1 of 3"):
        assert splsr.rpls(x, y, 3, 10.0, maxstep=2).K == 1
    with pytest.warns(splsr.ConvergenceWarning, match="did not converge"):
        assert not splsr.rpls_path(x, y, 1, maxstep=2).converged.all()
    with pytest.warns(splsr.ConvergenceWarning, match="cross-validation fits"):
        splsr.cv_rpls(x, y, K=1, maxstep=2)


@pytest.mark.parametrize("scale_x", [True, False])
@pytest.mark.parametrize("Q", [None, splsr.laplacian(np.arange(12), 2)])
def test_methods_agree_with_each_other(scale_x, Q):
    x, y = oracle.make_data()
    x = 50 * x + 7
    fit = splsr.rpls(x, y, 2, fraction=0.6, scale_x=scale_x, Q=Q)
    assert_allclose(fit.predict(x), fit.predict())
    assert_allclose(fit.predict(x[:, fit.A]), fit.predict())
    assert_allclose(x @ fit.raw_coef + fit.intercept, fit.predict())
    assert_allclose(fit.transform(x), fit.scores, atol=1e-10)
    assert_array_equal(fit.predict(type="coefficient"), splsr.coef(fit))
    assert fit.selected == np.flatnonzero(fit.loadings.any(axis=1)).tolist()
    assert (fit.selected == fit.A.tolist()) == (Q is None)
    assert_array_equal(pickle.loads(pickle.dumps(fit)).predict(x), fit.predict(x))


def test_labels_and_shapes():
    values, responses = oracle.make_data()
    x = pd.DataFrame(values, [f"s{i}" for i in range(30)], list("abcdefghijkl"))
    y = pd.DataFrame(responses, x.index, list("uvw"))
    fit = splsr.rpls(x, y, 2, fraction=0.5)
    assert fit.loadings.index.equals(x.columns)
    assert fit.y_weights.index.equals(y.columns)
    assert fit.scores.index.equals(x.index)
    assert fit.selected == x.columns[fit.A].tolist()
    pd.testing.assert_frame_equal(fit.predict(x[fit.selected[::-1]]), fit.predict())
    single = splsr.rpls(x, y["u"], 2, 1.0)
    pd.testing.assert_series_equal(single.predict(x), single.predict())
    assert single.predict().name == "u"
    plain = splsr.rpls(values, responses[:, 0], 2, 1.0)
    assert (plain.coef().shape, plain.predict(values[0]).shape) == ((12,), (1,))
