"""Describe this machine and measure its limits."""

import platform
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from joblib import cpu_count
from scipy.linalg.blas import dgemm

from harness.timing import time_call

_MATRIX_SIDE = 1500
_STREAMED_VALUES = 2**26  # 537 MB, beyond any cache


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _flops_per_second() -> float:
    square = np.ones((_MATRIX_SIDE, _MATRIX_SIDE), order="F")
    return 2 * _MATRIX_SIDE**3 / min(time_call(lambda: dgemm(1.0, square, square)).seconds)


def _bytes_per_second() -> float:
    values = np.ones(_STREAMED_VALUES)
    parts = np.array_split(values.view(np.int64), cpu_count())
    with ThreadPoolExecutor(len(parts)) as pool:
        timed = time_call(lambda: list(pool.map(np.bitwise_or.reduce, parts)))
    return values.nbytes / min(timed.seconds)


def describe() -> dict[str, Any]:
    """The hardware, the software, and the best rates of BLAS and of memory on all cores."""
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    return {
        "hardware": f"{_processor()}, {cpu_count()} cores",
        "software": f"{platform.system()}, Python {platform.python_version()}, {libraries}",
        "flops_per_second": _flops_per_second(),
        "bytes_per_second": _bytes_per_second(),
    }
