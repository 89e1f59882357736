"""The one rule by which we and our peers are timed."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

SLOW_SECONDS = 3.0
BUDGET_SECONDS = 1.0
MIN_REPEATS = 3
RULE = (
    f"Times are medians of at least {MIN_REPEATS} calls, and of as many as fit in "
    f"{BUDGET_SECONDS:g} s, after one warm-up call. A call that takes over {SLOW_SECONDS:g} s "
    "is timed once."
)


@dataclass(frozen=True)
class Timed:
    """The seconds that each call took, and what the first one returned."""

    seconds: list[float]
    outcome: Any

    def summary(self) -> dict[str, float]:
        """The figures that are recorded."""
        return {
            "median": statistics.median(self.seconds),
            "best": min(self.seconds),
            "repeats": len(self.seconds),
        }


def _time_once(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    outcome = call()
    return time.perf_counter() - start, outcome


def time_call(call: Callable[[], Any]) -> Timed:
    """Time `call` by the rule."""
    first, outcome = _time_once(call)
    if first > SLOW_SECONDS:
        return Timed([first], outcome)
    seconds: list[float] = []
    deadline = time.perf_counter() + BUDGET_SECONDS
    while len(seconds) < MIN_REPEATS or time.perf_counter() < deadline:
        seconds.append(_time_once(call)[0])
    return Timed(seconds, outcome)
