"""Refuse work that cannot fit in memory, before allocating it."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from splsr._base.errors import TooLargeError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def memory_limit() -> float:
    """Bytes that this process can hold at most; infinite where the system does not say."""
    limit = float("inf")
    with suppress(AttributeError, ValueError, OSError):
        limit = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limit = min(limit, int(Path(path).read_text()))
    return limit


def require_memory(n_floats: float, purpose: str) -> None:
    """Raise unless `n_floats` float64 values fit. `purpose` is the sentence's subject."""
    needed = 8 * n_floats
    if needed > memory_limit():
        raise TooLargeError(
            f"{purpose} needs {needed / 1e9:,.1f} GB of memory, "
            f"but this machine has {memory_limit() / 1e9:,.1f} GB"
        )
