"""R's vectors, matrices and data frames as arrays and pandas objects."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from splsr._base.arrays import Labels
from splsr._base.labels import labelled
from splsr._rfiles.objects import RObject

_PLAIN = {"logical", "integer", "numeric", "character", "matrix"}


def _labels(names: list[Any]) -> Labels:
    return pd.Index(names) if names else None


def dimnames(array: RObject) -> list[Labels]:
    """The names along each axis, or None where it has none."""
    if "dimnames" in array.attributes:
        axes = array.attributes["dimnames"].items()
        return [
            None if axis.type == "NILVALUE" else _labels(axis.values().tolist()) for axis in axes
        ]
    count = len(array.attribute("dim"))
    return [None] * count if count > 1 else [_labels(array.attribute("names"))]


def _entries(vector: RObject) -> Any:
    """The entries of a vector or array, in the type that its class calls for."""
    classes = vector.classes
    if "factor" in classes:
        codes = np.nan_to_num(vector.values()).astype(np.intp) - 1
        dtype = pd.CategoricalDtype(vector.attribute("levels"), "ordered" in classes)
        return pd.Categorical.from_codes(codes, dtype=dtype)
    if "Date" in classes:
        return pd.to_datetime(vector.values(), unit="D").array
    if "POSIXct" in classes:
        zone = "".join(vector.attribute("tzone")[:1]) or "UTC"
        return pd.to_datetime(vector.values(), unit="s", utc=True).tz_convert(zone).array
    if classes[0] not in _PLAIN:
        raise vector.unsupported()
    return vector.array()


def as_array(array: RObject) -> Any:
    """A vector or matrix: a pandas object if it has names or is a factor, else an array."""
    entries, names = _entries(array), dimnames(array)
    if entries.ndim > 2:
        raise array.unsupported(f" and is an 'array' of {entries.ndim} dimensions")
    if isinstance(entries, np.ndarray):
        return labelled(entries, *names)
    return pd.Series(entries, names[0])


def _columns(frame: RObject) -> Iterator[tuple[str, Any]]:
    """Names and entries. A column that is itself a table is spread out as R prints it."""
    for name, column in zip(frame.attribute("names"), frame.items(), strict=True):
        if "data.frame" in column.classes:
            yield from ((f"{name}.{inner}", entries) for inner, entries in _columns(column))
        elif (entries := _entries(column)).ndim == 1 or entries.shape[1:] == (1,):
            yield name, entries.ravel()
        else:
            table = pd.DataFrame(as_array(column))
            inner = table.columns + 1 if isinstance(table.columns, pd.RangeIndex) else table.columns
            yield from zip((f"{name}.{label}" for label in inner), entries.T, strict=True)


def as_frame(frame: RObject) -> pd.DataFrame:
    """A data frame. R's automatic row numbers are no names, so they become pandas' own."""
    rows = frame.attribute("row.names")
    is_automatic = frame.attributes["row.names"].type == "INT" and rows and np.isnan(rows[0])
    index = pd.RangeIndex(int(abs(rows[1]))) if is_automatic else pd.Index(rows)
    columns = list(_columns(frame))
    table = pd.DataFrame(dict(enumerate(entries for _, entries in columns)), index)
    return table.set_axis([name for name, _ in columns], axis=1)
