# %% [markdown]
# # The papers' simulations, rerun
#
# We reran the simulation tables of four papers. Most prediction errors of the papers' own methods
# reproduce. Two whole tables of errors do not, nor do several selection rates and competitors.
#
# | study | reproduces | does not | read from the published figures |
# |---|---|---|---|
# | [Chun and Keleş](#chun-and-keleş-sparse-pls), Table 2 | SPLS's sensitivity, and its specificity by FDR | its specificity by CV; the competitors for n < p | the hidden variables' scale |
# | Table 3 | SPLS and supervised PC, in 11 of 12 cells | the dense methods in simulation 3; one cell each of PCR and gene shaving | errors are sums |
# | [Bair et al.](#bair-et-al-2006-supervised-principal-components), Table 2 | the CV errors | every test error | |
# | Table 3 | all but 2 of the 16 errors | gene shaving's CV error; the mixed criterion's test error | |
# | [Zhang et al.](#zhang-lin-and-zhang-pocre), Table 1 | all 30 losses of POCRE, SPLS and PLS | 1 of POCRE₀'s 10, and 9 of the other methods' 40 | standardised x; Case 4's loss; medians |
# | Table 2 | 22 of the 30 false discovery rates of POCRE, POCRE₀ and SPLS | the other 8, and most of the elastic net's | the same |
# | [Allen et al.](#allen-et-al-regularized-pls), Table 1 | 10 of the 12 errors of RPLS and SPLS | PLS's errors; RPLS's false positives in 3 of 6 designs | the noise; brackets are standard deviations |
# | Table 2 | RPLS beats PLS | the size of its lead, and all figures but one | the unit of error |
#
# A figure reproduces if it is within 3 combined standard errors of the published one. The last
# column lists where a paper's text is silent or disagrees with its own table, and we took the
# reading that fits the table. Agreement there is therefore no independent check.
#
# The designs are [in `splsr.datasets`](../docs/datasets.md#simulators), and the code of each study
# is in `simulation_studies/`.

# %% tags=["remove-input"]
# ruff: noqa: E501
import os

from simulation_studies import allen, bair, chun_keles, zhang

for study in chun_keles, bair, zhang, allen:
    print(study.run(2 if os.environ.get("SPLSR_QUICK") else study.FULL_REPEATS), end="\n\n")
