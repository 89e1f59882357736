"""Kaplan–Meier curves, and what is drawn of them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from splsr._drawing.survival import draw_survival_curves
from splsr._models.kaplan_meier import group_curves, survival_curve

RNG = np.random.default_rng(1)
TIME, STATUS = np.ceil(RNG.exponential(9, 120)), (RNG.random(120) < 0.7).astype(float)


def test_curve_and_band():
    oracle = pytest.importorskip("sksurv.nonparametric")
    times, survival, band = oracle.kaplan_meier_estimator(STATUS > 0, TIME, conf_type="log-log")
    curve = survival_curve(TIME, STATUS, "all")
    assert_array_equal(curve.times, times)
    assert_allclose([curve.survival, curve.lower, curve.upper], [survival, *band], 1e-13)


def test_bands_marks_and_numbers_at_risk():
    groups = 1 + np.arange(120) % 2
    curves = group_curves(TIME, STATUS, groups, 2)
    ax = draw_survival_curves(curves)
    high = groups == 2
    assert_array_equal(ax.lines[3].get_xdata(), np.unique(TIME[high & (STATUS == 0)]))
    drawn = ax.collections[1].get_paths()[0].vertices[:, 1]
    assert set(drawn) == {1, *curves[1].lower, *curves[1].upper}
    counts = [str((TIME[high] >= tick).sum()) for tick in ax.get_xticks()]
    assert [text.get_text() for text in ax.texts][-len(counts) - 1 :] == ["high risk", *counts]


def test_thirty_groups_have_their_own_colours_and_leave_room():
    ax = draw_survival_curves(group_curves(TIME, STATUS, 1 + np.arange(120) % 30, 30))
    ax.figure.canvas.draw()
    assert len({line.get_color() for line in ax.lines}) == 30
    assert ax.get_position().width > 0.6
