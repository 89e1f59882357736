"""The kernels that Python calls."""

from splsr._core.ppls.components import Components
from splsr._core.ppls.compress import triangle
from splsr._core.ppls.dual import centred_gram, fit_dual, penalized_gram, primal_weights
from splsr._core.ppls.factor import DenseFactor, Factor, SparseFactor
from splsr._core.ppls.path import accumulate, squared_errors
from splsr._core.ppls.primal import fit_blocks, fit_primal

__all__ = [
    "Components",
    "DenseFactor",
    "Factor",
    "SparseFactor",
    "accumulate",
    "centred_gram",
    "fit_blocks",
    "fit_dual",
    "fit_primal",
    "penalized_gram",
    "primal_weights",
    "squared_errors",
    "triangle",
]
