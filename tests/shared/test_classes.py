import numpy as np
import pandas as pd
import pytest

from splsr._input.classes import as_classes, decode


@pytest.mark.parametrize(
    "labels",
    [
        ["well", "ill", "well"],
        [True, False, True],
        [7, -2, 7],
        [2.0, 1.0, 2.0],
        np.array([["z"], ["a"], ["z"]]),
        pd.Categorical(["a", "z", "a"], categories=["unused", "z", "a"]),
        pd.Series([5, 3, 5], dtype="Int64"),
    ],
)
def test_any_labels_in_the_same_out(labels):
    classes = as_classes(labels)
    assert classes.codes.tolist() == [1, 0, 1]
    assert decode(classes.codes, classes.levels).tolist() == np.ravel(labels).tolist()


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (["a", "a"], "only one: 'a'"),
        (["a", np.nan, "b"], "1 missing.*row 1"),
        (["a", "a ", "b"], "only by spaces"),
        ([0.1, 0.2, 0.3], "not continuous"),
        (np.eye(3), "one column"),
    ],
)
def test_unusable_labels_are_explained(labels, cause):
    with pytest.raises(ValueError, match=cause):
        as_classes(labels)
