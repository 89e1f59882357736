"""The search for lambda: every fold's error at each value, and which values to try."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from splsr._base.arrays import Floats, Indices, Mask
from splsr._base.errors import warn
from splsr._base.memory import require_memory
from splsr._pocre import settings
from splsr._pocre.criteria import fold_errors
from splsr._pocre.training import Training, training_mean
from splsr._runtime.tasks import Workers

# The folds decide together where a leg ends, so values are tried in batches and the surplus is
# dropped. A surplus on the way up costs little, as those models are empty.
_CLIMB_BATCH, _FALL_BATCH = 24, 4
_GRID_BATCH = 32
LONGEST_LEG = 1000


def _is_minority(by_fold: Mask | Indices) -> bool:
    return 2 * int(np.count_nonzero(by_fold)) < len(by_fold)


@dataclass(frozen=True)
class Trial:
    """What each fold found at one lambda."""

    lambda_: float
    errors: Floats
    sizes: Indices
    is_sparse: Mask
    converged: Mask

    def ends_fall(self) -> bool:
        """Whether the median fold would pass `maxvar`."""
        return _is_minority(self.is_sparse)

    def ends_climb(self) -> bool:
        """Whether the median fold selects nothing, and not for want of room."""
        return _is_minority(self.sizes) and not self.ends_fall()


@dataclass(frozen=True)
class Problem:
    """All that a fold needs, besides its rows and the values of lambda."""

    data: Training
    penalty: settings.Penalty
    limits: settings.Limits
    crit: str


def _score_fold(
    held_out: Indices, problem: Problem, lambdas: Floats
) -> tuple[Floats, Indices, Mask, Mask]:
    x, y, penalty = problem.data.x.values, problem.data.y.values, problem.penalty
    components = problem.data.components(problem.limits, held_out)
    beta, used, sizes, is_sparse, converged = components.coefficients(
        penalty.rule, lambdas, penalty.gamma, penalty.maxvar
    )
    new_x, new_y = x[held_out[:, None], used], y[held_out]
    new_x -= training_mean(new_x, len(x))
    new_y -= training_mean(new_y, len(x))
    fits, responses, _ = beta.shape
    predicted = beta.reshape(fits * responses, len(used)) @ new_x.T
    errors = fold_errors(problem.crit, new_y.T, predicted.reshape(fits, responses, -1))
    return errors, sizes, is_sparse, converged


@dataclass(frozen=True)
class Search:
    """Cross-validates values of lambda. Errors are in the units of the problem's scaled y."""

    problem: Problem
    folds: list[Indices]
    workers: Workers

    def _try(self, lambdas: Sequence[float]) -> list[Trial]:
        data = self.problem.data
        require_memory(len(lambdas) * data.x.norms.size * data.y.norms.size, "one fold's fits")
        found = self.workers.run(_score_fold, self.folds, (self.problem, np.array(lambdas)))
        by_lambda = (np.array(part).T for part in zip(*found, strict=True))
        return [Trial(*parts) for parts in zip(lambdas, *by_lambda, strict=True)]

    def grid(self, lambdas: Sequence[float]) -> list[Trial]:
        """Try exactly these values."""
        starts = range(0, len(lambdas), _GRID_BATCH)
        return [trial for i in starts for trial in self._try(lambdas[i : i + _GRID_BATCH])]

    def walk(self, start: float, delta: float) -> list[Trial]:
        """Climb from `start`, then fall from it. Return the trials in that order."""
        if len(self.problem.data.x.norms) == 1:  # there are no others to threshold against
            return self.grid([start])
        climb = _Leg(chain([start], settings.steps_from(start, delta)), Trial.ends_climb)
        fall = _Leg(settings.steps_from(start, -delta), Trial.ends_fall)
        while True:
            up, down = climb.propose(_CLIMB_BATCH), fall.propose(_FALL_BATCH)
            if not (up or down):
                return climb.trials + fall.trials
            trials = self._try(up + down)
            climb.accept(trials[: len(up)])
            fall.accept(trials[len(up) :])


class _Leg:
    """One direction of the walk."""

    def __init__(self, values: Iterator[float], is_end: Callable[[Trial], bool]) -> None:
        self.trials: list[Trial] = []
        self._values, self._is_end = values, is_end

    def propose(self, count: int) -> list[float]:
        return list(islice(self._values, count))

    def accept(self, trials: list[Trial]) -> None:
        for trial in trials:
            self.trials.append(trial)
            if not self._is_end(trial):
                if len(self.trials) < LONGEST_LEG:
                    continue
                warn(
                    f"the search stopped at lambda = {trial.lambda_:g}, after {LONGEST_LEG} steps "
                    "in one direction: raise delta to reach further"
                )
            self._values = iter(())
            return
