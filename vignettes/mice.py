# %% [markdown]
# # Which markers affect which transcripts? An eQTL analysis with bootstrap intervals
#
# The data of Lan et al. (2006) give the genotypes of 60 mice at 145 markers, and the expression of
# 83 transcripts. Sparse PLS selects markers for all the transcripts together, and the bootstrap
# then shows which pairs of a marker and a transcript stand out.

# %%
import numpy as np

import splsr

mice = splsr.datasets.load_mice()

# %% [markdown]
# ## Select markers

# %%
splsr.set_seed(1)
cv = splsr.cv_spls(mice.x, mice.y, eta=np.arange(1, 10) / 10, K=range(1, 6))
print(cv)
cv.plot()

# %%
fit = splsr.spls(mice.x, mice.y, eta=cv.eta_opt, K=cv.K_opt)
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
# markers to 1000 resamples of the mice.

# %%
ci = splsr.ci_spls(fit, seed=1)
print(ci)

# %% [markdown]
# `correct_spls` sets a coefficient to 0 where its interval spans 0.

# %%
corrected = splsr.correct_spls(ci, plot_it=True)
linked = corrected != 0

# %% tags=["remove-input"]
print(
    f"That leaves **{linked.sum().sum()}** of {len(fit.A) * mice.y.shape[1]} pairs, among "
    f"{linked.any(axis=1).sum()} markers and {linked.any(axis=0).sum()} transcripts."
)

# %% [markdown]
# ## Look closer
#
# The transcript with the most linked markers, and the marker with the most linked transcripts.
# Intervals that span 0 are grey.

# %%
transcript, marker = linked.sum(axis=0).idxmax(), linked.sum(axis=1).idxmax()
print(ci.cibeta[transcript].head().round(3))
ci.plot(plot_fix="y", plot_var=transcript)
ci.plot(plot_fix="x", plot_var=marker)

# %% [markdown]
# The intervals take the selected markers as given, and are not adjusted for the number of pairs.
# Use them to rank leads, not as tests.
