"""R's search for lambda: up from a start until nothing is selected, then down until too much is."""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from splsr._base.arrays import Floats, Mask
from splsr._base.errors import warn
from splsr._pocre import settings

# The folds decide together where a leg ends, so values are tried in batches and the surplus is
# dropped. A surplus on the way up costs little, as those models are empty.
_CLIMB_BATCH, _FALL_BATCH = 24, 4
LONGEST_LEG = 1000


def _is_minority(by_fold: Mask | Floats) -> bool:
    return 2 * int(np.count_nonzero(by_fold)) < len(by_fold)


class Trial(NamedTuple):
    """What each fold found at one lambda."""

    lambda_: float
    errors: Floats
    sizes: Floats
    is_sparse: Mask
    converged: Mask

    def ends_fall(self) -> bool:
        """Whether the median fold would pass `maxvar`."""
        return _is_minority(self.is_sparse)

    def ends_climb(self) -> bool:
        """Whether the median fold selects nothing, and not for want of room."""
        return _is_minority(self.sizes) and not self.ends_fall()


def walk(attempt: Callable[[list[float]], list[Trial]], start: float, delta: float) -> list[Trial]:
    """Climb from `start`, then fall from it. Return the trials in that order."""
    climb = _Leg(chain([start], settings.steps_from(start, delta)), Trial.ends_climb)
    fall = _Leg(settings.steps_from(start, -delta), Trial.ends_fall)
    while True:
        up, down = climb.propose(_CLIMB_BATCH), fall.propose(_FALL_BATCH)
        if not (up or down):
            return climb.trials + fall.trials
        trials = attempt(up + down)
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
