"""What the estimators share: scikit-learn's input rules, and the fitted attributes."""

from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    RegressorMixin,
    TransformerMixin,
)
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices, Mask
from splsr._base.labels import row_labels
from splsr._input.tables import as_table, check_same_order


def component_count(count: Any, name: str, x: Data) -> int:
    """Check a number of components, in the words that scikit-learn's users know."""
    n, p = x.shape
    return parameters.integer(count, name, 1, min(p, n - 1), f"n_samples={n}, n_features={p}")


def resampling(cv: Any, random_state: Any) -> dict[str, Any]:
    """Turn `cv` and `random_state` into the arguments of a function that cross-validates."""
    if not (random_state is None or isinstance(random_state, Integral)):
        random_state = check_random_state(random_state).randint(2**31 - 1)
    return {"fold" if isinstance(cv, Integral) else "folds": cv, "seed": random_state}


class Estimator(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """A linear model on components. Subclasses say how to fit `model_`."""

    model_: Any
    coef_: Floats
    intercept_: Any

    def _checked(self, X: Data, y: Data) -> tuple[Any, Any]:
        raise NotImplementedError

    def _fit_model(self, x: Data, y: Any) -> Any:
        raise NotImplementedError

    def _linear_model(self) -> tuple[Any, Any]:
        """The coefficients, features first, and the intercept."""
        return self.model_.raw_coef, self.model_.intercept

    def _scores(self, x: Floats) -> Any:
        return self.model_.transform(x)

    def _selected(self) -> Indices:
        positions: Indices = self.model_.A
        return positions

    def _validated(self, X: Data, y: Data, **rules: Any) -> tuple[Any, Any]:
        x, y = validate_data(self, X, y, accept_sparse="csr", ensure_min_samples=2, **rules)
        return x, y

    def _new_samples(self, X: Data) -> Floats:
        check_is_fitted(self)
        return as_table(validate_data(self, X, accept_sparse="csr", reset=False), "X").values

    def fit(self, X: Data, y: Data) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The predictors.
        y : array-like
            The outcome of each sample.

        Returns
        -------
        self
            The fitted estimator.
        """
        x, outcome = self._checked(X, y)
        check_same_order(row_labels(X), row_labels(y), "X", "y")
        if hasattr(self, "feature_names_in_") and not sparse.issparse(x):
            x = pd.DataFrame(x, columns=self.feature_names_in_, copy=False)
        self.model_ = self._fit_model(x, outcome)
        coefficients, intercept = self._linear_model()
        self.coef_ = np.array(coefficients).T
        self.intercept_ = np.array(intercept) if np.ndim(intercept) else float(intercept)
        return self

    def transform(self, X: Data) -> Floats:
        """Compute the scores of samples on the components.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.

        Returns
        -------
        ndarray of shape (n_samples, n_components)
            The scores. There are fewer components than were asked for if the data held no more.
        """
        x = self._new_samples(X)
        return np.asarray(self._scores(x))

    def get_support(self, indices: bool = False) -> Mask | Indices:
        """Find the features that the model uses.

        Parameters
        ----------
        indices : bool, default False
            Whether to return their positions, rather than a mask.

        Returns
        -------
        ndarray
            A mask over the features, or sorted positions.
        """
        check_is_fitted(self)
        mask = np.zeros(self.n_features_in_, bool)
        mask[self._selected()] = True
        return np.flatnonzero(mask) if indices else mask

    @property
    def _n_features_out(self) -> int:
        return int(np.shape(self._scores(np.zeros((1, self.n_features_in_))))[1])

    def __sklearn_is_fitted__(self) -> bool:
        # The parameter `lambda_` would otherwise pass for a fitted attribute.
        return hasattr(self, "coef_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.target_tags.required = True
        return tags


class Regressor(RegressorMixin, Estimator):
    """An estimator of numeric responses."""

    _takes_several_responses = True

    def _checked(self, X: Data, y: Data) -> tuple[Any, Any]:
        return self._validated(X, y, y_numeric=True, multi_output=self._takes_several_responses)

    def _predictions(self, x: Floats) -> Any:
        return self.model_.predict(x)

    def predict(self, X: Data) -> Floats:
        """Predict the responses.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.

        Returns
        -------
        ndarray of shape (n_samples,) or (n_samples, n_targets)
            The same as ``X @ coef_.T + intercept_``.
        """
        x = self._new_samples(X)
        return np.asarray(self._predictions(x))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = self._takes_several_responses
        return tags
