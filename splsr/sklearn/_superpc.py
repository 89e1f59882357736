"""Supervised principal components, with samples in rows."""

import math
from dataclasses import KW_ONLY
from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats
from splsr._superpc import superpc_cv, superpc_model, superpc_train
from splsr.sklearn._base import Estimator, Regressor, component_count, with_parameters
from splsr.sklearn._survival import SurvivalEstimator
from splsr.sklearn._tuned import TunedEstimator


@with_parameters
class _Scored(Estimator):
    _: KW_ONLY
    s0_perc: float | None = None

    def _data(self, x: Data, y: Any) -> tuple[Any, ...]:
        """The features' scores, and the data as superpc's functions take them."""
        if isinstance(self, SurvivalEstimator):
            kind, data = "survival", {"x": x.T, "y": y.time, "censoring_status": y.status}
        else:
            kind, data = "regression", {"x": x.T, "y": y}
        fit = superpc_train(data, kind, self.s0_perc)
        self.scores_ = np.array(fit.feature_scores)
        return fit, data

    def _as_model_input(self, x: Floats) -> Floats:
        return x.T


class _OneResponse(Regressor):
    _takes_several_responses = False

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # The score check has one useful feature among independent ones: no shared component.
        tags.regressor_tags.poor_score = True
        return tags


@with_parameters
class _TunedSuperPC(_Scored, TunedEstimator):
    thresholds: Any = None
    n_components: int = 1
    _: KW_ONLY
    cv: Any = None
    n_threshold: int = 20
    min_features: int | None = None
    max_features: int | None = None

    _method, _tune, _fold_count = "superpc", staticmethod(superpc_cv), "n_fold"

    def _default_grid(self, n: int, p: int, given: dict[str, Any]) -> dict[str, Any]:
        if p < 2:
            raise ValueError("there is no threshold to choose with n_features=1")
        defaults = super()._default_grid(n, p, given)
        if p <= defaults["min_features"] and "min_features" not in given:
            defaults["thresholds"] = [0.0]  # R's grid would keep them all, too
        if n < 30 and not isinstance(self, SurvivalEstimator):
            defaults["n_fold"] = max(n // 3, 2)  # the statistic needs 3 held-out samples
        return defaults

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"s0_perc": None}  # the scores have used it

    def _fit_model(self, x: Data, y: Any, **by_sample: Data) -> Any:
        model = super()._fit_model(x, y, **by_sample)
        self.threshold_ = self.best_params_["threshold"]
        return model


@with_parameters
class _SuperPC(_Scored):
    threshold: float | None = None
    n_components: int = 1
    _: KW_ONLY
    n_selected: int | None = None

    def _fit_model(self, x: Data, y: Any, **by_sample: Data) -> Any:
        n_components = component_count(self.n_components, "n_components", x)
        fit, data = self._data(x, y)
        self.threshold_ = self._threshold(n_components)
        return superpc_model(fit, data, self.threshold_, n_components)

    def _threshold(self, n_components: int) -> float:
        if self.threshold is not None:
            if self.n_selected is not None:
                raise ValueError("give threshold or n_selected, not both")
            return self.threshold
        p = len(self.scores_)
        count = max(math.isqrt(p), n_components) if self.n_selected is None else self.n_selected
        count = parameters.integer(count, "n_selected", 1, p, f"n_features={p}")
        return float(np.sort(np.abs(self.scores_))[-count])


class SuperPCRegressor(_SuperPC, _OneResponse):
    """Supervised principal components regression, for one response.

    Parameters
    ----------
    threshold : float, optional
        Keep the features whose absolute score is at least this.
    n_components : int
        The number of components.
    s0_perc : float, optional
        As in `splsr.superpc_train`.
    n_selected : int, optional
        In place of `threshold`, keep this many features. With neither, it is the square root of
        their number.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,)
        The coefficients, in the units of the data.
    intercept_ : float
        The intercept that goes with `coef_`.
    model_ : SuperpcModel
        What `splsr.superpc_model` returned.
    scores_, threshold_ : ndarray, float
        Each feature's score, and the threshold that was applied.
    """


class SuperPCRegressorCV(_TunedSuperPC, _OneResponse):
    """`SuperPCRegressor`, tuned by `splsr.superpc_cv` and then refitted.

    Parameters
    ----------
    thresholds : sequence of float, optional
        The thresholds to try. By default a grid from the features' scores.
    n_components : int
        The most components to try. R's statistic only grows with them, so give a `loss` too.
    cv, repeats, loss, rule, random_state, n_core : optional
        As in `SPLSRegressorCV`, with the losses of `splsr.superpc_cv`.
        By default the folds are R's.
    s0_perc : float, optional
        As in `splsr.superpc_train`.
    n_threshold, min_features, max_features : int, optional
        The size of the default grid, and about how many features its two ends keep.

    Attributes
    ----------
    best_params_ : dict
        The setting that `rule` chose.
    cv_result_ : SuperpcCV
        The errors of all settings.
    model_, coef_, intercept_ : fit, ndarray
        As in `SuperPCRegressor`, at that setting.
    scores_, threshold_ : ndarray, float
        Each feature's score, and the threshold that was chosen.
    """


class SuperPCSurvival(_SuperPC, SurvivalEstimator):
    """Supervised principal components in a Cox model.

    y is a `splsr.Surv`, scikit-survival's structured array, or a frame of a time and a status.

    Parameters
    ----------
    threshold : float, optional
        Keep the features whose absolute score is at least this.
    n_components : int
        The number of components.
    s0_perc : float, optional
        As in `splsr.superpc_train`.
    n_selected : int, optional
        In place of `threshold`, keep this many features. With neither, it is the square root of
        their number.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,)
        The coefficients, in the units of the data.
    intercept_ : float
        The intercept that goes with `coef_`.
    model_ : SuperpcModel
        What `splsr.superpc_model` returned.
    scores_, threshold_ : ndarray, float
        Each feature's score, and the threshold that was applied.
    unique_times_ : ndarray
        The sorted training times, at which the survival curves are given.
    """


class SuperPCSurvivalCV(_TunedSuperPC, SurvivalEstimator):
    """`SuperPCSurvival`, tuned by `splsr.superpc_cv` and then refitted.

    Parameters
    ----------
    thresholds, n_components, cv, repeats, loss, rule, random_state, n_core : optional
        As in `SuperPCRegressorCV`.
    s0_perc, n_threshold, min_features, max_features : optional
        Likewise.

    Attributes
    ----------
    best_params_ : dict
        The setting that `rule` chose.
    cv_result_ : SuperpcCV
        The errors of all settings.
    model_, coef_, intercept_ : fit, ndarray
        As in `SuperPCSurvival`, at that setting.
    scores_, threshold_ : ndarray, float
        Each feature's score, and the threshold that was chosen.
    """
