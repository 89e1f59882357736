"""Warn of rows and columns of x that are no samples or variables.

Every fit comes through here, so each check first looks at a few rows or columns only.
"""

import re

import numpy as np
from scipy.special import gammaln

from splsr._base.arrays import Floats, Indices, Labels
from splsr._base.errors import listed, quoted, warn
from splsr._base.labels import names_at
from splsr._input.diagnosis import label_at
from splsr._input.matching import as_number

_PROBES = 8
_SUMMARY = re.compile(r"\W*((grand|sub)\W?)?(totals?|sum|mean|average|median)\W*", re.IGNORECASE)
_IDENTIFIER = re.compile(
    r"x|\.\.\.1|index|level_0|__index_level_0__|row_?(nr|names?)?|(.*[\W_]|sample|patient)?id",
    re.IGNORECASE,
)
# Two arbitrary contrasts. The ratio of a column's values on them survives any change of units.
_CONTRASTS = np.sin(np.outer([1.0, 2.7], np.arange(1, _PROBES + 2) ** 2))


def spaced(count: int, most: int) -> Indices:
    """At most `most` of `count` positions, evenly spread."""
    return np.arange(0, count, -(-count // most))


def warn_of_strays(
    x: Floats,
    rows: Labels,
    columns: Labels,
    name: str,
    y: Floats,
    y_names: Labels = None,
    *,
    are_classes: bool = False,
) -> None:
    """Warn of totals, row numbers, or y itself, in an x of samples × variables."""
    _warn_of_totals(x, rows, name)
    # A number that x predicts exactly is y itself only if it has y's values or its name.
    copies = [
        j
        for j, k in _multiples(x, y)
        if are_classes
        or np.allclose(x[:, j], y[:, k], rtol=1e-6, atol=0)
        or (columns is not None and y_names is not None and columns[j] == y_names[k] != k)
    ]
    if copies:
        warn(
            f"{name} holds y itself, as the variable {listed(names_at(columns, np.unique(copies)))}"
            f", so the model would only copy it. Drop that from {name}"
        )
    if columns is not None and len(columns) > 1:
        _warn_of_row_numbers(x[:, 0], columns[0], name)
        _warn_of_data_as_names(x, columns, name)


def _rows_that_are_sums(x: Floats) -> Indices:
    """The rows that equal the sum of the others, but for the rounding of a spreadsheet."""
    columns = np.array(x.T, np.float64, order="C")
    columns /= np.abs(columns).sum(axis=1, keepdims=True) + 1e-300
    half = columns.sum(axis=1) / 2
    columns -= half[:, None]
    # With few columns, some row would come that near by chance.
    tolerance = 0.02 if len(half) > 4 else 1e-6
    return np.flatnonzero(np.einsum("ji,ji->i", columns, columns) < tolerance**2 * (half @ half))


def _warn_of_totals(x: Floats, rows: Labels, name: str) -> None:
    n, p = x.shape
    if rows is not None and rows.dtype.kind in "OU":
        for label in (rows[-1], rows[0]):
            if isinstance(label, str) and _SUMMARY.fullmatch(label):
                warn(
                    f"{name} has a sample named {quoted(label)}, which looks like the totals or "
                    "means of the others, and would distort the fit. Drop it, from y too"
                )
                return
    if n < 6 or p < 2:
        return
    for row in _rows_that_are_sums(x[:, spaced(p, _PROBES)])[:1]:
        others = x[:, spaced(p, 200)]
        if row in _rows_that_are_sums(others) and np.count_nonzero(others.any(axis=1)) > 5:
            warn(
                f"sample {label_at(rows, row)} of {name} is the sum of the others, like a row of "
                "totals, and would dominate the fit. Drop it, from y too"
            )


def _signatures(probes: Floats) -> Floats:
    """A number for each column that its multiples and shifts share; NaN if it is constant."""
    above, below = _CONTRASTS[:, : len(probes) - 1] @ (probes[1:] - probes[0])
    ratios: Floats = above / below
    return ratios


def _multiples(x: Floats, y: Floats) -> list[tuple[int, int]]:
    """The pairs of a column of x and one of y that differ only in their units."""
    n, p = x.shape
    if n < 6 or p < 2:
        return []
    # With its extremes, even a rare class varies among the probes.
    rows = np.append(spaced(n, _PROBES), (y[:, 0].argmin(), y[:, 0].argmax()))
    with np.errstate(all="ignore"):
        of_x, of_y = np.arctan(_signatures(x[rows])), np.arctan(_signatures(y[rows]))
    order = of_y.argsort()
    of_y = of_y[order]
    first, last = of_y.searchsorted(of_x - 1e-5), of_y.searchsorted(of_x + 1e-5)
    return [
        (j, k)
        for j in np.flatnonzero(first < last)
        for k in order[first[j] : last[j]]
        if _is_multiple(x[:, j], y[:, k], p * y.shape[1])
    ]


def _is_multiple(column: Floats, y: Floats, n_pairs: int) -> bool:
    """Whether the column is y in some units, and no chance match of a few classes."""
    left, right = column - column.mean(dtype=np.float64), y - y.mean()
    left, right = left / np.abs(left).max(), right / np.abs(right).max()
    if np.abs(left - np.sign(left @ right) * right).max() > 1e-5:
        return False
    log_orders = gammaln(len(y) + 1) - gammaln(np.unique(y, return_counts=True)[1] + 1).sum()
    return bool(log_orders > np.log(1000 * n_pairs))


def _warn_of_row_numbers(values: Floats, label: object, name: str) -> None:
    if not isinstance(label, str):
        return
    if not label.strip().strip("\ufeff"):
        found = "no name, which usually holds row numbers or IDs"
    elif _IDENTIFIER.fullmatch(label) and _are_serial_numbers(values):
        found = f"the name {quoted(label)}, which holds row numbers or IDs"
    else:
        return
    warn(
        f"{name} has a first variable with {found}, but is fitted like any other. Drop it, or "
        "read the file with index_col=0"
    )


def _are_serial_numbers(values: Floats) -> bool:
    return len(values) > 9 and not (values % 1).any() and len(np.unique(values)) == len(values)


def _warn_of_data_as_names(x: Floats, columns: Labels, name: str) -> None:
    if not isinstance(columns[0], str) or as_number(columns[0]) is None:
        return
    probes = spaced(len(columns), 30)
    # pandas appends ".1" to a repeated name.
    names = [re.sub(r"(\.\d+)\.\d+$", r"\1", str(label)) for label in columns[probes]]
    numbers = np.array([as_number(label) for label in names], np.float64)
    steps, values = np.diff(numbers), x[:, probes]
    if (steps > 0).all() or (steps < 0).all():
        return  # wavelengths or times
    low, high = values.min(axis=0), values.max(axis=0)
    are_like_values = (np.abs(numbers - (low + high) / 2) <= 1.5 * (high - low)).all()
    if are_like_values and (numbers % 1).any() == (values % 1).any():
        warn(
            f"the names of the variables of {name} look like one more sample: {listed(columns, 3)}"
            ". If the file has no header, read it with header=None"
        )
