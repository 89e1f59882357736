"""The Cox models on the scores of sparse PLS."""

import numpy as np

from splsr._base.arrays import Floats, Indices, Mask
from splsr._core.superpc import fit_coxes
from splsr._models.outcomes import Survival

ITERATIONS = 25


def fit_hazards(
    outcome: Survival, residuals: Floats, scores: Floats, widths: Indices
) -> tuple[Floats, Mask]:
    """Each model's coefficients, and whether they settled.

    `scores` is models × components × samples, of which each model uses its first `widths`. The
    first samples train: over those the scores are orthonormal, and were fitted to `residuals`.
    """
    n, scores = len(residuals), np.ascontiguousarray(scores)
    centred = residuals - residuals.mean()
    slopes = scores[:, :, :n] @ centred * (np.arange(scores.shape[1]) < widths[:, None])
    # Least squares, in units of its own error, is so near that it saves half of Newton's steps.
    error = np.sqrt(np.maximum((centred @ centred - np.square(slopes).sum(axis=1)) / n, n**-2))
    guesses = slopes / error[:, None]
    return fit_coxes(outcome.likelihood(), scores, widths, guesses, outcome.order, ITERATIONS)
