"""Hold BLAS to one thread while tasks run, so that results do not depend on `n_core`."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from splsr._runtime.forks import no_fork

Counts = list[tuple[Any, int]]

_holders: list[int] = []  # the thread of each open context
_shared_counts: Counts = []  # what the last of them restores


@cache
def _libraries() -> list[Any]:
    # The scan takes longer than a small cross-validation, so it runs once.
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _limits_each_thread(library: Any) -> bool:
    """Whether a limit binds only the thread that sets it, and not the whole process."""
    uses_openmp = getattr(library, "threading_layer", None) == "openmp" and sys.platform != "win32"
    return library.internal_api == "mkl" or (library.internal_api == "openblas" and uses_openmp)


def _set_threads(library: Any, count: int) -> None:
    # From version 3.8, threadpoolctl ignores all threads but the one that last set OpenBLAS's
    # limit. Ours is set by one caller and lifted by another, so we take that control and return it.
    release = getattr(library, "clear_controlling_thread", lambda force: None)
    release(force=True)
    library.set_num_threads(count)
    release(force=True)


def _restore(counts: Counts) -> None:
    while counts:
        _set_threads(*counts.pop())


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """A context or decorator, for every thread that calls BLAS.

    A limit on the whole process is lifted by the last thread to leave.
    """
    thread = threading.get_ident()
    own_counts: Counts = []
    with no_fork:
        for library in [] if thread in _holders else _libraries():
            if (count := library.get_num_threads()) != 1:
                counts = own_counts if _limits_each_thread(library) else _shared_counts
                counts.append((library, count))
                _set_threads(library, 1)
        _holders.append(thread)
    try:
        yield
    finally:
        with no_fork:
            _restore(own_counts)
            if thread in _holders:  # or else a fork has left that thread behind
                _holders.remove(thread)
            if not _holders:
                _restore(_shared_counts)


def _forget_other_threads() -> None:
    _holders[:] = [thread for thread in _holders if thread == threading.get_ident()]
    if not _holders:
        _restore(_shared_counts)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
