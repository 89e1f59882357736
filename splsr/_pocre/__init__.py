"""Penalized orthogonal-components regression (Zhang, Lin and Zhang 2009)."""

from splsr._pocre.fit import pocre
from splsr._pocre.path import PocrePath, pocrepath
from splsr._pocre.result import PocreFit
from splsr._pocre.screen import pocrescreen
from splsr._pocre.selection import selectmodel
from splsr._pocre.tune import PocreCV, cv_pocre, cvpocre

__all__ = [
    "PocreCV",
    "PocreFit",
    "PocrePath",
    "cv_pocre",
    "cvpocre",
    "pocre",
    "pocrepath",
    "pocrescreen",
    "selectmodel",
]
