"""Every computation against its definition, or against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from splsr import superpc
from splsr._models.kaplan_meier import expected_times, kaplan_meier
from support import superpc_oracle as oracle
from support.superpc_oracle import cohort, part

every_type = pytest.mark.parametrize("type", oracle.TYPES)


@every_type
@pytest.mark.parametrize("s0_perc", [0.5, 0, 1, -1])
def test_scores(type, s0_perc):
    data = cohort(type)
    found = superpc.train(data, type, s0_perc).feature_scores
    assert_allclose(found, oracle.scores(data, type, s0_perc), rtol=1e-12)


def test_two_classes_are_scored_by_students_t():
    data = cohort("classification", n_classes=2)
    a, b = (data["x"][:, data["y"] == level] for level in "ab")
    found = superpc.train(data, "classification", -1).feature_scores
    assert_allclose(found, stats.ttest_ind(b, a, axis=1).statistic)


@every_type
def test_outcome_fit_with_a_categorical_competitor(type):
    data = cohort(type, n=150)
    if type == "survival":
        data["y"] = np.minimum(np.floor(2 * data["y"]), 3)  # only four distinct times
    stage, age = np.resize(["II", "I", "III"], 150), 60 + 9 * data["x"][20]
    design = np.column_stack([data["x"][:2].T, stage == "II", stage == "III", age])
    theirs, statistic, _ = oracle.outcome_fit(data, type, design)
    fit, competing = superpc.train(data, type), {"stage": stage, "age": age}
    ours = superpc.fit_to_outcome(fit, data, data["x"][:2].T, competing, print=False, iter_max=30)
    assert_allclose(ours.coef(), np.ravel(theirs.params), rtol=1e-7)
    assert_allclose(ours.coeftable["se"], np.ravel(theirs.bse), rtol=1e-8)
    assert_allclose(ours.coeftable["p"], np.ravel(theirs.pvalues), rtol=1e-6)
    assert_allclose([ours.statistic, ours.loglik[1]], [statistic, theirs.llf], rtol=1e-12)
    assert ours.teststat_table.iloc[0, 1] == (10 if type == "classification" else 5)
    if type != "classification":
        assert_allclose(ours.vcov(), theirs.cov_params(), rtol=1e-7)
        assert list(ours.coeftable.index[-4:]) == ["score_2", "stage[II]", "stage[III]", "age"]


def test_times_that_differ_by_rounding_are_tied_in_a_fit():
    data = cohort("survival")
    fit, jittered = superpc.train(data), data["y"] * (1 + np.resize([0, 2e-16], 60))
    exact, rounded = (
        superpc.fit_to_outcome(fit, data | {"y": y}, data["x"][0], print=False).statistic
        for y in (data["y"], jittered)
    )
    assert rounded == pytest.approx(exact)


@every_type
@pytest.mark.parametrize("p", [20, 400])
@pytest.mark.parametrize("n_unlabeled", [0, 25])
def test_prediction_and_model(type, p, n_unlabeled):
    data, new = cohort(type, 80, p), cohort(type, 9, p, seed=1)["x"]
    unlabeled = cohort(type, n_unlabeled, p, seed=2)["x"] + 0.3 if n_unlabeled else None
    fit = superpc.train(data, type)
    kept = abs(fit.feature_scores) >= 0.2
    mean, u, d = oracle.axes(data, type, kept, 3, unlabeled)
    weights = u / abs(u).sum(axis=0)
    theirs = oracle.outcome_fit(data, type, (data["x"][kept].T - mean) @ weights)[0]
    v = (new[kept].T - mean) @ weights

    prediction = superpc.predict(fit, data, new, 0.2, unlabeled=unlabeled, iter_max=30)
    assert_allclose(prediction.v_pred, v, rtol=0, atol=1e-12)
    assert_allclose(prediction.u, u, rtol=0, atol=1e-12)
    assert_allclose(prediction.d, d)
    assert_allclose(prediction.coef, theirs.params, atol=1e-7)
    model = superpc.model(fit, data, 0.2, unlabeled=unlabeled, iter_max=30)
    linear = (v if type == "survival" else sm.add_constant(v)) @ theirs.params
    assert_allclose(model.transform(new), v, rtol=0, atol=1e-12)
    assert_allclose(new.T @ model.raw_coef + model.intercept, linear, atol=1e-8)
    if type == "classification":
        chances = theirs.predict(sm.add_constant(v))
        assert_allclose(model.predict_proba(new), chances, atol=1e-8)
        assert_array_equal(model.predict(new), np.array(list("abc"))[chances.argmax(axis=1)])
    else:
        assert_allclose(model.predict(new), linear, atol=1e-8)


@every_type
@pytest.mark.parametrize(("n", "p", "n_unlabeled"), [(70, 30, 0), (130, 450, 0), (60, 150, 15)])
def test_cv_equals_refitting_each_fold(type, n, p, n_unlabeled):
    data = cohort(type, n, p)
    unlabeled = cohort(type, n_unlabeled, p, seed=2)["x"] if n_unlabeled else None
    folds = [np.arange(j, n, 2) for j in range(2)]
    fit = superpc.train(data, type)
    cv = superpc.cv(fit, data, 3, folds=folds, n_components=2, min_features=15, unlabeled=unlabeled)
    scor, v_preval = oracle.cross_validate(data, type, folds, cv.thresholds, 2, unlabeled)
    assert_allclose(cv.scor, scor, rtol=1e-11)
    assert_allclose(cv.v_preval, v_preval, rtol=0, atol=1e-12)
    pooled = oracle.outcome_fit(data, type, v_preval[:, :, -1])[1]
    assert cv.scor_preval[1, -1] == pytest.approx(pooled)
    assert cv.best_threshold(2) == cv.thresholds[scor[1].argmax()]


@every_type
def test_curve_equals_predicting_at_each_threshold(type):
    data, test = cohort(type, p=150), cohort(type, p=150, seed=1)
    fit, thresholds = superpc.train(data, type), [0.9, 0, 0.3, 0.3]
    curve = superpc.lrtest_curv(fit, data, test, 2, thresholds, unlabeled=test)
    for threshold, count, found in zip(thresholds, curve.num_features, curve.lrtest, strict=True):
        prediction = superpc.predict(fit, data, test, threshold, 2, unlabeled=test)
        assert count == prediction.which_features.sum()
        assert found == pytest.approx(oracle.outcome_fit(test, type, prediction.v_pred)[1])


@every_type
@pytest.mark.parametrize("sign_wt", ["both", "positive", "negative"])
def test_reduced_predictor(type, sign_wt):
    data, test = cohort(type), cohort(type, seed=1)
    fit = superpc.train(data, type)
    reduced = superpc.predict_red(fit, data, test, 0.1, 2, shrinkages=[0, 0.2], sign_wt=sign_wt)
    mean, kept = data["x"].mean(axis=1, keepdims=True), abs(fit.feature_scores) > 0.1
    importance = (data["x"] - mean) @ superpc.predict(fit, data, data, 0.1, 2).v_pred
    importance[~kept] = 0
    assert_allclose(reduced.import_, importance, rtol=0, atol=1e-12)
    weights = np.sign(importance) * np.maximum(abs(importance) - 0.2, 0)
    weights[weights * {"both": 0, "positive": 1, "negative": -1}[sign_wt] < 0] = 0
    v = (test["x"] - mean).T @ weights / np.count_nonzero(weights, axis=0)
    assert_allclose(reduced.v_test[1], v, rtol=0, atol=1e-12)
    assert_array_equal(reduced.feature_list[1][1], np.flatnonzero(weights[:, 1]))
    assert reduced.lrtest_reduced[1, 1] == pytest.approx(oracle.outcome_fit(test, type, v)[1])


@every_type
def test_reduced_cv_equals_reducing_in_each_fold(type):
    data, folds = cohort(type, 80), [np.arange(40), np.arange(40, 80)]
    fit, extra = superpc.train(data, type), cohort(type, 9, seed=1)["x"]
    options = {"n_components": 2, "shrinkages": [0, 1], "unlabeled": extra}
    reduced = superpc.predict_red(fit, data, data, 0.4, **options)
    cv = superpc.cv(fit, data, 2, folds=folds)
    found = superpc.predict_red_cv(reduced, cv, data, 0.4, unlabeled=extra)
    halves = [part(data, rows) for rows in folds]
    by_fold = [
        superpc.predict_red(superpc.train(train, type), train, test, 0.4, **options)
        for train, test in (halves[::-1], halves)
    ]
    statistics = np.array([fold.lrtest_reduced for fold in by_fold])
    assert_allclose(found.lrtest_reduced, stats.gmean(statistics))
    assert_allclose(found.lrtest_reduced_upper, statistics.max(axis=0))  # so for two folds
    assert_allclose(
        found.import_cv, np.stack([fold.import_ for fold in by_fold], 1), rtol=0, atol=1e-12
    )

    table = superpc.listfeatures(data, fit, reduced, found, 5, component_number=2)
    top, sizes = np.argsort(-abs(reduced.import_[:, 1]))[:5], abs(found.import_cv[:, :, 1])
    assert_array_equal(table.index, top)
    assert_array_equal(table["Importance-score"], reduced.import_[top, 1])
    assert_array_equal(table["Raw-score"], fit.feature_scores[top])
    assert_array_equal(table["median-rank-in-CV"], stats.rankdata(-sizes, axis=0)[top].mean(1))
    assert_array_equal(table["prop-selected-in-CV"], (sizes[top] > 0).mean(axis=1))


def test_decorrelation_is_least_squares():
    x = cohort("regression")["x"]
    competing = pd.DataFrame({"age": 50 + x[0] ** 2, "site": np.resize(["b", "a", "c"], 60)})
    design = sm.add_constant(pd.get_dummies(competing, drop_first=True).to_numpy(float))
    coefficients = np.linalg.lstsq(design[:45], x.T[:45], rcond=None)[0]
    found = superpc.decorrelate(x[:, :45], competing[:45])
    assert_allclose(found.coef(), coefficients, rtol=0, atol=1e-12)
    assert_allclose(found.residuals, (x.T - design @ coefficients)[:45], rtol=0, atol=1e-12)
    new = found.transform(x[:, 59:], competing[59:].iloc[:, ::-1])  # with one level of the three
    assert_allclose(new, (x.T - design @ coefficients)[59:], rtol=0, atol=1e-12)
    with pytest.raises(ValueError, match="levels that the training data lack: 'z'"):
        found.transform(x[:, :1], {"age": [50], "site": ["z"]})


def test_kaplan_meier():
    data = cohort("survival")
    theirs = sm.SurvfuncRight(data["y"], data["censoring_status"])
    times, survival = kaplan_meier(data["y"], data["censoring_status"])
    assert_allclose(survival[np.isin(times, theirs.surv_times)], theirs.surv_prob)
    # After time 2, the deaths at 4 and at 8 are equally likely.
    assert_allclose(expected_times(np.array([1.0, 2, 4, 8]), np.array([1, 0, 1, 1])), [1, 6, 4, 8])


def test_reduced_cross_validation_counts_each_feature_once():
    data = cohort("regression")
    fit = superpc.train(data, "regression")
    cv = superpc.cv(fit, data, 2, n_fold=3, min_features=12, seed=1)
    found = superpc.predict_red_cv(superpc.predict_red(fit, data, data, 0.5, 2, 3), cv, data, 0.5)
    kept = abs(found.import_cv) > found.shrinkages[:, None, None, None]
    expected = [kept[..., :k].any(axis=3).sum(axis=1).mean(axis=1) for k in (1, 2)]
    assert_allclose(found.to_frame().n_selected, np.ravel(expected))
