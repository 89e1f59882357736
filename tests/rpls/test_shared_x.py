"""Cross-validation reads one x in place, and must agree with fits to copies of its rows."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import ShuffleSplit

import splsr
from splsr._rpls import products, validation

pytestmark = pytest.mark.filterwarnings("ignore::splsr.SplsrWarning")
GRID = {"K": [1, 3], "fraction": [0.1, 0.6]}


def data(n, p, q=2):
    rng = np.random.default_rng(1)
    x = rng.normal(size=(n, p))
    return x, x[:, :3] @ rng.normal(size=(3, q)) + rng.normal(size=(n, q))


def assert_matches_refits(cv, fit, loss, x, y, **options):
    for (j, row, k), error in np.ndenumerate(cv.fold_errors):
        train, test = cv.splits[j]
        model = fit(x[train], y[train], cv.K[k], fraction=cv.fraction[row], **options)
        assert_allclose(error, loss(model.predict(x[test]), y[test]).mean(), rtol=1e-10)


def squared(predicted, y):
    return (predicted - y) ** 2


def with_outlier(x, size):
    x[3, 0], x[:, 4], x[:, 5] = size, 0, 0.1
    x[7, 4] = 1
    return x


@pytest.mark.parametrize("shape", [(30, 90), (90, 12)], ids=["wide", "tall"])
@pytest.mark.parametrize("scale_x", [True, False])
@pytest.mark.parametrize(
    "spell",
    [
        np.asfortranarray,
        lambda x: x[::-1],
        lambda x: x + 1e4,
        lambda x: x * 1e-130,
        lambda x: with_outlier(x, 1e3),
        lambda x: with_outlier(x, 1e9),
    ],
)
def test_any_layout_offset_or_unit(monkeypatch, shape, scale_x, spell):
    monkeypatch.setattr(products, "_COPIED_TILE", (16, 7))
    monkeypatch.setattr(products, "_DIRECT_TILE", (20, 11))
    monkeypatch.setattr(products, "_GRAM_ROWS", 25)
    x, y = data(*shape)
    x = spell(x)
    cv = splsr.cv_rpls(x, y, fold=3, seed=1, scale_x=scale_x, **GRID)
    assert_matches_refits(cv, splsr.rpls, squared, x, y, scale_x=scale_x)


@pytest.mark.parametrize("shape", [(30, 90), (90, 12)], ids=["wide", "tall"])
@pytest.mark.parametrize("room", [1, 1e6], ids=["one fit at a time", "several folds together"])
def test_training_rows_that_are_no_complement(monkeypatch, shape, room):
    monkeypatch.setattr(validation, "_TRIFLE", room)
    x, y = data(*shape, q=40)
    folds = ShuffleSplit(9, train_size=0.6, test_size=0.2, random_state=0)
    assert_matches_refits(splsr.cv_rpls(x, y, folds=folds, **GRID), splsr.rpls, squared, x, y)
    labels = (y[:, 0] > np.median(y[:, 0])).astype(int)
    cv = splsr.cv_rplsda(x, labels, folds=folds, **GRID)
    assert_matches_refits(cv, splsr.rplsda, np.not_equal, x, labels)


def test_the_number_of_cores_changes_nothing():
    x, y = data(40, 300)
    one, three = (splsr.cv_rpls(x, y, seed=1, n_core=count, **GRID) for count in (1, 3))
    assert_array_equal(one.fold_errors, three.fold_errors)


def test_x_is_not_copied():
    x, y = data(400, 3000, q=1)
    splsr.cv_rpls(x[:20, :20], y[:20], **GRID)
    tracemalloc.start()
    splsr.cv_rpls(x, y, fold=5, seed=1, n_core=1, **GRID)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.5 * x.nbytes
