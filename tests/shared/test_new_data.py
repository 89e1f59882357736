import numpy as np
import pandas as pd
import pytest

from splsr._input.new_data import as_new_data

COLUMNS = pd.Index(["a", "b", "c", "d"])
VALUES = np.arange(12.0).reshape(3, 4)
FRAME = pd.DataFrame(VALUES, columns=COLUMNS)
NEEDED = np.array([1, 3])


def aligned(data, columns=COLUMNS):
    return as_new_data(data, "newx", columns, 4, NEEDED).values


@pytest.mark.parametrize(
    "data",
    [
        VALUES,
        VALUES[:, NEEDED],
        FRAME,
        FRAME[["d", "b"]],
        FRAME.assign(id=["x", "y", "z"]).iloc[:, ::-1],
        pd.DataFrame(VALUES),
    ],
)
def test_the_needed_columns_are_found(data):
    np.testing.assert_array_equal(aligned(data), VALUES[:, NEEDED])


@pytest.mark.parametrize("row", [VALUES[0], VALUES[0, NEEDED], FRAME.iloc[0], FRAME.iloc[0, ::-1]])
def test_one_sample_may_be_a_vector(row):
    assert aligned(row).tolist() == [[1, 3]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (FRAME[["a", "b"]], "lacks 1 column that the model needs: 'd'"),
        (FRAME[["b", "b", "d"]], "duplicate names: 'b'"),
        (FRAME.T, "transposed"),
        (VALUES.T, "transposed"),
        (VALUES[:, :3], r"shape \(3, 3\).*4 columns.*2 selected"),
        (FRAME.assign(d=np.nan), "3 missing.*column 'd'"),
    ],
)
def test_unusable_new_data_is_explained(data, cause):
    with pytest.raises(ValueError, match=cause):
        aligned(data)


def test_duplicate_names_in_the_training_order_are_not_ambiguous():
    twins = pd.Index(["a", "b", "b", "d"])
    np.testing.assert_array_equal(aligned(FRAME.set_axis(twins, axis=1), twins), VALUES[:, NEEDED])
