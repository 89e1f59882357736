import io
import json
import os
import pickle
import struct
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splsr
from splsr._saving import versions
from support.saving import Holder, assert_same

RESULT = Holder(value=pd.Series([0.5, 1.5], ["a", "b"]))
MEGABYTE = 2**20


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.splsr"


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def npy_header(descr, shape):
    header = {"descr": descr, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(buffer := io.BytesIO(), header)
    return buffer.getvalue()


def array(number):
    return {"type": "array", "number": number}


def holding(value, kind="Holder"):
    return {"type": "result", "class": kind, "fields": {"value": value}}


def write(path, value=None, arrays=(), compression=zipfile.ZIP_STORED, **manifest):
    manifest = {"format": 1, "result": holding(value), "labels": []} | manifest
    with zipfile.ZipFile(path, "w") as members:
        members.writestr("splsr.json", json.dumps(manifest))
        for number, content in enumerate(arrays):
            members.writestr(f"{number}.npy", content, compression)


def assert_refused(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=rf"{path.name} .*{message}"):
            splsr.load(path)
        assert tracemalloc.get_traced_memory()[1] < 2 * MEGABYTE
    finally:
        tracemalloc.stop()


def test_a_file_written_from_the_documented_format_loads(path):
    labels = {"values": array(0), "name": "id", "step": None}
    series = {"type": "series", "values": array(1), "index": 0, "name": None}
    write(path, series, [npy([4, 9]), npy([0.5, 1.5])], labels=[labels])
    expected = pd.Series([0.5, 1.5], pd.Index([4, 9], name="id"))
    assert_same(splsr.load(path), Holder(value=expected, added_later=7))


def test_every_truncation_is_noticed(path):
    splsr.save(RESULT, path)
    whole = path.read_bytes()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        cause = "is empty" if length == 0 else "not written by" if length < 40 else "truncated"
        with pytest.raises(ValueError, match=cause):
            splsr.load(path)


def test_no_changed_byte_changes_the_result(path):
    splsr.save(RESULT, path)
    whole, refused = path.read_bytes(), 0
    for position, byte in enumerate(whole):
        path.write_bytes(whole[:position] + bytes([byte ^ 0x41]) + whole[position + 1 :])
        try:
            loaded = splsr.load(path)
        except ValueError:
            refused += 1
        else:
            assert_same(loaded, RESULT)  # the byte was a date, or another that ZIP ignores
    assert refused > len(whole) / 2


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", pickle.dumps(RESULT), npy([1.0])], ids=len)
def test_foreign_files(path, content):
    path.write_bytes(content)
    assert_refused(path, "was not written by splsr.save")


def test_a_foreign_zip(path):
    with path.open("wb") as file:
        np.savez(file, x=[1.0])
    assert_refused(path, "was not written by splsr.save")


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ({"format": 99, "labels": "another layout"}, "format 99, which is newer.*upgrade splsr"),
        ({"format": "1"}, "not a version number"),
        ({"result": holding(1, "builtins.print")}, "'builtins.print'.*does not know"),
        ({"result": holding(1) | {"fields": {}}}, "Holder lacks the fields 'value'"),
        ({"result": holding(1) | {"fields": {"value": 1, "new": 2}}}, r"not know \('new'\)"),
        ({"result": [1]}, "is damaged"),
        ({"value": {"type": "pickle"}}, "is damaged.*pickle"),
        ({"value": array(0)}, "is damaged.*0.npy"),
        ({"value": {"type": "scalar", "name": "eval", "parts": ["1"]}}, "is damaged.*eval"),
        ({"value": {"type": "scalar", "name": "numpy", "parts": ["O", "00" * 8]}}, "plain data"),
        ({"value": {"type": "scalar", "name": "numpy", "parts": ["U99999999", "00"]}}, "damaged"),
        ({"value": {"type": "objects", "shape": [10**9], "items": [1]}}, "is damaged"),
        ({"value": {"type": "extension", "dtype": "U99999999", "items": ["a"]}}, "not supported"),
        ({"value": {"type": "extension", "dtype": "Int64", "items": [[1]]}}, "several values"),
        ({"value": {"type": "sparse", "class": "load_npz"}}, "not a kind of sparse matrix"),
    ],
)
def test_wrong_contents(path, manifest, message):
    write(path, **manifest)
    assert_refused(path, message)


def scalar(name, *parts):
    return {"type": "scalar", "name": name, "parts": list(parts)}


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (scalar("decimal", "1e30000"), "digits"),
        (scalar("decimal", "1e-30000"), "digits"),
        (scalar("Timestamp", "1e30000", None), "wrong type"),
        (scalar("timedelta", scalar("decimal", "1"), 0, 0), "wrong type"),
        (scalar("numpy", "<M8[0s]", "01" * 8), "plain data"),
        ({"type": "extension", "dtype": "period[D]", "items": ["1e30000"]}, "not of their dtype"),
        (
            {"type": "extension", "dtype": "Int64", "items": ["1" * 3000] + [1] * 3000},
            "their dtype",
        ),
    ],
)
def test_a_few_bytes_cannot_stand_for_much_work(path, value, message):
    write(path, value)
    assert_refused(path, message)


def test_a_range_of_labels_starts_at_a_whole_number(path):
    write(path, labels=[{"values": array(0), "name": None, "step": 1}], arrays=[npy([1e300])])
    assert_refused(path, "not whole numbers")


@pytest.mark.parametrize(("step", "kept"), [("100000B", None), ("100000s", "100000s")])
def test_a_frequency_that_takes_long_to_check_is_dropped(path, step, kept):
    labels = {"values": array(0), "name": None, "step": step}
    write(path, {"type": "labels", "number": 0}, [npy(np.zeros(1, "M8[s]"))], labels=[labels])
    assert splsr.load(path).value.freqstr == kept


@pytest.mark.skipif(sys.platform != "linux", reason="limits memory")
def test_random_damage_is_loaded_or_refused_within_the_caps(tmp_path):
    script = Path(__file__).with_name("fuzz.py")
    folders = [str(script.parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    done = subprocess.run(
        [sys.executable, "-P", script, "1", "1000"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
        stdout=subprocess.PIPE,
        check=True,
    )
    ends = json.loads(done.stdout)
    assert ends["loaded"] > 20
    assert ends["refused"] > 500


def test_endless_nesting(path):
    with zipfile.ZipFile(path, "w") as members:
        members.writestr("splsr.json", "[" * 100_000)
    if sys.version_info < (3, 14):
        assert_refused(path, "is damaged")
    else:  # its JSON parser nests until the stack is full, which takes 3 MB
        with pytest.raises(ValueError, match=rf"{path.name} .*is damaged"):
            splsr.load(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.array([{}], object)), "object values, not plain data"),
        (npy_header("<f8", (10**9,)) + bytes(8), "claims a shape"),
        (npy_header("<f8", (2**61, 8)), "claims a shape"),
        (npy_header("<U0", (10**9,)), "not plain data"),
        (b"\x93NUMPY\x01\x00\x00\x20" + b"-" * 8191 + b"1", "is large"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\x7f", "version 1.0"),
    ],
    ids=["pickled", "oversized", "overflowing", "zero width", "deep header", "oversized header"],
)
def test_false_arrays(path, content, message):
    write(path, array(0), [content])
    assert_refused(path, message)


def test_a_zip_bomb(path):
    write(path, array(0), [npy(np.zeros(MEGABYTE))], zipfile.ZIP_DEFLATED)
    assert_refused(path, "is compressed")


def test_a_member_that_overstates_its_size(path):
    header = npy_header("|u1", (10**9,))
    write(path, array(0), [header])
    content = bytearray(path.read_bytes())
    sizes_at = content.rindex(b"PK\x01\x02") + 20
    struct.pack_into("<II", content, sizes_at, *[len(header) + 10**9] * 2)
    path.write_bytes(content)
    assert_refused(path, "claims more data than it holds|Overlapped")


def test_one_array_cannot_be_read_many_times(path):
    write(path, [array(0)] * 200, [npy(np.zeros(20_000))])
    assert_refused(path, "claims more data than it holds")


@pytest.mark.parametrize("kind", ["frame", "table"])
@pytest.mark.parametrize("content", [1.0, [1.0], [[1.0]], np.empty((10**9, 0))], ids=np.ndim)
def test_few_values_cannot_fill_a_large_table(path, kind, content):
    values = array(1) if kind == "frame" else [array(1)]
    table = {"type": kind, "values": values, "index": 0, "columns": 0}
    labels = [{"values": array(0), "name": None, "step": 1}]
    write(path, table, [npy(np.arange(5000)), npy(content)], labels=labels)
    assert_refused(path, "is damaged")


@pytest.mark.parametrize(("indices", "starts"), [([7], [0, 1, 1]), ([0], [0, 9, 0])])
def test_sparse_indices_are_checked(path, indices, starts):
    parts = [array(number) for number in range(3)]
    matrix = {"type": "sparse", "class": "csr_array", "shape": [2, 2], "parts": parts}
    write(path, matrix, [npy([1.0]), npy(indices), npy(starts)])
    assert_refused(path, "is damaged")


def test_older_formats_pass_through_each_upgrade(path, monkeypatch):
    write(path, result=holding(holding(1, "Old"), "Old"))
    monkeypatch.setattr(versions, "FORMAT", 3)
    monkeypatch.setitem(versions.UPGRADES, 1, lambda kind, fields: ("Holder", fields))
    monkeypatch.setitem(versions.UPGRADES, 2, lambda kind, f: (kind, f | {"added_later": kind}))
    inner = Holder(value=1, added_later="Holder")
    assert_same(splsr.load(path), Holder(value=inner, added_later="Holder"))
