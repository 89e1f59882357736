"""Cross-validate sparse PLS."""

from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data
from splsr._input.tables import as_xy
from splsr._models.standardize import standardize, warn_constant
from splsr._runtime.blas_threads import one_blas_thread
from splsr._runtime.tasks import Workers
from splsr._spls import engine
from splsr._spls.result import SplsCV
from splsr._spls.settings import Settings, threshold_grid
from splsr._spls.training import prepare
from splsr._tuning.folds import random_folds
from splsr._tuning.grids import component_grid, grid_frame, ranked_cells

# One model reached by two paths can differ in its last digits, and an exact fit is all noise.
_TIED_SHARE_OF_ERROR = 1e-10
_TIED_SHARE_OF_VARIANCE = 1e-22


def cv_spls(
    x: Data,
    y: Data,
    fold: int = 10,
    K: Any = None,
    eta: Any = None,
    kappa: float = 0.5,
    select: str = "pls2",
    fit: str = "simpls",
    scale_x: bool = True,
    scale_y: bool = False,
    plot_it: bool = False,
    *,
    fdr: Any = None,
    seed: int | None = None,
    folds: Any = None,
    n_core: int | None = None,
    progress: bool | None = None,
) -> SplsCV:
    """Choose the threshold and the number of components of `spls` by cross-validation.

    Each training set is standardised by itself. Among equal errors the smallest K wins, and
    then the sparsest threshold.

    Parameters
    ----------
    x : array or data frame of shape (n, p)
        The predictors.
    y : array or data frame of shape (n,) or (n, q)
        The responses.
    fold : int
        The number of folds.
    K : int or sequence of int
        The numbers of components to try, in any order. Required.
    eta : float or sequence of float
        The thresholds to try. Required, unless `fdr` is given.
    kappa, select, fit, scale_x, scale_y : optional
        As in `spls`.
    plot_it : bool
        Also draw the errors.
    fdr : float or sequence of float, optional
        False discovery rates to try in place of `eta`, for one response.
    seed : int, optional
        Draw the folds as R does after ``set.seed(seed)``. The default continues the stream
        that `set_seed` started.
    folds : sequence of index lists, or a scikit-learn splitter, optional
        The rows to hold out, in place of random folds.
    n_core : int, optional
        The number of threads; all usable cores by default. It never changes the result.
    progress : bool, optional
        Whether to show a progress bar. By default long work shows one on a terminal.

    Returns
    -------
    SplsCV
        The errors and the best setting.

    Examples
    --------
    >>> data = splsr.datasets.load_example()
    >>> cv = splsr.cv_spls(data.x, data.y, K=[1, 2, 3], eta=[0.3, 0.5, 0.7, 0.9], seed=1)
    >>> cv.mspemat.shape
    (4, 3)
    >>> fit = splsr.spls(data.x, data.y, K=cv.K_opt, eta=cv.eta_opt)
    """
    settings = Settings(
        kappa=kappa,
        select=select,
        fit=fit,
        scale_x=scale_x,
        scale_y=scale_y,
        by_fdr=fdr is not None,
    )
    plot_it, workers = parameters.flag(plot_it, "plot_it"), Workers(n_core, progress)
    predictors, responses = as_xy(x, y)
    n, p = predictors.values.shape
    thresholds = threshold_grid(eta, fdr, responses.values.shape[1])
    held_out = random_folds(n, fold, "fold", folds, seed)
    counts = component_grid(K, "K", n, p, held_out)
    steps = int(counts.max())

    with one_blas_thread():
        xs = standardize(predictors.values, settings.scale_x)
        ys = standardize(responses.values, settings.scale_y)
        warn_constant(xs.constant, predictors.columns)
        data = prepare(xs, ys, settings, len(held_out) * len(thresholds) * steps)
        by_fold = workers.run(engine.fold_errors, held_out, (data, thresholds, steps))
    errors = np.mean(by_fold, axis=0)[:, counts - 1]

    sparseness = -thresholds if settings.by_fdr else thresholds
    tied = errors.min() * (1 + _TIED_SHARE_OF_ERROR) + np.mean(ys.sd**2) * _TIED_SHARE_OF_VARIANCE
    row, column = ranked_cells(errors, tied, sparseness, counts)[0]
    if predictors.columns is not None:
        errors = grid_frame(errors, thresholds, "fdr" if settings.by_fdr else "eta", counts)
    tuned = SplsCV(
        mspemat=errors,
        eta_opt=None if settings.by_fdr else float(thresholds[row]),
        fdr_opt=float(thresholds[row]) if settings.by_fdr else None,
        K_opt=int(counts[column]),
        eta=None if settings.by_fdr else thresholds,
        fdr=thresholds if settings.by_fdr else None,
        K=counts,
        folds=held_out,
    )
    if plot_it:
        tuned.plot()
    return tuned
