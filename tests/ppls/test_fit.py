import numpy as np
import pandas as pd
import pytest

import splsr
from splsr import Penalty_matrix, SplsrWarning, new_penalized_pls, penalized_pls
from support.ppls_oracle import assert_close, problem


def frames(q=None):
    x, y = problem(20, 6, q)
    rows = pd.Index([f"s{i}" for i in range(20)])
    y = pd.DataFrame(y, rows, list("uvw")[:q]) if q else pd.Series(y, rows, name="u")
    return pd.DataFrame(x, rows, list("abcdef")), y


@pytest.mark.parametrize(("q", "path", "one"), [(None, (), ()), (1, (), (1,)), (3, (3,), (3,))])
def test_shapes(q, path, one):
    x, y = problem(20, 6, q)
    fit = penalized_pls(x, y, ncomp=4)
    assert fit.coefficients.shape == (6, *path, 4)
    assert fit.intercept.shape == (*path, 4)
    assert fit.coef(2).shape == (6, *one)
    assert fit.predict(x, 2).shape == y.shape
    assert fit.predict(x[0]).shape == (1, *path, 4)
    assert_close(fit.predict(x), np.tensordot(x, fit.raw_coef, 1) + fit.intercept)
    assert_close(fit.predict(x)[..., 1].ravel(), fit.predict(x, 2).ravel())


@pytest.mark.parametrize(("n", "p"), [(20, 6), (5, 30)])
def test_default_ncomp_is_the_most(n, p):
    assert penalized_pls(*problem(n, p)).coefficients.shape == (p, min(p, n - 1))


def test_labels_go_through():
    x, y = frames()
    fit = penalized_pls(x, y, Penalty_matrix(6), 3)
    assert fit.coefficients.index.equals(x.columns)
    assert fit.coef(2).name == "u"
    pd.testing.assert_frame_equal(fit.predict(x.iloc[:, ::-1]), x @ fit.raw_coef + fit.intercept)
    assert fit.predict(x, 2).index.equals(x.index)
    assert list(new_penalized_pls(fit, x, y).mse.index) == ["comp1", "comp2", "comp3"]
    assert isinstance(fit.predict(x.to_numpy(), 2), np.ndarray)


def test_test_responses_are_matched_by_name():
    x, y = frames(3)
    fit = penalized_pls(x, y, ncomp=2)
    expected = ((fit.predict(x, 2) - y) ** 2).to_numpy().mean()
    assert_close(new_penalized_pls(fit, x, y.iloc[:, ::-1]).mse.iloc[-1], expected)
    with pytest.raises(ValueError, match="different order"):
        new_penalized_pls(fit, x, y.iloc[::-1])


def test_one_test_sample():
    x, y = problem(20, 6)
    fit = penalized_pls(x, y, ncomp=2)
    assert_close(new_penalized_pls(fit, x[0], y[0]).mse, (fit.predict(x)[0] - y[0]) ** 2)
    assert new_penalized_pls(fit, x).mse is None


def test_selection_names_its_variables_and_takes_blocks_by_name():
    x, y = frames()
    blocks = pd.Series(list("ppqqrr"), x.columns)
    fit = penalized_pls(x, y, ncomp=1, blocks=blocks.iloc[[2, 0, 4, 1, 5, 3]], select=True)
    assert len(fit.selected) == 2
    assert blocks[fit.selected].nunique() == 1
    assert "selected 2 of 6" in repr(fit)
    assert len(penalized_pls(x, y, ncomp=3, select=True).selected) == 3


@pytest.mark.parametrize("kernel", [False, True])
def test_inputs_are_neither_changed_nor_kept(kernel):
    x, y = problem(10, 30)
    inputs = [np.asfortranarray(x), y, 5 * Penalty_matrix(30)]
    for array in inputs:
        array.flags.writeable = False
    copies = [array.copy() for array in inputs]
    fit = penalized_pls(*inputs, 3, kernel)
    for array, copy in zip(inputs, copies, strict=True):
        np.testing.assert_array_equal(array, copy)
        assert not any(np.shares_memory(array, field) for field in vars(fit).values())


def test_a_constant_column_gets_0_without_a_penalty():
    x, y = frames()
    with pytest.warns(SplsrWarning, match="constant column.*'c'"):
        fit = penalized_pls(x.assign(c=7.0), y, ncomp=3, scale=True)
    assert not fit.coefficients.loc["c"].any()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"ncomp": 7}, ValueError, "ncomp .* from 1 to 6"),
        ({"ncomp": 0}, ValueError, "ncomp"),
        ({"kernel": "FALSE"}, TypeError, "kernel"),
        ({"scale": None}, TypeError, "scale"),
        ({"blocks": [1, 2]}, ValueError, "blocks has 2 values"),
        ({"blocks": 3}, ValueError, "blocks must hold a label for each"),
        ({"blocks": np.ones((6, 2))}, ValueError, "blocks must be one-dimensional"),
        ({"blocks": [1, 1, None, 2, 2, 2]}, ValueError, "no label at position 2"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        penalized_pls(*problem(20, 6), **arguments)


def test_bad_new_data():
    x, y = frames()
    fit = penalized_pls(x, y, ncomp=2)
    with pytest.raises(ValueError, match=r"Xtest lacks 1 column.*'b'"):
        new_penalized_pls(fit, x.drop(columns="b"))
    with pytest.raises(ValueError, match="same number of rows"):
        new_penalized_pls(fit, x, y[:5])
    with pytest.raises(ValueError, match="from 1 to 2"):
        splsr.predict(fit, x, 3)
    with pytest.raises(TypeError, match="must come from penalized_pls"):
        new_penalized_pls(x, x)
