import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import brentq, minimize

import splsr
from support.data import simulated
from support.ebayes_oracle import laplace_log_likelihood
from support.reference import assert_matches_r, reference_cases

priors = pytest.mark.parametrize("prior", ["laplace", "cauchy"])


@reference_cases("ebayes")
def test_matches_r(case):
    assert_matches_r(case)


def sparse_sample(n, signals, seed=0):
    generator = np.random.default_rng(seed)
    return generator.normal(size=n) + np.pad(generator.normal(0, 5, signals), (0, n - signals))


def score_root(x, prior):
    beta = splsr.beta_cauchy(x) if prior == "cauchy" else splsr.beta_laplace(x)
    return brentq(lambda w: np.sum(1 / (w + 1 / beta)), 1e-12, 1, xtol=1e-17)


@priors
@pytest.mark.parametrize("signals", [30, 500])
def test_weight_solves_the_score_equation(prior, signals):
    x = np.r_[sparse_sample(1000, signals), 0, 1e-300, 37, 1e150]
    assert splsr.wfromx(x, prior=prior) == pytest.approx(score_root(x, prior), 1e-12)


@priors
def test_weight_stops_at_its_bounds(prior):
    assert splsr.tfromx(np.zeros(50), prior=prior) == pytest.approx(np.sqrt(2 * np.log(50)), 1e-10)
    assert splsr.wfromx(np.full(50, 9.0), prior=prior) == 1
    assert splsr.wfromx(0.1, prior=prior) == 1


@priors
def test_without_the_universal_threshold_the_weight_is_still_estimated(prior):
    # R's geometric bisection never leaves 0, and its tfromx ignores the switch.
    x = np.r_[sparse_sample(2000, 0), 8]
    w = splsr.wfromx(x, prior=prior, universalthresh=False)
    assert w == pytest.approx(score_root(x, prior), 1e-12)
    assert w < splsr.wfromx(x, prior=prior)
    assert splsr.tfromx(x, prior=prior, universalthresh=False) == splsr.tfromw(w, prior=prior)
    assert not splsr.ebayesthresh([0.1, -0.2, 0.3], prior, sdev=1, universalthresh=False).any()


@pytest.mark.parametrize("outlier", [0, 300])
def test_wandafromx_maximises_the_exact_likelihood(outlier):
    x = np.r_[sparse_sample(600, 90), outlier]
    best = minimize(
        lambda v: -laplace_log_likelihood(x, *v),
        [0.2, 0.3],
        method="Nelder-Mead",
        bounds=[(0.01, 0.99), (0.04, 3)],
        options={"xatol": 1e-8},
    )
    assert_allclose(list(splsr.wandafromx(x)), best.x, rtol=1e-5)


def test_wandafromx_with_an_enormous_value_takes_the_heaviest_tail():
    assert splsr.wandafromx(np.r_[sparse_sample(100, 5), 1e150]).a == pytest.approx(0.04, 1e-10)


def test_estimated_a_is_used_throughout():
    x = simulated("z_mild")
    fit, (w, a) = splsr.ebayesthresh(x, a=None, sdev=1, verbose=True), splsr.wandafromx(x)
    assert (fit.w, fit.a) == (w, a)
    assert_array_equal(fit.muhat, splsr.postmed(x, w=w, a=a))
    assert splsr.tfromx(x, a=None) == fit.threshold_origscale == splsr.tfromw(w, a=a)


@priors
@pytest.mark.parametrize("rule", ["median", "mean", "hard", "soft"])
@pytest.mark.parametrize("scale", [1e-300, 1e-100, 1e100, 1e150])
def test_rescaling_and_permuting_the_data_does_the_same_to_the_answer(prior, rule, scale):
    x, order = sparse_sample(300, 20), np.random.default_rng(1).permutation(300)
    expected = splsr.ebayesthresh(x, prior, threshrule=rule)[order]
    found = splsr.ebayesthresh(scale * x[order], prior, threshrule=rule)
    assert_allclose(found / scale, expected, rtol=1e-10)


def test_one_sdev_for_each_value():
    sdev = np.linspace(1, 5, 200)
    x = sdev * sparse_sample(200, 30)
    w = splsr.wfromx(x, sdev)
    assert_array_equal(splsr.ebayesthresh(x, sdev=sdev), splsr.postmed(x, sdev, w))
    hard = splsr.ebayesthresh(x, sdev=sdev, threshrule="hard")
    assert_array_equal(hard, splsr.threshld(x, splsr.tfromw(w, sdev)))
    adjusted = splsr.ebayesthresh(x, sdev=sdev, stabadjustment=True)
    assert_allclose(adjusted, 3 * splsr.ebayesthresh(x / 3, sdev=sdev / 3), rtol=1e-10)


def test_verbose_reports_both_scales():
    x = 4 * sparse_sample(200, 15)
    fit = splsr.ebayesthresh(x, "cauchy", verbose=True)
    assert fit.sdev == pytest.approx(1.4826 * np.median(abs(x)), 1e-10)
    assert_allclose(fit.x * fit.sdev, x, rtol=1e-10)
    assert fit.threshold_sdevscale == pytest.approx(splsr.tfromw(fit.w, prior="cauchy"), 1e-10)
    assert_array_equal(fit.muhat != 0, abs(x) > fit.threshold_origscale)
    assert fit.a is None
    assert f"keeps {np.count_nonzero(fit.muhat)}" in repr(fit)
    assert splsr.ebayesthresh(x, threshrule="none", verbose=True).muhat is None
