"""Classification estimators."""

from typing import Any

import numpy as np
from sklearn.base import ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from splsr._base.arrays import Data, Floats
from splsr._classify import sgpls, splsda
from splsr.sklearn._base import Estimator, component_count


class _Classifier(ClassifierMixin, Estimator):
    def _checked(self, X: Data, y: Data) -> tuple[Any, Any]:
        x, labels = self._validated(X, y)
        check_classification_targets(labels)
        self.classes_ = np.unique(labels)
        return x, labels

    def _linear_model(self) -> tuple[Any, Any]:
        slopes, intercepts = np.asarray(self.model_.raw_coef), np.asarray(self.model_.intercept)
        if len(self.classes_) == 2:
            return slopes, intercepts
        return np.pad(slopes, ((0, 0), (1, 0))), np.pad(intercepts, (1, 0))

    def decision_function(self, X: Data) -> Floats:
        """Compute the log odds of the classes against the first.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.

        Returns
        -------
        ndarray of shape (n_samples,) or (n_samples, n_classes)
            ``X @ coef_.T + intercept_``; with two classes, that of the second alone.
        """
        log_odds: Floats = self._new_samples(X) @ self.coef_.T + self.intercept_
        return log_odds[:, 0] if len(self.classes_) == 2 else log_odds

    def predict(self, X: Data) -> Any:
        """Predict the most probable class.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.

        Returns
        -------
        ndarray of shape (n_samples,)
            Labels from `classes_`.
        """
        x = self._new_samples(X)
        return np.asarray(self.model_.predict(x), self.classes_.dtype)

    def predict_proba(self, X: Data) -> Floats:
        """Estimate the probability of each class.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.

        Returns
        -------
        ndarray of shape (n_samples, n_classes)
            The columns follow `classes_`.
        """
        x = self._new_samples(X)
        shares = np.asarray(self.model_.predict(x, fit_type="response"))
        return np.column_stack([1 - shares, shares]) if shares.ndim == 1 else shares


class SPLSClassifier(_Classifier):
    """Sparse partial least squares discriminant analysis.

    Parameters
    ----------
    K, eta : int, float
        The number of components and the threshold.
    kappa, classifier, scale_x : optional
        As in `splsr.splsda`.

    Attributes
    ----------
    coef_ : ndarray of shape (1, n_features) or (n_classes, n_features)
        The slopes of the log odds against the first class, in the units of the data.
    intercept_ : ndarray
        The intercept that goes with `coef_`.
    model_ : SplsdaFit
        What `splsr.splsda` returned.
    classes_ : ndarray
        The sorted labels.
    """

    def __init__(
        self,
        K: int = 2,
        eta: float = 0.5,
        *,
        kappa: float = 0.5,
        classifier: str = "lda",
        scale_x: bool = True,
    ) -> None:
        self.K = K
        self.eta = eta
        self.kappa = kappa
        self.classifier = classifier
        self.scale_x = scale_x

    def _fit_model(self, x: Data, y: Any) -> Any:
        component_count(self.K, "K", x)
        return splsda(x, y, **self.get_params(deep=False))


class SGPLSClassifier(_Classifier):
    """Sparse generalized partial least squares classification.

    Parameters
    ----------
    K, eta : int, float
        The number of components and the threshold.
    scale_x, eps, denom_eps, zero_eps, maxstep, br, ftype : optional
        As in `splsr.sgpls`.

    Attributes
    ----------
    coef_ : ndarray of shape (1, n_features) or (n_classes, n_features)
        The slopes of the log odds against the first class, in the units of the data.
    intercept_ : ndarray
        The intercept that goes with `coef_`.
    model_ : SgplsFit
        What `splsr.sgpls` returned.
    classes_ : ndarray
        The sorted labels.
    """

    def __init__(
        self,
        K: int = 2,
        eta: float = 0.5,
        *,
        scale_x: bool = True,
        eps: float = 1e-5,
        denom_eps: float = 1e-20,
        zero_eps: float = 1e-5,
        maxstep: int = 100,
        br: bool = True,
        ftype: str = "iden",
    ) -> None:
        self.K = K
        self.eta = eta
        self.scale_x = scale_x
        self.eps = eps
        self.denom_eps = denom_eps
        self.zero_eps = zero_eps
        self.maxstep = maxstep
        self.br = br
        self.ftype = ftype

    def _fit_model(self, x: Data, y: Any) -> Any:
        component_count(self.K, "K", x)
        return sgpls(x, y, **self.get_params(deep=False))
