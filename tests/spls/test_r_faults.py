"""Where R crashes or is wrong, and what is right."""

import numpy as np
import pytest

import splsr
from support import spls_oracle as oracle
from support.spls_oracle import latent_data


def test_scale_y_predicts_in_the_units_of_y():
    x, y = latent_data(40, 20)
    scaled, plain = (splsr.spls(x, 50 * y, 3, 0.5, scale_y=s) for s in (True, False))
    np.testing.assert_allclose(scaled.predict(x), plain.predict(x))
    scaled, plain = (
        splsr.cv_spls(x, 50 * y, K=[1, 3], eta=0.5, scale_y=s, seed=1) for s in (True, False)
    )
    np.testing.assert_allclose(scaled.mspemat, plain.mspemat)


@pytest.mark.parametrize("K", [[1, 3, 5], [3, 2, 1], [5], [4, 4, 1]])
def test_any_grid_of_k(K):
    x, y = latent_data(40, 20)
    whole = splsr.cv_spls(x, y, K=range(1, 6), eta=[0.3, 0.6], seed=1).mspemat
    cv = splsr.cv_spls(x, y, K=K, eta=[0.3, 0.6], seed=1)
    np.testing.assert_allclose(cv.mspemat, whole[:, np.array(K) - 1])
    assert cv.K_opt == K[cv.mspemat.min(axis=0).argmin()]


@pytest.mark.parametrize("shape", [(40, 8), (24, 60)])
@pytest.mark.parametrize("scale_x", [True, False])
def test_a_column_constant_in_one_fold_is_left_out_of_it(shape, scale_x):
    x, y = latent_data(*shape)
    x[:, 0] = np.arange(len(x)) == 2
    y[2] += 100
    grid = {"K": [1, 4], "eta": [0, 0.6], "scale_x": scale_x, "folds": [[1, 2, 3]]}
    np.testing.assert_allclose(
        splsr.cv_spls(x, y, **grid).mspemat, splsr.cv_spls(x[:, 1:], y, **grid).mspemat
    )


def test_a_constant_column_gets_zero_and_one_warning():
    x, y = latent_data(40, 8)
    x[:, 3] = 0.1
    with pytest.warns(splsr.SplsrWarning, match="1 constant column.*: 3") as caught:
        fit = splsr.spls(x, y, 3, 0)
    assert len(caught) == 1
    assert fit.betahat[3] == 0
    np.testing.assert_allclose(fit.predict(), splsr.spls(np.delete(x, 3, 1), y, 3, 0).predict())


def test_mostly_zero_cross_products_are_scaled_by_the_others():
    x, y = latent_data(40, 30, 3)
    x[:, 8:] = 0
    with pytest.warns(splsr.SplsrWarning, match="22 constant columns"):
        fit = splsr.spls(x, y, 3, 0.6, scale_x=False)
    np.testing.assert_allclose(fit.betahat, oracle.spls(x, y, 3, 0.6, scale_x=False)[0])


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ({"kappa": 0}, "0 < kappa <= 0.5"),
        ({"kappa": 0.7}, "0 < kappa <= 0.5"),
        ({"select": "nipals"}, "select must be one of 'pls2', 'simpls'"),
        ({"fit": "svdpc"}, "fit must be one of"),
    ],
)
@pytest.mark.parametrize("function", [splsr.spls, splsr.cv_spls])
def test_invalid_options_are_refused(function, argument, message):
    with pytest.raises(ValueError, match=message):
        function(*latent_data(20, 5, 2), K=2, eta=0.5, **argument)


@pytest.mark.parametrize("eta", [0, 0.5])
def test_a_product_exactly_at_the_threshold_is_left_out_in_any_row_order(eta):
    ties = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        x, y = rng.binomial(2, 0.4, (30, 100)), rng.binomial(1, 0.4, 30)
        exact = abs(30 * x.T @ y - x.sum(axis=0) * y.sum())
        ties += np.sum(exact == eta * exact.max())
        for rows in np.arange(30), rng.permutation(30):
            found = splsr.spls(x[rows], y[rows], 1, eta, scale_x=False).A
            assert found.tolist() == np.flatnonzero(exact > eta * exact.max()).tolist()
    assert ties > 10


def test_selection_stays_right_when_the_residual_is_tiny():
    rng = np.random.default_rng(1)
    x, y = rng.normal(size=(40, 2000)), rng.normal(size=40)
    exact = x.astype(np.longdouble)
    exact = (exact - exact.mean(axis=0)) / exact.std(axis=0, ddof=1)
    residual = centred = y.astype(np.longdouble) - y.mean()
    active = np.zeros(2000, bool)
    for k in range(1, 11):
        active |= abs(residual @ exact) > 0.3 * abs(residual @ exact).max()
        residual, scores = centred, np.empty((0, 40))
        for _ in range(k):
            score = exact[:, active] @ (residual @ exact[:, active])
            for _ in range(2):
                score -= (scores @ score) @ scores
            scores = np.vstack([scores, score / np.sqrt(score @ score)])
            residual = residual - scores[-1] * (scores[-1] @ residual)
    assert abs(residual).max() < 1e-8
    assert splsr.spls(x, y, 10, 0.3).A.tolist() == np.flatnonzero(active).tolist()
