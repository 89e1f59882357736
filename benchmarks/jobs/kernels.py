"""A hand-written kernel stays only while it beats the library."""

import numpy as np
from scipy.linalg.lapack import dsyevr

from harness import Case, PythonPeer, job
from splsr._core.eigen import leading


@job("the leading eigenvector for each component, 18 responses", target=1.2)
def leading_eigenvector() -> Case:
    cross = np.random.default_rng(1).normal(size=(18, 106))
    square = cross @ cross.T
    return Case(
        ours=lambda: leading(square),
        answer=np.abs,
        peer=PythonPeer(
            "LAPACK's dsyevr",
            lambda: dsyevr(square, range="I", il=18, iu=18),
            lambda found: np.abs(found[1]),
        ),
    )
