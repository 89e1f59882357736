import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import splsr
from support import ebayes_oracle as oracle

priors = pytest.mark.parametrize("prior", ["laplace", "cauchy"])
weights = st.floats(1e-12, 1) | st.sampled_from([1e-200, 1.0])
rates = st.floats(0.01, 100)
sizes = st.floats(0, 45) | st.floats(1e-300, 1e150)
MODELS = [("cauchy", 0.5), *(("laplace", a) for a in (0.01, 0.5, 3, 25, 70, 1e4))]


@pytest.mark.parametrize(
    ("prior", "s", "a"), [("cauchy", 1, 0.5), ("laplace", 1, 0.5), ("laplace", 2.5, 1.3)]
)
@pytest.mark.parametrize("w", [0.02, 0.6, 1])
def test_agrees_with_numerical_integration(prior, s, a, w):
    x = s * np.array([0.05, 0.7, 2.1, 3.6, 6, 14])
    median, mean, beta = np.transpose([oracle.integrated(v, s, w, prior, a) for v in x])
    assert_allclose(splsr.postmed(x, s, w, prior, a), median, rtol=1e-9)
    assert_allclose(splsr.postmean(x, s, w, prior, a), mean, rtol=1e-9)
    ours = splsr.beta_cauchy(x) if prior == "cauchy" else splsr.beta_laplace(x, s, a)
    assert_allclose(ours, beta, rtol=1e-9)


@pytest.mark.parametrize(("prior", "a"), MODELS)
@pytest.mark.parametrize("w", [1e-60, 0.3, 0.999, 1])
def test_ten_digits_from_tiny_to_large_values(prior, a, w):
    xs = [1e-300, 1e-20, 1e-5, 0.0099, 0.0101, 0.099, 0.101, 0.31, 0.32, 1, 3, 9, 17.5, 19.9]
    xs += [21, 36, 39, 65, 200, a + 18] if prior == "laplace" else []
    for x in xs:
        median, mean = (rule(x, 1, w, prior, a) for rule in (splsr.postmed, splsr.postmean))
        with mp.workdps(50 + max(0, int(-3 * np.log10(x)))):
            assert mean == pytest.approx(float(oracle.exact_mean(x, w, prior, a)), 1e-10, 0)
            assert oracle.exact_mass_above(median * (1 + 1e-10), x, w, prior, a) < 0.5
            if median:
                assert oracle.exact_mass_above(median * (1 - 1e-10), x, w, prior, a) > 0.5


@pytest.mark.parametrize("rule", [splsr.postmed, splsr.postmean])
def test_far_tails_shrink_by_the_known_amounts(rule):
    x = np.array([20, 50, 1e3, 1e10, 1e150])
    assert_allclose(rule(x, w=0.01, prior="cauchy"), x - 2 / x, rtol=1e-15)
    assert_allclose(rule(x, w=0.01, a=0.7), x - 0.7, rtol=1e-15)


@priors
@pytest.mark.parametrize("rule", [splsr.postmed, splsr.postmean])
@given(x=st.lists(sizes, min_size=2, max_size=40), w=weights, a=rates)
def test_rules_are_odd_monotone_and_shrinking(prior, rule, x, w, a):
    x = np.sort(x)
    estimate = rule(x, 1, w, prior, a)
    assert_array_equal(rule(-x, 1, w, prior, a), -estimate)
    assert np.all(np.diff(estimate) >= -1e-12 * estimate[1:])
    assert np.all((estimate >= 0) & (estimate <= x))


@priors
@pytest.mark.parametrize("w", [1e-200, 1e-85, 1e-9, 0.1, 0.97, 1])
def test_median_is_monotone_across_its_changes_of_formula(prior, w):
    x = np.sort(np.r_[np.linspace(0, 70, 14001), np.linspace(19.9998, 20.0002, 101)])
    assert np.all(np.diff(splsr.postmed(x, w=w, prior=prior)) >= -1e-13)


@priors
@given(w=st.floats(1e-250, 0.999), a=rates, s=st.floats(0.1, 10), one_w_each=st.booleans())
def test_median_is_zero_exactly_up_to_the_threshold(prior, w, a, s, one_w_each):
    s = 1 if prior == "cauchy" else s
    threshold = splsr.tfromw(w, s, prior, a=a)
    x = threshold * np.array([0, 0.5, 1 - 1e-15, 1, 1 + 1e-9, 2])
    median = splsr.postmed(x, s, np.full(6, w) if one_w_each else w, prior, a)
    assert_array_equal(median > 0, [False] * 4 + [True] * 2)


@priors
@given(w=st.floats(1e-300, 1), a=rates)
def test_wfromt_inverts_tfromw(prior, w, a):
    threshold = splsr.tfromw(w, prior=prior, a=a)
    assert splsr.wfromt(threshold, prior=prior, a=a) == pytest.approx(w, 1e-10, 0)


def test_bayes_factor_threshold_is_not_capped_at_ten():
    w = np.array([1e-40, 0.01, 0.5])
    cauchy = splsr.tfromw(w, prior="cauchy", bayesfac=True)
    assert_allclose(splsr.beta_cauchy(cauchy), 1 / w - 2, rtol=1e-11, atol=1e-14)
    laplace = splsr.tfromw(w, s=8, bayesfac=True)
    assert_allclose(splsr.beta_laplace(laplace, s=8), 1 / w - 2, rtol=1e-11, atol=1e-14)
    assert splsr.tfromw(0.95, bayesfac=True) == 0


@priors
def test_weights_of_zero_and_one(prior):
    assert_array_equal(splsr.tfromw([0, 1], prior=prior), [np.inf, 0])
    assert splsr.wfromt(np.inf, prior=prior) == 0
    assert splsr.wfromt(0, prior=prior) == 1
    for rule in (splsr.postmed, splsr.postmean):
        assert not rule([0, 1, 1e150], w=0, prior=prior).any()
        assert not rule([0, 1, 1e150], w=[0, 0, 0], prior=prior).any()


def test_beta_at_the_extremes():
    assert_array_equal(splsr.beta_cauchy([0, 1e-300, 40, -1e150]), [-0.5, -0.5, np.inf, np.inf])
    assert splsr.beta_cauchy(37.8) == pytest.approx(float(mp.exp(37.8**2 / 2) / 37.8**2), 1e-12)
    assert splsr.beta_laplace(1e-300) == splsr.beta_laplace(0)
    assert splsr.beta_laplace(1e150) == np.inf


def test_one_argument_for_each_value_equals_separate_calls():
    x, s, w = np.array([[1, -4, 9, 0.2], [0.5, 1, 3, 2], [0.9, 0.2, 0.5, 1]])
    for rule in (splsr.postmed, splsr.postmean):
        assert_array_equal(rule(x, s, w), [rule(*one) for one in zip(x, s, w, strict=True)])
    assert_array_equal(splsr.tfromw(0.2, s), [splsr.tfromw(0.2, one) for one in s])


def test_threshld():
    x = [-3, -2, 1, 2.5]
    assert_array_equal(splsr.threshld(x, 2), [-3, -2, 0, 2.5])
    assert_array_equal(splsr.threshld(x, [1, 3, 0, 2], hard=False), [-2, 0, 1, 0.5])
    assert not splsr.threshld(x, np.inf, hard=False).any()
