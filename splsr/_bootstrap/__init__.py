"""Bootstrap intervals for the coefficients of sparse PLS."""

from splsr._bootstrap.intervals import ci_spls, correct_spls
from splsr._bootstrap.result import SplsCI

__all__ = ["SplsCI", "ci_spls", "correct_spls"]
