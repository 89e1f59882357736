"""What every classifier promises: labels, shapes, invariances and hard numbers."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax

import splsr
from support.classify_oracle import classes

METHODS = {
    "lda": splsr.splsda,
    "logistic": partial(splsr.splsda, classifier="logistic"),
    "sgpls": splsr.sgpls,
    "sgpls-hat": partial(splsr.sgpls, ftype="hat"),
}
pytestmark = [
    pytest.mark.parametrize("method", METHODS.values(), ids=METHODS),
    pytest.mark.filterwarnings("ignore::splsr.ConvergenceWarning"),
]


def probabilities(fit, newx=None):
    return fit.predict(newx, fit_type="response")


def frames(n_classes):
    x, codes = classes(60, 8, n_classes)
    x = pd.DataFrame(x, [f"s{i}" for i in range(60)], list("abcdefgh"))
    return x, pd.Series(np.array(["ant", "bee", "cat"])[codes], x.index)


@pytest.mark.parametrize(
    "levels",
    [["no", "yes"], [False, True], [-1, 1], [1, 2, 3], [0.5, 2.5, 7.0], ["a", "b", "c", "d"]],
    ids=str,
)
def test_any_labels_come_back(method, levels):
    x, codes = classes(60, 8, len(levels))
    levels = np.array(levels)
    fit, plain = method(x, levels[codes].tolist(), 2, 0.4), method(x, codes, 2, 0.4)
    assert_array_equal(fit.predict(x), levels[plain.predict()])
    assert_array_equal(fit.y, levels[codes])
    assert_array_equal(probabilities(fit), probabilities(plain))


def test_categories_keep_their_order_and_lose_unused_ones(method):
    x, y = frames(2)
    y = y.astype(pd.CategoricalDtype(["owl", "bee", "ant"]))
    fit = method(x, y, 2, 0.4)
    assert fit.groups.tolist() == ["bee", "ant"]
    assert fit.predict().dtype == y.dtype
    assert probabilities(fit).name == "ant"


def test_frames_give_frames(method):
    x, y = frames(3)
    fit = method(x, y, 2, 0.5)
    assert fit.selected == x.columns[fit.A].tolist()
    assert fit.predict().index.equals(x.index)
    assert probabilities(fit).columns.tolist() == ["ant", "bee", "cat"]
    assert fit.coef().index[-8:].equals(x.columns)
    assert fit.raw_coef.columns.tolist() == fit.intercept.index.tolist() == ["bee", "cat"]
    assert fit.transform(x).index.equals(x.index)
    assert f"selected {len(fit.A)} of 8" in repr(fit)
    for newx in (x, x.iloc[:, ::-1], x[fit.selected]):
        pd.testing.assert_frame_equal(probabilities(fit, newx), probabilities(fit))
    with pytest.raises(ValueError, match=f"lacks 1 column.*{fit.selected[0]}"):
        fit.predict(x.drop(columns=fit.selected[0]))


@pytest.mark.parametrize("n_classes", [2, 3])
def test_raw_coefficients_give_the_probabilities(method, n_classes):
    x, y = classes(60, 8, n_classes)
    x = x * np.arange(1, 9) + 5
    fit = method(x, y, 2, 0.4)
    expected = softmax(np.c_[np.zeros(60), x @ fit.raw_coef + fit.intercept], axis=1)
    assert_allclose(probabilities(fit), expected[:, 1] if n_classes == 2 else expected, atol=1e-12)
    assert_array_equal(fit.predict(), expected.argmax(axis=1))
    assert_array_equal(fit.predict(type="coefficient"), splsr.coef(fit))


def test_one_new_sample(method):
    x, y = classes(60, 8, 3)
    fit = method(x, y, 2, 0.4)
    for sample in (x[:1], x[0]):
        assert_array_equal(fit.predict(sample), fit.predict()[:1])
        assert probabilities(fit, sample).shape == (1, 3)


@pytest.mark.filterwarnings("ignore:newx seems to be on another scale")
def test_far_samples_have_finite_probabilities(method):
    x, y = classes(60, 8, 3)
    assert_allclose(probabilities(method(x, y, 2, 0.4), x * 1e8).sum(axis=1), 1)


def test_survives_pickling_and_saving(method, tmp_path):
    x, y = frames(3)
    fit = method(x, y.astype("category"), 2, 0.4)
    splsr.save(fit, tmp_path / "fit.npz")
    for copy in (pickle.loads(pickle.dumps(fit)), splsr.load(tmp_path / "fit.npz")):
        pd.testing.assert_series_equal(copy.predict(x), fit.predict())
        assert repr(copy) == repr(fit)


def test_shares_no_memory_with_its_input(method):
    x, y = classes(40, 6, 2)
    x = np.asfortranarray(x)
    kept = x.copy(), y.copy()
    fit = method(x, y, 2, 0.4, scale_x=False)
    assert_array_equal(x, kept[0])
    x[:], y[:] = 0, 0
    assert_allclose(probabilities(fit), probabilities(fit, kept[0]), atol=1e-12)
    assert_array_equal(fit.y, kept[1])


@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(2, 3), st.sampled_from([6, 70]))
def test_order_origin_and_units_do_not_matter(method, seed, n_classes, p):
    x, y = classes(50, p, n_classes, seed, gap=0.5)
    rng = np.random.default_rng(seed)
    rows, columns = rng.permutation(50), rng.permutation(p)
    moved = (x * rng.uniform(0.1, 10, p) + rng.normal(size=p))[rows][:, columns]
    fit, other = method(x, y, 2, 0.6), method(moved, y[rows], 2, 0.6)
    assert_array_equal(np.sort(columns[other.A]), fit.A)
    assert_allclose(probabilities(other), probabilities(fit)[rows], atol=1e-10)


@pytest.mark.parametrize("scale_x", [True, False])
@pytest.mark.parametrize(("factor", "offset"), [(1e-100, 0), (1e100, 0), (1, 1e9)])
def test_extreme_units(method, scale_x, factor, offset):
    x, y = classes(60, 8, 3, gap=0.6)
    moved = x * factor + offset
    fit = method(moved, y, 2, 0.4, scale_x=scale_x)
    expected = probabilities(method(x, y, 2, 0.4, scale_x=scale_x))
    assert_allclose(probabilities(fit, moved), expected, atol=1e-5 if offset else 1e-10)


def test_a_constant_column_is_named_and_ignored(method):
    x, y = frames(3)
    with pytest.warns(splsr.SplsrWarning, match="constant column.*'flat'"):
        fit = method(x.assign(flat=0.1), y, 2, 0.0)
    assert "flat" not in fit.selected
    assert_allclose(probabilities(fit), probabilities(method(x, y, 2, 0.0)), atol=1e-10)


def test_without_information_the_largest_class_wins(method):
    with pytest.warns(splsr.SplsrWarning, match="constant columns|no variable covaries") as caught:
        fit = method(np.ones((12, 2)), [0] * 3 + [1] * 9, 1, 0.5)
    assert any("no variable covaries" in str(warning.message) for warning in caught)
    assert fit.selected == []
    assert fit.predict(np.zeros((2, 2))).tolist() == [1, 1]
    assert np.isfinite(fit.coef()).all()


@pytest.mark.parametrize("n_classes", [2, 3])
def test_collinear_columns_run_out_of_rank(method, n_classes):
    x, y = classes(60, 2, n_classes, gap=0.6)
    x = np.c_[x, x[:, 0], x.sum(axis=1)]
    with pytest.warns(splsr.SplsrWarning, match="ran out of rank after 2 components"):
        fit = method(x, y, 4, 0.0)
    assert_allclose(probabilities(fit), probabilities(method(x, y, 2, 0.0)), atol=1e-10)


@pytest.mark.filterwarnings("ignore::splsr.SplsrWarning")
@pytest.mark.parametrize(("n", "p", "K"), [(2, 1, 1), (3, 5, 2), (20, 1, 1), (12, 40, 11)])
def test_smallest_data_and_largest_k(method, n, p, K):
    x, y = classes(n, p, 2)
    x[:, 0] = y
    fit = method(x, y, K, 0.3)
    assert np.isfinite(fit.coef()).all()
    assert_array_equal(fit.predict(), y)


def test_calls_from_several_threads_agree(method):
    x, y = classes(40, 300, 3)
    with ThreadPoolExecutor(4) as pool:
        fits = list(pool.map(lambda _: method(x, y, 2, 0.7), range(4)))
    for fit in fits[1:]:
        assert_allclose(fit.coef(), fits[0].coef(), atol=1e-10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"K": 6}, "K must be a whole number from 1 to 5"),
        ({"eta": 1}, "0 <= eta < 1"),
        ({"y": [1] * 20}, "at least two classes"),
        ({"y": [0, 1] * 9}, "same number of rows"),
        ({"y": ["a", "b"] * 9 + ["a", None]}, "missing.*row 19"),
        ({"y": np.linspace(0, 1, 20)}, "continuous"),
        ({"x": np.full((20, 5), np.nan)}, "NaN"),
    ],
)
def test_refuses_bad_input(method, change, message):
    x, y = classes(20, 5, 2)
    with pytest.raises(ValueError, match=message):
        method(**{"x": x, "y": y, "K": 1, "eta": 0.5} | change)
