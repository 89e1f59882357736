import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh

from splsr._models.lda import fit_lda
from splsr._models.logistic import fit_logistic
from support.classify_oracle import classes

both_rules = pytest.mark.parametrize("fit", [fit_lda, fit_logistic])


@both_rules
@pytest.mark.parametrize("n_classes", [2, 4])
@pytest.mark.parametrize("gap", [0.6, 30], ids=["overlapping", "separable"])
def test_a_weight_repeats_or_drops_its_row(fit, n_classes, gap):
    scores, codes = classes(80, 3, n_classes, gap=gap)
    counts = np.random.default_rng(0).integers(0, 4, 80)
    repeated = fit(scores.repeat(counts, axis=0), codes.repeat(counts), n_classes)
    scores[counts == 0] = 1e300
    weighted = fit(scores, codes, n_classes, counts.astype(float))
    for name, value in vars(repeated).items():
        assert_allclose(getattr(weighted, name), value, rtol=1e-9, atol=1e-12, err_msg=name)


@both_rules
def test_a_prior_follows_bayes_rule(fit):
    scores, codes = classes(70, 3, 3, gap=0.6)
    weights, prior = np.linspace(0.5, 2, 70), np.array([0.1, 0.3, 0.6])
    expected = fit(scores, codes, 3, weights).probabilities(scores)
    expected *= prior / np.bincount(codes, weights)
    assert_allclose(
        fit(scores, codes, 3, weights, prior).probabilities(scores),
        expected / expected.sum(axis=1, keepdims=True),
        rtol=1e-12,
    )


def test_the_discriminant_directions_weigh_the_classes_by_their_prior():
    scores, codes = classes(90, 4, 4, gap=0.8)
    prior = np.array([0.6, 0.05, 0.3, 0.05])
    rule = fit_lda(scores, codes, 4, prior=prior)
    residuals, centred = scores - rule.means[codes], rule.means - prior @ rule.means
    vectors = eigh(centred.T * prior @ centred, residuals.T @ residuals / 86)[1][:, :0:-1]
    assert_allclose(rule.scaling, vectors * -np.sign(centred[0] @ vectors), atol=1e-11)


@both_rules
@pytest.mark.parametrize("absent", [0, 2])
def test_a_class_without_weight_is_refused(fit, absent):
    scores, codes = classes(30, 2, 3, gap=1)
    with pytest.raises(ValueError, match="class"):
        fit(scores, codes, 3, (codes != absent).astype(float))
