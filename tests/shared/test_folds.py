import numpy as np
import pytest
from sklearn.model_selection import KFold, StratifiedKFold, TimeSeriesSplit

import splsr
from splsr._input.classes import as_classes
from splsr._tuning.folds import given_folds, random_folds, stratified_folds


def test_random_folds_deal_rs_shuffle():
    splsr.set_seed(4)
    order = splsr.sample(11)
    found = random_folds(11, 3, "fold", None, 4)
    assert [fold.tolist() for fold in found] == [sorted(order[j::3]) for j in range(3)]


@pytest.mark.parametrize("folds", [None, StratifiedKFold(3)])
def test_stratified_folds_share_out_each_class(folds):
    classes = as_classes(list("aaaaaabbb"))
    for fold in stratified_folds(classes, 3, "fold", folds, 1):
        assert np.bincount(classes.codes[fold]).tolist() == [2, 1]


def test_a_class_of_one_cannot_be_cross_validated():
    with pytest.raises(ValueError, match="class 'b' of y is too small"):
        stratified_folds(as_classes(list("aaaaab")), 3, "fold", None, 1)


@pytest.mark.parametrize(
    "folds", [KFold(2), list(KFold(2).split(range(6))), [[2, 1, 0], range(3, 6)]]
)
def test_given_folds_in_any_form(folds):
    assert [fold.tolist() for fold in given_folds(folds, 6)] == [[0, 1, 2], [3, 4, 5]]


@pytest.mark.parametrize(
    ("folds", "cause"),
    [
        ([[1, 6]], "holds row 6, but rows are numbered from 0 to 5"),
        ([[-1]], "holds row -1"),
        ([[1, 1]], "more than once"),
        ([[]], "non-empty"),
        ([[0.5]], "whole row numbers"),
        ([range(5)], "fewer than 2 rows"),
        ([], "is empty"),
        (TimeSeriesSplit(2), "exactly the rows that it does not hold out"),
    ],
)
def test_unusable_folds_are_explained(folds, cause):
    with pytest.raises(ValueError, match=cause):
        given_folds(folds, 6)
