"""What a model is to predict: numbers, classes or survival times, with the rows' weights.

Predictions of any of them are settings × rows × `width`: the responses, each class's log
probability up to a constant, or the log relative risk.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import infer_dtype

from splsr._base.arrays import Data, Floats, Indices, Labelled, Labels
from splsr._base.errors import counted, quoted
from splsr._base.labels import labelled
from splsr._input.classes import as_x_classes, decode
from splsr._input.containers import to_pandas
from splsr._input.strays import warn_of_strays
from splsr._input.survival import Surv, as_survival, is_survival
from splsr._input.tables import Table, as_table, as_xy, check_paired
from splsr._models.outcomes import Classification, Outcome, Regression, Survival


@dataclass(frozen=True)
class Target(ABC):
    """The outcome of each row. `weights` are frequencies, and None if all are 1."""

    values: NDArray[Any]
    weights: Floats | None = None

    kind: ClassVar[str]
    default_loss: ClassVar[str]

    @classmethod
    @abstractmethod
    def read(cls, x: Data, y: Data, x_name: str = "x", **rules: Any) -> tuple[Table, Self]:
        """Check the predictors, by the `rules` of `as_table`, and the outcome."""

    @property
    @abstractmethod
    def width(self) -> int:
        """How many numbers a prediction of one row has."""

    @abstractmethod
    def given(self, rows: Labels = None) -> Any:
        """The outcome as a fitting function takes it."""

    @abstractmethod
    def outcome(self) -> Outcome:
        """The outcome as the regressions on a few scores take it."""

    @abstractmethod
    def constant(self) -> Floats:
        """The prediction of a model without variables."""

    @property
    def strata(self) -> Indices | None:
        """A number for each row, of which every fold should have its share."""
        return None

    @property
    def frequencies(self) -> Floats:
        """`weights`, spelled out."""
        return np.ones(len(self)) if self.weights is None else self.weights

    def like_given(self, values: Floats, classes: Indices | None, rows: Labels) -> Labelled:
        """Predictions, shaped and labelled like the user's y."""
        return labelled(values, rows, vector=True)

    def description(self) -> dict[str, Any]:
        """The kind of outcome and its names, without any row."""
        names = {
            name: value for name, value in vars(self).items() if name not in ("values", "weights")
        }
        return names | {"kind": self.kind}

    def for_splitter(self, rows: Labels) -> Any:
        """The y that a scikit-learn splitter sees."""
        return self.given(rows)

    def check_training(self, rows: Indices, where: str) -> None:
        """Refuse training rows on which no model can be fitted."""
        if self.weights is not None and self.weights[rows].sum() <= 1:
            raise ValueError(
                f"the weights of the training rows of {where} sum to 1 or less. Weights count "
                "rows, so rescale them, for example to a mean of 1"
            )

    def near_zero(self) -> Self:
        """An outcome with the same losses, whose predictions lose no digits to a large offset."""
        return self

    def take(self, rows: Indices) -> Self:
        """The outcome of those rows."""
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, values=self.values[rows], weights=weights)

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True, kw_only=True)
class Numbers(Target):
    """`values` is rows × responses."""

    names: Labels = None
    is_vector: bool = True

    kind = "regression"
    default_loss = "mse"

    @classmethod
    def read(cls, x: Data, y: Data, x_name: str = "x", **rules: Any) -> tuple[Table, Self]:
        table, responses = as_xy(x, y, x_name, **rules)
        return table, cls.of(responses)

    @classmethod
    def of(cls, y: Table) -> Self:
        """From checked responses."""
        return cls(y.values, names=y.columns, is_vector=y.is_vector)

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    def near_zero(self) -> Self:
        first = self.values[0]
        is_far = np.abs(first) > 1e3 * np.ptp(self.values, axis=0)  # so subtracting it is exact
        return replace(self, values=self.values - first * is_far) if is_far.any() else self

    def table(self, rows: Labels = None) -> Table:
        """The checked responses."""
        return Table(self.values, rows, self.names, self.is_vector)

    def given(self, rows: Labels = None) -> Any:
        return labelled(self.values, rows, self.names, vector=self.is_vector)

    def like_given(self, values: Floats, classes: Indices | None, rows: Labels) -> Labelled:
        return labelled(values, rows, None if rows is None else self.names, vector=self.is_vector)

    def outcome(self) -> Outcome:
        return Regression(np.arange(len(self), dtype=np.intp), self.values[:, 0])

    def constant(self) -> Floats:
        weights = self.frequencies
        mean: Floats = weights @ self.values / weights.sum()
        return mean


@dataclass(frozen=True, kw_only=True)
class Categories(Target):
    """Row i is of class `levels[values[i]]`."""

    levels: Labels

    kind = "classification"
    default_loss = "error"

    @classmethod
    def read(cls, x: Data, y: Data, x_name: str = "x", **rules: Any) -> tuple[Table, Self]:
        table, classes = as_x_classes(x, y, x_name, **rules)
        return table, cls(classes.codes, levels=classes.levels)

    @property
    def width(self) -> int:
        return len(self.levels)

    @property
    def strata(self) -> Indices:
        return self.values

    @property
    def sizes(self) -> Floats:
        """The weight of each class."""
        return np.bincount(self.values, self.frequencies, self.width).astype(np.float64)

    def given(self, rows: Labels = None) -> Any:
        # Only pandas remembers the order of a categorical's classes.
        return (
            self.levels.take(self.values)
            if rows is None
            else decode(self.values, self.levels, rows)
        )

    def for_splitter(self, rows: Labels) -> Any:
        readable = infer_dtype(np.asarray(self.levels)) in ("string", "integer", "boolean")
        return decode(self.values, self.levels, rows) if readable else self.values

    def like_given(self, values: Floats, classes: Any, rows: Labels) -> Labelled:
        labels = decode(classes, self.levels, rows)
        if classes.min() >= 0:
            return labels
        known = pd.Series(labels).astype(object).where(classes >= 0, None)
        return known.to_numpy() if rows is None else known

    def outcome(self) -> Outcome:
        return Classification(np.arange(len(self), dtype=np.intp), self.values, self.levels)

    def constant(self) -> Floats:
        log_shares: Floats = np.log(self.sizes / self.sizes.sum())
        return log_shares

    def check_training(self, rows: Indices, where: str) -> None:
        super().check_training(rows, where)
        for absent in np.flatnonzero(self.take(rows).sizes == 0):
            size = counted(int(np.sum(self.values == absent)), "sample")
            raise ValueError(
                f"class {quoted(self.levels[absent])} of y is too small to cross-validate, or too "
                f"clustered: it has {size}, and {where} has none to train on"
            )


@dataclass(frozen=True, kw_only=True)
class Times(Target):
    """`values` has two columns: the time, and 1 for an event or 0 if it is censored."""

    kind = "survival"
    default_loss = "concordance"

    @classmethod
    def read(cls, x: Data, y: Data, x_name: str = "x", **rules: Any) -> tuple[Table, Self]:
        table, survival = as_table(x, x_name, **rules), as_survival(y, "y")
        check_paired(table, (len(survival),), survival.rows, x_name)
        values = np.column_stack([survival.time, survival.status])
        warn_of_strays(table.values, table.rows, table.columns, x_name, values)
        return table, cls(values)

    @property
    def width(self) -> int:
        return 1

    @property
    def time(self) -> Floats:
        """When each event or censoring happened."""
        return self.values[:, 0]

    @property
    def status(self) -> Floats:
        """1 for an event."""
        return self.values[:, 1]

    @property
    def strata(self) -> Indices:
        return self.status.astype(np.intp)

    def given(self, rows: Labels = None) -> Any:
        return Surv(labelled(self.time, rows), labelled(self.status, rows))

    def for_splitter(self, rows: Labels) -> Any:
        return labelled(self.strata, rows)

    def outcome(self) -> Outcome:
        return Survival(np.arange(len(self), dtype=np.intp), self.time.copy(), self.status.copy())

    def constant(self) -> Floats:
        return np.zeros(1)

    def check_training(self, rows: Indices, where: str) -> None:
        if not self.outcome().on(rows).informative:
            raise ValueError(
                f"y has too few events to cross-validate: it has {self.status.sum():g}, and "
                f"{where} has none to train on that another sample outlives"
            )


TARGETS: dict[str, type[Target]] = {kind.kind: kind for kind in (Numbers, Categories, Times)}


def target_described(description: dict[str, Any]) -> Target:
    """The outcome of no rows that has that `Target.description`."""
    names = dict(description)
    return TARGETS[names.pop("kind")](np.empty(0), **names)


def target_for(y: Data) -> type[Target]:
    """The kind of outcome that y looks like. As in R, numbers are no classes."""
    if is_survival(y):
        return Times
    y = to_pandas(y)
    looks = infer_dtype(y if np.ndim(y) == 1 else np.ravel(y))
    return Categories if looks in ("string", "categorical", "boolean") else Numbers


def target_of(outcome: Outcome) -> Target:
    """The inverse of `Target.outcome`."""
    if isinstance(outcome, Classification):
        return Categories(outcome.codes, levels=outcome.levels)
    if isinstance(outcome, Survival):
        return Times(np.column_stack([outcome.time, outcome.status]))
    assert isinstance(outcome, Regression)
    return Numbers(outcome.y[:, None])
