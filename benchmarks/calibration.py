"""How often `assess` and `stability` find something in noise. Prints the tables of the manual.

Usage: python benchmarks/calibration.py [data sets for each row; 200 by default]
"""

import sys
import warnings
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import splsr

N, P, SHUFFLES, LEVEL = 48, 100, 19, 0.05
GRID: dict[str, Any] = {"K": [1, 2], "eta": [0.3, 0.8]}
METHODS = {"numbers": "spls", "classes": "splsda", "survival": "spls_cox"}
DESIGNS = ("plain", "groups", "covariates")
NOISES = {"independent": 0.0, "correlated": 0.8}
PLANTED = 8


def outcome(kind: str, risk: Any, rng: np.random.Generator, units: Any) -> Any:
    """An outcome that follows `risk`, and is the same for all rows of a unit."""
    if kind == "survival":
        death, censoring = np.exp(-risk), np.exp(1 + rng.normal(size=len(risk)))
        return splsr.Surv(np.minimum(death, censoring)[units], (death < censoring)[units])
    return (risk if kind == "numbers" else risk > np.quantile(risk, 0.6))[units]


def assess_noise(kind: str, design: str, seed: int) -> tuple[bool, float]:
    """Whether x, which adds nothing to the design, seems to; and its gain."""
    warnings.simplefilter("ignore", splsr.SplsrWarning)
    rng = np.random.default_rng([seed, DESIGNS.index(design), list(METHODS).index(kind)])
    x, units, options = rng.normal(size=(N, P)), np.arange(N), dict(GRID)
    if design == "groups":  # 18 patients, with two to four replicates each
        options["sample_groups"] = units = np.repeat(np.arange(18), [2] * 9 + [3] * 6 + [4] * 3)
        x = rng.normal(size=(18, P))[units] + 0.3 * x
    risk = rng.normal(size=units.max() + 1)
    if design == "covariates":  # age drives both x and the outcome
        options["covariates"] = age = rng.normal(size=N)
        x[:, :20] += age[:, None]
        risk += age
    y = outcome(kind, risk, rng, units)
    a = splsr.assess(METHODS[kind], x, y, fold=4, permutations=SHUFFLES, seed=seed, **options)
    return a.p_value is not None and a.p_value <= LEVEL, a.gain


def stable_counts(correlation: float, planted: int, seed: int) -> tuple[int, int]:
    """How many noise variables, and how many planted ones, are selected among 500."""
    warnings.simplefilter("ignore", splsr.SplsrWarning)
    rng = np.random.default_rng([seed, planted, int(10 * correlation)])
    x, blocks = rng.normal(size=(100, 500)), rng.normal(size=(100, 50)).repeat(10, axis=1)
    x = np.sqrt(1 - correlation) * x + np.sqrt(correlation) * blocks
    hidden = rng.normal(size=100)
    x[:, :planted] = hidden[:, None] + rng.normal(size=(100, planted))
    found = np.array(splsr.stability("spls", x, hidden + rng.normal(size=100), seed=seed).selected)
    return int(np.sum(found >= planted)), int(np.sum(found < planted))


def mean_of(function: Any, count: int, *arguments: Any) -> Any:
    """The mean answer over that many data sets."""
    calls = (delayed(function)(*arguments, seed) for seed in range(count))
    return np.mean(Parallel(n_jobs=-1)(calls), axis=0)


def main(count: int = 200) -> None:
    """Print both tables."""
    print("| outcome | design | p ≤ 0.05 | mean gain |\n|---|---|--:|--:|")
    for design in DESIGNS:
        for kind in METHODS:
            alarms, gain = mean_of(assess_noise, count, kind, design)
            print(f"| {kind} | {design} | {alarms:.1%} | {gain:.3f} |", flush=True)
    print("\n| noise | planted | noise selected | planted found |\n|---|--:|--:|--:|")
    for name, correlation in NOISES.items():
        for planted in 0, PLANTED:
            false, true = mean_of(stable_counts, count, correlation, planted)
            print(f"| {name} | {planted} | {false:.2f} | {true:.1f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
