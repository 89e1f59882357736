"""Hold BLAS to one thread while tasks run, so that results do not depend on `n_core`."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_holders = 0
_counts_before: list[int] = []


@cache
def _libraries() -> list[Any]:
    # The scan takes longer than a small cross-validation, so it runs once.
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _set_threads(library: Any, count: int) -> None:
    # From version 3.8, threadpoolctl ignores all threads but the one that last set OpenBLAS's
    # limit. Ours is set by one caller and lifted by another, so we take that control and return it.
    release = getattr(library, "clear_controlling_thread", lambda force: None)
    release(force=True)
    library.set_num_threads(count)
    release(force=True)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """A context or decorator. The limit is process-wide: the last caller to leave lifts it."""
    global _holders
    with _lock:
        if _holders == 0:
            _counts_before[:] = [library.get_num_threads() for library in _libraries()]
            for library in _libraries():
                _set_threads(library, 1)
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if _holders == 0:
                for library, count in zip(_libraries(), _counts_before, strict=True):
                    _set_threads(library, count)
