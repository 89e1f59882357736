"""What R's superpc gets wrong, or stops at."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from splsr import SplsrWarning, superpc
from support import superpc_oracle as oracle
from support.superpc_oracle import cohort, part

DATA, TEST = cohort("survival"), cohort("survival", seed=1)
FIT = superpc.train(DATA)


@pytest.mark.parametrize("n_class", [3, 5])
def test_more_than_two_groups(n_class):
    groups = superpc.predict(FIT, DATA, DATA, 0.5, 2, "discrete", n_class)
    scores = superpc.predict(FIT, DATA, DATA, 0.5, 2)
    expected = np.repeat(np.arange(1, n_class + 1), 60 // n_class)
    assert_array_equal(groups.v_pred[scores.v_pred[:, 1].argsort(), 1], expected)
    assert_array_equal(groups.v_pred_1df[scores.v_pred_1df.argsort()], expected)


def test_a_sample_on_a_cut_goes_below():
    data = part(DATA, np.arange(59))
    middle = superpc.predict(FIT, data, data, 0.5, 1).v_pred_1df.argsort()[29]
    assert superpc.predict(FIT, data, data["x"][:, middle], 0.5, 1, "discrete").v_pred_1df == [1]


def test_nonzero_gives_names():
    named = DATA | {"featurenames": [f"g{j}" for j in range(40)]}
    found = superpc.predict(FIT, named, None, 1.0, 1, "nonzero").v_pred
    assert found == [f"g{j}" for j in np.flatnonzero(abs(FIT.feature_scores) >= 1)]


def test_reduced_regression_has_f_statistics():
    data, test = cohort("regression"), cohort("regression", seed=1)
    fit = superpc.train(data, "regression")
    reduced = superpc.predict_red(fit, data, test, 0.5, 1)
    full = superpc.predict(fit, data, test, 0.5, 1).v_pred
    assert reduced.lrtest_reduced[0, 0] == pytest.approx(
        oracle.outcome_fit(test, "regression", full)[1]
    )


def test_nothing_depends_on_the_signs_of_singular_vectors():
    flipped, flipped_test = DATA | {"x": -DATA["x"]}, TEST | {"x": -TEST["x"]}
    first, second = (
        superpc.predict_red(FIT, train, test, 0.5, shrinkages=0)
        for train, test in ((DATA, TEST), (flipped, flipped_test))
    )
    assert_allclose(first.v_test_1df, second.v_test_1df)
    assert_allclose(first.v_test_1df, first.v_test @ abs(first.coef) / 3)
    first, second = (
        superpc.cv(FIT, train, 3, min_features=15, seed=1) for train in (DATA, flipped)
    )
    assert_allclose(first.v_preval, second.v_preval, atol=1e-10)


@pytest.mark.filterwarnings("ignore:.*another scale")
def test_reduced_groups_put_extreme_samples_at_the_ends():
    loading = superpc.predict_red(FIT, DATA, TEST, 0.5, 1).import_
    extremes = {"x": 100 * np.hstack([-loading, loading])}
    found = superpc.predict_red(FIT, DATA, extremes, 0.5, 1, 1, None, False, "both", "discrete", 3)
    assert found.v_test.ravel().tolist() == found.v_test_1df.ravel().tolist() == [1, 3]


def test_reduced_groups_are_tested_as_categories():
    found = superpc.predict_red(FIT, DATA, TEST, 0.5, 1, 2, prediction_type="discrete", n_class=3)
    indicators = (found.v_test[0] == [2, 3]).astype(float)
    assert found.lrtest_reduced[0, 0] == pytest.approx(
        oracle.outcome_fit(TEST, "survival", indicators)[1]
    )


def test_a_feature_at_the_threshold_has_no_importance():
    tenth = np.argsort(-abs(FIT.feature_scores))[9]
    reduced = superpc.predict_red(FIT, DATA, TEST, abs(FIT.feature_scores[tenth]), 1)
    assert (reduced.import_[tenth, 0], reduced.num_features[0, 0]) == (0, 9)


def test_standard_errors_are_right_when_iterations_run_out():
    score = TEST["x"][:4].T
    found = superpc.fit_to_outcome(FIT, TEST, score, print=False, iter_max=3)
    assert_allclose(found.coeftable["se"], oracle.outcome_fit(TEST, "survival", score)[0].bse, 1e-5)


def test_one_feature_and_one_sample():
    best = abs(FIT.feature_scores).argmax()
    with pytest.warns(SplsrWarning, match="1 selected feature in 60 samples can give only 1 comp"):
        found = superpc.predict(FIT, DATA, TEST["x"][:, 0], abs(FIT.feature_scores[best]))
    centred = TEST["x"][best, 0] - DATA["x"][best].mean()
    assert_allclose(found.v_pred, [[np.sign(FIT.feature_scores[best]) * centred]])


def test_a_constant_feature_leaves_the_other_regression_scores_alone():
    data = cohort("regression")
    with pytest.warns(SplsrWarning, match="1 constant feature, given score 0: 40"):
        fit = superpc.train(data | {"x": np.vstack([data["x"], np.full(60, 0.1)])}, "regression")
    assert_allclose(fit.feature_scores, [*oracle.scores(data, "regression"), 0])


def test_a_fold_without_events_is_left_out():
    folds = [np.arange(30), np.flatnonzero(DATA["censoring_status"] == 0)]
    with pytest.warns(SplsrWarning, match="1 of 2 folds gave no statistic"):
        both = superpc.cv(FIT, DATA, 3, folds=folds)
    assert_array_equal(both.scor, superpc.cv(FIT, DATA, 3, folds=folds[:1]).scor)


def test_more_than_five_components():
    assert np.isfinite(superpc.cv(FIT, DATA, 1, n_components=6, seed=1).scor).sum() == 6
    assert superpc.predict(FIT, DATA, TEST, 0, 6).v_pred.shape == (60, 6)
