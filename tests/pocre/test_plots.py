import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import splsr
from support.pocre_oracle import regression_data


def test_a_fit_shows_its_coefficients_at_the_given_positions():
    fit, places = splsr.pocre(*regression_data(50, 80)), 10.0 * np.arange(80)
    ax = plt.subplot()
    assert fit.plot(places, which=1, ax=ax) is ax
    assert_array_equal(ax.lines[-1].get_xydata(), np.c_[places, fit.beta][fit.A])
    assert len(splsr.plot(fit).axes) == 2
    with pytest.raises(ValueError, match="one panel"):
        fit.plot(ax=ax)
    with pytest.raises(ValueError, match="80 values"):
        fit.plot(places[1:])


@pytest.mark.parametrize("q", [None, 2])
def test_a_path_has_a_panel_for_each_quantity(q):
    y, x = regression_data(50, 80, q)
    path = splsr.pocrepath(y, pd.DataFrame(x).add_prefix("$_").add_suffix("^$"))
    figure = path.plot()
    figure.canvas.draw()
    assert [ax.get_ylabel() for ax in figure.axes] == ["coefficient", "adjusted R²", "variables"]
    assert_array_equal(figure.axes[2].lines[0].get_ydata(), [len(fit.A) for fit in path])
    assert len(path.plot(which=3).axes) == 2


@pytest.mark.parametrize("q", [None, 2])
def test_empty_models_draw(q):
    path = splsr.pocrepath(*regression_data(30, 40, q), delta=60, lambda_init=50)
    assert len(path.plot().axes) == 3
    assert path[0].plot(which=2).texts[0].get_text() == "no variable is selected"


def test_the_error_curve_is_sorted():
    cv = splsr.cv_pocre(*regression_data(30, 40), lambda_=[1.5, 0.8, 1], seed=1)
    assert_array_equal(cv.plot().lines[0].get_xydata(), np.c_[cv.lambda_, cv.error][[1, 2, 0]])


def test_a_few_selected_variables_are_named():
    x = np.random.default_rng(1).normal(size=(60, 40))
    fit = splsr.pocre(3 * x[:, 4] - 3 * x[:, 20], pd.DataFrame(x).add_prefix("gene"))
    assert {"gene4", "gene20"} <= {text.get_text() for text in fit.plot(which=1).texts}
