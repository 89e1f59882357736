"""Find the size from which a Dask cluster pays, and rewrite the table in docs/cluster.md."""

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


def compare(n: int, p: int) -> tuple[float, float, float]:
    """Seconds on one thread, on two, and on the cluster."""
    rng = np.random.default_rng(1)
    x = rng.standard_normal((n, p))
    y = x[:, :20].sum(axis=1) + rng.standard_normal(n)
    tune = partial(splsr.cv_spls, x, y, K=range(1, 11), eta=np.arange(1, 10) / 10, seed=1)
    one, two = (time_call(partial(tune, n_core=count, progress=False)) for count in (1, 2))
    with joblib.parallel_config(backend="dask"):
        cluster = time_call(partial(tune, progress=False))
    if not np.array_equal(cluster.outcome.mspemat, one.outcome.mspemat):
        raise SystemExit(f"the cluster's answer differs at {n} × {p}")
    return median(one.seconds), median(two.seconds), median(cluster.seconds)


def report(times: dict[tuple[int, int], tuple[float, float, float]]) -> str:
    """The table, and the size from which the cluster stays ahead of one thread."""
    rows, verdict = [], ""
    for (n, p), (one, two, cluster) in times.items():
        size = f"{n} × {p:,}"
        rows.append([size, *map(tables.duration, (one, two, cluster)), f"{one / cluster:.2f}×"])
        if cluster >= one:
            verdict = ""
        elif not verdict:
            verdict = f"from {size}, a job of {tables.duration(one)}"
    header = ["x", "one thread", "two threads", "two Dask workers", "gain over one thread"]
    here = machine.describe()
    return (
        f"{tables.table(header, rows)}\n\nDoubling the cores through Dask pays "
        f"{verdict or 'at none of these sizes'}. Measured on {here['hardware']}; "
        f"{here['software']}, distributed {version('distributed')}."
    )


def main() -> None:
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ):
        times = {size: compare(*size) for size in SIZES}
    text = report(times)
    print(text)
    page = tables.rewrite(PAGE.read_text(encoding="utf-8"), {"break-even": text})
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
