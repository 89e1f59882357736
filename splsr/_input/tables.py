"""The door: turn whatever users pass into finite float64 arrays and their labels."""

import math
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd

from splsr._base.arrays import Data, Floats, Labels
from splsr._base.labels import trimmed
from splsr._base.memory import require_memory
from splsr._core.columns import largest_magnitude
from splsr._input import diagnosis

BLAS_AXIS_LIMIT = 2**31 - 1
# Sums of squares of larger values overflow.
LARGEST_VALUE = 1e150


@dataclass(frozen=True)
class Table:
    """Checked input. `values` is 2-D, C- or Fortran-contiguous and may be the user's own memory."""

    values: Floats
    rows: Labels = None
    columns: Labels = None
    is_vector: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape as the user passed it."""
        return self.values.shape[:1] if self.is_vector else self.values.shape


def to_pandas(data: Data) -> Data:
    """Convert polars and Arrow tables and mappings of columns; leave all else as it is."""
    library = type(data).__module__.partition(".")[0]
    if library == "polars":
        if hasattr(data, "collect"):
            data = data.collect()
        if not hasattr(data, "columns"):
            return pd.Series(data.to_numpy(), name=data.name or None)
        return pd.DataFrame(data.to_numpy(), columns=data.columns, copy=False)
    if library == "pyarrow":
        return data.to_pandas()
    return pd.DataFrame(data) if isinstance(data, dict) else data


def _frame_values(frame: pd.DataFrame, name: str, keep_float32: bool = False) -> Floats:
    dtypes = frame.dtypes.tolist()
    if keep_float32 and set(dtypes) == {np.dtype(np.float32)}:
        return frame.to_numpy()
    doubtful = {dtype for dtype in set(dtypes) if dtype.kind not in "biuf"}
    if doubtful:
        for position, dtype in enumerate(dtypes):
            if dtype in doubtful:
                diagnosis.refuse_text(frame, position, name)
        frame = frame.astype(object).where(frame.notna(), np.nan)
    if all(isinstance(dtype, np.dtype) for dtype in set(dtypes)):
        return frame.to_numpy(np.float64)
    return frame.to_numpy(np.float64, na_value=np.nan)


def _array_values(data: Data, name: str, keep_float32: bool) -> Floats:
    sparse = sys.modules.get("scipy.sparse")
    if sparse and sparse.issparse(data):
        require_memory(math.prod(data.shape), f"making the sparse {name} dense")
        data = data.astype(np.float64).toarray()
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(np.float64), np.nan)
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths") from error
    if array.ndim == 0:
        raise TypeError(f"{name} must be an array or a data frame, not {type(data).__name__}")
    if array.ndim > 2:
        raise ValueError(f"{name} must have one or two dimensions, but has shape {array.shape}")
    if array.dtype.names:
        raise TypeError(f"{name} is a structured array: pass pandas.DataFrame({name})")
    if array.dtype.kind not in "biuf":
        cells = array if array.dtype.kind in "mM" else np.asarray(data, dtype=object)
        return _frame_values(pd.DataFrame(cells), name).reshape(array.shape)
    if keep_float32 and array.dtype == np.float32:
        return array
    if array.dtype != np.float64 or not array.flags.forc:
        require_memory(array.size, f"converting {name} to float64")
    return array.astype(np.float64, copy=False)


def _magnitude(values: Floats, allow_missing: bool) -> float:
    """The largest absolute value; NaN if one is missing and must not be."""
    if allow_missing:
        top, bottom = (f.reduce(values, axis=None, initial=0) for f in (np.fmax, np.fmin))
        return float(max(top, -bottom))
    if values.dtype == np.float32:
        return float(np.maximum(values.max(), -values.min()))
    return largest_magnitude(values.ravel("K"))


def as_table(
    data: Data,
    name: str,
    *,
    largest: float = LARGEST_VALUE,
    allow_missing: bool = False,
    keep_float32: bool = False,
) -> Table:
    """Check a matrix, or a vector as its one column. Copies only when it must.

    With `allow_missing` the values may hold NaN, and with `keep_float32` they may be float32.
    """
    data = to_pandas(data)
    rows = columns = None
    if isinstance(data, pd.DataFrame | pd.Series):
        is_vector = isinstance(data, pd.Series)
        frame = data.to_frame() if isinstance(data, pd.Series) else data
        rows = frame.index
        columns = None if is_vector and data.name is None else frame.columns
        diagnosis.refuse_unsplit(frame, name)
        values = _frame_values(frame, name, keep_float32)
        diagnosis.refuse_row_numbers(frame.columns, name)
    else:
        values = _array_values(data, name, keep_float32)
        is_vector = values.ndim == 1
        values = values[:, None] if is_vector else values
    if values.size == 0:
        raise ValueError(f"{name} is empty: its shape is {values.shape}")
    if max(values.shape) > BLAS_AXIS_LIMIT:
        raise ValueError(f"{name} has shape {values.shape}; BLAS allows {BLAS_AXIS_LIMIT} an axis")
    if not (values.flags.forc and values.flags.aligned):
        values = values.copy("F")
    magnitude = _magnitude(values, allow_missing)
    if not math.isfinite(magnitude):
        faulty = np.where(np.isnan(values), 0, values) if allow_missing else values
        raise ValueError(diagnosis.describe_non_finite(faulty, rows, columns, name))
    if magnitude > largest:
        column = diagnosis.label_at(
            columns, int(np.fmax.reduce(np.abs(values), initial=0).argmax())
        )
        raise ValueError(
            f"{name} reaches {magnitude:.3g} in column {column}; rescale it below {largest:g}"
        )
    return Table(values, rows, columns, is_vector)


def as_vector(data: Data, name: str, *, largest: float = LARGEST_VALUE) -> Table:
    """Check a vector or a one-column matrix. Its numbers are `values[:, 0]`."""
    table = as_table(data, name, largest=largest)
    if table.values.shape[1] != 1:
        raise ValueError(f"{name} must be one column of numbers, but has shape {table.shape}")
    return table


def check_same_order(first: Labels, second: Labels, first_name: str, second_name: str) -> None:
    """Refuse to pair two equally long sets of samples by position when their labels disagree."""
    if first is None or second is None or first.equals(second):
        return
    left, right, names = trimmed(first), trimmed(second), (first_name, second_name)
    shared = set(left) & set(right)
    # Row numbers that overlap only in part are left over from filtering and identify nothing.
    if "i" in (first.dtype.kind, second.dtype.kind) and set(left) != set(right):
        return
    for position, (a, b) in enumerate(zip(left, right, strict=True)):
        if a != b and (a in shared or b in shared):
            raise ValueError(diagnosis.describe_misalignment(left, right, position, *names))


def check_paired(
    x: Table,
    y_shape: tuple[int, ...],
    y_rows: Labels,
    x_name: str = "x",
    y_name: str = "y",
    *,
    may_be_transposed: bool = True,
) -> None:
    """Check that x and y describe the same samples, row by row."""
    if len(x.values) != y_shape[0]:
        hint = ""
        if may_be_transposed and x.values.shape[1] == y_shape[0]:
            hint = f". {x_name} looks transposed: samples belong in rows, so pass {x_name}.T"
        raise ValueError(
            f"{x_name} and {y_name} must have the same number of rows, "
            f"but their shapes are {x.shape} and {y_shape}{hint}"
        )
    check_same_order(x.rows, y_rows, x_name, y_name)


def as_xy(
    x: Data,
    y: Data,
    x_name: str = "x",
    y_name: str = "y",
    *,
    allow_missing: bool = False,
    keep_float32: bool = False,
) -> tuple[Table, Table]:
    """Check predictors and numeric responses for training."""
    predictors = as_table(x, x_name, allow_missing=allow_missing, keep_float32=keep_float32)
    responses = as_table(y, y_name)
    check_paired(predictors, responses.shape, responses.rows, x_name, y_name)
    if len(predictors.values) < 2:
        raise ValueError(f"{x_name} has one row, but fitting needs at least 2")
    return predictors, responses
