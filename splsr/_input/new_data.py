"""Line new samples up with the columns that a model was trained on."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from splsr._base.arrays import Data, Indices, Labels
from splsr._base.errors import counted, listed
from splsr._base.labels import take, trimmed
from splsr._input import diagnosis
from splsr._input.tables import Table, as_table, to_pandas


def as_new_data(
    data: Data,
    name: str,
    columns: Labels,
    n_columns: int,
    needed: Indices | None = None,
    *,
    allow_missing: bool = False,
) -> Table:
    """Check new samples and return their `needed` columns (default: all), in that order.

    `columns` and `n_columns` describe the training data. Frames are matched by name and may
    hold other columns too; arrays hold all the training columns or just the needed ones.
    """
    needed = np.arange(n_columns) if needed is None else needed
    data = to_pandas(data)
    if isinstance(data, pd.Series) and _is_one_sample(data, columns, n_columns, needed):
        data = data.to_frame().T
    if isinstance(data, pd.DataFrame) and _can_match(data.columns, columns):
        return _by_name(data, name, columns, needed, allow_missing)
    table = as_table(data, name, allow_missing=allow_missing)
    values, rows = table.values, table.rows
    if (
        table.is_vector
        and rows is None
        and n_columns > 1
        and len(values) in (n_columns, len(needed))
    ):
        values = values.T
    if values.shape[1] == n_columns:
        if not np.array_equal(needed, np.arange(n_columns)):
            values = values[:, needed]
    elif values.shape[1] != len(needed) or np.any(np.diff(needed) < 0):
        or_selected = f" or the {len(needed)} selected ones" if len(needed) < n_columns else ""
        hint = f". It looks transposed: pass {name}.T" if len(values) == n_columns else ""
        raise ValueError(
            f"{name} has shape {table.shape}, but the model needs the "
            f"{counted(n_columns, 'column')} that it was trained on{or_selected}{hint}"
        )
    return Table(values, rows, take(columns, needed))


def _is_one_sample(series: Any, columns: Labels, n_columns: int, needed: Indices) -> bool:
    if columns is None:
        return n_columns > 1 and len(series) in (n_columns, len(needed))
    return n_columns > 1 and series.name not in columns[needed].tolist()


def _can_match(given: Labels, trained: Labels) -> bool:
    """Default column numbers name nothing, unless the other side is numbered too."""
    if trained is None:
        return False
    numbered = [isinstance(labels, pd.RangeIndex) for labels in (given, trained)]
    if all(numbered):
        return len(given) != len(trained) and not given.equals(pd.RangeIndex(len(given)))
    return not any(numbered) or given.dtype.kind == trained.dtype.kind


def _by_name(
    frame: pd.DataFrame, name: str, columns: Labels, needed: Indices, allow_missing: bool
) -> Table:
    if frame.columns.equals(columns):
        table = as_table(frame, name, allow_missing=allow_missing)
        return Table(table.values[:, needed], table.rows, columns[needed])
    given, trained = _comparable(frame.columns), _comparable(columns)
    wanted = [trained[j] for j in needed]
    in_given, in_trained = Counter(given), Counter(trained)
    missing = [label for label in wanted if label not in in_given]
    if missing:
        if frame.shape[1] == 1:
            diagnosis.refuse_text(frame, 0, name)
        transposed = set(wanted) <= set(_comparable(frame.index)) and frame.index.dtype.kind != "i"
        hint = f". It looks transposed: pass {name}.T" if transposed else ""
        raise ValueError(
            f"{name} lacks {counted(len(missing), 'column')} that the model needs: "
            f"{listed(missing)}{hint}"
        )
    refuse_ambiguous_names(wanted, in_given, in_trained, name, "columns")

    known = [j for j, label in enumerate(given) if label in in_trained]
    if not known:
        return Table(np.empty((len(frame), 0)), frame.index, columns[needed])
    table = as_table(frame.iloc[:, known], name, allow_missing=allow_missing)
    position = {given[j]: i for i, j in enumerate(known)}
    return Table(table.values[:, [position[w] for w in wanted]], table.rows, columns[needed])


def _comparable(labels: Labels) -> list[Any]:
    names = trimmed(labels)
    # "a" and "a " are different columns when one table has both.
    return names if len(set(names)) == labels.nunique(dropna=False) else list(labels)


def refuse_ambiguous_names(
    wanted: list[Any], in_given: Counter[Any], in_trained: Counter[Any], name: str, noun: str
) -> None:
    """Raise if a wanted name occurs twice, in the new data or in the training data."""
    repeated = [label for label in wanted if in_given[label] > 1 or in_trained[label] > 1]
    if repeated:
        raise ValueError(
            f"{name} cannot be matched to the training {noun} by name, because of duplicate "
            f"names: {listed(dict.fromkeys(repeated))}. Rename them, or keep the training order"
        )
