import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import splsr
from support import rpls_oracle as oracle


def test_loadings_are_drawn_at_their_positions():
    x, y = oracle.make_data()
    fit, ppm = splsr.rpls(x, y, 2, fraction=0.5), np.linspace(9, 1, 12)
    ax = pyplot.figure().add_subplot()
    assert fit.plot(ppm, components=1, ax=ax) is ax
    stems, used = np.array(ax.collections[-1].get_segments()), fit.loadings[:, 1] != 0
    assert_allclose(stems[:, 0, 0], ppm[used])
    ratios = (stems[:, 1, 1] - stems[:, 0, 1]) / fit.loadings[used, 1]
    assert_allclose(ratios, abs(ratios[0]))
    assert ax.xaxis_inverted()
    with pytest.raises(ValueError, match="must have 12 values"):
        fit.plot(ppm[1:])


def test_few_variables_are_named_as_typed():
    x, y = oracle.make_data(p=3)
    ax = splsr.plot(splsr.rplsda(pd.DataFrame(x, columns=["a", "$b^$", "c"]), y[:, 0] > 0, 1, 0))
    ax.figure.canvas.draw()
    assert [label.get_text() for label in ax.get_xticklabels()] == ["a", r"\$b^\$", "c"]


def test_path_marks_the_chosen_level():
    x, y = oracle.make_data()
    path = splsr.rpls_path(x, y, 2)
    ax = path.plot(1)
    assert len(ax.lines) == 12 + 1
    assert ax.lines[-1].get_xdata()[0] == path.fit.lambda_[1]


def test_errors_are_drawn_on_request():
    x, y = oracle.make_data()
    cv = splsr.cv_rpls(x, y, 3, [1, 2], plot_it=True, seed=1)
    assert_allclose(pyplot.gcf().axes[0].images[0].get_array(), cv.mspemat)


def test_a_fit_without_factors_has_no_plot():
    x, y = oracle.make_data()
    with pytest.warns(splsr.SplsrWarning, match="vanish"):
        fit = splsr.rpls(x, y, 1, 1e9)
    with pytest.raises(ValueError, match="no factors"):
        fit.plot()
