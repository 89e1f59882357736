"""How many ordinary new samples `distances` flags at the 5% level, when p is far above n.

Run `python benchmarks/false_alarms.py`. It prints the table of docs/reading.md.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import splsr

N, P, FRESH, DATA_SETS = 50, 2000, 500, 20

SMOOTH = 1e4 * splsr.Penalty_matrix(P, sparse=True)
METHODS: dict[str, Callable[[Any, Any], Any]] = {
    "`spls`, eta 0": lambda x, y: splsr.spls(x, y, 2, 0),
    "`spls`, eta 0.6": lambda x, y: splsr.spls(x, y, 2, 0.6),
    "`spls`, eta 0.9": lambda x, y: splsr.spls(x, y, 2, 0.9),
    "`splsda`, eta 0.6": lambda x, y: splsr.splsda(x, y, 2, 0.6),
    "`sgpls`, eta 0.6": lambda x, y: splsr.sgpls(x, y, 2, 0.6),
    "`pocre`, λ 0.8": lambda x, y: splsr.pocre(y, x, 0.8, maxvar=P, maxcmp=2),
    "`penalized_pls`, smooth": lambda x, y: splsr.penalized_pls(x, y, SMOOTH, 2),
    "`rpls`, fraction 0.5": lambda x, y: splsr.rpls(x, y, 2, fraction=0.5),
}
# How many variables each of two hidden factors moves.
DESIGNS = {"pure noise": 0, "2 × 20 related variables": 20, "all variables related": P // 2}


def flagged(name: str, block: int, seed: int) -> float:
    """The share of fresh samples flagged by one fit; NaN if it selected nothing."""
    rng = np.random.default_rng(seed)
    x, hidden = rng.normal(size=(N + FRESH, P)), rng.normal(size=(N + FRESH, 2))
    x[:, : 2 * block] += 1.5 * np.repeat(hidden, block, axis=1)
    y = hidden @ [1, 0.5] + 0.5 * rng.normal(size=len(x))
    train = x[:N], y[:N] > 0 if name.startswith(("`splsda", "`sgpls")) else y[:N]
    fit = METHODS[name](*train)
    return fit.distances(x[N:], train=train)["outlier"].mean() if fit.selected else np.nan


if __name__ == "__main__":
    warnings.simplefilter("ignore", splsr.ConvergenceWarning)
    print(f"| fit | {' | '.join(DESIGNS)} |\n|---|{'---|' * len(DESIGNS)}")
    for method in METHODS:
        shares = [[flagged(method, b, seed) for seed in range(DATA_SETS)] for b in DESIGNS.values()]
        cells = ["no fit" if np.isnan(s).all() else f"{np.nanmean(s):.1%}" for s in shares]
        print(f"| {method} | {' | '.join(cells)} |")
