"""Measure a call's peak extra memory, in a process that has run nothing else (Linux only)."""

import ctypes
import gc
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

from harness.job import discover

Outcome = TypeVar("Outcome")


def _status_bytes(key: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith(key))


def peak_during(call: Callable[[], Any]) -> int:
    """How far the call raises this process's resident memory."""
    gc.collect()
    # Memory that the set-up freed would otherwise be reused unseen.
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # resets this process's high-water mark
    before = _status_bytes("VmRSS")
    call()
    return _status_bytes("VmHWM") - before


def in_new_process(function: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """Call a module-level function where nothing else has run."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def _peak_of(name: str) -> int:
    return peak_during(discover()[name].setup().ours)


def peak_extra_bytes(name: str) -> int | None:
    """How far the job's call raises resident memory above what its inputs take."""
    return in_new_process(_peak_of, name) if sys.platform == "linux" else None
