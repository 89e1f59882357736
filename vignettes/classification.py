# %% [markdown]
# # Classifying tumours by their gene expression
#
# `splsda` classifies on the scores of a sparse PLS fit, and `sgpls` runs sparse PLS inside a
# logistic regression. Both are tried on three kinds of lymphoma (Alizadeh et al., 2000) and on
# prostate tumours against normal tissue (Singh et al., 2002).

# %%
import os
import warnings

import numpy as np
import pandas as pd
from sklearn.model_selection import RepeatedStratifiedKFold

import splsr

grid = {"K": [1, 2, 3], "eta": [0.5, 0.7, 0.9]}

# %% [markdown]
# ## Three lymphomas
#
# The classes are diffuse large B-cell lymphoma, follicular lymphoma and chronic lymphocytic
# leukaemia. Any labels will do, and predictions come back in them.

# %%
lymphoma = splsr.datasets.load_lymphoma()
kinds = lymphoma.y.map({0: "DLBCL", 1: "FL", 2: "CLL"})

cv = splsr.cv_splsda(lymphoma.x, kinds, fold=5, **grid, seed=1)
print(cv)
fit = splsr.splsda(lymphoma.x, kinds, K=cv.K_opt, eta=cv.eta_opt)
print(fit)
fit.plot()

# %% [markdown]
# ## Prostate tumours

# %%
prostate = splsr.datasets.load_prostate()
tissue = prostate.y.map({0: "normal", 1: "tumour"})

cv = splsr.cv_sgpls(prostate.x, tissue, fold=5, **grid, seed=1)
cv.plot()
fit = splsr.sgpls(prostate.x, tissue, K=cv.K_opt, eta=cv.eta_opt)
print(fit)
fit.plot()

# %% [markdown]
# With two classes, `fit_type="response"` gives the probability of the second.

# %%
samples = prostate.x.iloc[[0, 1, -2, -1]]
risk = fit.predict(samples, fit_type="response").round(3)
print(risk.to_frame("P(tumour)").assign(predicted=fit.predict(samples), true=tissue))

# %% [markdown]
# ## How often are they wrong?
#
# The training error flatters a fit that chose among thousands of genes, and the least error on the
# grid is the best of nine tries. For an honest figure, hold out samples that take no part in
# tuning, selecting or fitting. Each fifth of the samples is held out in turn.

# %%
METHODS = {
    "splsda, LDA": (splsr.cv_splsda, splsr.splsda, {}),
    "splsda, logistic": (splsr.cv_splsda, splsr.splsda, {"classifier": "logistic"}),
    "sgpls": (splsr.cv_sgpls, splsr.sgpls, {}),
}
splits, repeats = (2, 1) if os.environ.get("SPLSR_QUICK") else (5, 3)
outer = RepeatedStratifiedKFold(n_splits=splits, n_repeats=repeats, random_state=1)
# On wide data sgpls often does not converge, and then keeps its steadiest state by design.
warnings.simplefilter("ignore", splsr.ConvergenceWarning)


def assess(x: np.ndarray, y: np.ndarray, method: str) -> dict[str, float]:
    tune, train, options = METHODS[method]
    records = []
    for known, hidden in outer.split(x, y):
        cv = tune(x[known], y[known], fold=splits, **grid, **options, seed=1)
        fit = train(x[known], y[known], K=cv.K_opt, eta=cv.eta_opt, **options)
        records.append(
            {
                "training": np.mean(fit.predict() != y[known]),
                "best of grid": cv.fold_errors.mean(axis=0).min(),
                "held out": np.mean(fit.predict(x[hidden]) != y[hidden]),
                "genes": len(fit.selected),
            }
        )
    table = pd.DataFrame(records)
    return {**(100 * table.drop(columns="genes").mean()), "genes": table["genes"].median()}


results = {
    (name, method): assess(data.x.to_numpy(), data.y.to_numpy(), method)
    for name, data in {"lymphoma": lymphoma, "prostate": prostate}.items()
    for method in METHODS
}

# %% tags=["remove-input"]
print("| data | method | training error | best of the grid | held-out error | median genes |")
print("|---|---|--:|--:|--:|--:|")
for (name, method), row in results.items():
    errors = " | ".join(f"{row[key]:.1f}%" for key in ("training", "best of grid", "held out"))
    print(f"| {name} | {method} | {errors} | {row['genes']:.0f} |")
print(
    f"\nThese are means over {splits * repeats} splits. One sample is {100 / len(kinds):.1f}% of "
    f"the lymphoma data and {100 / len(tissue):.1f}% of the prostate data, so gaps of a few points "
    "between the methods mean little."
)
