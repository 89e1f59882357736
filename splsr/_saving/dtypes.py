"""The dtypes that pandas adds to NumPy's, by name."""

import re
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

# pandas would also parse the dtypes of other packages, and time zones that name a file.
_ZONE = r"(?!dateutil/)[\w/+:-]+"
_KNOWN_NAMES = re.compile(
    rf"U?Int\d+|Float\d+|boolean|period\[[\w-]+\]|datetime64\[\w+, {_ZONE}\]"
    rf"|interval\[\w+(\[\w+(, {_ZONE})?\])?, \w+\]"
    rf"|\w+(\[\w+(, tz={_ZONE})?\])?\[pyarrow\]"
)
_TEXT_NAME = re.compile(r"text\[(python|pyarrow), (nan|NA)\]")


def _text_dtype(storage: Any, missing: str) -> Any:
    if find_spec("pyarrow") is None:
        storage = "python"
    if missing == "NA":
        return pd.StringDtype(storage)
    try:
        return pd.StringDtype(storage, na_value=np.nan)
    except TypeError:  # before pandas 2.3, such text had no dtype of its own
        return np.dtype(object)


def is_text(name: str) -> bool:
    """Whether the dtype of that name holds strings or bytes."""
    return bool(re.match(r"text|(large_)?(string|utf8|str|binary)", name))


def dtype_named(name: str) -> Any:
    """The dtype that `name_of` gave that name."""
    if text := _TEXT_NAME.fullmatch(name):
        return _text_dtype(*text.groups())
    if not _KNOWN_NAMES.fullmatch(name):
        raise TypeError(f"values of dtype {name} are not supported")
    if name == "string[pyarrow]":  # which pandas reads as its own text dtype
        name = "utf8[pyarrow]"
    return pd.api.types.pandas_dtype(name)


def name_of(dtype: Any) -> str:
    """A name that is sure to load again."""
    if isinstance(dtype, pd.StringDtype):
        storage = "python" if dtype.storage == "python" else "pyarrow"
        return f"text[{storage}, {'NA' if dtype.na_value is pd.NA else 'nan'}]"
    dtype_named(str(dtype))
    return str(dtype)
