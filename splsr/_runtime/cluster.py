"""Run tasks on the joblib backend that the user selected, such as a Dask cluster."""

import pickle
import secrets
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from splsr._runtime.blas_threads import one_blas_thread

Outcome = TypeVar("Outcome")

_ALIGNMENT = 16
_MOST_SENDINGS = 3


def _is_dask(backend: Any) -> bool:
    return hasattr(backend, "client") and hasattr(backend, "submit_kwargs")


def _in_dask_task() -> bool:
    from distributed import get_worker

    try:
        get_worker()
    except ValueError:
        return False
    return True


def selected_backend() -> Any:
    """The backend of an enclosing `joblib.parallel_config`; None if threads will do."""
    joblib = sys.modules.get("joblib")
    if joblib is None:
        return None
    backend, _ = joblib.parallel.get_active_backend(prefer="threads")
    if getattr(backend, "supports_sharedmem", False):
        return None
    # A task that waited for tasks of its own could hold the only thread that would run them.
    return None if _is_dask(backend) and _in_dask_task() else backend


@dataclass(frozen=True, eq=False)
class _Parcel:
    """Carries a value unchanged: Dask would take lists apart and leave arrays at odd addresses."""

    contents: Any

    def __reduce__(self) -> tuple[Any, ...]:
        buffers: list[pickle.PickleBuffer] = []
        outline = pickle.dumps(self.contents, protocol=5, buffer_callback=buffers.append)
        return _unpack, (outline, [np.frombuffer(buffer.raw(), np.uint8) for buffer in buffers])


def _unpack(outline: bytes, buffers: list[NDArray[np.uint8]]) -> _Parcel:
    # The kernels assume aligned values, and BLAS rounds differently on others.
    aligned = [part.copy() if part.ctypes.data % _ALIGNMENT else part for part in buffers]
    return _Parcel(pickle.loads(outline, buffers=aligned))


def _run_remotely(work: Callable[..., Outcome], task: Any, *shared: Any) -> Outcome:
    with one_blas_thread():
        return work(task, *shared)


def _run_parcels(*parcels: _Parcel) -> _Parcel:
    return _Parcel(_run_remotely(*(parcel.contents for parcel in parcels)))


class Remote:
    """One call's use of a backend. What it sent to a cluster stays there while it lives."""

    def __init__(self) -> None:
        # By identity. The value is kept too, so that its id cannot pass to another.
        self._sent: dict[int, tuple[Any, Any]] = {}

    def run(
        self,
        work: Callable[..., Outcome],
        tasks: Sequence[Any],
        shared: Sequence[Any],
        n_core: int | None,
    ) -> Iterator[Outcome]:
        """Yield `work(task, *shared)` for each task, in order."""
        from joblib import Parallel, delayed, parallel

        backend, configured_jobs = parallel.get_active_backend()
        if _is_dask(backend):
            yield from self._run_on_dask(backend, work, tasks, shared)
            return
        streams = getattr(backend, "supports_return_generator", False)
        pool = Parallel(
            n_core or configured_jobs or -1, return_as="generator" if streams else "list"
        )
        yield from pool(delayed(_run_remotely)(work, task, *shared) for task in tasks)

    def _send(self, client: Any, shared: Sequence[Any]) -> list[Any]:
        """A future for each shared value, which every worker then holds."""
        new = {id(value): value for value in shared if id(value) not in self._sent}
        if new:
            parcels = [_Parcel(value) for value in new.values()]
            futures = client.scatter(parcels, broadcast=True, hash=False)
            self._sent.update(zip(new, zip(new.values(), futures, strict=True), strict=True))
        return [self._sent[id(value)][1] for value in shared]

    def _run_on_dask(
        self,
        backend: Any,
        work: Callable[..., Outcome],
        tasks: Sequence[Any],
        shared: Sequence[Any],
    ) -> Iterator[Outcome]:
        # Not through joblib, which would send x with every task unless it were a bare array, and
        # then to one worker only, whose death would end the run.
        done = 0
        for _ in range(_MOST_SENDINGS):
            backend.effective_n_jobs(-1)  # waits for a worker, or says that there is none
            held, futures = self._send(backend.client, shared), []
            try:
                for task in tasks[done:]:
                    key = f"splsr-{secrets.token_hex(16)}"
                    arguments = _Parcel(work), _Parcel(task), *held
                    options = backend.submit_kwargs | {"key": key}
                    futures.append(backend.client.submit(_run_parcels, *arguments, **options))
                for future in futures:
                    yield future.result().contents
                    done += 1
                return
            except CancelledError:  # how Dask reports that all copies of an input are gone
                self._sent.clear()
            finally:
                for future in futures:
                    future.release()
        raise RuntimeError(
            f"the Dask cluster lost the data or cancelled the tasks {_MOST_SENDINGS} times. "
            "Its workers may be running out of memory: each needs room for a copy of x"
        )
