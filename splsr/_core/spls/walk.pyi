from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from splsr._base.arrays import Floats, Indices

class Untrusted(Exception): ...

class _Training(Protocol):
    """The fields of the Design in design.pxd, as Fortran-ordered arrays."""

    @property
    def x(self) -> Floats: ...
    @property
    def covariance(self) -> Floats | None: ...

class _Settings(Protocol):
    """Also `by_fdr`, `select`, `fit`, `eps` and `maxstep`."""

    @property
    def kappa(self) -> float: ...

def held_out_errors(
    training: _Training,
    thresholds: Floats,
    steps: int,
    settings: _Settings,
    gram_pays: bool,
    y_weights: Floats,
) -> Floats: ...
def scores(
    training: _Training, thresholds: Floats, steps: int, settings: _Settings, gram_pays: bool
) -> tuple[Floats, Indices, Indices]: ...
def coefficients(
    training: _Training, threshold: float, steps: int, settings: _Settings, gram_pays: bool
) -> tuple[Floats, NDArray[np.intc], Floats, Floats, bool]:
    """Return five things.

    The coefficients after each step (steps x p x q); the step at which each variable joined, or
    0; the last weights (sorted A x components), which give unit-norm scores; the norms of
    NIPALS's scores; and whether the last step ran out of rank.
    """
