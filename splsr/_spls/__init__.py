"""Sparse partial least squares regression."""

from splsr._spls.fit import spls
from splsr._spls.result import SplsFit
from splsr._spls.tune import SplsCV, cv_spls

__all__ = ["SplsCV", "SplsFit", "cv_spls", "spls"]
