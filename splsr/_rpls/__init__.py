"""Regularized, non-negative and generalized PLS (Allen, Peterson, Vannucci and Maletić-Savatić)."""

from splsr._rpls.discriminant import RPLSDA, rplsda
from splsr._rpls.operators import laplacian, smoother
from splsr._rpls.path import RPLSPath, rpls_path
from splsr._rpls.regression import RPLS, rpls
from splsr._rpls.tune import cv_rpls, cv_rplsda
from splsr._rpls.validation import CVRPLS

__all__ = [
    "CVRPLS",
    "RPLS",
    "RPLSDA",
    "RPLSPath",
    "cv_rpls",
    "cv_rplsda",
    "laplacian",
    "rpls",
    "rpls_path",
    "rplsda",
    "smoother",
]
