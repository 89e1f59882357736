"""Relate supervised principal components to all the features, and to the outcome."""

import math

import numpy as np

from splsr._base.arrays import Floats
from splsr._models.classifier import one_hot
from splsr._models.outcomes import Classification, Outcome, Regression, Survival
from splsr._models.reading import Reading, Samples, ratio, read
from splsr._models.risk import deviance_residuals
from splsr._superpc.cohort import Cohort

_BLOCK = 2**16  # values of x that are centred at a time, so that x is never copied whole


def as_numbers(outcome: Outcome) -> Floats:
    """Samples × columns: y, a 0/1 column for each class, or the null model's deviance residuals."""
    if isinstance(outcome, Survival):
        return deviance_residuals(outcome.time, outcome.status)[:, None]
    if isinstance(outcome, Classification):
        return one_hot(outcome.codes, len(outcome.levels))
    assert isinstance(outcome, Regression)
    return outcome.y[:, None]


def reading_of(cohort: Cohort, scores: Floats) -> Reading:
    """The reading of the cohort's `scores`, with nothing in it of single samples."""
    x, centred = cohort.x.values, scores - scores.mean(axis=0)
    to_slopes = ratio(centred, np.square(centred).sum(axis=0))
    loadings, norms = [], []
    for block in np.array_split(x, min(math.ceil(x.size / _BLOCK), len(x))):
        block = block - block.mean(axis=1, keepdims=True)
        loadings.append(block @ to_slopes)
        norms.append(np.sqrt(np.einsum("ij,ij->i", block, block)))
    sd = np.concatenate(norms) / math.sqrt(len(scores) - 1)
    samples = Samples(x.T, as_numbers(cohort.outcome))
    return read(samples, scores, x_sd=sd, loadings=np.concatenate(loadings)).slim()
