"""R's numbers, and those of other programs."""

import numpy as np
import pytest
from pls4all.sklearn import SparseSimplsRegression
from sklearn.cross_decomposition import PLSRegression

import splsr
from support.data import public
from support.reference import assert_matches_r, reference_cases
from support.spls_oracle import latent_data


@reference_cases("spls")
def test_matches_r(case):
    assert_matches_r(case)


def test_the_yeast_analysis_of_the_r_vignette():
    yeast = public("yeast")
    splsr.set_seed(1)
    cv = splsr.cv.spls(yeast.x, yeast.y, eta=np.arange(1, 10) / 10, K=range(5, 11))
    assert (cv.eta_opt, cv.K_opt) == (0.6, 8)
    assert cv.mspemat.loc[0.6, 8] == pytest.approx(0.1842278, abs=5e-8)
    fit = splsr.spls(yeast.x, yeast.y, K=8, eta=0.7)
    assert "selected 28 of 106 variables: 'ACE2_YPD'" in str(fit)


@pytest.mark.parametrize("shape", [(80, 20, 1), (80, 20, 3), (30, 400, 1), (30, 400, 3)])
@pytest.mark.parametrize("eta", [0.2, 0.7])
def test_matches_pls4all(shape, eta):
    x, y = latent_data(*shape)
    x = (x - x.mean(axis=0)) / x.std(axis=0, ddof=1)
    theirs = SparseSimplsRegression(n_components=4, sparsity_lambda=eta).fit(x, y).predict(x)
    ours = splsr.spls(x, y, K=4, eta=eta).predict()
    np.testing.assert_allclose(ours, theirs.reshape(ours.shape), rtol=0, atol=1e-10)


@pytest.mark.parametrize("shape", [(80, 20, 1), (80, 20, 3), (30, 400, 1), (30, 400, 3)])
def test_eta_zero_is_scikit_learns_pls(shape):
    x, y = latent_data(*shape)
    theirs = PLSRegression(4, tol=1e-28, max_iter=10_000).fit(x, y)
    ours = splsr.spls(x, y, K=4, eta=0, fit="oscorespls", scale_y=True)
    np.testing.assert_allclose(ours.raw_coef, theirs.coef_.T, rtol=0, atol=1e-10)
    np.testing.assert_allclose(abs(ours.projection), abs(theirs.x_rotations_), rtol=0, atol=1e-10)
