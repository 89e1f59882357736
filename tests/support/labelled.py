"""A small regression with named samples and variables."""

import numpy as np
import pandas as pd


def labelled_regression(n=40, p=12, seed=0):
    rng = np.random.default_rng(seed)
    ids = [f"s{i}" for i in range(n)]
    x = pd.DataFrame(rng.normal(size=(n, p)), ids, [f"g{j}" for j in range(p)])
    return x, (3 * x["g0"] + 2 * x["g1"] - 2 * x["g2"] + rng.normal(0, 0.5, n)).rename("crop_kg")
