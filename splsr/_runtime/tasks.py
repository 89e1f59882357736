"""Run independent tasks, such as folds and bootstrap replicates, on all cores."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

from splsr._base import parameters
from splsr._core import interrupt
from splsr._runtime import cluster
from splsr._runtime.blas_threads import one_blas_thread
from splsr._runtime.progress import Progress

Outcome = TypeVar("Outcome")


@cache
def usable_cores() -> int:
    """The cores that this process may use, given its affinity and any container limit."""
    from joblib import cpu_count

    return int(cpu_count())


@dataclass(frozen=True)
class Workers:
    """A call's `n_core` and `progress` arguments, checked."""

    n_core: int | None = None
    progress: bool | None = None
    _remote: cluster.Remote = field(default_factory=cluster.Remote, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.n_core is not None:
            count = parameters.integer(self.n_core, "n_core", why="or None, for all cores")
            object.__setattr__(self, "n_core", count)
        if self.progress is not None:
            parameters.flag(self.progress, "progress")

    def thread_count(self, n_tasks: int) -> int:
        """How many of that many tasks run at once on this machine."""
        return max(min(self.n_core or usable_cores(), n_tasks), 1)

    def run(
        self,
        work: Callable[..., Outcome],
        tasks: Sequence[Any],
        shared: Sequence[Any] = (),
        title: str = "folds",
    ) -> list[Outcome]:
        """Return `[work(task, *shared) for task in tasks]`, computed in parallel.

        `work` may run in another process, so it is a module-level function that returns all
        that it finds, warnings included, draws no random numbers and writes to nothing shared.
        Large arrays belong in `shared`, which a cluster sends to each worker once, however
        many runs they serve. They must not change between runs.
        """
        progress = Progress(len(tasks), title, self.progress)
        try:
            if cluster.selected_backend() is None:
                with one_blas_thread():
                    count = self.thread_count(len(tasks))
                    return _run_on_threads(work, tasks, shared, count, progress)
            outcomes = []
            for outcome in self._remote.run(work, tasks, shared, self.n_core):
                outcomes.append(outcome)
                progress.advance()
            return outcomes
        finally:
            progress.close()


def _run_on_threads(
    work: Callable[..., Outcome],
    tasks: Sequence[Any],
    shared: Sequence[Any],
    n_threads: int,
    progress: Progress,
) -> list[Outcome]:
    # The caller takes tasks too: an executor's hand-overs cost as much as a small fold.
    outcomes: list[Any] = [None] * len(tasks)
    failures: dict[int, BaseException] = {}
    waiting = iter(range(len(tasks)))
    lock, cancelled = threading.Lock(), threading.Event()

    def take_tasks() -> None:
        while not (failures or cancelled.is_set()):
            with lock:
                position = next(waiting, None)
            if position is None:
                return
            try:
                outcomes[position] = work(tasks[position], *shared)
                progress.advance()
            except Exception as error:
                failures[position] = error

    def assist() -> None:
        interrupt.watch(cancelled)
        try:
            take_tasks()
        except BaseException as error:
            failures[len(tasks)] = error

    assistants = [threading.Thread(target=assist, daemon=True) for _ in range(n_threads - 1)]
    try:
        for thread in assistants:
            thread.start()
        take_tasks()
        for thread in assistants:
            while thread.is_alive():
                thread.join(0.1)  # an untimed wait hides Ctrl-C on Windows
    except BaseException:
        cancelled.set()
        for thread in assistants:
            if thread.is_alive():
                thread.join()
        raise
    if failures:
        # Tasks start in order, so this is the error that one thread would have met.
        raise failures[min(failures)]
    return outcomes
