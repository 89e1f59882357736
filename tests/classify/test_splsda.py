import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import splsr
from support.classify_oracle import classes


@pytest.mark.parametrize("n_classes", [2, 3])
@pytest.mark.parametrize("options", [{}, {"kappa": 0.2}, {"fit": "kernelpls"}, {"maxstep": 1}])
def test_scores_come_from_spls_on_the_indicators(n_classes, options):
    x, y = classes(50, 30, n_classes)
    fit = splsr.splsda(x, y, K=3, eta=0.6, **options)
    coded = y if n_classes == 2 else np.eye(n_classes)[y]
    regression = splsr.spls(x, coded, K=3, eta=0.6, select="simpls", **options)
    assert_array_equal(fit.A, regression.A)
    assert_allclose(fit.T, regression.transform(), atol=1e-12)
    assert_allclose(fit.x[:, fit.A] @ fit.W, fit.T, atol=1e-12)


@pytest.mark.parametrize(("K", "n_classes", "width"), [(1, 3, 1), (3, 3, 2), (2, 5, 2), (2, 2, 1)])
def test_discriminants_have_unit_variance_within_classes(K, n_classes, width):
    x, y = classes(60, 12, n_classes)
    fit = splsr.splsda(x, y, K, eta=0.3)
    assert fit.coef().shape == (12, width)
    values = fit.x @ fit.coef()
    within = values - np.array([values[y == g].mean(axis=0) for g in range(n_classes)])[y]
    assert_allclose(within.T @ within / (60 - n_classes), np.eye(width), atol=1e-10)


@pytest.mark.parametrize("n_classes", [2, 3])
def test_separable_scores_give_finite_logistic_coefficients(n_classes):
    x, y = classes(30, 200, n_classes, gap=5)
    fit = splsr.splsda(x, y, K=3, eta=0.3, classifier="logistic")
    assert fit.class_fit.deviance < 1e-6
    assert fit.coef().shape == (201, n_classes - 1)
    assert np.isfinite(fit.coef()).all()
    assert_array_equal(fit.predict(), y)


@pytest.mark.parametrize("classifier", ["lda", "logistic"])
def test_fewer_selected_variables_than_components(classifier):
    x, y = classes(60, 4, 2)
    indicator = np.c_[np.ones(60), y]
    x -= indicator @ np.linalg.lstsq(indicator, x, rcond=None)[0]
    x[:, 2] += 8 * y
    with pytest.warns(splsr.SplsrWarning, match="after 1 component"):
        fit = splsr.splsda(x, y, K=3, eta=0.5, classifier=classifier)
    assert fit.selected == [2]
    assert fit.T.shape == (60, 1)
    assert_array_equal(fit.predict(x), y)


@pytest.mark.parametrize("bad", [{"classifier": "qda"}, {"kappa": 0}, {"fit": "svd"}])
def test_refuses_bad_settings(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        splsr.splsda(*classes(20, 5, 2), K=1, eta=0.5, **bad)
