import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from splsr._models.logistic import fit_logistic
from support.classify_oracle import classes


@pytest.mark.parametrize("n_classes", [2, 3, 5])
def test_matches_statsmodels(n_classes):
    scores, codes = classes(150, 3, n_classes, gap=0.6)
    rule = fit_logistic(scores, codes, n_classes)
    expected = sm.MNLogit(codes, sm.add_constant(scores)).fit(disp=False)
    assert_allclose(rule.weights[:, 1:], expected.params[1:], atol=1e-7)
    assert_allclose(rule.probabilities(scores), expected.predict(), atol=1e-8)
    assert rule.deviance == pytest.approx(-2 * expected.llf)


@given(st.integers(0, 1000), st.integers(2, 6), st.integers(1, 5))
def test_separable_classes_are_all_found(seed, n_classes, k):
    rng = np.random.default_rng(seed)
    scores = rng.standard_t(2, size=(80, k))
    winner = (scores @ rng.normal(size=(k, n_classes)) + rng.normal(size=n_classes)).argmax(axis=1)
    winner[scores[:, 0].argmax()] += n_classes * (len(set(winner)) == 1)
    levels, codes = np.unique(winner, return_inverse=True)
    rule = fit_logistic(scores, codes, len(levels))
    assert np.isfinite(rule.weights).all()
    assert_array_equal(rule.classify(scores), codes)


def test_a_hairline_gap_is_found():
    scores = np.r_[-np.logspace(-8, 0, 20), np.logspace(-8, 0, 30)][:, None]
    codes = np.repeat([0, 1], [20, 30])
    assert_array_equal(fit_logistic(scores, codes, 2).classify(scores), codes)


def test_a_separate_class_leaves_the_odds_of_the_others_alone():
    scores, codes = classes(90, 2, 3, gap=0.5)
    scores[codes == 2] += 30
    rest = codes < 2
    assert_allclose(
        fit_logistic(scores, codes, 3).probabilities(scores[rest])[:, :2],
        fit_logistic(scores[rest], codes[rest], 2).probabilities(scores[rest]),
        atol=1e-6,
    )


def test_without_scores_the_class_sizes_decide():
    rule = fit_logistic(np.empty((4, 0)), np.array([0, 1, 1, 1]), 2)
    assert_allclose(rule.probabilities(np.empty((1, 0))), [[0.25, 0.75]])
