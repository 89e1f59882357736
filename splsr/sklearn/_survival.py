"""What the estimators of survival share, in scikit-survival's manner."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sklearn.utils import check_consistent_length
from sklearn.utils.validation import validate_data

from splsr._base.arrays import Data, Floats
from splsr._input.survival import as_survival, as_times
from splsr.metrics import concordance
from splsr.sklearn._base import Estimator, in_step


@dataclass(frozen=True, eq=False)
class StepFunction:
    """A survival curve, which drops to `y[i]` at the time `x[i]`. Call it with any times."""

    x: Floats
    y: Floats

    def __call__(self, times: Data) -> Any:
        values = np.append(1.0, self.y)[np.searchsorted(self.x, as_times(times), "right")]
        return values[0] if len(values) == 1 else values


class SurvivalEstimator(Estimator):
    """A Cox model on components."""

    def _fit(self, X: Data, y: Data, **by_sample: Data) -> Self:
        if y is None:
            name = type(self).__name__
            raise ValueError(f"{name} requires y to be passed, but the target y is None")
        return super()._fit(X, as_survival(y, "y"), **by_sample)

    def _checked(self, X: Data, y: Data) -> tuple[Any, Any]:
        x = validate_data(self, X, accept_sparse="csr", ensure_min_samples=2)
        check_consistent_length(x, y.time)
        self.unique_times_ = np.unique(y.time)
        return x, y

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
        return np.asarray(self.model_.predict(self._as_model_input(x)))

    def predict_survival_function(self, X: Data, return_array: bool = False) -> Any:
        """Predict each sample's survival curve, by Breslow's baseline.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.
        return_array : bool, default False
            Whether to return the curves' values at `unique_times_`, rather than functions.

        Returns
        -------
        ndarray
            Of shape (n_samples, n_unique_times); or a step function for each sample, to call
            with times, which has those times as `x` and those values as `y`.
        """
        x, times = self._new_samples(X), getattr(self, "unique_times_", None)
        curves = np.asarray(self.model_.predict_survival(self._as_model_input(x), times))
        if return_array:
            return curves
        return np.array([StepFunction(self.unique_times_, curve) for curve in curves], object)

    def score(self, X: Data, y: Data) -> float:
        """Compute Harrell's concordance index.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.
        y : Surv, structured array or data frame
            Their times and event flags.

        Returns
        -------
        float
            The share of comparable pairs in which the earlier event has the higher risk. Equal
            risks count half.
        """
        X, outcome = in_step(X, y=as_survival(y, "y"))
        risks = self.predict(X)
        check_consistent_length(risks, outcome.time)
        return concordance(outcome.time, outcome.status, risks)
