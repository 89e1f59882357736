import numpy as np
import pytest

from splsr._core.eigen import leading


@pytest.mark.parametrize("n", [1, 2, 7, 40, 70])
@pytest.mark.parametrize("ratio", [0, 0.01, 0.5, 0.99, 0.99999])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_finds_the_leading_axis(n, ratio, scale):
    axes = np.linalg.qr(np.random.default_rng(n).normal(size=(n, n)))[0]
    values = np.r_[1, ratio * np.linspace(1, 0, n - 1)]
    found = leading(scale * (axes * values) @ axes.T)
    found *= np.sign(found @ axes[:, 0])
    np.testing.assert_allclose(found, axes[:, 0], rtol=0, atol=1e-14 / (1 - ratio))


@pytest.mark.parametrize("tied", [2, 70])
def test_a_tie_gives_a_vector_of_the_tied_space(tied):
    found = leading(np.diag([1.0] + [3.0] * tied))
    assert found[0] == 0
    assert found @ found == pytest.approx(1)


def test_a_zero_matrix_gives_the_first_axis():
    assert leading(np.zeros((3, 3))).tolist() == [1, 0, 0]
