"""Competing predictors: numbers as they are, and categories as indicators."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from splsr._base.arrays import Data, Floats, Labels
from splsr._base.errors import counted, listed, quoted
from splsr._input import diagnosis
from splsr._input.classes import as_classes, warn_of_odd_classes
from splsr._input.containers import to_pandas
from splsr._input.tables import as_vector, check_same_order

_FEW_LEVELS = 10


@dataclass(frozen=True)
class Covariate:
    """One predictor. A categorical one has `levels`, and its `values` are positions in them."""

    name: Any
    values: Floats
    levels: Labels = None

    def terms(self) -> dict[str, Floats]:
        """Its columns in a model, by name. The first level is the reference."""
        if self.levels is None:
            return {str(self.name): self.values}
        return {
            f"{self.name}[{level}]": (self.values == code).astype(np.float64)
            for code, level in enumerate(self.levels[1:], 1)
        }


def _columns(table: Data, stem: str) -> list[tuple[Any, Any]]:
    if isinstance(table, Mapping):
        return [(key, to_pandas(column)) for key, column in table.items()]
    table = to_pandas(table)
    if isinstance(table, pd.Series):
        return [(f"{stem}_1" if table.name is None else table.name, table)]
    if isinstance(table, pd.DataFrame):
        return [
            (f"{stem}_{key + 1}" if isinstance(key, int) else key, c) for key, c in table.items()
        ]
    if isinstance(table, pd.Categorical):
        return [(f"{stem}_1", table)]
    array = table if isinstance(table, np.ndarray) else np.asarray(table, dtype=object)
    if array.ndim not in (1, 2):
        raise ValueError(f"{stem} must be a vector or a table, but has shape {array.shape}")
    return [(f"{stem}_{j}", column) for j, column in enumerate(np.atleast_2d(array.T), 1)]


def _is_categorical(series: Any, name: str) -> bool:
    if isinstance(series.dtype, pd.CategoricalDtype):
        return True
    if pd.api.types.infer_dtype(series) != "string":
        return False
    # IDs, and numbers that were read as text, are mistakes and not categories.
    text = series.dropna().astype(str)
    as_numbers = pd.to_numeric(text.str.replace(",", "."), errors="coerce").notna()
    if text.nunique() > _FEW_LEVELS and (text.is_unique or as_numbers.mean() > 0.5):
        diagnosis.refuse_text(series.to_frame(), 0, name)
    return True


def _covariate(key: Any, series: Any, name: str, trained: Mapping[Any, Labels] | None) -> Covariate:
    where = f"{name}[{quoted(key)}]"
    if trained is not None and trained[key] is not None:
        codes = trained[key].get_indexer(series.astype(object))
        if (codes < 0).any():
            unknown = series[codes < 0].unique()
            raise ValueError(f"{where} has levels that the training data lack: {listed(unknown)}")
        return Covariate(key, codes.astype(np.float64), trained[key])
    if trained is not None or not _is_categorical(series, name):
        return Covariate(key, as_vector(series, name).values[:, 0])
    if series.notna().all() and series.nunique() == 1:
        return Covariate(key, np.zeros(len(series)), pd.Index(series.unique().tolist()))
    classes = as_classes(series, where)
    warn_of_odd_classes(classes, where)
    return Covariate(key, classes.codes.astype(np.float64), pd.Index(classes.levels.tolist()))


def as_covariates(
    table: Data,
    name: str,
    n: int,
    samples: Labels,
    samples_name: str,
    trained: Mapping[Any, Labels] | None = None,
) -> list[Covariate]:
    """Check a dict, frame or matrix of predictors for n samples.

    `trained` gives the predictors that an earlier call found, with their levels.
    """
    columns = _columns(table, name.removeprefix("competing_").removesuffix("s"))
    if trained is not None:
        given = dict(columns)
        missing = [key for key in trained if key not in given]
        if missing:
            raise ValueError(f"{name} lacks {listed(missing)}")
        columns = [(key, given[key]) for key in trained]
    if len(dict(columns)) < len(columns):
        raise ValueError(f"{name} has duplicate column names")
    diagnosis.refuse_row_numbers(pd.Index([str(key) for key, _ in columns]), name)
    covariates = []
    for key, column in columns:
        if np.shape(column) != (n,):
            raise ValueError(
                f"{name} needs a row for each of the {counted(n, 'sample')}, "
                f"but its column {quoted(key)} has shape {np.shape(column)}"
            )
        if isinstance(column, pd.Series):
            check_same_order(samples, column.index, samples_name, name)
            samples = column.index if samples is None else samples
        covariates.append(
            _covariate(key, pd.Series(column, name=key).infer_objects(), name, trained)
        )
    return covariates


def design_of(covariates: list[Covariate], n: int) -> tuple[list[str], Floats]:
    """The terms' names, and their values as terms × samples."""
    terms = [term for covariate in covariates for term in covariate.terms().items()]
    return [name for name, _ in terms], np.array([values for _, values in terms]).reshape(-1, n)
