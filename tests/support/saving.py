"""Compare a result with its copy, types and all."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

import splsr
from splsr._base.results import Result, result


@result
class Holder(Result):
    """A result of any contents."""

    value: Any
    added_later: int = 7


def reloaded(original, folder):
    splsr.save(original, folder / "saved.splsr")
    return splsr.load(folder / "saved.splsr")


def assert_same(copy, original):
    if scipy.sparse.issparse(original):
        assert scipy.sparse.issparse(copy)
        return assert_same(copy.toarray(), original.toarray())
    assert type(copy) is type(original)
    if isinstance(original, Result):
        for field in dataclasses.fields(original):
            assert_same(getattr(copy, field.name), getattr(original, field.name))
    elif isinstance(original, pd.DataFrame):
        pd.testing.assert_frame_equal(copy, original, check_exact=True)
        assert_same(copy.axes, original.axes)
    elif isinstance(original, pd.Series):
        pd.testing.assert_series_equal(copy, original, check_exact=True)
        assert_same([copy.index, copy.name], [original.index, original.name])
    elif isinstance(original, pd.Index):
        pd.testing.assert_index_equal(copy, original, exact=True)
        assert_same([*copy, *copy.names], [*original, *original.names])
    elif isinstance(original, pd.api.extensions.ExtensionArray):
        pd.testing.assert_extension_array_equal(copy, original)
    elif isinstance(original, np.ndarray) and original.dtype == object:
        assert copy.shape == original.shape
        assert_same(list(copy.flat), list(original.flat))
    elif isinstance(original, np.ndarray):
        np.testing.assert_array_equal(copy, original, strict=True)
    elif isinstance(original, dict):
        assert_same(list(copy.items()), list(original.items()))
    elif isinstance(original, list | tuple):
        for pair in zip(copy, original, strict=True):
            assert_same(*pair)
    else:
        assert repr(copy) == repr(original)  # tells NaN, -0.0 and time zones apart
