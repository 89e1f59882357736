"""Write example.csv: 60 samples of 100 genes, of which the first 10 drive the response."""

from pathlib import Path

import pandas as pd

import splsr

SAMPLES, GENES, RELEVANT = 60, 100, 10


def example() -> pd.DataFrame:
    """One hidden factor moves the relevant genes and the response; another moves the next 20."""
    splsr.set_seed(1)
    signal, nuisance = splsr.rnorm(2 * SAMPLES).reshape(2, SAMPLES, 1)
    x = splsr.rnorm(SAMPLES * GENES).reshape(SAMPLES, GENES, order="F")
    x[:, :RELEVANT] += 2 * signal
    x[:, RELEVANT : RELEVANT + 20] += 2 * nuisance
    table = pd.DataFrame(
        8 + x,
        index=pd.Index([f"s{i + 1:02}" for i in range(SAMPLES)], name="sample"),
        columns=[f"gene{j + 1}" for j in range(GENES)],
    )
    table.insert(0, "response", 20 + x[:, :RELEVANT].mean(axis=1) + splsr.rnorm(SAMPLES, sd=0.5))
    return table


if __name__ == "__main__":
    example().to_csv(Path(__file__).with_name("example.csv"), float_format="%.2f")
