"""Cross-validation, and the classifier."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import splsr
from support import rpls_oracle as oracle

early_stops = pytest.mark.filterwarnings("ignore:the fit stops")


def make_classes(names=("red", "rosé", "white"), n=36, p=25):
    rng = np.random.default_rng(2)
    codes = rng.permutation(np.minimum(np.arange(n) % 4, len(names) - 1))
    x = rng.normal(size=(n, p))
    x[:, :6] += 1.5 * rng.normal(size=(len(names), 6))[codes]
    return x, np.array(names)[codes]


def refitted(cv, x, y, error_of, W=None):
    """The fold errors, from one public fit for each fold and cell."""
    name = "lambda_" if cv.fraction is None else "fraction"
    errors = np.empty_like(cv.fold_errors)
    for f, i, j in np.ndindex(errors.shape):
        test = cv.folds[f]
        train = np.setdiff1d(np.arange(len(x)), test)
        settings = {name: getattr(cv, name)[i], "W": None if W is None else W[np.ix_(train, train)]}
        errors[f, i, j] = error_of(x[train], y[train], cv.K[j], settings, x[test], y[test])
    return errors


@early_stops
@pytest.mark.parametrize("shape", [(40, 8, 2), (20, 45, 1)], ids=["tall", "wide"])
@pytest.mark.parametrize("grid", [{"fraction": [0.9, 0, 0.4]}, {"lambda_": [2, 15, 1e5]}])
@pytest.mark.parametrize("structured", [False, True])
def test_cv_equals_refitting_each_fold(shape, grid, structured):
    x, y = oracle.make_data(*shape)
    model, W = {}, None
    if structured:
        model = {"Q": splsr.laplacian(np.arange(shape[1]), 3), "nonneg": True, "scale_x": False}
        W = oracle.definite(len(x))

    def error_of(x, y, K, settings, new, truth):
        return np.square(splsr.rpls(x, y, K, **settings, **model).predict(new) - truth).mean()

    cv = splsr.cv_rpls(x, y, 3, [3, 1], seed=1, W=W, **grid, **model)
    expected = refitted(cv, x, y, error_of, W)
    assert_allclose(cv.fold_errors, expected, rtol=1e-7)
    best = next(iter(grid.values())).index(cv.lambda_opt or cv.fraction_opt)
    assert cv.mspemat[best, [3, 1].index(cv.K_opt)] == pytest.approx(expected.mean(axis=0).min())


@early_stops
def test_class_cv_equals_refitting_each_fold():
    x, y = make_classes()

    def error_of(x, y, K, settings, new, truth):
        return np.mean(splsr.rplsda(x, y, K, **settings).predict(new) != truth)

    cv = splsr.cv_rplsda(x, y, 4, [1, 3], [0.1, 0.8, 100], seed=1)
    assert_array_equal(cv.fold_errors, refitted(cv, x, y, error_of))
    assert "error rate" in repr(pickle.loads(pickle.dumps(cv)))


def test_ties_go_to_the_sparser_model():
    x, y = make_classes(("a", "b"))
    x[y == "b", :3] += 50
    cv = splsr.cv_rplsda(x, y, 3, [2, 1], fraction=[0.3, 0.9, 0.6], seed=1)
    assert not cv.mspemat.any()
    assert (cv.fraction_opt, cv.K_opt) == (0.9, 1)


@pytest.mark.parametrize("q", [1, 2])
def test_auto_cross_validates_few_responses(q):
    x, y = oracle.make_data(q=q)
    fit, cv = splsr.rpls(x, y, 2, seed=3), splsr.cv_rpls(x, y, K=2, seed=3)
    assert_array_equal(fit.cv.mspemat, cv.mspemat)
    assert (fit.chosen_by, fit.fraction) == ("cv", cv.fraction_opt)
    assert_array_equal(fit.betahat, splsr.rpls(x, y, 2, fraction=fit.fraction).betahat)


def test_tuned_fit_passes_over_a_fraction_that_repeats_a_factor():
    x, _ = oracle.make_data()
    y = 3 * x[:, 0] + np.random.default_rng(0).normal(size=30)

    def first_or_all(values, level):
        return values * (np.arange(12) == 0) if level > np.abs(values).max() / 2 else values

    fit = splsr.rpls(x, y, 2, penalty=first_or_all, fraction=[0.9, 0.1], seed=1)
    assert (fit.cv.fraction_opt, fit.fraction, fit.K) == (0.9, 0.1, 2)


def test_tuned_fit_keeps_a_fraction_that_explains_everything():
    x, _ = oracle.make_data()
    with pytest.warns(splsr.SplsrWarning, match="stops at 1 of 2.*no covariance"):
        assert splsr.rpls(x, 3 * x[:, 0], 2, seed=1).selected == [0]


def test_threads_do_not_change_the_result():
    x, y = oracle.make_data(p=40)
    Q = splsr.laplacian(np.arange(40), 3)

    def run(n_core):
        return splsr.cv_rpls(x, y, 4, 2, fraction=[0.2, 0.7], Q=Q, seed=1, n_core=n_core).mspemat

    with ThreadPoolExecutor(3) as pool:
        for errors in pool.map(run, [2, 3, 4]):
            assert_array_equal(errors, run(1))


def test_a_genotype_that_is_constant_in_one_fold():
    x, y = oracle.make_data(q=1)
    x[:, 0] = np.arange(30) == 4
    assert np.isfinite(splsr.cv_rpls(x, y, 5, [1, 2], seed=1).mspemat).all()


@pytest.mark.parametrize("names", [("no", "yes"), ("red", "rosé", "white"), (7, -1, 3)])
def test_classifier_is_lda_on_factors_of_weighted_indicators(names):
    x, y = make_classes(names)
    fit, indicators = splsr.rplsda(x, y, 3, fraction=0.4), pd.get_dummies(y).to_numpy()
    factors = splsr.rpls(x, indicators / indicators.sum(axis=0), 3, fraction=0.4)
    assert_allclose(fit.loadings, factors.loadings, atol=1e-12)
    lda = LinearDiscriminantAnalysis().fit(factors.scores, y)
    new = np.random.default_rng(0).normal(size=(20, 25))
    assert_array_equal(fit.predict(new), lda.predict(factors.transform(new)))

    odds = np.exp(np.column_stack([np.zeros(20), new @ fit.raw_coef + fit.intercept]))
    probabilities = odds / odds.sum(axis=1, keepdims=True)
    expected = probabilities[:, 1] if len(names) == 2 else probabilities
    assert_allclose(fit.predict(new, fit_type="response"), expected)
    discriminants = pd.DataFrame(oracle.standardized(x) @ fit.coef())
    within = discriminants - discriminants.groupby(y).transform("mean")
    assert_allclose(np.square(within).sum() / (36 - len(names)), 1)


def test_classifier_keeps_labels():
    values, labels = make_classes()
    x = pd.DataFrame(values, np.arange(100, 136)).add_prefix("v")
    fit = pickle.loads(pickle.dumps(splsr.rplsda(x, pd.Series(labels, x.index), 2, fold=3, seed=1)))
    assert fit.chosen_by == "cv"
    pd.testing.assert_series_equal(fit.predict(x), fit.predict())
    assert fit.predict(x, fit_type="response").columns.tolist() == ["red", "rosé", "white"]
    assert fit.coef().columns.tolist() == ["LD1", "LD2"]
    assert fit.intercept.index.tolist() == ["rosé", "white"]
    assert "3 classes" in repr(fit)


def test_classifier_without_factors_guesses_the_largest_class():
    x, y = make_classes()
    with pytest.warns(splsr.SplsrWarning, match="vanish"):
        fit = splsr.rplsda(x, y, 2, 1e6)
    assert set(fit.predict(x)) == {"white"}
    assert not fit.raw_coef.any()
