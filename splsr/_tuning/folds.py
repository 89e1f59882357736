"""Cross-validation folds, each a sorted array of held-out rows. Drawn before any task starts."""

from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Indices
from splsr._base.errors import counted, quoted
from splsr._input.classes import Classes
from splsr._runtime.rng import stream


def fold_count(count: Any, name: str, n: int) -> int:
    """Check the number of folds for n samples."""
    if n < 3:
        raise ValueError(f"cross-validation needs at least 3 samples, but there are {n}")
    return parameters.integer(count, name, 2, n, "the number of samples")


def _dealt(order: Indices, count: int) -> list[Indices]:
    return [np.sort(order[j::count]) for j in range(count)]


def random_folds(n: int, count: Any, name: str, folds: Any, seed: int | None) -> list[Indices]:
    """The user's `folds` if given, else R's: a shuffle dealt into `count` folds."""
    if folds is not None:
        return given_folds(folds, n)
    count = fold_count(count, name, n)
    return _dealt(stream(seed).sample(n), count)


def stratified_folds(
    classes: Classes, count: Any, name: str, folds: Any, seed: int | None
) -> list[Indices]:
    """Like `random_folds`, but each class is shuffled and dealt in turn."""
    n = len(classes.codes)
    if folds is not None:
        held_out = given_folds(folds, n, classes.codes)
    else:
        count, source = fold_count(count, name, n), stream(seed)
        members = [np.flatnonzero(classes.codes == g) for g in range(len(classes.levels))]
        held_out = _dealt(np.concatenate([m[source.sample(len(m))] for m in members]), count)
    sizes = np.bincount(classes.codes)
    for j, rows in enumerate(held_out):
        absent = np.flatnonzero(np.bincount(classes.codes[rows], minlength=len(sizes)) == sizes)
        if len(absent):
            raise ValueError(
                f"class {quoted(classes.levels[absent[0]])} of y is too small to cross-validate: "
                f"it has {counted(sizes[absent[0]], 'sample')}, so fold {j} has none to train on"
            )
    return held_out


def given_folds(folds: Any, n: int, strata: Any = None) -> list[Indices]:
    """Check held-out index lists, (train, test) pairs or a scikit-learn splitter."""
    if hasattr(folds, "get_n_splits"):
        folds = _splits(folds, n, strata)
    if isinstance(folds, str) or not np.iterable(folds):
        is_count = isinstance(folds, int | np.integer)
        hint = ". A number of folds has an argument of its own, such as fold=" if is_count else ""
        raise TypeError(
            "folds must be lists of held-out rows or a scikit-learn splitter, "
            f"not {quoted(folds)}{hint}"
        )
    folds = list(folds)
    if len(folds) == n and not any(map(np.iterable, folds)):
        raise ValueError(
            "folds must list each fold's held-out rows, not each row's fold. For such ids, pass "
            "[np.flatnonzero(ids == k) for k in np.unique(ids)]"
        )
    held_out = [_given_fold(fold, f"folds[{j}]", n) for j, fold in enumerate(folds)]
    if not held_out:
        raise ValueError("folds is empty: give at least one list of held-out rows")
    return held_out


def _splits(splitter: Any, n: int, strata: Any) -> list[Any]:
    try:
        return list(splitter.split(np.empty((n, 1)), strata))
    except ValueError as error:
        if "'groups'" not in str(error):
            raise
        raise ValueError(
            f"{type(splitter).__name__} needs the samples' groups: "
            "pass folds=splitter.split(x, y, groups)"
        ) from error


def _given_fold(fold: Any, name: str, n: int) -> Indices:
    if isinstance(fold, tuple | list) and len(fold) == 2 and np.ndim(fold[0]) == 1:
        rows = _given_fold(fold[1], name, n)
        if not np.array_equal(np.sort(fold[0]), training_rows(rows, n)):
            raise ValueError(f"{name} must train on exactly the rows that it does not hold out")
        return rows
    given = np.asarray(fold)
    if given.ndim != 1 or given.size == 0 or given.dtype.kind not in "iu":
        raise ValueError(f"{name} must be a non-empty list of whole row numbers")
    rows = np.unique(given)
    if rows[0] < 0 or rows[-1] >= n:
        outside = rows[0] if rows[0] < 0 else rows[-1]
        raise ValueError(f"{name} holds row {outside}, but rows are numbered from 0 to {n - 1}")
    if len(rows) < len(given):
        raise ValueError(f"{name} holds a row more than once")
    if n - len(rows) < 2:
        raise ValueError(f"{name} leaves fewer than 2 rows to train on")
    return rows.astype(np.intp)


def training_rows(held_out: Indices, n: int) -> Indices:
    """The rows that a fold does not hold out."""
    kept = np.ones(n, bool)
    kept[held_out] = False
    return np.flatnonzero(kept)


def smallest_training_size(folds: list[Indices], n: int) -> int:
    """The number of rows in the smallest training set, which must be enough to fit."""
    smallest = n - max(len(rows) for rows in folds)
    if smallest < 2:
        raise ValueError(
            f"dealing {n} samples into {len(folds)} folds leaves one row to train on: use {n} folds"
        )
    return smallest
