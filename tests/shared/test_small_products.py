import numpy as np
import pytest

from splsr._core.small import products


@pytest.mark.parametrize("rows", [*range(1, 30), 100, 161, 400])
def test_every_edge_of_a_tile_agrees_with_numpy(rows):
    for columns in (*range(1, 15), 45):
        a, b = np.random.default_rng(rows).normal(size=(2, columns, rows)).transpose(0, 2, 1)
        expected = a @ b.T, a.T @ b, np.tril(a @ a.T), a @ b[0]
        for found, wanted in zip(products(a, b), expected, strict=True):
            np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-11)
