"""Cross-validation of `sgpls`."""

from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices, Labelled
from splsr._base.memory import memory_limit, require_memory
from splsr._base.results import result
from splsr._classify.error_rates import ErrorRates, checked_grid, rate_table, shared_fields
from splsr._classify.reweighting import Settings, Solver, checked_settings, union_of_active
from splsr._input.classes import as_x_classes
from splsr._models.standardize import standardize, warn_constant
from splsr._runtime.tasks import Workers
from splsr._tuning.folds import training_rows


@result
class SgplsCV(ErrorRates):
    """The cross-validated error rates of `sgpls`, as `cv_sgpls` returns them.

    Attributes
    ----------
    err_mat : ndarray or DataFrame of shape (etas, Ks)
        The error rate, averaged over the folds.
    eta_opt, K_opt : float, int
        The best setting. Ties go to fewer variables, then the smaller K, then the larger eta.
    eta, K : ndarray
        The rows and columns of `err_mat`.
    folds : list of ndarray
        The rows that each fold held out.
    fold_errors : ndarray of shape (folds, etas, Ks)
        Each fold's own error rates.
    mean_selected : ndarray of shape (etas, Ks)
        The number of selected variables, averaged over the folds.
    """

    err_mat: Labelled

    @property
    def mspemat(self) -> Labelled:
        """R's name for `err_mat` when there are more than two classes."""
        return self.err_mat

    def _summary(self) -> list[str]:
        return self._report("Sparse generalised PLS")


def _score_path(
    task: tuple[Indices, float],
    x: Floats,
    codes: Indices,
    Ks: Indices,
    scale_x: bool,
    settings: Settings,
) -> Floats:
    """For one fold and eta, the error rate and the number of variables at each K."""
    held_out, eta = task
    training, n_classes = training_rows(held_out, len(x)), int(codes.max()) + 1
    data = standardize(x[training], scale_x)
    solver = Solver(data, codes[training], n_classes, int(Ks.max()), settings)
    outcome, log_odds = np.empty((2, len(Ks))), np.zeros((len(held_out), n_classes))
    # The weights depend on the whole fit, so each K has iterations of its own.
    for k, K in enumerate(Ks):
        contrasts = solver.fit(K, eta)
        for j, fit in enumerate(contrasts, 1):
            new = (x[np.ix_(held_out, fit.active)] - data.mean[fit.active]) / data.scale[fit.active]
            log_odds[:, j] = new @ fit.slopes + fit.intercept
        errors = log_odds.argmax(axis=1) != codes[held_out]
        outcome[:, k] = errors.mean(), len(union_of_active(contrasts))
    return outcome


def _within_memory(workers: Workers, n_tasks: int, floats_each: int) -> Workers:
    """Each thread copies its training set, so use no more threads than fill half the memory."""
    require_memory(floats_each, "one fold of cv_sgpls")
    affordable = max(memory_limit() / 2 / (8 * floats_each), 1)
    if affordable >= workers.thread_count(n_tasks):
        return workers
    return Workers(int(affordable), workers.progress)


def cv_sgpls(
    x: Data,
    y: Data,
    fold: int = 10,
    K: Any = None,
    eta: Any = None,
    scale_x: bool = True,
    plot_it: bool = False,
    br: bool = True,
    ftype: str = "iden",
    n_core: int | None = None,
    *,
    seed: int | None = None,
    folds: Any = None,
    progress: bool | None = None,
) -> SgplsCV:
    """Choose `K` and `eta` for `sgpls` by stratified cross-validation.

    Parameters
    ----------
    x : array-like of shape (n, p)
        The predictors.
    y : array-like of shape (n,)
        Labels of two or more classes.
    fold : int, default 10
        The number of folds.
    K : int or sequence of int
        The numbers of components to try. Required.
    eta : float or sequence of float
        The thresholds to try, with ``0 <= eta < 1``. Required.
    scale_x : bool, default True
        Whether to scale the variables, within each training fold.
    plot_it : bool, default False
        Whether to draw the error rates.
    br : bool, default True
        Whether to use Firth's correction.
    ftype : {"iden", "hat"}, default "iden"
        Its leverages; see `sgpls`.
    n_core : int, optional
        The number of threads; all usable cores by default. It never changes the result.
    seed : int, optional
        Gives the folds that R draws after ``set.seed(seed)``.
    folds : sequence of index lists or scikit-learn splitter, optional
        The held-out rows of each fold, in place of random ones.
    progress : bool, optional
        Whether to show a progress bar. By default only for long work on a terminal.

    Returns
    -------
    SgplsCV
        The error rates `err_mat`, and the best values `eta_opt` and `K_opt`.

    Examples
    --------
    >>> import numpy as np
    >>> import splsr
    >>> splsr.set_seed(1)
    >>> x = splsr.rnorm(60 * 20).reshape(60, 20)
    >>> y = np.where(x[:, 3] > x[:, 7], "case", "control")
    >>> cv = splsr.cv_sgpls(x, y, fold=5, K=[1, 2], eta=[0.3, 0.6, 0.9])
    >>> cv.err_mat.shape
    (3, 2)
    >>> fit = splsr.sgpls(x, y, K=cv.K_opt, eta=cv.eta_opt)
    """
    table, classes = as_x_classes(x, y)
    scale_x, plot_it = parameters.flag(scale_x, "scale_x"), parameters.flag(plot_it, "plot_it")
    settings, workers = checked_settings(br, ftype), Workers(n_core, progress)
    n, p = table.values.shape
    grid = checked_grid(classes, p, eta, K, fold, folds, seed)
    tasks = [(held_out, value) for held_out in grid.folds for value in grid.eta]
    workers = _within_memory(workers, len(tasks), 2 * p * (n + int(grid.K.max())))
    warn_constant(np.ptp(table.values, axis=0) == 0, table.columns)

    shared = (table.values, classes.codes, grid.K, scale_x, settings)
    outcomes = np.array(workers.run(_score_path, tasks, shared, "fits"))
    errors, sizes = outcomes.swapaxes(0, 1).reshape(2, len(grid.folds), len(grid.eta), len(grid.K))
    rates = rate_table(errors, grid, table.columns is not None)
    cv = SgplsCV(err_mat=rates, **shared_fields(errors, sizes, grid))
    if plot_it:
        cv.plot()
    return cv
