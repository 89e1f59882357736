"""Choose the penalty and the number of factors by cross-validation."""

from typing import Any

from splsr._base import parameters
from splsr._base.arrays import Data, Indices
from splsr._input.classes import as_x_classes
from splsr._input.tables import Table, as_xy
from splsr._models.standardize import standardize, warn_constant
from splsr._rpls.problem import Response, Settings, as_settings
from splsr._rpls.selection import as_fractions
from splsr._rpls.validation import Grid, RplsCV, cross_validate
from splsr._runtime.tasks import Workers
from splsr._tuning.folds import random_folds, stratified_folds
from splsr._tuning.grids import component_grid


def _as_grid(K: Any, lambda_: Any, fraction: Any, x: Table, folds: list[Indices]) -> Grid:
    n, p = x.values.shape
    counts = component_grid(K, "K", n, p, folds)
    if lambda_ is None:
        return Grid(as_fractions(fraction), True, counts)
    if fraction is not None:
        raise ValueError("give either lambda_ or fraction, not both")
    return Grid(parameters.number_grid(lambda_, "lambda_", 0), False, counts)


def _tune(
    x: Table,
    y: Response,
    settings: Settings,
    grid: Grid,
    folds: list[Indices],
    workers: Workers,
    plot_it: Any,
) -> RplsCV:
    wants_plot = parameters.flag(plot_it, "plot_it")
    warn_constant(standardize(x.values, False).constant, x.columns)
    cv = cross_validate(x.values, y, settings, grid, folds, workers)
    if wants_plot:
        cv.plot()
    return cv


def cv_rpls(
    x: Data,
    y: Data,
    fold: int = 10,
    K: Any = None,
    lambda_: Any = None,
    *,
    fraction: Any = None,
    penalty: Any = "lasso",
    groups: Data = None,
    nonneg: bool = False,
    Q: Data = None,
    W: Data = None,
    scale_x: bool = True,
    eps: float = 1e-8,
    maxstep: int = 10_000,
    plot_it: bool = False,
    folds: Any = None,
    seed: int | None = None,
    n_core: int | None = None,
    progress: bool | None = None,
) -> RplsCV:
    """Choose `K` and the penalty for `rpls` by cross-validation.

    Each training fold is standardised by itself. A fit that ends early in a fold is scored with
    the factors that it has.

    Parameters
    ----------
    x : array-like of shape (n, p)
        The predictors.
    y : array-like of shape (n,) or (n, q)
        The responses.
    fold : int, default 10
        The number of folds.
    K : int or sequence of int
        The numbers of factors to try. Required.
    lambda_ : float or sequence of float, optional
        Penalty levels to try in place of fractions, each for all factors.
    fraction : float or sequence of float, optional
        The fractions to try; see `rpls`. By default 0.1, 0.2, ..., 0.9. Unlike a level, a
        fraction means the same for every factor and sample size.
    penalty : {"lasso", "group", "fused"} or callable, default "lasso"
        The penalty on the loadings; see `rpls`.
    groups : array-like of shape (p,), optional
        Each variable's group, for ``penalty="group"``.
    nonneg : bool, default False
        Whether to keep the loadings non-negative.
    Q : array-like or sparse matrix of shape (p, p), optional
        The structure among the variables.
    W : array-like or sparse matrix of shape (n, n), optional
        The structure among the samples. A fold trains with its own rows and columns of it, and
        the held-out errors are not weighted.
    scale_x : bool, default True
        Whether to divide the variables by their standard deviations.
    eps : float, default 1e-8
        The convergence tolerance.
    maxstep : int, default 10000
        The most rounds for one factor.
    plot_it : bool, default False
        Whether to draw the errors.
    folds : sequence of index lists or scikit-learn splitter, optional
        The held-out rows of each fold, in place of random ones.
    seed : int, optional
        Gives the folds their own random stream. They are those of `cv_spls` for the same seed.
    n_core : int, optional
        The number of threads. By default all usable cores.
    progress : bool, optional
        Whether to show a progress bar. By default only for long work on a terminal.

    Returns
    -------
    RplsCV
        The mean squared errors `mspemat`, with `K_opt` and `fraction_opt` or `lambda_opt`.

    Examples
    --------
    >>> splsr.set_seed(1)
    >>> x = splsr.rnorm(80 * 30).reshape(80, 30)
    >>> y = 2 * x[:, 4] - 2 * x[:, 9] + splsr.rnorm(80)
    >>> cv = splsr.cv_rpls(x, y, K=[1, 2, 3])
    >>> cv.mspemat.shape
    (9, 3)
    >>> fit = splsr.rpls(x, y, K=cv.K_opt, fraction=cv.fraction_opt)
    """
    table, responses = as_xy(x, y)
    settings = as_settings(table, penalty, groups, nonneg, Q, W, scale_x, eps, maxstep)
    held_out = random_folds(len(table.values), fold, "fold", folds, seed)
    grid, workers = _as_grid(K, lambda_, fraction, table, held_out), Workers(n_core, progress)
    return _tune(table, responses.values, settings, grid, held_out, workers, plot_it)


def cv_rplsda(
    x: Data,
    y: Data,
    fold: int = 10,
    K: Any = None,
    lambda_: Any = None,
    *,
    fraction: Any = None,
    penalty: Any = "lasso",
    groups: Data = None,
    nonneg: bool = False,
    Q: Data = None,
    W: Data = None,
    scale_x: bool = True,
    eps: float = 1e-8,
    maxstep: int = 10_000,
    plot_it: bool = False,
    folds: Any = None,
    seed: int | None = None,
    n_core: int | None = None,
    progress: bool | None = None,
) -> RplsCV:
    """Choose `K` and the penalty for `rplsda` by stratified cross-validation.

    Parameters
    ----------
    x : array-like of shape (n, p)
        The predictors.
    y : array-like of shape (n,)
        Labels of two or more classes.
    fold : int, default 10
        The number of folds.
    K : int or sequence of int
        The numbers of factors to try. Required.
    lambda_, fraction : float or sequence of float, optional
        The levels or the fractions to try, as in `cv_rpls`.
    penalty, groups, nonneg, Q, W, scale_x, eps, maxstep : optional
        The model, as in `rplsda`.
    plot_it : bool, default False
        Whether to draw the error rates.
    folds, seed, n_core, progress : optional
        The folds and how they are run, as in `cv_rpls`.

    Returns
    -------
    RplsCV
        The error rates `mspemat`, with `K_opt` and `fraction_opt` or `lambda_opt`.

    Examples
    --------
    >>> splsr.set_seed(1)
    >>> x = splsr.rnorm(60 * 40).reshape(60, 40)
    >>> y = np.repeat(["healthy", "ill"], 30)
    >>> x[30:, 10:13] += 3
    >>> cv = splsr.cv_rplsda(x, y, fold=5, K=[1, 2])
    >>> fit = splsr.rplsda(x, y, K=cv.K_opt, fraction=cv.fraction_opt)
    """
    table, classes = as_x_classes(x, y)
    settings = as_settings(table, penalty, groups, nonneg, Q, W, scale_x, eps, maxstep)
    held_out = stratified_folds(classes, fold, "fold", folds, seed)
    grid, workers = _as_grid(K, lambda_, fraction, table, held_out), Workers(n_core, progress)
    return _tune(table, classes.codes, settings, grid, held_out, workers, plot_it)
