"""Unpenalised logistic or multinomial regression on a few columns of scores."""

import math

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._base.memory import require_memory
from splsr._base.results import result
from splsr._core.classify import fit_multinomial, whiten
from splsr._input.classes import against_baseline
from splsr._models.lda import LinearClassifier


@result
class Logistic(LinearClassifier):
    """A logistic or multinomial regression. The first class's weights and offset are 0.

    Attributes
    ----------
    deviance : float
        Minus twice the log-likelihood; near 0 when the scores separate the classes.
    """

    deviance: float


def fit_logistic(scores: Floats, codes: Indices, n_classes: int) -> Logistic:
    """Fit to an n x k matrix (k may be 0) and class numbers, in which every class occurs."""
    center, basis, white = whiten(scores)
    n, rank = white.shape
    require_memory(2 * ((rank + 1) * n_classes) ** 2, f"a logistic model of {n_classes} classes")
    design = np.empty((n, rank + 1), order="F")
    design[:, 0], design[:, 1:] = 1 / math.sqrt(n), white
    coefficients, deviance = fit_multinomial(design, codes, n_classes)
    coefficients = against_baseline(coefficients)
    return Logistic(
        center=center,
        weights=basis @ coefficients[1:],
        offsets=coefficients[0] / math.sqrt(n),
        deviance=deviance,
    )
