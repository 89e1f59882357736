"""Supervised principal components, with samples in rows."""

import math
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_consistent_length
from sklearn.utils.validation import validate_data

from splsr._base import parameters
from splsr._base.arrays import Data, Floats
from splsr._input.tables import as_vector
from splsr._superpc import superpc_model, superpc_train
from splsr.sklearn._base import Estimator, Regressor, component_count


class _SuperPC(Estimator):
    def __init__(
        self,
        threshold: float | None = None,
        n_components: int = 1,
        *,
        n_selected: int | None = None,
        s0_perc: float | None = None,
    ) -> None:
        self.threshold = threshold
        self.n_components = n_components
        self.n_selected = n_selected
        self.s0_perc = s0_perc

    def _fit_outcome(self, x: Data, type: str, **outcome: Any) -> Any:
        n_components = component_count(self.n_components, "n_components", x)
        data = {"x": x.T, **outcome}
        fit = superpc_train(data, type, self.s0_perc)
        self.scores_ = np.array(fit.feature_scores)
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

    def _scores(self, x: Floats) -> Any:
        return self.model_.transform(x.T)


class SuperPCRegressor(_SuperPC, Regressor):
    """Supervised principal components regression, for one response.

    Parameters
    ----------
    threshold : float, optional
        Keep the features whose absolute score is at least this.
    n_components : int
        The number of components.
    n_selected : int, optional
        In place of `threshold`, keep this many features. With neither, it is the square root of
        their number.
    s0_perc : float, optional
        As in `splsr.superpc_train`.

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

    _takes_several_responses = False

    def _fit_model(self, x: Data, y: Any) -> Any:
        return self._fit_outcome(x, "regression", y=y)

    def _predictions(self, x: Floats) -> Any:
        return self.model_.predict(x.T)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # The score check has one useful feature among independent ones: no shared component.
        tags.regressor_tags.poor_score = True
        return tags


def _events_and_times(y: Data) -> tuple[Any, Any]:
    if y is None:
        raise ValueError("SuperPCSurvival requires y to be passed, but the target y is None")
    records = y.to_records(index=False) if isinstance(y, pd.DataFrame) else np.asarray(y)
    fields = records.dtype.names or ()
    if records.ndim != 1 or len(fields) != 2 or records.dtype[0].kind != "b":
        raise ValueError(
            "y must be a structured array or a data frame of two fields: first whether the event "
            "happened, as booleans, and then the time"
        )
    return records[fields[0]], as_vector(records[fields[1]], "the time in y").values[:, 0]


def _concordance(events: Any, times: Floats, risks: Floats) -> float:
    agreeing = pairs = 0.0
    for i in np.flatnonzero(events):
        outlived = risks[(times > times[i]) | ((times == times[i]) & ~events)]
        agreeing += np.sum(outlived < risks[i]) + np.sum(outlived == risks[i]) / 2
        pairs += len(outlived)
    if not pairs:
        raise ValueError("concordance needs an event that another sample outlives, but y has none")
    return float(agreeing / pairs)


class SuperPCSurvival(_SuperPC):
    """Supervised principal components in a Cox model.

    y is scikit-survival's: a structured array of an event flag and a time, in that order.

    Parameters
    ----------
    threshold : float, optional
        Keep the features whose absolute score is at least this.
    n_components : int
        The number of components.
    n_selected : int, optional
        In place of `threshold`, keep this many features. With neither, it is the square root of
        their number.
    s0_perc : float, optional
        As in `splsr.superpc_train`.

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

    def _checked(self, X: Data, y: Data) -> tuple[Any, Any]:
        x = validate_data(self, X, accept_sparse="csr", ensure_min_samples=2)
        events, times = _events_and_times(y)
        check_consistent_length(x, times)
        return x, (events, times)

    def _fit_model(self, x: Data, y: Any) -> Any:
        return self._fit_outcome(x, "survival", censoring_status=y[0], y=y[1])

    def predict(self, X: Data) -> Floats:
        """Predict risk: the log hazard, relative to a sample at the training means.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.

        Returns
        -------
        ndarray of shape (n_samples,)
            Larger values mean shorter survival.
        """
        x = self._new_samples(X)
        return np.asarray(self.model_.predict(x.T))

    def score(self, X: Data, y: Data) -> float:
        """Compute Harrell's concordance index.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.
        y : structured array of shape (n_samples,)
            Their event flags and times.

        Returns
        -------
        float
            The share of comparable pairs in which the earlier event has the higher risk. Equal
            risks count half.
        """
        risks, (events, times) = self.predict(X), _events_and_times(y)
        check_consistent_length(risks, times)
        return _concordance(events, times, risks)
