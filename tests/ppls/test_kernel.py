import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from splsr import SplsrWarning, kernel_pls, penalized_pls
from support.ppls_oracle import assert_close, problem


def squares(x):
    """The features of the kernel (1 + x @ z) ** 2."""
    ones = np.column_stack([np.ones(len(x)), x])
    return (ones[:, :, None] * ones[:, None, :]).reshape(len(x), -1)[:, 1:]


@pytest.mark.parametrize("q", [None, 1, 3, 40])
def test_a_polynomial_kernel_equals_pls_on_its_features(q):
    x, y = problem(30, 4, q)
    new = 2 + problem(7, 4, seed=1)[0]
    fit, explicit = kernel_pls((1 + x @ x.T) ** 2, y, 5), penalized_pls(squares(x), y, ncomp=5)
    gram = (1 + new @ x.T) ** 2
    assert_close(fit.predict(gram), explicit.predict(squares(new), 5))
    assert_close(fit.predict(gram[0], 2), explicit.predict(squares(new[:1]), 2))
    assert_close(fit.transform(gram), explicit.transform(squares(new)))
    assert_close(gram @ fit.dual_coef + fit.intercept, fit.predict(gram))


@pytest.mark.parametrize("unit", [1e-100, 1, 1e100])
def test_all_components_interpolate(unit):
    x, y = problem(60, 6)
    gram = unit * np.exp(-cdist(x, x, "sqeuclidean") / 10)
    assert_close(kernel_pls(gram, y / unit, 59).predict(gram), y / unit)


@pytest.mark.parametrize(("dtype", "rtol"), [(np.float64, 1e-11), (np.float32, 1e-4)])
@pytest.mark.parametrize("q", [None, 2])
def test_a_kernel_of_low_rank_stops_at_least_squares(dtype, rtol, q):
    x, y = problem(30, 3, q)
    gram = (x @ x.T).astype(dtype)
    with pytest.warns(SplsrWarning, match="only 3 components"):
        fit = kernel_pls(gram, y, 10)
    assert_close(fit.predict(gram), penalized_pls(x, y).predict(x, 3), rtol)


def test_a_constant_kernel_gives_the_mean():
    with pytest.warns(SplsrWarning, match="the fit is its mean"):
        assert kernel_pls(np.ones((3, 3)), [1, 2, 6], 1).predict([1, 1, 1]) == 3


def test_training_samples_are_matched_by_name():
    x, y = problem(6, 9)
    names = list("abcdef")
    gram = pd.DataFrame(x @ x.T, names, names)
    fit = kernel_pls(gram, pd.Series(y, names, name="y"), 2)
    pd.testing.assert_series_equal(fit.predict(gram.iloc[:2, ::-1]), fit.predict(gram).iloc[:2])
    with pytest.raises(ValueError, match="different orders"):
        kernel_pls(gram.iloc[:, ::-1], y, 2)


@pytest.mark.parametrize("q", [None, 2])
def test_what_is_no_kernel_is_refused(q):
    x, y = problem(10, 4, q)
    with pytest.raises(ValueError, match="must be square"):
        kernel_pls(x, y, 2)
    with pytest.raises(ValueError, match="must be symmetric"):
        kernel_pls(np.triu(x @ x.T), y, 2)
    with pytest.raises(ValueError, match="not distances"):
        kernel_pls(cdist(x, x), y, 2)
    with pytest.raises(ValueError, match="from 1 to 9"):
        kernel_pls(x @ x.T, y, 10)
