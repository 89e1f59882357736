"""Run tasks on the joblib backend that the user selected."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from splsr._common.blas_threads import one_blas_thread

Outcome = TypeVar("Outcome")


def selected_backend() -> Any:
    """The backend of an enclosing `joblib.parallel_config`; None if threads will do."""
    joblib = sys.modules.get("joblib")
    if joblib is None:
        return None
    backend, _ = joblib.parallel.get_active_backend(prefer="threads")
    return None if getattr(backend, "supports_sharedmem", False) else backend


def _run_remotely(work: Callable[..., Outcome], task: Any, *shared: Any) -> Outcome:
    with one_blas_thread():
        return work(task, *shared)


def run_on_backend(
    work: Callable[..., Outcome], tasks: Sequence[Any], shared: Sequence[Any], n_core: int | None
) -> Iterator[Outcome]:
    """Yield `work(task, *shared)` for each task, in order."""
    from joblib import Parallel, delayed

    calls = (delayed(_run_remotely)(work, task, *shared) for task in tasks)
    yield from Parallel(n_jobs=-1 if n_core is None else n_core)(calls)
