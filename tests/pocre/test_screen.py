import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import splsr
from support.pocre_oracle import regression_data, screened


@pytest.mark.parametrize("q", [None, 3])
@pytest.mark.parametrize("included", [[], [0, 50]])
@pytest.mark.parametrize(("maxvar", "quotas"), [(14, [4, 4, 4, 2]), (10, [2, 2, 2, 4])])
def test_agrees_with_explicit_deflation(q, included, maxvar, quotas):
    y, x = regression_data(40, 120, q)
    chosen = splsr.pocrescreen(y, x, maxvar, 4, included)
    assert_array_equal(chosen, screened(y, x, quotas, included))


@given(
    n=st.integers(3, 30),
    maxvar=st.integers(1, 50),
    maxcmp=st.integers(1, 12),
    copies=st.integers(1, 4),
)
def test_returns_exactly_maxvar_columns_despite_ties_and_low_rank(n, maxvar, maxcmp, copies):
    y, x = regression_data(n, 12)
    chosen = splsr.pocrescreen(y, np.tile(x, copies), maxvar, maxcmp)
    assert len(chosen) == min(maxvar, 12 * copies)
    assert np.all(np.diff(chosen) > 0)


def test_an_exact_fit_is_filled_up_by_covariance():
    _, x = regression_data(50, 30)
    chosen = splsr.pocrescreen(2 * x[:, 5], x, 3, 3)
    assert_array_equal(chosen, np.sort(np.argsort(-abs(np.cov(x.T)[5]))[:3]))


def test_included_columns_by_name_or_mask():
    y, x = regression_data(30, 60)
    expected = splsr.pocrescreen(y, x, x_include=[1])
    assert len(expected) == 30
    assert 1 not in expected
    frame = pd.DataFrame(x).add_prefix("g")
    assert_array_equal(splsr.pocrescreen(y, frame, x_include="g1"), expected)
    assert_array_equal(splsr.pocrescreen(y, frame, x_include=frame.columns == "g1"), expected)
