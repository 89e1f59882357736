"""Time a Dask cluster beside threads, and rewrite the table in docs/cluster.md."""

from functools import partial
from importlib.metadata import version
from statistics import median

import joblib
import numpy as np
from distributed import Client

import splsr
from harness import machine, tables
from harness.job import FOLDER
from harness.timing import time_call

PAGE = FOLDER.parent / "docs" / "cluster.md"
SIZES = [(100, 500), (100, 5000), (200, 20_000), (400, 50_000)]


def compare(n: int, p: int) -> tuple[float, float]:
    """Seconds on two threads, and on the cluster's two workers."""
    rng = np.random.default_rng(1)
    x = rng.standard_normal((n, p))
    y = x[:, :20].sum(axis=1) + rng.standard_normal(n)
    grid = {"K": range(1, 11), "eta": np.arange(1, 10) / 10}
    tune = partial(splsr.cv_spls, x, y, **grid, seed=1, n_core=2, progress=False)
    threads = time_call(tune)
    with joblib.parallel_config(backend="dask"):
        cluster = time_call(tune)
    if not np.array_equal(cluster.outcome.mspemat, threads.outcome.mspemat):
        raise SystemExit(f"the cluster's answer differs at {n} × {p}")
    return median(threads.seconds), median(cluster.seconds)


def report(times: dict[tuple[int, int], tuple[float, float]]) -> str:
    """The table, and where it was measured."""
    header = ["x", "two threads", "two Dask workers", "time on Dask ÷ on threads"]
    rows = [
        [f"{n} × {p:,}", *map(tables.duration, (threads, cluster)), f"{cluster / threads:.2f}"]
        for (n, p), (threads, cluster) in times.items()
    ]
    here = machine.describe()
    return (
        f"{tables.table(header, rows)}\n\nMeasured on {here['hardware']}; "
        f"{here['software']}, distributed {version('distributed')}."
    )


def main() -> None:
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ):
        times = {size: compare(*size) for size in SIZES}
    text = report(times)
    print(text)
    page = tables.rewrite(PAGE.read_text(encoding="utf-8"), {"cluster": text})
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
