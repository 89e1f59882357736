# %% [markdown]
# # The papers' simulations, rerun
#
# Each table puts our result beside the published one. Nothing was tuned toward a published figure.
# The designs are in `splsr.datasets`, and the code of each study is in
# `simulation_studies/`.

# %% tags=["remove-input"]
import os

from simulation_studies import allen, bair, chun_keles, zhang

for study in chun_keles, bair, zhang, allen:
    print(study.run(2 if os.environ.get("SPLSR_QUICK") else study.FULL_REPEATS), end="\n\n")
