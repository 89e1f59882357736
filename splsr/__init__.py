"""Sparse and supervised dimension reduction for data with far more variables than samples."""

from splsr import _build_check  # noqa: F401

# isort: split
from splsr import (
    _bootstrap,
    _classify,
    _ebayes,
    _pocre,
    _ppls,
    _rpls,
    _spls,
    _superpc,
    cv,
    datasets,
    superpc,
)
from splsr._bootstrap import *  # noqa: F403
from splsr._classify import *  # noqa: F403
from splsr._common.errors import ConvergenceWarning, SplsrWarning
from splsr._common.generics import coef, plot, predict, vcov
from splsr._common.rng import rnorm, runif, sample, set_seed
from splsr._common.saving import load, save
from splsr._ebayes import *  # noqa: F403
from splsr._pocre import *  # noqa: F403
from splsr._ppls import *  # noqa: F403
from splsr._rpls import *  # noqa: F403
from splsr._spls import *  # noqa: F403
from splsr._superpc import *  # noqa: F403
from splsr.plots import superpc as _superpc_plots
from splsr.plots.spls import coefplot_spls, heatmap_spls
from splsr.plots.superpc import *  # noqa: F403

__version__ = "0.1.0"

__all__ = [
    "ConvergenceWarning",
    "SplsrWarning",
    "coef",
    "coefplot_spls",
    "cv",
    "datasets",
    "heatmap_spls",
    "load",
    "plot",
    "predict",
    "rnorm",
    "runif",
    "sample",
    "save",
    "set_seed",
    "superpc",
    "vcov",
]
__all__ += _spls.__all__
__all__ += _bootstrap.__all__
__all__ += _classify.__all__
__all__ += _superpc.__all__
__all__ += _superpc_plots.__all__
__all__ += _ebayes.__all__
__all__ += _pocre.__all__
__all__ += _ppls.__all__
__all__ += _rpls.__all__
