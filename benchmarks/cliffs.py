"""Look for a sparse PLS job that takes longer than one with more data or a larger grid.

Such a cliff means that the engine chose the wrong form. Fails if it finds one.
"""

import itertools
import sys
import time
from collections.abc import Callable, Iterator

import numpy as np

import splsr
from jobs._data import shifted

AXES = {
    "n": [50, 100, 200, 400, 800, 1600],
    "p": [50, 100, 200, 400, 800, 1600, 3200, 6400],
    "q": [1, 2, 8],
    "K": [2, 5, 10],
    "etas": [1, 3, 9],  # with one, a single fit is timed
}
MOST_VALUES = 1_500_000
NOISE = 1.2  # times differ by this much from run to run
Job = tuple[int, ...]


def call_of(job: Job) -> Callable[[], object]:
    n, p, q, K, etas = job
    x, y = shifted(n, p, q)
    if etas == 1:
        return lambda: splsr.spls(x, y, K, 0.5)
    eta = np.arange(1, 10) / 10 if etas == 9 else [0.2, 0.5, 0.8]
    return lambda: splsr.cv_spls(x, y, eta=eta, K=range(1, K + 1), seed=1, progress=False)


def least_seconds(jobs: list[Job], rounds: int) -> list[float]:
    """The jobs take turns, so that a slow spell of the machine hits them all."""
    calls, seconds = [call_of(job) for job in jobs], np.empty((rounds, len(jobs)))
    for turn, which in np.ndindex(seconds.shape):
        start = time.perf_counter()
        calls[which]()
        seconds[turn, which] = time.perf_counter() - start
    return seconds.min(axis=0).tolist()


def one_step_larger(job: Job) -> Iterator[Job]:
    for axis, values in enumerate(AXES.values()):
        for value in values[values.index(job[axis]) + 1 :][:1]:
            yield (*job[:axis], value, *job[axis + 1 :])


def main() -> int:
    jobs = [job for job in itertools.product(*AXES.values()) if job[0] * job[1] <= MOST_VALUES]
    seconds = {job: least_seconds([job], 2)[0] for job in jobs}
    pairs = [(job, larger) for job in jobs for larger in one_step_larger(job) if larger in seconds]
    cliffs = 0
    for job, larger in pairs:
        if seconds[job] > NOISE * seconds[larger]:
            small, large = least_seconds([job, larger], 7)
            if small > NOISE * large:
                cliffs += 1
                print(f"{job}: {small * 1e3:.3g} ms, but {larger}: {large * 1e3:.3g} ms")
    print(f"{cliffs} cliffs among {len(pairs)} pairs of ({', '.join(AXES)})")
    return int(cliffs > 0)


if __name__ == "__main__":
    sys.exit(main())
