"""Sparse PLS for censored survival times."""

from splsr._cox.fit import spls_cox
from splsr._cox.result import SplsCoxFit
from splsr._cox.tune import SplsCoxCV, cv_spls_cox
from splsr._input.survival import Surv

__all__ = ["SplsCoxCV", "SplsCoxFit", "Surv", "cv_spls_cox", "spls_cox"]
