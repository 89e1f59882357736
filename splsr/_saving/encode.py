"""Turn a result into JSON nodes and a list of arrays."""

import dataclasses
import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from splsr._base.results import Result
from splsr._saving import dtypes
from splsr._saving.archive import is_plain
from splsr._saving.scalars import SCALARS

Node = dict[str, Any]


class Encoder:
    """Nodes refer by number to `arrays` and to `labels`, which fill as values are encoded."""

    def __init__(self) -> None:
        self.arrays: list[NDArray[Any]] = []
        self.labels: list[Node] = []
        self._indexes: list[pd.Index] = []

    def value(self, value: Any) -> Any:
        """The JSON for anything that a result's field may hold."""
        if value is None or type(value) in (str, int, bool):
            return value
        if type(value) is float and math.isfinite(value):
            return value
        match value:
            case list():
                return self._each(value)
            case tuple():
                return {"type": "tuple", "items": self._each(value)}
            case dict():
                keys, items = self._each(value), self._each(value.values())
                return {"type": "dict", "keys": keys, "items": items}
            case Result():
                return self._result(value)
            case np.ndarray():
                return self._array(value)
            case pd.DataFrame():
                return self._frame(value)
            case pd.Series():
                index, name = self._labels(value.index), self.value(value.name)
                return {"type": "series", "values": self._data(value), "index": index, "name": name}
            case pd.Index():
                return {"type": "labels", "number": self._labels(value)}
            case pd.api.extensions.ExtensionArray():
                return self._extension(value)
        return self._sparse(value) if hasattr(value, "tocsr") else self._scalar(value)

    def _each(self, values: Any) -> list[Any]:
        return [self.value(item) for item in values]

    def _scalar(self, value: Any) -> Node:
        for name, scalar in SCALARS.items():
            if isinstance(value, scalar.cls):
                return {"type": "scalar", "name": name, "parts": self._each(scalar.parts(value))}
        remedy = "use pickle to store this result"
        if not (hasattr(value, "fit") or callable(value)):
            remedy = f"if they are labels, convert them to strings before fitting; or {remedy}"
        raise TypeError(f"{type(value).__name__} objects are not supported: {remedy}")

    def _result(self, result: Result) -> Node:
        cls: Any = type(result)
        kind = cls.__name__
        if cls not in Result.kinds.values():
            raise TypeError(f"{kind} is not one of splsr's result classes")
        fields, result = {}, result._for_file()
        for field in dataclasses.fields(cls):
            try:
                fields[field.name] = self.value(getattr(result, field.name))
            except TypeError as error:
                raise TypeError(f"cannot save {kind}.{field.name}: {error}") from None
        return {"type": "result", "class": kind, "fields": fields}

    def _array(self, array: NDArray[Any]) -> Node:
        if array.dtype.kind in "OT":
            return {"type": "objects", "shape": array.shape, "items": self._each(array.flat)}
        if not is_plain(array.dtype) or np.ma.isMaskedArray(array):
            raise TypeError("structured and masked arrays are not supported")
        self.arrays.append(array)
        return {"type": "array", "number": len(self.arrays) - 1}

    def _sparse(self, matrix: Any) -> Node:
        from scipy.sparse import sparray

        packed = matrix if matrix.format == "csc" else matrix.tocsr()
        return {
            "type": "sparse",
            "class": f"{packed.format}_{'array' if isinstance(matrix, sparray) else 'matrix'}",
            "shape": [int(length) for length in packed.shape],
            "parts": self._each([packed.data, packed.indices, packed.indptr]),
        }

    def _extension(self, values: Any) -> Node:
        if isinstance(values, pd.Categorical):
            return {
                "type": "categorical",
                "codes": self._array(values.codes),
                "categories": self._index(values.categories),
                "ordered": bool(values.ordered),
            }
        name = dtypes.name_of(values.dtype)
        items = zip(values.tolist(), values.isna(), strict=True)
        encoded = [None if missing else self.value(item) for item, missing in items]
        return {"type": "extension", "dtype": name, "items": encoded}

    def _data(self, column: Any) -> Node:
        """The values of a Series or an Index."""
        if isinstance(column.dtype, np.dtype):
            return self._array(column.to_numpy())
        return self._extension(column.array)

    def _frame(self, frame: pd.DataFrame) -> Node:
        axes = {"index": self._labels(frame.index), "columns": self._labels(frame.columns)}
        types = set(frame.dtypes)
        if len(types) <= 1 and all(isinstance(dtype, np.dtype) for dtype in types):
            return {"type": "frame", "values": self._array(frame.to_numpy())} | axes
        return {"type": "table", "values": [self._data(data) for _, data in frame.items()]} | axes

    def _labels(self, index: pd.Index) -> int:
        """The number of an index. Many fields share one, which is stored once."""
        for number, known in enumerate(self._indexes):
            if index.is_(known) and index.names == known.names:
                return number
        self.labels.append(self._index(index))
        self._indexes.append(index)
        return len(self.labels) - 1

    def _index(self, index: Any) -> Node:
        if isinstance(index, pd.MultiIndex):
            levels = [self._index(level) for level in index.levels]
            return {"levels": levels, "codes": self._each(index.codes)}
        step = index.step if isinstance(index, pd.RangeIndex) else getattr(index, "freqstr", None)
        return {"values": self._data(index), "name": self.value(index.name), "step": step}
