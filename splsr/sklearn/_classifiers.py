"""Classification estimators."""

from dataclasses import KW_ONLY
from typing import Any, Self

import numpy as np
from scipy.special import log_softmax
from sklearn.base import ClassifierMixin
from sklearn.metrics import accuracy_score
from sklearn.utils.multiclass import check_classification_targets

from splsr._base.arrays import Data, Floats
from splsr._classify import cv_sgpls, cv_splsda, sgpls, splsda
from splsr._rpls import cv_rplsda, rplsda
from splsr.sklearn._base import Estimator, Weighted, component_count, in_step, with_parameters
from splsr.sklearn._rpls import RplsFitter, RplsOptions
from splsr.sklearn._tuned import TunedEstimator, WeightedTuned


@with_parameters
class _Classifier(ClassifierMixin, Estimator):
    _: KW_ONLY
    prior: Data = None

    def _checked(self, X: Data, y: Data) -> tuple[Any, Any]:
        x, labels = self._validated(X, y)
        check_classification_targets(labels)
        self.classes_ = np.unique(labels)
        return x, labels

    def _fit(self, X: Data, y: Data, **by_sample: Data) -> Self:
        super()._fit(X, y, **by_sample)
        # A class without weight is left out, as its rows are.
        self.classes_ = self.classes_[np.isin(self.classes_, self.model_.groups)]
        return self

    def _linear_model(self) -> tuple[Any, Any]:
        slopes, intercepts = np.asarray(self.model_.raw_coef), np.asarray(self.model_.intercept)
        if len(self.model_.groups) == 2:
            return slopes, intercepts
        return np.pad(slopes, ((0, 0), (1, 0))), np.pad(intercepts, (1, 0))

    def decision_function(self, X: Data) -> Floats:
        """Compute a score for each class that ranks the samples as its probability does.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.

        Returns
        -------
        ndarray of shape (n_samples,) or (n_samples, n_classes)
            With two classes, the log odds of the second: ``X @ coef_.T + intercept_``. With more,
            the log probabilities, which differ from that by a constant in each row.
        """
        x = self._new_samples(X)
        log_odds: Floats = self.model_._log_odds(x).values
        if len(self.classes_) == 2:
            return log_odds[:, 1] - log_odds[:, 0]
        return log_softmax(log_odds, axis=1)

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
        return np.asarray(self.model_.predict_proba(x))

    def score(self, X: Data, y: Data, sample_weight: Data = None) -> float:
        """Compute the accuracy.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The samples.
        y : array-like of shape (n_samples,)
            Their classes.
        sample_weight : array-like of shape (n_samples,), optional
            Their weights.

        Returns
        -------
        float
            The share of the samples that are classified correctly.
        """
        X, y, sample_weight = in_step(X, y=y, sample_weight=sample_weight)
        return float(accuracy_score(y, self.predict(X), sample_weight=sample_weight))


@with_parameters
class _Splsda(_Classifier):
    _: KW_ONLY
    kappa: float = 0.5
    classifier: str = "lda"
    scale_x: bool = True


@with_parameters
class SPLSClassifier(Weighted, _Splsda):
    """Sparse partial least squares discriminant analysis.

    Parameters
    ----------
    K, eta : int, float
        The number of components and the threshold.
    prior : "equal", sequence or dict, optional
        The classes' shares, in the order of `classes_`. By default those of the training samples.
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

    K: int = 2
    eta: float = 0.5

    def _fit_model(self, x: Data, y: Any, **by_sample: Data) -> Any:
        component_count(self.K, "K", x)
        return splsda(x, y, **self._arguments(), **by_sample)


@with_parameters
class SPLSClassifierCV(WeightedTuned, _Splsda):
    """`SPLSClassifier`, tuned by `splsr.cv_splsda` and then refitted.

    Parameters
    ----------
    K, eta : sequence of int, sequence of float, optional
        The numbers of components and the thresholds to try. By default a grid for the data's size.
    prior, kappa, classifier, scale_x : optional
        As in `SPLSClassifier`.
    cv, repeats, loss, rule, random_state, n_core : optional
        As in `SPLSRegressorCV`, with the losses of `splsr.cv_splsda`.

    Attributes
    ----------
    best_params_ : dict
        The setting that `rule` chose.
    cv_result_ : SplsdaCV
        The errors of all settings.
    model_, coef_, intercept_, classes_ : fit, ndarray
        As in `SPLSClassifier`, at that setting.
    """

    K: Any = None
    eta: Any = None

    _method, _tune = "splsda", staticmethod(cv_splsda)


@with_parameters
class SGPLSClassifier(_Classifier):
    """Sparse generalized partial least squares classification.

    Parameters
    ----------
    K, eta : int, float
        The number of components and the threshold.
    prior : "equal", sequence or dict, optional
        The classes' shares, in the order of `classes_`. By default those of the training samples.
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

    K: int = 2
    eta: float = 0.5
    _: KW_ONLY
    scale_x: bool = True
    eps: float = 1e-5
    denom_eps: float = 1e-20
    zero_eps: float = 1e-5
    maxstep: int = 100
    br: bool = True
    ftype: str = "iden"

    def _fit_model(self, x: Data, y: Any, **by_sample: Data) -> Any:
        component_count(self.K, "K", x)
        return sgpls(x, y, **self._arguments())


@with_parameters
class SGPLSClassifierCV(TunedEstimator, _Classifier):
    """`SGPLSClassifier`, tuned by `splsr.cv_sgpls` and then refitted.

    Parameters
    ----------
    K, eta : sequence of int, sequence of float, optional
        The numbers of components and the thresholds to try. By default a grid for the data's size.
    prior : optional
        As in `SGPLSClassifier`.
    cv, repeats, loss, rule, random_state, n_core : optional
        As in `SPLSRegressorCV`, with the losses of `splsr.cv_sgpls`.
    scale_x, br, ftype : optional
        As in `splsr.sgpls`.

    Attributes
    ----------
    best_params_ : dict
        The setting that `rule` chose.
    cv_result_ : SgplsCV
        The errors of all settings.
    model_, coef_, intercept_, classes_ : fit, ndarray
        As in `SGPLSClassifier`, at that setting.
    """

    K: Any = None
    eta: Any = None
    _: KW_ONLY
    scale_x: bool = True
    br: bool = True
    ftype: str = "iden"

    _method, _tune = "sgpls", staticmethod(cv_sgpls)


@with_parameters
class RPLSClassifier(RplsFitter, _Classifier):
    """Regularized partial least squares discriminant analysis.

    Parameters
    ----------
    K, lambda_ : optional
        As in `RPLSRegressor`.
    prior : "equal", sequence or dict, optional
        The classes' shares, in the order of `classes_`. By default those of the training samples.
    fraction, penalty, groups, nonneg, Q, scale_x, eps, maxstep : optional
        As in `splsr.rplsda`.
    cv, random_state, n_core : optional
        As in `RPLSRegressor`.

    Attributes
    ----------
    coef_ : ndarray of shape (1, n_features) or (n_classes, n_features)
        The slopes of the log odds against the first class, in the units of the data.
    intercept_ : ndarray
        The intercept that goes with `coef_`.
    model_ : RplsdaFit
        What `splsr.rplsda` returned.
    classes_ : ndarray
        The sorted labels.
    """

    _function = staticmethod(rplsda)


@with_parameters
class RPLSClassifierCV(TunedEstimator, RplsOptions, _Classifier):
    """`RPLSClassifier`, tuned by `splsr.cv_rplsda` and then refitted.

    Parameters
    ----------
    K, lambda_ : optional
        As in `RPLSRegressorCV`.
    prior : optional
        As in `RPLSClassifier`.
    fraction, penalty, groups, nonneg, Q, scale_x, eps, maxstep : optional
        As in `RPLSRegressorCV`.
    cv, repeats, loss, rule, random_state, n_core : optional
        As in `SPLSRegressorCV`, with the losses of `splsr.cv_rplsda`.

    Attributes
    ----------
    best_params_ : dict
        The setting that `rule` chose.
    cv_result_ : RplsCV
        The errors of all settings.
    model_, coef_, intercept_, classes_ : fit, ndarray
        As in `RPLSClassifier`, at that setting.
    """

    K: Any = None
    lambda_: Any = None

    _method, _tune = "rplsda", staticmethod(cv_rplsda)
