"""The door: check a data mapping with the keys x, y, censoring_status and featurenames."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pandas.api.types import infer_dtype

from splsr._base.arrays import Data, Floats, Indices, Labels
from splsr._base.errors import listed
from splsr._base.memory import require_memory
from splsr._input import diagnosis
from splsr._input.classes import as_classes
from splsr._input.tables import Table, as_vector, check_same_order, to_pandas
from splsr._models.outcomes import Classification, Outcome, Regression, Survival
from splsr._superpc.features import (
    LAYOUT,
    Expression,
    as_expression,
    positions_in,
    without_unknown_rows,
)


@dataclass(frozen=True)
class Cohort:
    """Features and an outcome for the same samples."""

    x: Expression
    outcome: Outcome


def entry(data: Any, key: str, name: str) -> Any:
    """A required entry of a data mapping."""
    if not isinstance(data, Mapping):
        raise TypeError(f"{name} must be a dict such as dict(x=x, y=y), not {type(data).__name__}")
    if data.get(key) is None:
        raise ValueError(f"{name} has no {key!r}; its keys are {listed(data, 8) or 'none'}")
    return data[key]


def _status_entry(data: Mapping[str, Any]) -> Any:
    status = data.get("censoring_status")
    return data.get("censoring.status") if status is None else status


def outcome_type(data: Any) -> str:
    """The kind of outcome that a data mapping holds, for when there is no fit to say."""
    y = to_pandas(entry(data, "y", "data"))
    if _status_entry(data) is not None:
        return Survival.type
    labels = infer_dtype(y if np.ndim(y) == 1 else np.ravel(y)) in ("string", "categorical")
    return Classification.type if labels else Regression.type


def as_outcome(data: Any, type: str, name: str) -> tuple[Outcome, Labels]:
    """Check the outcome alone. Also returns its samples' labels."""
    y, status = entry(data, "y", name), _status_entry(data)
    if (status is None) == (type == Survival.type):
        raise ValueError(
            f"type='survival' needs {name}['censoring_status'] (1 = event, 0 = censored). "
            "For an outcome without censoring, train with type='regression'"
            if status is None
            else f"{name} has a censoring_status, but the type is {type!r}. "
            "Drop it, or train with type='survival'"
        )
    outcome: Outcome
    if type == Classification.type:
        classes = as_classes(y, f"{name}['y']")
        outcome = Classification(np.arange(len(classes.codes)), classes.codes, classes.levels)
        rows = classes.rows
    elif type == Regression.type:
        table = as_vector(y, f"{name}['y']")
        outcome, rows = Regression(np.arange(len(table.values)), table.values[:, 0]), table.rows
    else:
        outcome, rows = _as_survival(y, status, name)
    if not outcome.informative:
        constant = isinstance(outcome, Regression) and len(outcome.samples) > 2
        found = ", but y is constant" if constant else ""
        raise ValueError(f"{name} needs {outcome.requirement}{found}")
    return outcome, rows


def _first(table: Table, wrong: Any) -> str:
    position = int(wrong.argmax())
    return f"{table.values[position, 0]:g} at row {diagnosis.label_at(table.rows, position)}"


def _as_survival(y: Data, censoring_status: Data, name: str) -> tuple[Survival, Labels]:
    y_name, status_name = f"{name}['y']", f"{name}['censoring_status']"
    times, states = as_vector(y, y_name), as_vector(censoring_status, status_name)
    time, status = times.values[:, 0], states.values[:, 0]
    if len(time) != len(status):
        raise ValueError(f"{y_name} has {len(time)} values, but {status_name} has {len(status)}")
    check_same_order(times.rows, states.rows, y_name, status_name)
    if (time < 0).any():
        raise ValueError(f"{y_name} holds a negative survival time: {_first(times, time < 0)}")
    unknown = (status != 0) & (status != 1)
    if unknown.any():
        hint = ". For R's coding as 1 and 2, subtract 1" if set(status) <= {1, 2} else ""
        raise ValueError(
            f"{status_name} must be 1 (event) or 0 (censored), "
            f"but is {_first(states, unknown)}{hint}"
        )
    if not status.any():
        raise ValueError(f"{name} has no events: every censoring_status is 0")
    rows = states.rows if times.rows is None else times.rows
    return Survival(np.arange(len(time)), time, status), rows


def as_cohort(data: Any, type: str, name: str, trained: Labels = None) -> Cohort:
    """Check features and outcome together. `trained` names the features that can matter."""
    given = entry(data, "x", name)
    outcome, rows = as_outcome(data, type, name)
    x = _expression(given, data.get("featurenames"), f"{name}['x']", trained)
    (p, n), n_outcomes = x.values.shape, len(outcome.samples)
    samples_in_rows = rows is not None and x.features is not None and x.features.equals(rows)
    if n != n_outcomes or (samples_in_rows and not rows.equals(x.samples)):
        hint = f". It looks transposed: {LAYOUT}, so pass x.T" if p == n_outcomes else ""
        raise ValueError(
            f"{name}['x'] needs a column for each sample, but its shape is {(p, n)} "
            f"and that of y is {(n_outcomes,)}{hint}"
        )
    check_same_order(x.samples, rows, "x.T", "y")
    return Cohort(x, outcome)


def _expression(x: Data, featurenames: Any, name: str, trained: Labels) -> Expression:
    if featurenames is None:
        x = without_unknown_rows(x, trained)
    return as_expression(x, featurenames, name)


def matched_cohort(
    data: Any, type: str, name: str, trained: Labels, n_features: int, needed: Indices | None = None
) -> Cohort:
    """A cohort with just the training features `needed` (default: all), in that order."""
    cohort = as_cohort(data, type, name, trained)
    needed = np.arange(n_features) if needed is None else needed
    positions = positions_in(cohort.x, f"{name}['x']", trained, n_features, needed)
    return Cohort(cohort.x.take(positions), cohort.outcome)


def matched_samples(
    data: Any, name: str, trained: Labels, n_features: int, needed: Indices | None = None
) -> Expression:
    """Like `matched_cohort` for samples without an outcome: a data mapping, or x itself."""
    if isinstance(data, Mapping):
        given, featurenames = entry(data, "x", name), data.get("featurenames")
        name = f"{name}['x']"
    else:
        given, featurenames = data, None
    x = _expression(given, featurenames, name, trained)
    needed = np.arange(n_features) if needed is None else needed
    return x.take(positions_in(x, name, trained, n_features, needed))


def pooled(
    x: Floats, unlabeled: Any, trained: Labels, n_features: int, needed: Indices | None = None
) -> Floats:
    """The training features `needed`, which x holds, with any unlabelled samples after x's own."""
    if unlabeled is None:
        return side_by_side(x)
    extra = matched_samples(unlabeled, "unlabeled", trained, n_features, needed)
    return side_by_side(x, extra.values)


def side_by_side(*parts: Floats) -> Floats:
    """Join sets of samples, with each feature contiguous, as the kernels read them."""
    if len(parts) == 1 and parts[0].flags.c_contiguous:
        return parts[0]
    shape = len(parts[0]), sum(part.shape[1] for part in parts)
    require_memory(shape[0] * shape[1], "a copy of x with contiguous features")
    joined: Floats = np.concatenate(parts, axis=1, out=np.empty(shape))
    return joined
