"""Tests that hold, cautions for those that do not, and thresholds tuned for another model."""

import copy
import json
import pickle

import numpy as np
import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose
from scipy import stats

from splsr import SplsrWarning, superpc
from support import superpc_oracle as oracle
from support.superpc_oracle import TYPES, cohort, part

CAUTION = "Not a valid test"
DATA, TEST = cohort("survival"), cohort("survival", seed=1)
FIT = superpc.train(DATA)
CV = superpc.cv(FIT, DATA, 4, n_components=2, min_features=12, seed=1)


def words_in(drawn):
    return " ".join(text.get_text() for text in drawn.figure.findobj(Text))


@pytest.mark.parametrize("type", TYPES)
def test_dropping_one_predictor_at_a_time(type):
    data = cohort(type, n=150)
    stage, age = np.resize(["II", "I", "III"], 150), data["x"][20]
    design = np.column_stack([data["x"][:2].T, stage == "II", stage == "III", age])
    fit, competing = superpc.train(data, type), {"stage": stage, "age": age}
    found = superpc.fit_to_outcome(fit, data, design[:, :2], competing, print=False, iter_max=30)
    full = oracle.outcome_fit(data, type, design)[0]
    for name, columns in {"score": [0, 1], "stage": [2, 3], "age": [4]}.items():
        rest = oracle.outcome_fit(data, type, np.delete(design, columns, 1))[0]
        ratio, df = 2 * (full.llf - rest.llf), len(columns) * (1 + (type == "classification"))
        expected = [ratio, df, stats.chi2.sf(ratio, df)]
        if type == "regression":
            f, p, df = full.compare_f_test(rest)
            expected = [f, df, full.df_resid, p]
            assert_allclose(found.r_squared, full.rsquared, 1e-12)
        assert_allclose(found.drop1.loc[name], expected, 1e-9)
    assert "Leaving out one predictor" in repr(found)


def test_a_score_that_repeats_a_competitor_adds_nothing():
    score = TEST["x"][0]
    with pytest.warns(SplsrWarning, match="left out"):
        found = superpc.fit_to_outcome(FIT, TEST, score, {"twice": 2 * score}, print=False)
    assert found.drop1.to_numpy().tolist() == [[0, 0, 1]] * 2


@pytest.mark.parametrize("type", TYPES)
def test_training_samples_are_recognised_in_any_order(type):
    data, new = cohort(type), cohort(type, seed=1)
    fit = superpc.train(data, type)
    same_outcome = data | {"x": new["x"]}
    no_features = {key: value for key, value in data.items() if key != "x"}
    cases = [(part(data, np.arange(60)[::-1]), True), (same_outcome, False), (no_features, None)]
    for test, expected in cases:
        found = superpc.fit_to_outcome(fit, test, new["x"][30], print=False)
        assert found.on_training is expected
        assert (CAUTION in repr(found)) == (expected is not False)


@pytest.mark.parametrize(("test", "expected"), [(DATA, True), (TEST, False)])
def test_curves_and_plots_of_the_training_samples_say_so(test, expected):
    results = superpc.lrtest_curv(FIT, DATA, test), superpc.predict_red(FIT, DATA, test, 0.5, 1, 3)
    texts = [*map(repr, results), *(words_in(result.plot()) for result in results)]
    texts.append(words_in(superpc.predictionplot(FIT, DATA, test, 0.5, 1)))
    assert [CAUTION in text for text in texts] == [expected] * 5


def test_cross_validated_statistics_are_no_test():
    reduced = superpc.predict_red_cv(superpc.predict_red(FIT, DATA, TEST, 0.5, 1, 3), CV, DATA, 0.5)
    plots = CV.plot(), superpc.plotcv(CV, "preval"), reduced.plot()
    for text in repr(CV), repr(reduced), *map(words_in, plots):
        assert CAUTION in text
        assert "splsr.assess" in text


@pytest.mark.parametrize(
    "use",
    [
        lambda *given: superpc.model(FIT, DATA, *given),
        lambda *given: superpc.predict(FIT, DATA, TEST, *given),
        lambda *given: superpc.predict_red(FIT, DATA, TEST, *given),
        lambda threshold, k=3: superpc.lrtest_curv(FIT, DATA, TEST, k, threshold),
    ],
)
def test_a_threshold_knows_what_it_was_tuned_for(use):
    with pytest.warns(SplsrWarning, match="tuned for 1 component, but n_components is 3"):
        use(CV.best_threshold())
    use(CV.best_threshold(2), 2)
    use(float(CV.best_threshold()))


def test_a_tuned_threshold_is_a_float():
    threshold = CV.best_threshold(2)
    assert json.loads(json.dumps(threshold)) == float(repr(threshold)) == threshold
    for twin in pickle.loads(pickle.dumps(threshold)), copy.deepcopy(threshold):
        assert (twin, twin.n_components) == (threshold, 2)
    assert type(superpc.model(FIT, DATA, threshold, 2).threshold) is float
