"""Regularized, non-negative and generalized PLS (Allen, Peterson, Vannucci and Maletić-Savatić)."""

from splsr._rpls.choose_q import QChoice, choose_Q
from splsr._rpls.discriminant import RplsdaFit, rplsda
from splsr._rpls.lasso import RplsLassoFit, rpls_lasso
from splsr._rpls.operators import laplacian, smoother
from splsr._rpls.path import RplsPath, rpls_path
from splsr._rpls.regression import RplsFit, rpls
from splsr._rpls.tune import cv_rpls, cv_rplsda
from splsr._rpls.validation import RplsCV

__all__ = [
    "QChoice",
    "RplsCV",
    "RplsFit",
    "RplsLassoFit",
    "RplsPath",
    "RplsdaFit",
    "choose_Q",
    "cv_rpls",
    "cv_rplsda",
    "laplacian",
    "rpls",
    "rpls_lasso",
    "rpls_path",
    "rplsda",
    "smoother",
]
