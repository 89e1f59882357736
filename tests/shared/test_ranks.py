import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from splsr._core.ranks import median_of


@given(st.lists(st.floats(-1e300, 1e300) | st.sampled_from([0.0, 1.0]), min_size=1, max_size=200))
def test_median_equals_numpys(values):
    assert median_of(values) == np.median(values)


@pytest.mark.parametrize("pattern", [np.sort, np.sign, np.zeros_like, np.round, np.positive])
@pytest.mark.parametrize("n", [100_000, 100_001])
def test_median_of_long_patterned_input(pattern, n):
    values = pattern(np.random.default_rng(0).normal(size=n))
    assert median_of(values) == np.median(values)
