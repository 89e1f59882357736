"""The plots draw the numbers that the results hold."""

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats
from scipy.interpolate import make_smoothing_spline

from splsr import SplsrWarning, superpc
from splsr._drawing.statistics import smoothed
from splsr._models.kaplan_meier import expected_times, kaplan_meier
from support.superpc_oracle import cohort

DATA, TEST = cohort("survival"), cohort("survival", seed=1)
FIT = superpc.train(DATA)
CV = superpc.cv(FIT, DATA, 12, n_components=2, min_features=12, seed=1)


def test_cv_curves():
    ax = pyplot.figure().add_subplot()
    assert CV.plot(ax=ax) is ax
    assert_allclose([bars[0].get_ydata().astype(float) for bars in ax.containers], CV.scor)
    dashed = [line.get_ydata()[0] for line in ax.lines if line.get_linestyle() == "--"]
    assert_allclose(dashed, stats.chi2.ppf(0.95, [1, 2]))
    assert_allclose(CV.plot("preval").lines[0].get_ydata(), CV.scor_preval[0])


def test_smoothing_is_a_spline_with_those_degrees_of_freedom():
    x, y = CV.thresholds, CV.scor_preval[0]

    def smoother(log_weight):
        return np.array(
            [make_smoothing_spline(x, e, lam=np.exp(log_weight))(x) for e in np.eye(12)]
        )

    log_weight = optimize.brentq(lambda t: smoother(t).trace() - 5, -12, 2, xtol=1e-7)
    assert_allclose(smoothed(x, y, 5), y @ smoother(log_weight), rtol=1e-5)


def test_test_set_curves():
    curve = superpc.lrtest_curv(FIT, DATA, TEST)
    assert_allclose(curve.plot().lines[0].get_xydata().T, [curve.threshold, curve.lrtest])
    reduced = superpc.predict_red(FIT, DATA, TEST, 0.5, 2, 5)
    for path in (reduced, superpc.predict_red_cv(reduced, CV, DATA, 0.5)):
        drawn = [ax.lines[0].get_ydata().astype(float) for ax in path.plot().axes]
        assert_allclose(drawn, path.lrtest_reduced.T)
    with pytest.raises(ValueError, match="compute_lrtest"):
        superpc.predict_red(FIT, DATA, TEST, 0.5, compute_lrtest=False).plot()


@pytest.mark.parametrize("shrinkage", [None, 0])
def test_kaplan_meier_curves_and_their_test(shrinkage):
    groups = superpc.predict(FIT, DATA, TEST, 0.5, 1, "discrete", 3).v_pred[:, 0]
    (ax,) = superpc.predictionplot(FIT, DATA, TEST, 0.5, 1, 3, shrinkage).axes
    _, survival = kaplan_meier(TEST["y"][groups == 1], TEST["censoring_status"][groups == 1])
    assert_allclose(ax.lines[0].get_ydata(), [1, *survival])
    test = superpc.fit_to_outcome(FIT, TEST, groups.astype(str), print=False)
    assert f"2 df, p = {test.p_value:.2g}" in ax.get_title()


def test_one_risk_group_has_no_test():
    figure = superpc.predictionplot(FIT, DATA, TEST | {"x": 0 * TEST["x"]}, 0.5, 1)
    assert "no test" in figure.axes[0].get_title()


@pytest.mark.parametrize(("type", "panels"), [("regression", 3), ("classification", 2)])
def test_scores_against_other_outcomes(type, panels):
    data = cohort(type)
    fit = superpc.train(data, type)
    figure = superpc.predictionplot(fit, data, data, 0.5, 2)
    drawn = np.concatenate([line.get_ydata() for line in figure.axes[1].lines])
    assert_allclose(np.sort(drawn), np.sort(superpc.predict(fit, data, data, 0.5, 2).v_pred[:, 1]))
    assert len(figure.axes) == panels
    strip = superpc.rainbowplot(data, data["x"][0]).axes[0]
    assert strip.get_yticklabels()[0].get_text() == {3: "outcome", 2: "class"}[panels]


def test_rainbow_labels_follow_their_samples():
    score, labels = DATA["x"][0], [f"$p_{i}$" for i in range(60)]
    figure = superpc.rainbowplot(DATA, score, labels, {"_site": ["a", "b"] * 30})
    figure.canvas.draw()
    times, order = expected_times(DATA["y"], DATA["censoring_status"]), score.argsort()
    assert_array_equal(figure.axes[0].images[0].get_array()[0], times[order])
    shown = [label.get_text() for label in figure.axes[4].get_xticklabels()]
    assert shown == [rf"\$p_{i}\$" for i in order]


def test_heat_map_is_sorted_by_loading_and_component():
    prediction = superpc.predict(FIT, DATA, DATA, 0.5, 1)
    heat, bars = superpc.heatmap(FIT, DATA, 0.5, num_features=5).axes[4:6]
    loading = prediction.u[:, 0]
    top = sorted(np.argsort(-abs(loading))[:5], key=lambda j: -loading[j])
    assert_allclose([bar.get_width() for bar in bars.patches], loading[top])
    x = DATA["x"][prediction.which_features][top][:, prediction.v_pred_1df.argsort()]
    assert_allclose(heat.images[0].get_array(), x - x.mean(axis=1, keepdims=True))


def test_too_few_sample_labels_leave_the_rest_blank():
    with pytest.warns(SplsrWarning, match="last 58 samples"):
        figure = superpc.rainbowplot(DATA, np.arange(60), ["a", "b"])
    assert [label.get_text() for label in figure.axes[2].get_xticklabels()][:3] == ["a", "b", ""]


def test_thirty_classes_with_long_names_stay_apart():
    data = {"x": DATA["x"], "y": [f"{'a long name ' * 9}{i % 30}" for i in range(60)]}
    figure = superpc.rainbowplot(data, DATA["x"][0])
    figure.canvas.draw()
    cells, key = figure.axes[:2]
    assert len(np.unique(cells.images[0].get_array()[0], axis=0)) == 30
    assert cells.get_position().width > 0.5
    assert all(figure.bbox.contains(*c) for c in key.get_legend().get_window_extent().corners())


def test_a_loss_is_drawn_in_place_of_the_statistic():
    reduced = superpc.predict_red(FIT, DATA, TEST, 0.5, 1, 3)
    tuned = superpc.predict_red_cv(reduced, CV, DATA, 0.5, loss="concordance")
    assert "concordance" in tuned.plot().get_ylabel()
    assert "statistic" in superpc.plotred_lrtest(tuned).axes[0].get_ylabel()
