"""Penalized PLS (Krämer, Boulesteix and Tutz 2008), and additive models built on it."""

from splsr._ppls.additive import graphic_ppls_splines, ppls_splines
from splsr._ppls.additive_result import PPLSSplinesFit
from splsr._ppls.basis import SplineBasis, X2s
from splsr._ppls.differences import Penalty_matrix
from splsr._ppls.fit import penalized_pls
from splsr._ppls.jackknife import PPLSJackknife, PPLSTTest, jack_ppls, ttest_ppls
from splsr._ppls.kernel import KernelPLSFit, kernel_pls
from splsr._ppls.predict import PPLSPrediction, new_penalized_pls
from splsr._ppls.result import PPLSFit
from splsr._ppls.simulate import PPLSSimulation, sim_data_ppls
from splsr._ppls.tune import PPLSCV, penalized_pls_cv
from splsr._ppls.tune_additive import PPLSSplinesCV, ppls_splines_cv
from splsr._ppls.tune_kernel import KernelPLSCV, kernel_pls_cv
from splsr._ppls.uncentred import (
    PPLSCoefficients,
    normalize_vector,
    penalized_pls_default,
    penalized_pls_kernel,
    penalized_pls_select,
)

__all__ = [
    "PPLSCV",
    "KernelPLSCV",
    "KernelPLSFit",
    "PPLSCoefficients",
    "PPLSFit",
    "PPLSJackknife",
    "PPLSPrediction",
    "PPLSSimulation",
    "PPLSSplinesCV",
    "PPLSSplinesFit",
    "PPLSTTest",
    "Penalty_matrix",
    "SplineBasis",
    "X2s",
    "graphic_ppls_splines",
    "jack_ppls",
    "kernel_pls",
    "kernel_pls_cv",
    "new_penalized_pls",
    "normalize_vector",
    "penalized_pls",
    "penalized_pls_cv",
    "penalized_pls_default",
    "penalized_pls_kernel",
    "penalized_pls_select",
    "ppls_splines",
    "ppls_splines_cv",
    "sim_data_ppls",
    "ttest_ppls",
]
