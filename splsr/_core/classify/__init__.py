"""The kernels that Python calls."""

from splsr._core.classify.discriminant import class_means, directions
from splsr._core.classify.leverage import Leverages
from splsr._core.classify.logistic import fit_multinomial
from splsr._core.classify.reweighting import Reweighting
from splsr._core.classify.weighted_pls import WeightedSparsePLS
from splsr._core.classify.whitening import whiten

__all__ = [
    "Leverages",
    "Reweighting",
    "WeightedSparsePLS",
    "class_means",
    "directions",
    "fit_multinomial",
    "whiten",
]
