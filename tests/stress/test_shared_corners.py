"""Corners in which the methods must behave alike."""

import numpy as np
import pytest

import splsr
from support.methods import counts


@pytest.mark.parametrize(
    "search",
    [
        lambda x, y: splsr.cv_spls(x, y, 2, 1, 0.5),
        lambda x, y: splsr.cv_pocre(y, x, 2),
        lambda x, y: splsr.penalized_pls_cv(x, y, k=2),
        lambda x, y: splsr.cv_rpls(x, y, 2, 1),
    ],
)
def test_a_fold_with_one_training_row_is_named_as_the_cause(search):
    with pytest.raises(ValueError, match="leaves one row to train on: use 3 folds"):
        search([[1, 2], [3, 1], [4, 7]], [1, 2, 4])


@pytest.mark.parametrize(
    "scores",
    [
        lambda x, y: splsr.spls(x, y, 1, 0.2).transform(),
        lambda x, y: splsr.penalized_pls(x, y, ncomp=1).transform(x),
        lambda x, y: splsr.pocre(y, x, 0.3, maxvar=8, maxcmp=1, ptype="l1").transform(),
    ],
)
@pytest.mark.parametrize("seed", range(6))
def test_the_first_of_two_opposite_responses_sets_the_sign(scores, seed):
    x, y = counts("spls", seed=seed)
    share = y / 37
    assert np.corrcoef(scores(x, np.c_[share, 1 - share])[:, 0], share)[0, 1] > 0
