"""The plots of sparse PLS, its intervals and its classifiers draw the numbers of the result."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import splsr
from support.classify_oracle import classes

NAMES = ["_first", r"$\nonsense$", *(f"v{j}" for j in range(2, 10))]


def ticks(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


@pytest.fixture(scope="module")
def xy():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(40, 10))
    y = x[:, :2] @ [[3, -2, 1], [1, 2, -3]] + rng.normal(size=(40, 3))
    return pd.DataFrame(x, columns=NAMES), pd.DataFrame(y, columns=["a", "b", "c"])


@pytest.fixture(scope="module")
def fit(xy):
    return splsr.spls(*xy, K=3, eta=0.0)


@pytest.fixture(scope="module")
def ci(fit):
    return splsr.ci_spls(fit, B=50, seed=1)


def test_path_names_the_largest_coefficients_as_typed(fit):
    ax = splsr.plot(fit, yvar="b")
    ax.figure.canvas.draw()
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert {"\u200b_first", r"\$\nonsense\$", "3 more"} <= set(legend)
    line = next(line for line in ax.lines if line.get_label() == "\u200b_first")
    assert_allclose(line.get_ydata(), [0, *(beta.loc["_first", "b"] for beta in fit.betamat)])


def test_path_panels(fit):
    ax = plt.subplots()[1]
    assert fit.plot(2, ax=ax) is ax
    assert len(fit.plot([0, "c"]).axes) == 2
    for yvar, message in [(3, "from 0 to 2"), ("z", "'z'"), ([0, 1], "one panel")]:
        with pytest.raises(ValueError, match=message):
            fit.plot(yvar, ax=ax)


@pytest.mark.parametrize("name", ["eta", "fdr"])
def test_cv_map_is_sorted_and_marks_the_optimum(xy, name):
    cv = splsr.cv_spls(xy[0], xy[1]["a"], 4, [3, 1, 2], **{name: [0.6, 0.1]}, seed=1, plot_it=True)
    ax = plt.gcf().axes[0]
    shown = ax.images[0].get_array()
    assert_allclose(shown, cv.mspemat.sort_index().sort_index(axis=1))
    assert (ticks(ax.xaxis), ticks(ax.yaxis)) == (["1", "2", "3"], ["0.1", "0.6"])
    assert ax.get_ylabel() == name
    column, row = ax.lines[0].get_xydata()[0].astype(int)
    assert shown[row, column] == pytest.approx(shown.min())


def test_coefplot(fit, xy):
    figure = splsr.coefplot_spls(fit, nwin=(1, 3), xvar=[4, "v2"], ylimit=(-2, 2))
    assert [ax.get_title() for ax in figure.axes] == ["v4", "v2"]
    assert_allclose(figure.axes[0].lines[1].get_ydata(), fit.betahat.loc["v4"])
    assert figure.axes[1].get_ylim() == (-2, 2)
    assert len(splsr.coefplot_spls(fit).axes) == 10
    with pytest.raises(ValueError, match="several responses"):
        splsr.coefplot_spls(splsr.spls(xy[0], xy[1]["a"], K=1, eta=0.5))


def test_heatmap_diverges_only_for_coefficients(fit):
    ax = splsr.heatmap_spls(fit.coef(), main="Slopes")
    image, top = ax.images[0], abs(fit.betahat.to_numpy()).max()
    assert_array_equal(image.get_array(), fit.betahat.T)
    assert (image.get_clim(), ticks(ax.yaxis)) == ((-top, top), ["a", "b", "c"])
    ax = splsr.heatmap_spls(pd.DataFrame({"u": [1, 2], "v": [3, 5]}), as_="i")
    assert (ax.images[0].get_clim(), ticks(ax.yaxis)) == ((1, 5), ["0", "1"])


def test_intervals(ci):
    ax = ci.plot("x", "v5")
    drawn = sorted(s.ravel().tolist() for part in ax.collections for s in part.get_segments())
    assert_allclose(np.array(drawn)[:, [1, 3]].T, [ci.lbmat.loc["v5"], ci.ubmat.loc["v5"]])
    assert [panel.get_title() for panel in ci.plot().axes] == ["a", "b", "c"]


def test_correction_shows_both_matrices_on_one_scale(ci):
    corrected = splsr.correct_spls(ci, plot_it=True)
    before, after = (ax.images[0] for ax in plt.gcf().axes[:2])
    assert_array_equal(before.get_array(), ci.betahat)
    assert_array_equal(after.get_array(), corrected)
    assert before.get_clim() == after.get_clim()


@pytest.mark.parametrize("method", [splsr.splsda, splsr.sgpls])
def test_class_scores(method):
    x, codes = classes(60, 6, 3)
    fit = method(x, np.array(["_a", "b", "c"])[codes], K=2, eta=0.0)
    ax = fit.plot()
    assert len(ax.get_legend().get_texts()) == 3
    assert_allclose(ax.collections[1].get_offsets(), fit.transform()[codes == 1, :2])
    strips = fit.plot(components=1).collections[2].get_offsets()
    assert_allclose(strips[:, 0], fit.transform()[codes == 2, 1])
    assert_array_equal(strips[:, 1].round(), 2)


@pytest.mark.parametrize("tune", [splsr.cv_splsda, splsr.cv_sgpls])
def test_error_rates(tune):
    cv = tune(*classes(40, 6, 2), 4, [1, 2], [0.2, 0.7], plot_it=True, seed=1)
    assert_allclose(plt.gcf().axes[0].images[0].get_array(), cv.fold_errors.mean(axis=0))


def test_nothing_is_drawn_unasked(fit):
    splsr.correct_spls(splsr.ci_spls(fit, B=5))
    splsr.cv_splsda(*classes(40, 6, 2), 4, 1, 0.5)
    assert plt.get_fignums() == []
