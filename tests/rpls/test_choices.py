"""The paper's choices of the number of factors, and of Q."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import MultiTaskLasso

import splsr

POSITIONS = np.arange(60.0)


def two_hidden_factors(n, q, seed, signal=1):
    """Columns 0 to 4 and 5 to 9 measure two factors that drive y."""
    rng = np.random.default_rng(seed)
    hidden, x = rng.normal(size=(n, 2)), rng.normal(size=(n, 60))
    x[:, :10] += 3 * hidden.repeat(5, axis=1)
    slopes = np.array([[3, 0, 2], [1.5, 3, -2]])[:, :q]
    return x, signal * hidden @ slopes + rng.normal(size=(n, q))


@pytest.mark.parametrize("q", [1, 3])
@pytest.mark.parametrize("model", [{}, {"scale_x": False, "Q": 5 * splsr.smoother(POSITIONS, 2)}])
def test_the_lasso_is_scikit_learns(q, model):
    x, y = two_hidden_factors(50, q, 1)
    fit = splsr.rpls_lasso(7 * x, 100 * y, 5, fraction=0.5, gamma=0.2, **model)
    z = fit.scores / np.linalg.norm(fit.scores, axis=0)
    level = 0.2 * np.linalg.norm(z.T @ (100 * y), axis=1).max()
    peer = MultiTaskLasso(level / 50, tol=1e-15, max_iter=10_000).fit(z, 100 * y)
    assert 0 < fit.K_opt < 5
    assert_array_equal(fit.kept, np.flatnonzero(peer.coef_.any(axis=0)))
    for found in fit.predict(), fit.predict(7 * x), fit.scores @ fit.factor_coef + fit.mu:
        assert_allclose(found, peer.predict(z), atol=1e-8)


def test_gamma_runs_from_least_squares_to_the_mean():
    x, y = two_hidden_factors(50, 3, 1)
    assert_allclose(splsr.rpls_lasso(x, y, 4, gamma=0).betahat, splsr.rpls(x, y, 4).betahat, 1e-9)
    empty = splsr.rpls_lasso(x, y, 4, gamma=1)
    assert (empty.K_opt, empty.selected) == (0, [])
    assert_allclose(empty.predict(x[:2]), [y.mean(axis=0)] * 2)


@pytest.mark.parametrize("penalty", [{"fraction": [0.3, 0.7]}, {"lambda_": "bic"}, {"lambda_": 2}])
def test_the_factors_are_extracted_afresh_in_each_fold(penalty):
    x, y = two_hidden_factors(40, 3, 1)
    fit = splsr.rpls_lasso(x, y, 3, gamma=[0.05, 0.6], fold=3, seed=1, **penalty)
    assert_allclose(fit.cv.refit(x, y).betahat, fit.betahat)
    train, test = fit.cv.splits[1]
    for error, row in zip(fit.cv.split_errors[1], fit.cv.to_frame().itertuples(), strict=True):
        setting = {"fraction": row.fraction} if "fraction" in penalty else penalty
        part = splsr.rpls_lasso(x[train], y[train], 3, gamma=row.gamma, **setting)
        assert_allclose(error, np.square(part.predict(x[test]) - y[test]).mean(), rtol=1e-9)


def test_the_lasso_rests_on_the_true_factors_and_keeps_none_of_noise():
    def fits(signal):
        sets = (two_hidden_factors(100, 3, seed, signal) for seed in range(7))
        return [splsr.rpls_lasso(x, y, 6, fraction=0.7, fold=5, seed=1) for x, y in sets]

    assert np.median([fit.K_opt for fit in fits(0)]) == 0
    for fit in fits(1):
        parts = fit.scores.var(axis=0) * np.square(fit.factor_coef).sum(axis=1)
        assert parts[:2].sum() > 0.9 * parts.sum()


def test_bic_keeps_the_true_factors_of_tall_data():
    x, y = two_hidden_factors(2000, 3, 1)
    fit = splsr.rpls_lasso(x[:, :15], y, 6, fraction=0.3, gamma="bic")
    assert fit.kept[:2].tolist() == [0, 1]
    assert fit.K_opt < 6


def test_a_labelled_lasso_fit_is_saved_whole(tmp_path):
    x, y = two_hidden_factors(40, 1, 1)
    x = pd.DataFrame(x).add_prefix("v")
    fit = splsr.rpls_lasso(x, pd.Series(y[:, 0]), 3, fold=3, seed=1)
    splsr.save(fit, tmp_path / "fit")
    loaded = splsr.load(tmp_path / "fit")
    assert repr(loaded) == repr(fit)
    assert "v0" in loaded.selected
    pd.testing.assert_series_equal(loaded.slim().predict(x), fit.predict(x))


@pytest.mark.parametrize("gamma", [-0.1, 2, "aic"])
def test_a_bad_gamma_is_refused(gamma):
    with pytest.raises(ValueError, match="gamma"):
        splsr.rpls_lasso(*two_hidden_factors(20, 1, 1), 2, gamma=gamma)


@pytest.mark.parametrize("n", [20, 90])
def test_the_share_is_that_of_the_first_component_in_the_norm_of_q(n):
    x, Q = two_hidden_factors(n, 1, 1)[0], splsr.laplacian(POSITIONS, 4)
    values, vectors = np.linalg.eigh(Q.toarray())
    standardized = (x - x.mean(axis=0)) / x.std(axis=0)
    shares = []
    for root in np.eye(60), vectors * np.sqrt(values.clip(0)):
        d = np.linalg.svd(standardized @ root, compute_uv=False)
        shares.append(d[0] ** 2 / (d @ d))
    assert_allclose(splsr.choose_Q(x, [None, Q]).explained, shares, rtol=1e-12)


def test_choose_q_finds_the_true_neighbours_and_nothing_in_noise():
    rng = np.random.default_rng(1)
    candidates = {
        "identity": None,
        "scrambled": splsr.smoother(rng.permutation(POSITIONS), 3),
        "true": splsr.smoother(POSITIONS, 3),
    }
    choice = splsr.choose_Q(two_hidden_factors(100, 1, 1)[0], candidates)
    assert (choice.best, choice.Q is candidates["true"]) == ("true", True)
    assert choice.explained["true"] > choice.by_chance.max()
    noise = splsr.choose_Q(rng.normal(size=(100, 60)), candidates).to_frame()
    assert_allclose(noise.explained, noise.by_chance, rtol=0.3)


def test_bad_candidates_are_named():
    x = two_hidden_factors(20, 1, 1)[0]
    with pytest.raises(TypeError, match="dict or list"):
        splsr.choose_Q(x, np.eye(60))
    with pytest.raises(ValueError, match=r"candidates\['small'\]"):
        splsr.choose_Q(x, {"small": np.eye(3)})
