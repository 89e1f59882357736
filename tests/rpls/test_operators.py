import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

import splsr


@given(st.lists(st.floats(-5, 5), max_size=30), st.floats(0.1, 20))
def test_operators_follow_their_formulas(others, bandwidth):
    positions = np.array([0.05, *others, 0.0])
    weights = 0.75 * np.maximum(1 - (np.subtract.outer(positions, positions) / bandwidth) ** 2, 0)
    means = weights / weights.sum(axis=1, keepdims=True)
    expected = {
        splsr.laplacian: np.diag(weights.sum(axis=1)) - weights,
        splsr.smoother: means.T @ means,
    }
    for build, matrix in expected.items():
        operator = build(positions, bandwidth)
        assert isinstance(operator, sparse.csr_array)
        assert (operator != operator.T).nnz == 0
        assert_allclose(operator.toarray(), matrix, atol=1e-7)
        assert np.linalg.eigvalsh(operator.toarray())[0] > -1e-12


def test_points_one_bandwidth_apart_are_not_neighbours():
    p = 100_000
    assert splsr.laplacian(0.04 * np.arange(p)[::-1], 0.2).nnz == 9 * p - 20


def test_a_bandwidth_below_the_spacing_warns():
    with pytest.warns(splsr.SplsrWarning, match="closest positions are 1 apart"):
        assert splsr.laplacian([1, 2, 4], 0.5).nnz == 0


@pytest.mark.parametrize(
    ("positions", "bandwidth", "message"),
    [
        ([1, 2], 0, "0 < bandwidth"),
        ([1, np.nan], 1, "positions has 1"),
        (np.ones((3, 2)), 1, "one column"),
        (np.zeros(2_000_000), 1, "GB of memory"),
    ],
)
def test_bad_arguments(positions, bandwidth, message):
    with pytest.raises(ValueError, match=message):
        splsr.smoother(positions, bandwidth)
