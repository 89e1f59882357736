# %% [markdown]
# # Survival of lymphoma patients
#
# Section 5 of Bair, Hastie, Paul and Tibshirani (2006) predicts the survival of 240 patients with
# diffuse large B-cell lymphoma from 7399 genes, measured by Rosenwald et al. (2002). The paper's
# random split into 160 and 80 patients was not published. We use Rosenwald's own, and then see how
# much the split matters.

# %%
import os
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import splsr

QUICK = bool(os.environ.get("SPLSR_QUICK"))
SPLITS, SHUFFLES, FOLDS = (5, 0, 3) if QUICK else (100, 39, 5)

# %% [markdown]
# ## Score the genes and choose a threshold
#
# As in R, the data are a dict whose `x` is genes × patients. Cross-validation halves the training
# patients five times over, so that each held-out set has enough deaths for a Cox fit.

# %%
dlbcl = splsr.datasets.load_dlbcl()
train, test = dlbcl.split()
fit = splsr.superpc_train(train, type="survival")
cv = splsr.superpc_cv(fit, train, seed=1)
print(cv)
cv.plot().figure.set_label("Cross-validated likelihood ratio by threshold")

# %% [markdown]
# ## Test the first component
#
# Its sign is chosen on the training patients, so that a high score means a high risk.

# %%
threshold = cv.best_threshold(n_components=1)
prediction = splsr.superpc_predict(fit, train, test, threshold, n_components=1)
cox = splsr.superpc_fit_to_outcome(fit, test, prediction.v_pred)
curves = splsr.superpc_predictionplot(fit, train, test, threshold, n_components=1)
curves.set_label("Kaplan–Meier curves of the test patients, by risk group")

# %% tags=["remove-input"]
concordance = splsr.metrics.concordance(test["y"], test["censoring_status"], prediction.v_pred_1df)
print(
    "The two p-values come from different tests. The table's is for the score as a number. The "
    "figure's compares two groups, cut at the training median, and so ignores how high or low a "
    f"score is. The score's concordance is {concordance:.2f}: of two test patients, the one who "
    "died first had the higher score that often. Chance gives 0.5."
)

# %% [markdown]
# ## A predictor with fewer genes
#
# Shrinking the genes' importance scores drops the weakest first. This is the paper's Figure 5.

# %%
reduced = splsr.superpc_predict_red(fit, train, test, threshold, n_components=1)
reduced.plot().set_label("Test-set likelihood ratio of the reduced predictors")
print(splsr.superpc_listfeatures(train, fit, reduced, num_features=5).round(2))

# %% tags=["remove-input"]
counts, ratios = reduced.num_features[:, 0], reduced.lrtest_reduced[:, 0]
small = np.abs(counts - 25).argmin()
print(
    f"All {counts[0]} genes give a likelihood ratio of {ratios[0]:.1f} on the test patients, "
    f"and the {counts[small]} most important give {ratios[small]:.1f}."
)

# %% [markdown]
# ## The paper's 25 genes
#
# The paper keeps the 25 genes with the largest Cox scores. Its Figure 6 shows them, with the
# patients in the order of their component.


# %%
def top_25(fit: splsr.SuperpcFit) -> float:
    return np.sort(np.abs(fit.feature_scores))[-25]


splsr.superpc_heatmap(fit, train, top_25(fit)).set_label("Heat map of the top 25 genes")

# %% [markdown]
# Table 1 compares that component with two that use all genes: the plain first principal component,
# and one component of partial least squares (PLS). For PLS on censored times we weight each
# standardised gene by its Cox score. Each is signed on the training patients and then tested by a
# Cox fit to the others, so a positive z means that it predicted in the right direction. The paper's
# figures have no sign, so the last column compares them with ours without the sign.


# %%
def z_scores(train: dict[str, Any], test: dict[str, Any]) -> dict[str, float]:
    fit = splsr.superpc_train(train)
    cox_scores = splsr.superpc_train(train, s0_perc=-1).feature_scores
    scores = {
        "first principal component": splsr.superpc_model(fit, train, 0, 1).predict(test),
        "PLS": (cox_scores / train["x"].std(axis=1)) @ test["x"],
        "supervised PC": splsr.superpc_model(fit, train, top_25(fit), 1).predict(test),
    }
    return {
        method: splsr.superpc_fit_to_outcome(fit, test, score, print=False).coeftable["z"].iloc[0]
        for method, score in scores.items()
    }


def patients(columns: np.ndarray) -> dict[str, Any]:
    time, status = dlbcl.time.iloc[columns], dlbcl.status.iloc[columns]
    return {"x": dlbcl.x.iloc[:, columns], "y": time, "censoring_status": status}


rosenwald = z_scores(train, test)
splsr.set_seed(1)
shuffles = [splsr.sample(240) for _ in range(SPLITS)]
by_split = pd.DataFrame([z_scores(patients(s[:160]), patients(s[160:])) for s in shuffles])

# %% tags=["remove-input"]
published = dict(zip(by_split, [1.04, 2.51, 2.93], strict=True))
print(
    f"| test-set z | paper (unsigned) | Rosenwald's split | median of {SPLITS} random splits "
    "| splits whose unsigned z exceeds the paper's |\n|---|---|---|---|---|"
)
figure, panels = plt.subplots(3, sharex=True, figsize=(6.4, 5.4), layout="constrained")
figure.set_label("Histograms of test-set z: near 0 for the first component, near 2 for the others")
edges = np.histogram_bin_edges(by_split, 30)
for ax, (method, z) in zip(panels, by_split.items(), strict=True):
    print(
        f"| {method} | {published[method]} | {rosenwald[method]:.2f} | {z.median():.2f} "
        f"| {(z.abs() > published[method]).mean():.0%} |"
    )
    ax.hist(z, edges, color="#BBBBBB", label="random splits")
    ax.axvline(rosenwald[method], color="#0072B2", label="Rosenwald's split")
    ax.axvline(published[method], color="#D55E00", linestyle="--", label="paper, either sign")
    ax.axvline(-published[method], color="#D55E00", linestyle="--")
    ax.set(title=method, ylabel="Splits")
panels[-1].set_xlabel("Test-set z")
figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
supervised = by_split["supervised PC"]
print(
    f"\nThe split matters: the supervised component's z runs from {supervised.min():.1f} to "
    f"{supervised.max():.1f}. It beats the plain first component in "
    f"{(supervised > by_split['first principal component']).mean():.0%} of the splits, "
    f"and PLS in {(supervised > by_split['PLS']).mean():.0%}."
)

# %% [markdown]
# ## All the patients, and two methods
#
# Nested cross-validation tests every patient once, so it depends less on one split. Here it puts
# supervised principal components beside sparse PLS for survival, on the same folds, and each beside
# its own results on shuffled outcomes.

# %%
x, outcome = dlbcl.x.T, splsr.Surv(dlbcl.time, dlbcl.status)
methods = {
    "superpc": "superpc",
    "spls_cox": ("spls_cox", {"K": [1, 2, 3], "eta": [0, 0.3, 0.6, 0.9]}),
}
comparison = splsr.compare(methods, x, outcome, fold=FOLDS, permutations=SHUFFLES, seed=1)
print(comparison)

# %% [markdown]
# Both predict better than chance, though weakly, and these patients cannot tell the two apart. The
# p-values are the least that so few shuffles can give.
