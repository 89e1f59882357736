"""Regression estimators."""

from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices
from splsr._pocre import pocre
from splsr._ppls import penalized_pls
from splsr._rpls import rpls
from splsr._spls import cv_spls, spls
from splsr.sklearn._base import Regressor, component_count, resampling

_ETAS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def _spls_options(estimator: Any) -> dict[str, Any]:
    names = "kappa", "select", "scale_x", "scale_y"
    return {name: getattr(estimator, name) for name in names} | {"fit": estimator.algorithm}


class SPLSRegressor(Regressor):
    """Sparse partial least squares regression.

    Parameters
    ----------
    K, eta : int, float
        The number of components and the threshold.
    fdr : float, optional
        A false discovery rate to threshold by, for one response. `eta` is then not used.
    kappa, select : optional
        As in `splsr.spls`.
    algorithm : str
        The `fit` argument of `splsr.spls`; an estimator needs that name for its method.
    scale_x, scale_y, eps, maxstep : optional
        As in `splsr.spls`.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,) or (n_targets, n_features)
        The coefficients, in the units of the data.
    intercept_ : float or ndarray
        The intercept that goes with `coef_`.
    model_ : SplsFit
        What `splsr.spls` returned.

    Examples
    --------
    >>> from splsr.sklearn import SPLSRegressor
    >>> data = splsr.datasets.load_example()
    >>> SPLSRegressor(K=1, eta=0.7).fit(data.x, data.y).get_support(indices=True)
    array([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])
    """

    def __init__(
        self,
        K: int = 2,
        eta: float = 0.5,
        *,
        fdr: float | None = None,
        kappa: float = 0.5,
        select: str = "pls2",
        algorithm: str = "simpls",
        scale_x: bool = True,
        scale_y: bool = False,
        eps: float = 1e-4,
        maxstep: int = 100,
    ) -> None:
        self.K = K
        self.eta = eta
        self.fdr = fdr
        self.kappa = kappa
        self.select = select
        self.algorithm = algorithm
        self.scale_x = scale_x
        self.scale_y = scale_y
        self.eps = eps
        self.maxstep = maxstep

    def _fit_model(self, x: Data, y: Any) -> Any:
        K, eta = component_count(self.K, "K", x), self.eta if self.fdr is None else None
        options = _spls_options(self)
        return spls(x, y, K, eta, fdr=self.fdr, eps=self.eps, maxstep=self.maxstep, **options)


class SPLSRegressorCV(Regressor):
    """Sparse partial least squares regression, tuned by `splsr.cv_spls` and then refitted.

    Parameters
    ----------
    K : sequence of int, optional
        The numbers of components to try. By default 1 to 10, or as many as half the samples allow.
    eta : sequence of float
        The thresholds to try.
    fdr : sequence of float, optional
        False discovery rates to try, for one response. `eta` is then not used.
    kappa, select : optional
        As in `splsr.spls`.
    algorithm : str
        The `fit` argument of `splsr.spls`; an estimator needs that name for its method.
    scale_x, scale_y : bool
        As in `splsr.spls`.
    cv : int, splitter or sequence of folds
        The number of folds, or the folds themselves.
    random_state : int, RandomState or None
        An int draws R's folds for that seed. None continues the stream of `splsr.set_seed`.
    n_core : int, optional
        The number of threads; all usable cores by default.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,) or (n_targets, n_features)
        The coefficients, in the units of the data.
    intercept_ : float or ndarray
        The intercept that goes with `coef_`.
    model_ : SplsFit
        What `splsr.spls` returned.
    K_, eta_, fdr_ : int, float or None
        The chosen setting.
    cv_result_ : SplsCV
        The errors of all settings.
    """

    def __init__(
        self,
        K: Any = None,
        eta: Any = _ETAS,
        *,
        fdr: Any = None,
        kappa: float = 0.5,
        select: str = "pls2",
        algorithm: str = "simpls",
        scale_x: bool = True,
        scale_y: bool = False,
        cv: Any = 10,
        random_state: Any = None,
        n_core: int | None = None,
    ) -> None:
        self.K = K
        self.eta = eta
        self.fdr = fdr
        self.kappa = kappa
        self.select = select
        self.algorithm = algorithm
        self.scale_x = scale_x
        self.scale_y = scale_y
        self.cv = cv
        self.random_state = random_state
        self.n_core = n_core

    def _fit_model(self, x: Data, y: Any) -> Any:
        n, p = x.shape
        K = range(1, max(min(10, p, n // 2 - 1), 1) + 1) if self.K is None else self.K
        eta, options = self.eta if self.fdr is None else None, _spls_options(self)
        search = resampling(self.cv, self.random_state)
        search["n_core"] = self.n_core
        best = self.cv_result_ = cv_spls(x, y, K=K, eta=eta, fdr=self.fdr, **options, **search)
        self.K_, self.eta_, self.fdr_ = best.K_opt, best.eta_opt, best.fdr_opt
        return spls(x, y, self.K_, self.eta_, fdr=self.fdr_, **options)


class POCRERegressor(Regressor):
    """Penalized orthogonal-components regression.

    Parameters
    ----------
    lambda_ : float
        The strength of the penalty.
    maxvar, maxcmp, ptype, maxit, tol, gamma : optional
        As in `splsr.pocre`.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,) or (n_targets, n_features)
        The coefficients, in the units of the data.
    intercept_ : float or ndarray
        The intercept that goes with `coef_`.
    model_ : PocreFit
        What `splsr.pocre` returned.
    """

    def __init__(
        self,
        lambda_: float = 1.0,
        *,
        maxvar: float | None = None,
        maxcmp: int = 10,
        ptype: str = "ebtz",
        maxit: int = 100,
        tol: float = 1e-6,
        gamma: float = 3.7,
    ) -> None:
        self.lambda_ = lambda_
        self.maxvar = maxvar
        self.maxcmp = maxcmp
        self.ptype = ptype
        self.maxit = maxit
        self.tol = tol
        self.gamma = gamma

    def _fit_model(self, x: Data, y: Any) -> Any:
        return pocre(y, x, **self.get_params(deep=False))


class PenalizedPLSRegressor(Regressor):
    """Penalized partial least squares regression.

    Parameters
    ----------
    ncomp : int
        The number of components.
    P : array-like or sparse matrix of shape (n_features, n_features), optional
        The penalty, such as a `splsr.Penalty_matrix`. Without one this is ordinary PLS.
    lambda_ : float
        What `P` is multiplied by.
    kernel, scale, blocks, select : optional
        As in `splsr.penalized_pls`.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,) or (n_targets, n_features)
        The coefficients, in the units of the data.
    intercept_ : float or ndarray
        The intercept that goes with `coef_`.
    model_ : PPLSFit
        What `splsr.penalized_pls` returned.
    """

    def __init__(
        self,
        ncomp: int = 2,
        *,
        P: Data = None,
        lambda_: float = 1.0,
        kernel: bool = False,
        scale: bool = False,
        blocks: Data = None,
        select: bool = False,
    ) -> None:
        self.ncomp = ncomp
        self.P = P
        self.lambda_ = lambda_
        self.kernel = kernel
        self.scale = scale
        self.blocks = blocks
        self.select = select

    def _fit_model(self, x: Data, y: Any) -> Any:
        ncomp = component_count(self.ncomp, "ncomp", x)
        strength = parameters.number(self.lambda_, "lambda_", 0)
        P = np.asarray(self.P) if isinstance(self.P, list) else self.P
        P = None if P is None else strength * P
        return penalized_pls(x, y, P, ncomp, self.kernel, self.scale, self.blocks, self.select)

    def _linear_model(self) -> tuple[Any, Any]:
        coefficients = np.asarray(self.model_.coef(self.model_.ncomp))
        intercept = self.model_.mu - np.asarray(self.model_.meanx) @ coefficients
        return coefficients, intercept[0] if coefficients.ndim == 1 else intercept

    def _predictions(self, x: Floats) -> Any:
        return self.model_.predict(x, self.model_.ncomp)

    def _selected(self) -> Indices:
        return np.flatnonzero(np.atleast_2d(self.coef_).any(axis=0))


class RPLSRegressor(Regressor):
    """Regularized partial least squares regression.

    Parameters
    ----------
    K : int
        The number of factors.
    lambda_ : float, sequence of K floats, or {"auto", "bic", "cv"}
        The penalty level, or how to choose it.
    fraction, penalty, groups, nonneg, Q, scale_x, eps, maxstep : optional
        As in `splsr.rpls`. Its `W` belongs to one set of samples, so it has no place here.
    cv : int, splitter or sequence of folds, optional
        The number of folds, or the folds themselves, where the level is cross-validated.
    random_state : int, RandomState or None
        An int draws R's folds for that seed. None continues the stream of `splsr.set_seed`.
    n_core : int, optional
        The number of threads; all usable cores by default.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,) or (n_targets, n_features)
        The coefficients, in the units of the data.
    intercept_ : float or ndarray
        The intercept that goes with `coef_`.
    model_ : RplsFit
        What `splsr.rpls` returned.
    """

    def __init__(
        self,
        K: int = 2,
        lambda_: Any = "auto",
        *,
        fraction: Any = None,
        penalty: Any = "lasso",
        groups: Data = None,
        nonneg: bool = False,
        Q: Data = None,
        scale_x: bool = True,
        eps: float = 1e-8,
        maxstep: int = 10_000,
        cv: Any = None,
        random_state: Any = None,
        n_core: int | None = None,
    ) -> None:
        self.K = K
        self.lambda_ = lambda_
        self.fraction = fraction
        self.penalty = penalty
        self.groups = groups
        self.nonneg = nonneg
        self.Q = Q
        self.scale_x = scale_x
        self.eps = eps
        self.maxstep = maxstep
        self.cv = cv
        self.random_state = random_state
        self.n_core = n_core

    def _fit_model(self, x: Data, y: Any) -> Any:
        options = self.get_params(deep=False) | {"K": component_count(self.K, "K", x)}
        search = resampling(options.pop("cv"), options.pop("random_state"))
        return rpls(x, y, **options, **search)
