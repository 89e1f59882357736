"""Sparse partial least squares in a Cox model."""

from dataclasses import KW_ONLY
from typing import Any

from splsr._base.arrays import Data
from splsr._cox import cv_spls_cox, spls_cox
from splsr.sklearn._base import component_count, with_parameters
from splsr.sklearn._survival import SurvivalEstimator
from splsr.sklearn._tuned import TunedEstimator


@with_parameters
class _SplsCox(SurvivalEstimator):
    _: KW_ONLY
    scale_x: bool = True

    def _data(self, x: Data, y: Any) -> tuple[Any, ...]:
        return x, y.time, y.status


@with_parameters
class SPLSCoxSurvival(_SplsCox):
    """Sparse partial least squares in a Cox model.

    y is a `splsr.Surv`, scikit-survival's structured array, or a frame of a time and a status.

    Parameters
    ----------
    K, eta : int, float
        The number of components and the threshold.
    scale_x : bool
        As in `splsr.spls_cox`.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,)
        The slopes of the log relative risk, in the units of the data.
    intercept_ : float
        The intercept that goes with `coef_`.
    model_ : SplsCoxFit
        What `splsr.spls_cox` returned.
    unique_times_ : ndarray
        The sorted training times, at which the survival curves are given.
    """

    K: int = 2
    eta: float = 0.5

    def _fit_model(self, x: Data, y: Any, **by_sample: Data) -> Any:
        component_count(self.K, "K", x)
        return spls_cox(*self._data(x, y), **self._arguments())


@with_parameters
class SPLSCoxSurvivalCV(_SplsCox, TunedEstimator):
    """`SPLSCoxSurvival`, tuned by `splsr.cv_spls_cox` and then refitted.

    Parameters
    ----------
    K, eta : sequence of int, sequence of float, optional
        The numbers of components and the thresholds to try. By default a grid for the data's size.
    cv, repeats, loss, rule, random_state, n_core : optional
        As in `SPLSRegressorCV`, with the losses of `splsr.cv_spls_cox`.
        By default there are 10 folds, or fewer for under 30 samples.
    scale_x : bool
        As in `splsr.spls_cox`.

    Attributes
    ----------
    best_params_ : dict
        The setting that `rule` chose.
    cv_result_ : SplsCoxCV
        The errors of all settings.
    model_, coef_, intercept_ : fit, ndarray
        As in `SPLSCoxSurvival`, at that setting.
    """

    K: Any = None
    eta: Any = None
    _: KW_ONLY
    cv: Any = None

    _method, _tune = "spls_cox", staticmethod(cv_spls_cox)

    def _default_grid(self, n: int, p: int, given: dict[str, Any]) -> dict[str, Any]:
        # Concordance needs pairs within a fold.
        return super()._default_grid(n, p, given) | {"fold": min(max(n // 3, 2), 10)}
