"""Check a features × samples matrix, and line its rows up with those of the training data."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from splsr._base.arrays import Data, Floats, Indices, Labels
from splsr._base.errors import counted, listed
from splsr._base.labels import take, trimmed
from splsr._core.columns import largest_magnitude
from splsr._input.new_data import refuse_ambiguous_names
from splsr._input.tables import as_table, to_pandas

# Gram matrices hold sums of many squares, which must neither overflow nor vanish.
_LARGEST, _SMALLEST = 1e120, 1e-120
LAYOUT = "x is features × samples here, as in R"


@dataclass(frozen=True)
class Expression:
    """A checked x. `values` may be the user's own memory.

    `features` identifies the rows, `names` shows them to people, and `samples` labels the columns.
    Only a DataFrame has `samples`, and only its results are labelled.
    """

    values: Floats
    features: Labels
    names: Labels
    samples: Labels

    @property
    def rows(self) -> Labels:
        """The labels for results that have a row a feature."""
        if self.samples is None:
            return None
        return pd.RangeIndex(len(self.values)) if self.features is None else self.features

    def take(self, positions: Indices) -> "Expression":
        """Some of the features; no copy is made if they are all there, in order."""
        if np.array_equal(positions, np.arange(len(self.values))):
            return self
        features, names = take(self.features, positions), take(self.names, positions)
        return Expression(self.values[positions], features, names, self.samples)


def as_labels(labels: Any, count: int, name: str, noun: str) -> Labels:
    """Check a list with one label for each of `count` things."""
    if labels is None:
        return None
    labels = to_pandas(labels)
    if np.ndim(labels) != 1 or len(labels) != count:
        raise ValueError(
            f"{name} must have one label for each of the {counted(count, noun)}, "
            f"but has shape {np.shape(labels)}"
        )
    return pd.Index(labels, copy=True)


def as_expression(x: Data, featurenames: Any, name: str) -> Expression:
    """Check x. A vector is one sample."""
    x = to_pandas(x)
    table = as_table(x, name, largest=_LARGEST)
    if 0 < largest_magnitude(table.values.ravel("K")) < _SMALLEST:
        raise ValueError(f"{name} is too small in magnitude: rescale it above {_SMALLEST:g}")
    p, n = table.values.shape
    if featurenames is not None and np.shape(featurenames) == (n,) != (p,):
        raise ValueError(
            f"{name} has shape {table.shape}, but there are {n} featurenames. "
            f"It looks transposed: {LAYOUT}, so pass x.T"
        )
    names = as_labels(featurenames, p, "featurenames", "feature")
    own = _own_labels(table.rows)
    samples = table.columns
    if samples is None and table.rows is not None:
        samples = pd.RangeIndex(1)
    return Expression(
        table.values, names if own is None else own, own if names is None else names, samples
    )


def _own_labels(index: Labels) -> Labels:
    """Default row numbers name nothing."""
    numbered = isinstance(index, pd.RangeIndex) and index.equals(pd.RangeIndex(len(index)))
    return None if numbered else index


def without_unknown_rows(x: Data, trained: Labels) -> Data:
    """Drop a frame's rows that the training data lacked: their values do not matter."""
    if not isinstance(x, pd.DataFrame) or trained is None or _own_labels(x.index) is None:
        return x
    if x.index.equals(trained):
        return x
    known = set(trimmed(trained))
    kept = np.array([label in known for label in trimmed(x.index)], bool)
    return x.loc[kept] if kept.any() and not kept.all() else x


def positions_in(
    x: Expression, name: str, trained: Labels, n_features: int, needed: Indices
) -> Indices:
    """The rows of x that hold the training data's features number `needed`."""
    p, n = x.values.shape
    given = x.features
    # Default row numbers act as names once the other side's frame was reordered or cut down.
    if trained is None and _are_row_numbers(given, n_features):
        trained = pd.RangeIndex(n_features)
    elif given is None and _are_row_numbers(trained, p):
        given = x.rows
    if trained is not None and given is not None:
        if given.equals(trained):
            return needed
        return _by_name(given, x.samples, name, trained, needed)
    if p == n_features:
        return needed
    if p == len(needed) and n != n_features:
        return np.arange(p)
    selected = f" or the {len(needed)} selected ones" if len(needed) < n_features else ""
    hint = f". It looks transposed: {LAYOUT}, so pass x.T" if n == n_features else ""
    raise ValueError(
        f"{name} has shape {(p, n)}, but needs a row for each of the "
        f"{counted(n_features, 'feature')} of the training data{selected}{hint}"
    )


def _are_row_numbers(labels: Labels, count: int) -> bool:
    if labels is None or labels.dtype.kind != "i":
        return False
    return bool(labels.is_unique and labels.min() >= 0 and labels.max() < count)


def _by_name(rows: Labels, samples: Labels, name: str, trained: Labels, needed: Indices) -> Indices:
    given, known = trimmed(rows), trimmed(trained)
    wanted = [known[j] for j in needed]
    position = {label: i for i, label in enumerate(given)}
    missing = [label for label in wanted if label not in position]
    if missing:
        transposed = samples is not None and set(wanted) <= set(trimmed(samples))
        hint = f". It looks transposed: {LAYOUT}, so pass x.T" if transposed else ""
        raise ValueError(
            f"{name} lacks {counted(len(missing), 'needed feature')}: {listed(missing)}{hint}"
        )
    refuse_ambiguous_names(wanted, Counter(given), Counter(known), name, "features")
    return np.array([position[label] for label in wanted], np.intp)
