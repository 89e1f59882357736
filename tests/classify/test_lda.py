import numpy as np
import pytest
from scipy.special import softmax

from splsr._models.lda import fit_lda


def sample(n_classes, k=3, n=50):
    rng = np.random.default_rng(n_classes)
    codes = np.r_[np.arange(n_classes), rng.integers(n_classes, size=n - n_classes)]
    return rng.normal(size=(n, k)) + rng.normal(size=(n_classes, k))[codes], codes


@pytest.mark.parametrize("n_classes", [2, 3, 6])
def test_posteriors_and_directions_follow_the_pooled_covariance(n_classes):
    scores, codes = sample(n_classes)
    rule = fit_lda(scores, codes, n_classes)
    residuals = scores - rule.means[codes]
    pooled = residuals.T @ residuals / (len(codes) - n_classes)
    gaps = scores[:, None] - rule.means
    distances = np.einsum("ngi,ij,ngj->ng", gaps, np.linalg.inv(pooled), gaps)
    expected = softmax(np.log(np.bincount(codes)) - distances / 2, axis=1)
    np.testing.assert_allclose(rule.probabilities(scores), expected, atol=1e-12)
    identity = np.eye(min(n_classes - 1, 3))
    np.testing.assert_allclose(rule.scaling.T @ pooled @ rule.scaling, identity, atol=1e-12)


def test_units_copies_and_constants_change_nothing():
    scores, codes = sample(3)
    padded = np.c_[scores * [1e-100, 1, 1e100], scores[:, 1], np.full(50, 0.1)]
    np.testing.assert_allclose(
        fit_lda(padded, codes, 3).probabilities(padded),
        fit_lda(scores, codes, 3).probabilities(scores),
        atol=1e-12,
    )


def test_a_direction_without_spread_inside_the_classes_decides():
    scores, codes = sample(3)
    scores[:, 0] = codes
    np.testing.assert_array_equal(fit_lda(scores, codes, 3).probabilities(scores), np.eye(3)[codes])


def test_one_sample_a_class():
    scores = np.array([[0.0, 1], [2, 5], [1, -1]])
    assert fit_lda(scores, np.arange(3), 3).classify(scores).tolist() == [0, 1, 2]


def test_without_scores_the_prior_decides():
    rule = fit_lda(np.empty((4, 0)), np.array([0, 1, 1, 1]), 2)
    np.testing.assert_allclose(rule.probabilities(np.empty((1, 0))), [[0.25, 0.75]])
