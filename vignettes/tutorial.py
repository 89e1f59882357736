# %% [markdown]
# # Tutorial: from a CSV file to a model
#
# We read a table, check that its genes predict the response, find out which of them do, and save a
# model for a colleague. The plots need the `plot` extra.
#
# ## Read the data
#
# To have a file to start from, write out the bundled example: 60 simulated samples of 100 genes, of
# which the first 10 drive the response. Five samples go into a second file, as next month's batch.

# %%
import os
import tempfile
from pathlib import Path

import pandas as pd

import splsr

SHUFFLES = 19 if os.environ.get("SPLSR_QUICK") else 199
temporary = tempfile.TemporaryDirectory()
folder = Path(temporary.name)
example = splsr.datasets.load_example()
example.x.assign(response=example.y).iloc[:55].to_csv(folder / "study.csv")
example.x.iloc[55:].to_csv(folder / "batch.csv")

# %% [markdown]
# Samples are rows. Make their IDs the index, so that they are not taken for a variable, and take
# the response out of x. splsr standardises x, but does not take logs or normalise for you.

# %%
table = pd.read_csv(folder / "study.csv", index_col="sample")
x, y = table.drop(columns="response"), table["response"]
print(x.iloc[:3, :5])

# %% [markdown]
# ## Does it predict?
#
# Ask this first, since a sparse method finds variables in pure noise too. `assess` holds out each
# tenth of the samples in turn, tunes and fits on the rest, and predicts the tenth. Then it does all
# that again with y shuffled, to see what chance would score.

# %%
result = splsr.assess("spls", x, y, permutations=SHUFFLES, seed=1)
print(result)
result.plot().set_label(
    "Held-out predictions follow the response; the real score lies far above those of the "
    "shuffles; and nearly every fit selects the same ten genes"
)

# %% [markdown]
# Q² is the share of the variation that is explained in held-out samples: 1 is perfect, and 0 is no
# better than the mean. This is the score to report. With a shuffled response it says:

# %%
shuffled = y.sample(frac=1, random_state=1).to_numpy()
print(splsr.assess("spls", x, shuffled, seed=1))

# %% [markdown]
# ## Read the model
#
# `result.fit` was tuned and fitted on all the samples. `summary` ranks its variables by their
# importance (VIP). `raw_coef` is the change in the prediction for one unit of a gene.

# %%
fit = result.fit
print(fit.summary().round(2))
print(fit.explained_variance.round(2))

# %% [markdown]
# Look for odd samples too. $T^2$ is large for a sample that is extreme along the components, and
# $Q$ for one that they do not describe. About 5% of ordinary samples pass a limit.

# %%
fit.plot_distances()

# %% [markdown]
# ## Which genes can we trust?
#
# The model's last three genes are noise, and with real data you would not know it. `stability`
# refits on 100 random halves, and keeps the genes that three quarters of them vote for.

# %%
print(splsr.stability("spls", x, y, **result.best_params, seed=1))

# %% [markdown]
# To keep noise out, each fit has only a few votes, and our ten genes are so alike that they split
# them. Allowing more false selections gives each fit more votes:

# %%
stable = splsr.stability("spls", x, y, expected_false=3, **result.best_params, seed=1)
print(*stable.selected)

# %% [markdown]
# That finds nine of the ten true genes, and none of the three false ones. With real data, choose
# `expected_false` before you look.

# %% [markdown]
# ## Save it, and use it
#
# A fit holds its training samples. `data=False` leaves them out, so that the file is small and the
# patients' rows stay with you. New columns are matched by name, in any order.

# %%
splsr.save(fit, folder / "model.splsr", data=False)

model = splsr.load(folder / "model.splsr")
batch = pd.read_csv(folder / "batch.csv", index_col="sample")
print(model.predict(batch).round(2))
temporary.cleanup()

# %% [markdown]
# For classes, give `assess` the method `"splsda"` and the labels. For survival, give it
# `"spls_cox"` and `splsr.Surv(time, status)`. The [recipes](../docs/recipes.md) deal with less tidy
# data.
