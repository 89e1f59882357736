"""Rebuild a result from its nodes. A file chooses only among the constructors named here."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from splsr._base.arrays import Labels
from splsr._base.errors import listed
from splsr._base.results import Result
from splsr._saving import dtypes, versions
from splsr._saving.archive import Archive, RefusedFileError
from splsr._saving.encode import Node
from splsr._saving.scalars import SCALARS, is_quick_frequency

_SPARSE_CLASSES = ("csr_array", "csc_array", "csr_matrix", "csc_matrix")


def _check_fields(cls: Any, given: versions.Fields) -> None:
    fields = dataclasses.fields(cls)
    if unknown := set(given) - {field.name for field in fields}:
        raise RefusedFileError(
            f"gives {cls.__name__} fields that this release does not know ({listed(unknown)}): "
            "upgrade splsr to open it"
        )
    required = (f.name for f in fields if f.default is f.default_factory is dataclasses.MISSING)
    if missing := [name for name in required if name not in given]:
        raise ValueError(f"its {cls.__name__} lacks the fields {listed(missing)}")


def _with_step(index: Any, step: Any) -> Any:
    """Give evenly spaced labels back their step."""
    if isinstance(step, int):
        if index.dtype.kind != "i":
            raise ValueError("it has a range of labels that are not whole numbers")
        start = int(index[0]) if len(index) else 0
        return pd.RangeIndex(start, start + step * len(index), step, name=index.name)
    if step and isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        with suppress(ValueError):  # a calendar with holidays cannot be rebuilt from its name
            if is_quick_frequency(step):
                return type(index)(index, freq=step)
    return index


class Decoder:
    """Reads one archive. Everything that it builds is backed by as many bytes in the file."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._builders: dict[str, Callable[[Node], Any]] = {
            "tuple": lambda node: tuple(self._each(node["items"])),
            "dict": self._dict,
            "scalar": self._scalar,
            "array": lambda node: archive.array(node["number"]),
            "objects": self._objects,
            "sparse": self._sparse,
            "categorical": self._categorical,
            "extension": self._extension,
            "labels": lambda node: self._labels[node["number"]],
            "series": self._series,
            "frame": self._frame,
            "table": self._table,
            "result": self._result,
        }
        self._labels: list[pd.Index] = []
        # Assigned only when whole, so that no index can be built from copies of another.
        self._labels = [self._index(node) for node in archive.contents["labels"]]

    def result(self) -> Result:
        """The saved result."""
        return self._result(self._archive.contents["result"])

    def _value(self, node: Any) -> Any:
        if isinstance(node, list):
            return self._each(node)
        return self._builders[node["type"]](node) if isinstance(node, dict) else node

    def _each(self, nodes: list[Any]) -> list[Any]:
        return [self._value(node) for node in nodes]

    def _singles(self, nodes: list[Any]) -> list[Any]:
        for node in nodes:
            if isinstance(node, list) or (isinstance(node, dict) and node["type"] != "scalar"):
                raise ValueError("it has several values in place of one")
        return self._each(nodes)

    def _data(self, node: Node, ndim: int = 1) -> Any:
        """An array that the file spells out: pandas would repeat a scalar to any length."""
        if node["type"] not in ("array", "objects", "categorical", "extension"):
            raise ValueError(f"it has a {node['type']} in place of an array")
        values = self._value(node)
        if values.ndim != ndim:
            raise ValueError(f"it has an array of shape {values.shape} where {ndim} axes belong")
        return values

    def _dict(self, node: Node) -> dict[Any, Any]:
        return dict(zip(self._each(node["keys"]), self._each(node["items"]), strict=True))

    def _scalar(self, node: Node) -> Any:
        scalar, parts = SCALARS[node["name"]], self._singles(node["parts"])
        if not all(isinstance(*pair) for pair in zip(parts, scalar.types, strict=True)):
            raise ValueError(f"it has a {node['name']} with parts of the wrong type")
        return scalar.build(*parts)

    def _objects(self, node: Node) -> NDArray[Any]:
        return np.fromiter(self._each(node["items"]), object).reshape(node["shape"])

    def _sparse(self, node: Node) -> Any:
        import scipy.sparse

        if node["class"] not in _SPARSE_CLASSES:
            raise ValueError(f"{node['class']} is not a kind of sparse matrix")
        data, indices, starts = map(self._data, node["parts"])
        build = getattr(scipy.sparse, node["class"])
        matrix = build((data, indices, starts), shape=tuple(node["shape"]))
        # SciPy's kernels trust the indices, and its own check passes over an empty matrix.
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("a sparse matrix has its rows out of order")
        return matrix

    def _categorical(self, node: Node) -> Any:
        dtype = pd.CategoricalDtype(self._index(node["categories"]), node["ordered"])
        return pd.Categorical.from_codes(self._data(node["codes"]), dtype=dtype)

    def _extension(self, node: Node) -> Any:
        items, dtype = self._singles(node["items"]), dtypes.dtype_named(node["dtype"])
        # pandas would parse text as dates, or pad every item to the length of the longest.
        is_text = dtypes.is_text(node["dtype"])
        if any(item is not None and isinstance(item, str | bytes) != is_text for item in items):
            raise ValueError(f"it has values that are not of their dtype, {node['dtype']}")
        return np.array(items, object) if dtype == np.object_ else pd.array(items, dtype)

    def _column(self, node: Node, index: pd.Index | None = None) -> Any:
        values = self._data(node)
        return pd.Series(values, index, dtype=values.dtype, copy=False)

    def _series(self, node: Node) -> Any:
        series = self._column(node["values"], self._labels[node["index"]])
        series.name = self._value(node["name"])
        return series

    def _frame(self, node: Node) -> pd.DataFrame:
        values = self._data(node["values"], ndim=2)
        index, columns = self._labels[node["index"]], self._labels[node["columns"]]
        if values.shape != (len(index), len(columns)):
            raise ValueError("a table and its labels differ in size")
        return pd.DataFrame(values, index, columns, dtype=values.dtype, copy=False)

    def _table(self, node: Node) -> pd.DataFrame:
        columns = [self._column(column) for column in node["values"]]
        index = self._labels[node["index"]]
        if any(len(column) != len(index) for column in columns):
            raise ValueError("a table and its labels differ in size")
        table: pd.DataFrame = pd.concat(columns, axis=1)
        table.index, table.columns = index, self._labels[node["columns"]]
        return table

    def _index(self, node: Node) -> Labels:
        if "levels" in node:
            levels: list[Any] = [self._index(level) for level in node["levels"]]
            codes = [self._data(level_codes) for level_codes in node["codes"]]
            return pd.MultiIndex(levels, codes, names=[level.name for level in levels])
        values, name = self._data(node["values"]), self._value(node["name"])
        index = pd.Index(values, dtype=values.dtype, name=name, tupleize_cols=False)
        return _with_step(index, node["step"])

    def _result(self, node: Node) -> Result:
        fields = {name: self._value(field) for name, field in node["fields"].items()}
        kind, fields = versions.upgraded(self._archive.version, node["class"], fields)
        if kind not in Result.kinds:
            raise RefusedFileError(
                f"holds a {kind!r}, which this release does not know: upgrade splsr to open it"
            )
        _check_fields(Result.kinds[kind], fields)
        return Result.kinds[kind](**fields)
