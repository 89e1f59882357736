"""Put labels back on results: labelled in, labelled out."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from splsr._base.arrays import Indices, Labelled, Labels


def trimmed(labels: Labels) -> list[Any]:
    """The labels without the stray spaces and byte-order marks that spreadsheets leave."""
    return [x.strip().lstrip("\ufeff") if isinstance(x, str) else x for x in labels.tolist()]


def labelled(
    values: NDArray[Any], rows: Labels = None, columns: Labels = None, *, vector: bool = False
) -> Labelled:
    """An array if there are no labels, else a Series or DataFrame on the same memory.

    With `vector`, the one column of `values` becomes 1-D, as results do for a 1-D response.
    """
    if vector and values.ndim == 2:
        values = values[:, 0]
    if rows is None and columns is None:
        return values
    if values.ndim == 1:
        name = None if columns is None else columns[0]
        return pd.Series(values, index=rows, name=name, copy=False)
    return pd.DataFrame(values, index=rows, columns=columns, copy=False)


def labelled_like(values: NDArray[Any], template: Labelled) -> Labelled:
    """Give `values` the shape and labels of an earlier result."""
    values = values.reshape(np.shape(template))
    if isinstance(template, pd.DataFrame):
        return pd.DataFrame(values, index=template.index, columns=template.columns, copy=False)
    if isinstance(template, pd.Series):
        return pd.Series(values, index=template.index, name=template.name, copy=False)
    return values


def row_labels(result: Labelled) -> Labels:
    """The index of a Series or DataFrame; None for an array."""
    return result.index if isinstance(result, pd.Series | pd.DataFrame) else None


def column_labels(result: Labelled) -> Labels:
    """The columns of a DataFrame or the name of a Series; None if there are none."""
    if isinstance(result, pd.Series) and result.name is not None:
        return pd.Index([result.name])
    return result.columns if isinstance(result, pd.DataFrame) else None


def as_matrix(result: Labelled) -> NDArray[Any]:
    """The bare values of a result, with a vector as one column."""
    values = np.asarray(result)
    return values[:, None] if values.ndim == 1 else values


def take(labels: Labels, positions: Indices) -> Labels:
    """Some of the labels, if there are any."""
    return None if labels is None else labels[positions]


def names_at(labels: Labels, positions: Indices) -> list[Any]:
    """The names at those positions; the positions themselves for unlabelled input."""
    names: list[Any] = (positions if labels is None else labels[positions]).tolist()
    return names


@lru_cache(maxsize=32)
def _component_index(count: int) -> Labels:
    return pd.Index([f"comp{k + 1}" for k in range(count)])


def component_labels(count: int) -> Labels:
    """Column names for scores and loadings."""
    return _component_index(count).copy(deep=True)  # a user may change the copy


def labelled_components(values: NDArray[Any], rows: Labels) -> Labelled:
    """Scores or loadings, one column a component; an array if the rows have no labels."""
    return values if rows is None else labelled(values, rows, component_labels(values.shape[1]))


def by_component(values: NDArray[Any], named: bool) -> Labelled:
    """One value a component: a Series if `named`, else the array."""
    return labelled(values, component_labels(len(values)) if named else None)


def by_response(values: NDArray[Any], names: Labels, is_vector: bool) -> Labelled:
    """One value a response: a number for a 1-D y."""
    return float(values[0]) if is_vector else labelled(values, names)
