"""The estimators give the functions' answers, and work where scikit-learn's do."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax
from sklearn import config_context
from sklearn.base import clone
from sklearn.linear_model import Ridge
from sklearn.metrics import average_precision_score
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_validate
from sklearn.pipeline import make_pipeline
from sksurv.linear_model import CoxPHSurvivalAnalysis

import splsr
from splsr import sklearn as estimators
from support.released import RECORDS
from support.spls_oracle import latent_data

VALUES, Y = latent_data(60, 30, 3)
X = pd.DataFrame(VALUES, columns=[f"g{j}" for j in range(30)])
ONE = Y[:, 0]
P = splsr.Penalty_matrix(30)
SURVIVAL = np.rec.fromarrays([np.arange(60) % 3 > 0, np.round(np.exp(-ONE / 8), 1)])


def superpc(type, **outcome):
    data = {"x": X.T, **outcome}
    return splsr.superpc_model(splsr.superpc_train(data, type), data, 1.0, 2).predict(X.T)


@pytest.mark.parametrize(
    ("estimator", "y", "expected"),
    [
        (
            estimators.SPLSRegressor(3, 0.4, algorithm="kernelpls", scale_y=True),
            Y,
            lambda: splsr.spls(X, Y, 3, 0.4, fit="kernelpls", scale_y=True).predict(),
        ),
        (estimators.SPLSRegressor(fdr=0.1), ONE, lambda: splsr.spls(X, ONE, 2, fdr=0.1).predict()),
        (estimators.POCRERegressor(0.8), Y, lambda: splsr.pocre(Y, X, 0.8).predict()),
        (
            estimators.PenalizedPLSRegressor(3, P=P, lambda_=5),
            Y,
            lambda: splsr.penalized_pls(X, Y, 5 * P, 3).predict(X, 3),
        ),
        (
            estimators.RPLSRegressor(cv=4, random_state=2),
            ONE,
            lambda: splsr.rpls(X, ONE, 2, fold=4, seed=2).predict(),
        ),
        (estimators.SuperPCRegressor(1.0, 2), ONE, lambda: superpc("regression", y=ONE)),
        (
            estimators.SuperPCSurvival(1.0, 2),
            SURVIVAL,
            lambda: superpc("survival", y=SURVIVAL.f1, censoring_status=SURVIVAL.f0),
        ),
    ],
)
def test_predictions_are_the_functions_and_linear(estimator, y, expected):
    predictions = estimator.fit(X, y).predict(X)
    np.testing.assert_allclose(predictions, expected(), atol=1e-10)
    linear = VALUES @ estimator.coef_.T + estimator.intercept_
    np.testing.assert_allclose(predictions, linear, atol=1e-10)
    assert X.columns[estimator.get_support()].tolist() == estimator.model_.selected


@pytest.mark.parametrize("names", [["lo", "hi"], ["lo", "mid", "hi"]])
@pytest.mark.parametrize(
    ("kind", "function"),
    [(estimators.SPLSClassifier, splsr.splsda), (estimators.SGPLSClassifier, splsr.sgpls)],
)
@pytest.mark.filterwarnings("ignore::splsr.ConvergenceWarning")
def test_classifiers_are_the_functions_and_linear(kind, function, names):
    labels = np.asarray(pd.qcut(ONE, len(names), names))
    estimator = kind(2, 0.6).fit(X, labels)
    assert estimator.predict(X).tolist() == function(X, labels, 2, 0.6).predict().tolist()
    log_odds = VALUES @ estimator.coef_.T + estimator.intercept_
    log_odds = np.c_[np.zeros(60), log_odds] if len(names) == 2 else log_odds
    np.testing.assert_allclose(estimator.predict_proba(X), softmax(log_odds, 1), atol=1e-10)


def test_the_built_in_search_equals_a_grid_search():
    grid = {"K": [1, 2, 4], "eta": [0.2, 0.5, 0.8]}
    search = GridSearchCV(
        estimators.SPLSRegressor(), grid, cv=KFold(4), scoring="neg_mean_squared_error"
    ).fit(X, Y)
    built_in = estimators.SPLSRegressorCV(**grid, cv=KFold(4)).fit(X, Y)
    assert search.best_params_ == {"K": built_in.K_, "eta": built_in.eta_}
    assert built_in.cv_result_.mspemat.min(axis=None) == pytest.approx(-search.best_score_)
    np.testing.assert_allclose(built_in.predict(X), search.predict(X))


def test_scores_feed_a_pipeline_as_named_columns():
    pipeline = make_pipeline(estimators.SPLSRegressor(), Ridge()).set_output(transform="pandas")
    names = pipeline.fit(X, ONE)[-1].feature_names_in_.tolist()
    assert names == ["splsregressor0", "splsregressor1"]


def test_survival_is_scored_by_concordance():
    search = GridSearchCV(estimators.SuperPCSurvival(), {"n_selected": [3, 9]}, cv=3)
    best = search.fit(X, SURVIVAL).best_estimator_
    assert best.get_support().sum() == best.n_selected
    samples = list(zip(SURVIVAL.f0, SURVIVAL.f1, best.predict(X), strict=True))
    agreement = [
        risk > other_risk
        for event, time, risk in samples
        for other_event, other_time, other_risk in samples
        if event and (other_time > time or (other_time == time and not other_event))
    ]
    assert best.score(X, pd.DataFrame(SURVIVAL)) == pytest.approx(np.mean(agreement))


def test_survival_explains_its_y():
    with pytest.raises(ValueError, match="first whether the event happened"):
        estimators.SuperPCSurvival().fit(X, ONE)


def test_shuffled_labels_are_not_paired_by_position():
    with pytest.raises(ValueError, match="different order"):
        estimators.SPLSRegressor().fit(X, pd.Series(ONE)[::-1])


LABELS = np.asarray(pd.qcut(ONE, 3, ["lo", "mid", "hi"]))
GRID = {"K": [1, 2], "eta": [0.3, 0.8]}
FRACTIONS = {"K": [1, 2], "fraction": [0.3, 0.8]}
TIMES = {"y": SURVIVAL.f1, "censoring_status": SURVIVAL.f0}


def superpc_search(type, outcome, **search):
    data = {"x": X.T, **outcome}
    return splsr.superpc_cv(splsr.superpc_train(data, type), data, 20, 4, None, 1, **search)


# For each tuned estimator: its grid, a y, and the same search on four folds by the function.
SEARCHES = {
    "SPLSRegressor": (GRID, Y, partial(splsr.cv_spls, X, Y, 4)),
    "SPLSClassifier": (GRID, LABELS, partial(splsr.cv_splsda, X, LABELS, 4)),
    "SGPLSClassifier": (GRID, ONE > 0, partial(splsr.cv_sgpls, X, ONE > 0, 4)),
    "POCRERegressor": ({"lambda_": [0.6, 1]}, ONE, partial(splsr.cv_pocre, ONE, X, 4)),
    "PenalizedPLSRegressor": (
        {"P": P, "lambda_": [0, 10], "ncomp": 4},
        Y,
        partial(splsr.penalized_pls_cv, X, Y, k=4),
    ),
    "RPLSRegressor": (FRACTIONS, ONE, partial(splsr.cv_rpls, X, ONE, 4)),
    "RPLSClassifier": (FRACTIONS, LABELS, partial(splsr.cv_rplsda, X, LABELS, 4)),
    "SPLSCoxSurvival": (GRID, SURVIVAL, partial(splsr.cv_spls_cox, X, SURVIVAL.f1, SURVIVAL.f0, 4)),
    "SuperPCRegressor": ({}, ONE, partial(superpc_search, "regression", {"y": ONE})),
    "SuperPCSurvival": ({}, SURVIVAL, partial(superpc_search, "survival", TIMES)),
}
each_method = pytest.mark.parametrize("name", SEARCHES)
PATIENTS = np.arange(60) // 3


def test_each_estimator_has_a_tuned_twin():
    assert set(estimators.__all__) == {name + end for name in SEARCHES for end in ("", "CV")}


@each_method
@pytest.mark.parametrize("rule", ["min", "1se"])
@pytest.mark.filterwarnings("ignore::splsr.ConvergenceWarning")
def test_a_tuned_estimator_is_the_search_and_then_the_plain_one(name, rule):
    grid, y, search = SEARCHES[name]
    tuned = getattr(estimators, f"{name}CV")(**grid, cv=4, repeats=2, rule=rule, random_state=3)
    tuned.fit(X, y, groups=PATIENTS)
    expected = search(**grid, repeats=2, seed=3, sample_groups=PATIENTS)
    np.testing.assert_allclose(tuned.cv_result_.split_errors, expected.split_errors, 1e-10)
    assert tuned.best_params_ == pytest.approx(expected.choose(rule))
    plain = getattr(estimators, name)(**grid | tuned.best_params_).fit(X, y)
    np.testing.assert_allclose(tuned.coef_, plain.coef_, atol=1e-12)


@each_method
@pytest.mark.filterwarnings("ignore::splsr.ConvergenceWarning")
def test_a_slim_estimator_predicts_alike_and_holds_no_rows(name):
    grid, y, _ = SEARCHES[name]
    full = getattr(estimators, f"{name}CV")(**grid, cv=4, random_state=1).fit(X, y)
    before = len(pickle.dumps(full))
    saved = pickle.dumps(full.slim())
    np.testing.assert_array_equal(pickle.loads(saved).predict(X), full.predict(X))
    np.testing.assert_array_equal(pickle.loads(saved).transform(X), full.transform(X))
    assert len(pickle.dumps(full)) == before
    centred = VALUES - VALUES.mean(axis=0)
    for values in VALUES, centred, centred / VALUES.std(axis=0, ddof=1):
        # Without the last bytes, which rounding may change.
        assert sum(value.tobytes()[2:] in saved for value in values[7]) == 0


@pytest.mark.parametrize("asked", [True, False])
def test_groups_are_routed_to_the_inner_folds(asked):
    with config_context(enable_metadata_routing=True):
        tuned = estimators.SPLSRegressorCV(**GRID, cv=3 if asked else GroupKFold(3))
        if asked:
            tuned.set_fit_request(groups=True)
        options = {"params": {"groups": PATIENTS}, "return_estimator": True, "return_indices": True}
        found = cross_validate(tuned, X, ONE, cv=GroupKFold(2), **options)
    for model, rows in zip(found["estimator"], found["indices"]["train"], strict=True):
        for train, test in model.cv_result_.splits:
            assert not set(PATIENTS[rows][train]) & set(PATIENTS[rows][test])


def test_groups_for_an_outer_splitter_alone_need_no_request():
    with config_context(enable_metadata_routing=True):
        tuned, groups = estimators.SPLSRegressorCV(**GRID, cv=KFold(7)), {"groups": PATIENTS % 2}
        found = cross_validate(tuned, X, ONE, cv=GroupKFold(2), params=groups)
    assert found["test_score"].min() > 0


@pytest.mark.parametrize("name", ["SPLSClassifier", "SGPLSClassifier", "RPLSClassifier"])
@pytest.mark.filterwarnings("ignore::splsr.ConvergenceWarning")
def test_each_decision_column_ranks_its_own_class(name):
    codes = np.arange(60) % 3
    x = np.random.default_rng(0).normal(size=(60, 12)) + 6 * np.eye(3, 12)[codes]
    model = getattr(estimators, name)(2, 0.3).fit(x, codes)
    scores = model.decision_function(x)
    np.testing.assert_allclose(np.exp(scores), model.predict_proba(x), atol=1e-12)
    np.testing.assert_allclose(
        scores - scores[:, :1], x @ model.coef_.T + model.intercept_, 0, 1e-9
    )
    assert min(average_precision_score(codes == k, scores[:, k]) for k in range(3)) > 0.99


@pytest.mark.parametrize("name", ["SPLSClassifier", "SGPLSClassifier", "RPLSClassifier"])
@pytest.mark.filterwarnings("ignore::splsr.ConvergenceWarning")
def test_a_prior_shifts_the_log_odds(name):
    y, model = np.where(np.quantile(ONE, 0.8) < ONE, "rare", "common"), getattr(estimators, name)
    plain, equal = (model(2, 0.3, prior=prior).fit(X, y) for prior in (None, "equal"))
    shift = equal.decision_function(X) - plain.decision_function(X)
    np.testing.assert_allclose(shift, np.log(4), 1e-9)


@pytest.mark.parametrize("name", ["SPLSRegressorCV", "SPLSClassifierCV", "PenalizedPLSRegressorCV"])
def test_large_weights_leave_the_default_grid_within_the_rows(name):
    model = getattr(estimators, name)(cv=3, random_state=1)
    model.fit(X[:12], np.arange(12) % 2, np.full(12, 100))
    assert model.transform(X[:12]).shape[1] <= 5


def test_a_class_without_weight_is_dropped():
    kept = LABELS != "lo"
    weighted = estimators.SPLSClassifier().fit(X, LABELS, kept)
    dropped = estimators.SPLSClassifier().fit(X[kept], LABELS[kept])
    assert weighted.classes_.tolist() == ["hi", "mid"]
    np.testing.assert_allclose(weighted.coef_, dropped.coef_, atol=1e-10)
    np.testing.assert_allclose(weighted.decision_function(X), dropped.decision_function(X), 1e-9)


def test_score_matches_the_responses_by_name():
    y = pd.DataFrame(Y, columns=list("abc"))
    model = estimators.SPLSRegressor().fit(X, y)
    assert model.score(X, y[list("cab")]) == pytest.approx(model.score(X, Y))


@pytest.mark.parametrize("name", ["SPLSClassifier", "SuperPCSurvival"])
def test_score_checks_row_labels(name):
    y = pd.DataFrame(SURVIVAL) if "Survival" in name else pd.Series(LABELS)
    with pytest.raises(ValueError, match="different order"):
        getattr(estimators, name)().fit(X, y).score(X, y[::-1])


def test_a_frame_may_have_gaps_where_the_model_does_not_look():
    model = estimators.SPLSRegressor(1, 0.9).fit(X, ONE)
    used, unused = X.columns[model.get_support()][0], X.columns[~model.get_support()][0]
    np.testing.assert_array_equal(model.predict(X.assign(**{unused: np.nan})), model.predict(X))
    with pytest.raises(ValueError, match=f"missing.*'{used}'"):
        model.predict(X.assign(**{used: np.nan}))


def test_survival_takes_each_form_of_y():
    right = estimators.SuperPCSurvival().fit(X, SURVIVAL).coef_
    frame = pd.DataFrame({"status": SURVIVAL.f0.astype(int), "time": SURVIVAL.f1})
    for y in frame, frame.iloc[:, ::-1], splsr.Surv(frame.time, frame.status):
        np.testing.assert_array_equal(estimators.SuperPCSurvival().fit(X, y).coef_, right)


@pytest.mark.parametrize("name", ["SPLSCoxSurvival", "SuperPCSurvival"])
def test_survival_curves_are_scikit_survivals_on_the_scores(name):
    y = np.rec.fromarrays([SURVIVAL.f0, np.exp(np.random.default_rng(0).normal(-ONE / 8))])
    model = getattr(estimators, name)().fit(X, y)
    scores, times = model.transform(X), np.quantile(y.f1, [0.2, 0.5, 1])
    peer = CoxPHSurvivalAnalysis(tol=1e-14).fit(scores, y)
    expected = peer.predict_survival_function(scores, return_array=True)
    np.testing.assert_allclose(model.predict_survival_function(X, True), expected, atol=1e-6)
    curve = model.slim().predict_survival_function(X)[4]
    np.testing.assert_allclose(curve(times), peer.predict_survival_function(scores)[4](times), 1e-5)
    assert curve(0) == 1


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_released_pickle_gains_what_it_lacks():
    pickles = pickle.loads((RECORDS / "0.1.0/pickles.pkl").read_bytes())
    old = pickle.loads(pickles["SPLSRegressorCV"])
    assert old.best_params_ == {"K": old.K_, "eta": old.eta_}
    np.testing.assert_array_equal(old.slim().predict(VALUES), old.predict(VALUES))
    np.testing.assert_array_equal(clone(old).fit(X, ONE).coef_, old.fit(X, ONE).coef_)
