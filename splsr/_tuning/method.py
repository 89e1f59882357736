"""What a method says of itself, so that tuning, `assess` and `stability` can be written once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._base.labels import as_matrix
from splsr._input.classes import against_baseline
from splsr._runtime.rng import Stream
from splsr._runtime.tasks import Workers
from splsr._tuning import splits
from splsr._tuning.grids import Grid, Ties
from splsr._tuning.losses import Loss, loss_named
from splsr._tuning.samples import Samples
from splsr._tuning.targets import Categories, Numbers, Target
from splsr._tuning.trials import Trials


@dataclass(frozen=True)
class Problem:
    """Train on one side of a split and predict the other. `target` covers all rows."""

    split: splits.Split
    target: Any

    @property
    def weights(self) -> Floats:
        """How often each row counts in training."""
        weights, train = np.zeros(self.split.n), self.split.train
        weights[train] = self.target.frequencies[train]
        return weights


class HeldOut(NamedTuple):
    """A method's answer to a problem."""

    predictions: Any  # settings × test rows × width, or what a loss of the method's own reads
    n_selected: Any = None  # by setting
    extra: Any = None


class Scores(NamedTuple):
    """The answers to all problems, with a row for each."""

    errors: Floats
    n_selected: Floats | None
    extras: list[Any]


class Method:
    """One call's settings. It holds no samples, since it may travel to a cluster.

    A subclass checks the tuning function's own arguments in `__init__(samples, n_train, ...)`,
    sets `grid` and `options` there, and defines `predict` and `fit`. All else has a default.
    """

    kinds: ClassVar[dict[str, type[Method]]] = {}

    name: ClassVar[str]  # as `assess` takes it, and saved files hold it
    title: ClassVar[str]
    fit: ClassVar[Callable[..., Any]]  # the public fitting function, as a static method
    target: ClassVar[type[Target] | None] = Numbers  # None for any kind
    stands_alone: ClassVar[bool] = True  # whether `assess` offers it
    fewest_rows: ClassVar[int] = 2
    sample_options: ClassVar[tuple[str, ...]] = ()  # those that describe samples

    grid: Grid
    options: dict[str, Any]  # the other arguments of `fit`
    ties = Ties("fewest variables")
    pools_rows = False  # whether R averages over held-out rows, and not over folds
    prior: Floats | None = None
    is_fixed = True  # whether the grid and `prepare` owe nothing to y, nor to the number of rows
    floats_per_task = 0.0

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            Method.kinds[cls.name] = cls

    def __init__(self, samples: Samples, n_train: int, *grid: Any, **arguments: Any) -> None:
        """`n_train` is the size of the smallest training set."""
        raise NotImplementedError

    @classmethod
    def defaults(cls, n_train: int, p: int, given: dict[str, Any]) -> dict[str, Any]:
        """The arguments that stand in for a grid that was not `given`."""
        return {}

    @staticmethod
    def usual_folds(samples: Samples) -> int:
        """The number of folds, where the user gives none."""
        return min(10, samples.n_units)

    @staticmethod
    def deal(samples: Samples, count: int, source: Stream) -> list[Indices]:
        """The test rows of one repeat."""
        return splits.deal(samples, count, source)

    def loss(self, name: Any, target: Target) -> Loss:
        """The loss of that name; R's for None. A method may note what it must predict."""
        return loss_named(target.default_loss if name is None else name, target)

    def prepare(self, samples: Samples, n_problems: int, workers: Workers) -> Any:
        """The work that all problems share."""
        return samples.x.values

    def batch_size(self, prepared: Any, n_problems: int) -> int:
        """How many problems one task takes."""
        return 1

    def predict(self, prepared: Any, problem: Problem, grid: Grid, /) -> HeldOut:
        """Solve one problem for every setting. Like any task, this neither warns nor draws."""
        raise NotImplementedError

    def predict_many(
        self, prepared: Any, problems: Sequence[Problem], grid: Grid, n_threads: int
    ) -> Iterable[HeldOut]:
        """In place of `predict`, for a method that gains by solving problems together."""
        return (self.predict(prepared, problem, grid) for problem in problems)

    def search(self, score: Callable[[Grid], Scores]) -> tuple[Grid, Scores]:
        """Decide which settings to try."""
        return self.grid, score(self.grid)

    def warn_of(self, trials: Trials, extras: list[Any]) -> None:
        """Say what went wrong in the fits, from each problem's `extra`."""

    def fit_samples(self, samples: Samples, setting: dict[str, Any]) -> Any:
        """Call the fitting function."""
        y, weights = samples.target.given(samples.x.rows), samples.target.weights
        weighted = {} if weights is None else {"weights": weights}
        return type(self).fit(samples.given_x, y, **self.options, **weighted, **setting)

    @classmethod
    def predict_fit(cls, fit: Any, x: Floats) -> Floats:
        """What `predict` would give for that fit's setting, as rows × width."""
        if cls.target is Categories:
            return against_baseline(x @ np.asarray(fit.raw_coef) + np.asarray(fit.intercept))
        return as_matrix(fit.predict(x))
