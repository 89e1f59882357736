# %% [markdown]
# # Which markers affect which transcripts?
#
# The data of Lan et al. (2006) give the genotypes of 60 mice at 145 markers, and the expression of
# 83 transcripts. In the usual eQTL analysis, sparse PLS selects markers for all the transcripts
# together, and the bootstrap then picks pairs of a marker and a transcript. We do that, and then
# ask how much of the result is chance.

# %%
import os

import matplotlib.pyplot as plt
import numpy as np

import splsr

SHUFFLES = 199
mice = splsr.datasets.load_mice()
grid = {"eta": np.arange(1, 10) / 10, "K": range(1, 6)}
if os.environ.get("SPLSR_QUICK"):
    SHUFFLES, grid = 2, {"eta": [0.3, 0.5, 0.7], "K": [1, 2]}

# %% [markdown]
# ## Select markers

# %%
cv = splsr.cv_spls(mice.x, mice.y, **grid, seed=1)
print(cv)
fit = cv.refit(mice.x, mice.y)
print(fit)

# %% [markdown]
# A marker's name starts with its chromosome: D2Mit17 is on chromosome 2. Neighbours are inherited
# together, and sparse PLS keeps them as a group.

# %%
chromosomes = fit.meanx.index[fit.A].str.extract(r"D(\w+?)Mit", expand=False)
print(chromosomes.value_counts().rename_axis("chromosome").to_frame("markers").T)

# %% [markdown]
# ## Bootstrap the coefficients
#
# Every selected marker has a coefficient for every transcript. `ci_spls` refits PLS on those
# markers to 1000 resamples of the mice, and `correct_spls` sets a coefficient to 0 where its
# interval spans 0. Call the pairs that remain *links*.

# %%
ci = splsr.ci_spls(fit, seed=1)
print(ci)
linked = splsr.correct_spls(ci, plot_it=False) != 0
transcript = linked.sum().idxmax()
ci.plot(plot_fix="y", plot_var=transcript).figure.set_label(
    f"Bootstrap intervals of the selected markers for {transcript}, the transcript with most links"
)

# %% [markdown]
# ## How many links does chance give?
#
# The intervals take the selected markers as given, though these same mice chose them, and they are
# not adjusted for the number of pairs. To see what that does, give each mouse another's
# transcripts, so that no link is real, and repeat the whole analysis.


# %%
def count_links(x: np.ndarray, y: np.ndarray) -> int:
    tuned = splsr.cv_spls(x, y, **grid).refit(x, y)
    return np.count_nonzero(splsr.correct_spls(splsr.ci_spls(tuned), plot_it=False))


splsr.set_seed(1)
x, y = mice.x.to_numpy(), mice.y.to_numpy()
by_chance = np.array([count_links(x, y[splsr.sample(len(y))]) for _ in range(SHUFFLES)])

# %% tags=["remove-input"]
links = linked.sum().sum()
as_many = np.sum(by_chance >= links)
print(
    f"The real data give **{links}** links. Shuffled data give a median of "
    f"{np.median(by_chance):.0f}, and {as_many} of {SHUFFLES} shuffles give at least as many "
    f"(p = {(1 + as_many) / (1 + SHUFFLES):.2f})."
)
figure, ax = plt.subplots(figsize=(6.4, 3), layout="constrained")
figure.set_label("The number of links in shuffled data, with that of the real data marked")
ax.hist(by_chance, 30, color="#BBBBBB", label="shuffled")
ax.axvline(links, color="#0072B2", label="real")
ax.set(xlabel="links", ylabel="shuffles")
ax.legend(frameon=False)

# %% [markdown]
# ## Does the model predict?

# %%
result = splsr.assess("spls", mice.x, mice.y, **grid, permutations=SHUFFLES // 5, seed=1)
print(result)

# %% tags=["remove-input"]
print(
    f"At its best setting the tuning error was {1 - cv.mspemat.min(axis=None) / cv.baseline:.0%} "
    "below that of the mean, and that setting was picked for being best. With the tuning held out "
    f"too, the model explains {result.metrics['q2']:.1%} of the variation. It does beat its "
    "shuffles, which all score lower still, so the markers carry some signal. But "
    "that is too little to predict with, or to say which links are real: treat them as leads to "
    "test on new animals."
)
