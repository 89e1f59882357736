"""A small fit of every method that has components, with the data that it saw."""

from functools import cache

import numpy as np
import pandas as pd

import splsr

N, P = 47, 30


def latent(n, p, seed, signal=1.5):
    """Two hidden factors, each behind a tenth of the variables, and a y made of both."""
    rng = np.random.default_rng(seed)
    x, hidden = rng.normal(size=(n, p)), rng.normal(size=(n, 2))
    x[:, : 2 * (p // 10)] += signal * np.repeat(hidden, p // 10, axis=1)
    return x, hidden @ [1, 0.5] + 0.5 * rng.normal(size=n)


_x, _y = latent(N + 9, P, 1)
_x = pd.DataFrame(3 + _x * np.linspace(1, 2, P)).add_prefix("g").add_prefix("s", axis=0)
x, new = _x[:N], _x[N:]
y = pd.Series(_y[:N], x.index, name="mass")
ys = pd.DataFrame({"mass": y, "other": 5 * x["g9"] - x["g4"]})
two, three = pd.qcut(y, 2, ["a", "b"]), pd.qcut(y, 3, ["low", "mid", "high"])

# The outcome, whether x is scaled, and the call.
METHODS = {
    "spls": (y, True, lambda x, y: splsr.spls(x, y, 2, 0.5)),
    "spls-several": (ys, False, lambda x, y: splsr.spls(x, y, 2, 0.5, scale_x=False)),
    "splsda": (three, True, lambda x, y: splsr.splsda(x, y, 2, 0.5)),
    "splsda-logistic": (two, True, lambda x, y: splsr.splsda(x, y, 2, 0.5, 0.5, "logistic")),
    "sgpls": (three, True, lambda x, y: splsr.sgpls(x, y, 1, 0.6)),
    "pocre": (y, False, lambda x, y: splsr.pocre(y, x, 0.7, maxvar=P, maxcmp=2)),
    "ppls": (y, True, lambda x, y: splsr.penalized_pls(x, y, splsr.Penalty_matrix(P), 3, scale=1)),
    "ppls-blocks": (ys, False, lambda x, y: splsr.penalized_pls(x, y, ncomp=3, select=True)),
    "rpls": (ys, False, lambda x, y: splsr.rpls(x, y, 2, fraction=0.3, scale_x=False)),
    "rplsda": (three, True, lambda x, y: splsr.rplsda(x, y, 2, fold=3, seed=1)),
}


@cache
def fitted(name):
    outcome, _, method = METHODS[name]
    return method(x, outcome)
