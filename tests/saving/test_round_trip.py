import datetime as dt
import enum
import pickle
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse

import splsr
from splsr._base.results import Result
from support.resampling import RESAMPLERS
from support.saving import Holder, assert_same, reloaded

PARIS = ZoneInfo("Europe/Paris")
DAYS = pd.date_range("2024-03-30", periods=3)
LABELS = {
    "text": pd.Index(["a", " β$\n", ""], name="gene"),
    "text as objects": pd.Index(["1", "NA", "\ud800"], dtype=object),
    "text with gaps": pd.Index(["a", None, "nan"]),
    "nullable text": pd.Index(["a", None, "b"], dtype="string[python]"),
    "arrow text": pd.Index(["a", None, "b"], dtype=pd.ArrowDtype(pa.string())),
    "arrow integers": pd.Index([1, None, 2**62 + 1], dtype="int64[pyarrow]"),
    "arrow times": pd.Index(DAYS, dtype="timestamp[us][pyarrow]"),
    "duplicates": pd.Index(["a", "a", "b"]),
    "integers": pd.Index([3, 1, 2**62 + 1], name=0),
    "small integers": pd.Index([3, 1, 2], dtype=np.uint8),
    "huge integers": pd.Index([2**70, 1, 2]),
    "nullable integers": pd.Index([2**62 + 1, None, 3], dtype="Int64"),
    "range": pd.RangeIndex(10, 4, -2, name=("a", 1)),
    "floats": pd.Index([0.1, np.nan, -np.inf]),
    "booleans": pd.Index([True, False, True]),
    "nullable booleans": pd.Index([True, None, False], dtype="boolean"),
    "mixed": pd.Index([1, "1", 1.5]),
    "missing": pd.Index([None, pd.NA, pd.NaT], dtype=object),
    "tuples": pd.Index([("a", 1), ("b", 2), ("c", 3)], tupleize_cols=False),
    "categories": pd.CategoricalIndex(["hi", None, "lo"], ["lo", "mid", "hi"], ordered=True),
    "integer categories": pd.CategoricalIndex([5, 3, 5]),
    "bins": pd.CategoricalIndex(pd.cut([1, 2, 3], 2)),
    "intervals": pd.interval_range(0, 3, closed="left"),
    "days": DAYS,
    "irregular times": pd.DatetimeIndex(["2024-01-01 00:00:00.000000001", None, "1900-01-01"]),
    "zoned times": DAYS.tz_localize("Europe/Paris"),
    "offset times": DAYS.tz_localize(dt.timezone(dt.timedelta(hours=-3.5))),
    "UTC times": DAYS.tz_localize(dt.UTC).as_unit("s"),
    "durations": pd.to_timedelta([1, 2, 5], unit="h"),
    "periods": pd.period_range("2024Q1", periods=3, freq="Q"),
    "dates": pd.Index(DAYS.date),
    "levels": pd.MultiIndex.from_arrays(
        [["a", None, "b"], DAYS, pd.Categorical([2, 1, 2])], names=["x", None, 3]
    ),
}


@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_labels_keep_their_types(labels, tmp_path):
    original = Holder(
        value=[
            labels,
            labels[:0],
            pd.DataFrame(np.eye(3), labels, labels),
            pd.Series([1, 2, 3], labels, name=labels[0]),
            labels.to_frame(index=False).assign(other=0.5),
            labels.to_numpy(),
        ]
    )
    assert_same(reloaded(original, tmp_path), original)


@pytest.mark.parametrize(
    "value",
    [
        [None, True, 1, 10**30, 1.0, -0.0, 5e-324, np.nan, np.inf, -np.inf, "", 1j, b"\0\xff"],
        [np.float64(0.1), np.float32(np.nan), np.int8(-1), np.True_, np.str_("é"), np.str_("")],
        [Decimal("1.10"), np.datetime64("2024-02"), dt.time(1, 2, 3, 4), dt.timedelta(-1, 2, 3)],
        [dt.datetime(2024, 1, 1), dt.datetime(2024, 10, 27, 2, 30, tzinfo=PARIS, fold=1)],
        {"type": "array", 1: (2, [3, ()]), (1, "a"): {}, None: Holder(value=Holder(value=1))},
        [np.array(1.5), np.empty((0, 3)), np.ones((2, 3, 4), np.int32), np.arange(9.0)[::-2]],
        [np.array(["a", "bcd"]), np.array([True]), np.array([[1, "a"], [(1, 2), None]], object)],
        [pd.DataFrame(), pd.DataFrame(index=["a"]), pd.DataFrame({"a": [], "b": []})],
        pd.DataFrame({"n": [1, 2], "x": [0.5, np.nan], "name": ["a", "b"]}, index=["r", "r"]),
        pd.DataFrame([["a", "b"]], dtype=object),
        [pd.Categorical(["b", "a"]), pd.array([1.5, None], "Float32")],
    ],
)
def test_values_keep_their_types(value, tmp_path):
    assert_same(reloaded(Holder(value=value), tmp_path).value, value)


@pytest.mark.parametrize("family", ["array", "matrix"])
@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia"])
def test_sparse_matrices_stay_sparse(layout, family, tmp_path):
    matrix = getattr(scipy.sparse, f"{layout}_{family}")(np.eye(3, 4, 1) - 2 * np.eye(3, 4))
    copy = reloaded(Holder(value=matrix), tmp_path).value
    assert_same(copy, matrix)
    assert type(copy).__name__ == f"{'csc' if layout == 'csc' else 'csr'}_{family}"


@pytest.mark.parametrize("order", "CF")
def test_memory_order_survives_so_that_products_round_alike(order, tmp_path):
    array = np.ones((3, 4), order=order)
    for copy in reloaded(Holder(value=[array, pd.DataFrame(array, copy=False)]), tmp_path).value:
        assert np.asarray(copy).strides == array.strides


def test_shared_labels_are_stored_once_but_keep_their_own_names(tmp_path):
    labels = pd.Index(["a very particular label"])
    value = [pd.Series([1.0], labels), pd.DataFrame([[1.0]], labels, labels)]
    reloaded(Holder(value=value), tmp_path)
    assert (tmp_path / "saved.splsr").read_bytes().count(b"particular") == 1
    value.append(labels.rename("other"))
    assert_same(reloaded(Holder(value=value), tmp_path).value, value)


@pytest.mark.parametrize(
    "value",
    [
        object(),
        len,
        pd.Index(list(enum.IntEnum("Stage", "early late")), dtype=object),
        np.zeros(1, "i4,f8"),
        pd.Series([0.0], dtype="Sparse[float]"),
        DAYS.tz_localize("dateutil/Europe/Paris"),
    ],
)
def test_what_would_not_load_is_refused_by_field(value, tmp_path):
    with pytest.raises(TypeError, match=r"cannot save Holder\.value: .*not supported"):
        splsr.save(Holder(value=value), tmp_path / "saved.splsr")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", RESAMPLERS)
def test_real_results_survive_saving_and_pickling(name, tmp_path):
    original = Holder(value=RESAMPLERS[name]())
    assert_same(reloaded(original, tmp_path), original)
    assert_same(pickle.loads(pickle.dumps(original)), original)


def descendants(cls):
    return {cls}.union(*map(descendants, cls.__subclasses__()))


def test_no_two_result_classes_share_a_name():
    names = [cls.__name__ for cls in descendants(Result) if cls.__module__.startswith("splsr.")]
    assert sorted(names) == sorted(set(names))
