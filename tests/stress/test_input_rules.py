"""The rules for input hold at the door of every method."""

import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import splsr
from support.methods import METHODS, counts

pytestmark = [
    pytest.mark.parametrize("name", METHODS),
    pytest.mark.filterwarnings("ignore::splsr.ConvergenceWarning"),
]


def read_only(values):
    values = values.copy()
    values.flags.writeable = False
    return values


def labelled(x, y):
    rows = [f"s{i}" for i in range(len(x))]
    return pd.DataFrame(x, rows).add_prefix("g"), pd.Series(y, rows)


def test_every_form_of_input_gives_the_same_answer(name, tmp_path):
    x, y = counts(name)
    np.save(tmp_path / "x.npy", x)
    frame, series = labelled(x, y)
    forms = {
        "lists": (x.tolist(), y.tolist()),
        "Fortran order": (np.asfortranarray(x), y),
        "strided": (np.repeat(x, 2, axis=1)[:, ::2], np.repeat(y, 2)[::2]),
        "reversed": (x[::-1].copy()[::-1], y[::-1].copy()[::-1]),
        "read-only": (read_only(x), read_only(y)),
        "memory-mapped": (np.load(tmp_path / "x.npy", mmap_mode="r"), y),
        "integers": (x.astype(np.uint8), y.astype(np.int64)),
        "float32": (x.astype(np.float32), y.astype(np.float32)),
        "big-endian": (x.astype(">f8"), y.astype(">f8")),
        "pandas": (frame, series),
        "nullable": (frame.astype("Int64"), series.astype("Float64")),
        "Arrow": (frame.astype("float64[pyarrow]"), series.astype("int64[pyarrow]")),
        "polars": (pl.DataFrame(x), pl.Series(y)),
        "sparse": (sparse.csr_array(x), y),
    }
    expected = np.asarray(METHODS[name](x, y))
    for form, data in forms.items():
        found = METHODS[name](*data)
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12, err_msg=form)


@pytest.mark.parametrize("order", ["C", "F"])
def test_inputs_are_never_modified(name, order):
    x, y = (np.array(values, order=order) for values in counts(name))
    METHODS[name](x, y)
    np.testing.assert_equal((x, y), counts(name))


def test_bad_input_is_refused_by_name(name):
    x, y = labelled(*counts(name))
    holed, hole = x.copy(), y.copy()
    holed.loc["s4", "g2"] = hole["s4"] = np.nan
    for data, cause in [
        ((holed, y), r"1 missing(?=.*'s4')(?=.*'g2')"),
        ((holed.fillna(np.inf), y), "1 infinite"),
        ((x, hole), "1 missing.*'s4'"),
        ((x.assign(g1="wild type"), y), "text such as 'wild type'"),
        ((x, y[:-1]), "29"),
        ((x.T, y), "transposed|other way round"),
        ((x, y[::-1]), "different order"),
    ]:
        with pytest.raises(ValueError, match=cause):
            METHODS[name](*data)


def test_concurrent_calls_do_not_disturb_each_other(name):
    def call(seed):
        return np.asarray(METHODS[name](*counts(name, seed=seed)))

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_equal(list(pool.map(call, range(6))), [call(s) for s in range(6)])


def _with(x, column, values):
    x = x.copy()
    x[:, column] = values
    return x


HARD = {
    "offset": lambda x, y: (x + 1e9, y),
    "tiny": lambda x, y: (x * 1e-100, y),
    "huge": lambda x, y: (x * 1e100, y),
    "mixed scales": lambda x, y: (x * np.logspace(-100, 100, x.shape[1]), y),
    "duplicate": lambda x, y: (_with(x, 1, x[:, 0]), y),
    "rank one": lambda x, y: (np.outer(x[:, 0], x[0] + 1), y),
    "rare allele": lambda x, y: (np.eye(*x.shape), y),
    "constant x": lambda x, y: (np.ones_like(x), y),
    "constant y": lambda x, y: (x, np.ones_like(y)),
    "exact fit": lambda x, y: (_with(x, 0, y), y),
    "three rows": lambda x, y: (x[:3], np.array([0.0, 1.0, 1.0])),
    "one column": lambda x, y: (x[:, :1], y),
}


MAY_BE_REFUSED = {"constant x", "constant y", "three rows", "one column"}


def is_our_own(error):
    innermost = Path(traceback.extract_tb(error.__traceback__)[-1].filename)
    return innermost.is_relative_to(Path(splsr.__file__).parent) and innermost.suffix == ".py"


@pytest.mark.filterwarnings("ignore::splsr.SplsrWarning")
def test_hard_numbers_give_a_finite_answer_or_a_clear_error(name):
    for case, harden in HARD.items():
        try:
            answer = np.asarray(METHODS[name](*harden(*counts(name))))
        except ValueError as error:
            if case not in MAY_BE_REFUSED or not is_our_own(error):
                raise
        else:
            assert np.isfinite(answer).all(), case
