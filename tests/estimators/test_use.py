"""The estimators give the functions' answers, and work where scikit-learn's do."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline

import splsr
from splsr import sklearn as estimators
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
