"""Cross-validation of `splsda`."""

from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices, Labelled
from splsr._base.results import result
from splsr._classify.error_rates import ErrorRates, checked_grid, rate_table, shared_fields
from splsr._classify.fit_splsda import CLASSIFIERS, indicators
from splsr._core.interrupt import raise_if_cancelled
from splsr._input.classes import as_x_classes
from splsr._models.standardize import standardize, warn_constant
from splsr._runtime.blas_threads import one_blas_thread
from splsr._runtime.tasks import Workers
from splsr._spls import engine
from splsr._spls.settings import Settings
from splsr._spls.training import Prepared, prepare
from splsr._tuning.folds import training_rows


@result
class SplsdaCV(ErrorRates):
    """The cross-validated error rates of `splsda`, as `cv_splsda` returns them.

    Attributes
    ----------
    mspemat : ndarray or DataFrame of shape (etas, Ks)
        The error rate, averaged over the folds.
    eta_opt, K_opt : float, int
        The best setting. Ties go to fewer variables, then the smaller K, then the larger eta.
    eta, K : ndarray
        The rows and columns of `mspemat`.
    folds : list of ndarray
        The rows that each fold held out.
    fold_errors : ndarray of shape (folds, etas, Ks)
        Each fold's own error rates.
    mean_selected : ndarray of shape (etas, Ks)
        The number of selected variables, averaged over the folds.
    """

    mspemat: Labelled

    def _summary(self) -> list[str]:
        return self._report("Sparse PLS discriminant analysis")


def _score_fold(
    held_out: Indices, data: Prepared, codes: Indices, etas: Floats, Ks: Indices, classifier: str
) -> tuple[Floats, Indices]:
    """The error rates and the numbers of variables, from one path for each eta."""
    paths = engine.fold_scores(held_out, data, etas, int(Ks.max()))
    training, n_classes = training_rows(held_out, len(codes)), int(codes.max()) + 1
    known, hidden = codes[training], codes[held_out]
    errors = np.empty((len(etas), len(Ks)))
    for row, column in np.ndindex(errors.shape):
        raise_if_cancelled()
        scores = paths.at(row, int(Ks[column]))
        rule = CLASSIFIERS[classifier](scores[training], known, n_classes)
        errors[row, column] = np.count_nonzero(rule.classify(scores[held_out]) != hidden)
    return errors / len(held_out), paths.sizes[:, Ks - 1]


def cv_splsda(
    x: Data,
    y: Data,
    fold: int = 10,
    K: Any = None,
    eta: Any = None,
    kappa: float = 0.5,
    classifier: str = "lda",
    scale_x: bool = True,
    plot_it: bool = False,
    n_core: int | None = None,
    *,
    seed: int | None = None,
    folds: Any = None,
    progress: bool | None = None,
) -> SplsdaCV:
    """Choose `K` and `eta` for `splsda` by stratified cross-validation.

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
    kappa, classifier, scale_x : optional
        As in `splsda`. Each training set is standardised by itself.
    plot_it : bool, default False
        Whether to draw the error rates.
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
    SplsdaCV
        The error rates `mspemat`, and the best values `eta_opt` and `K_opt`.

    Examples
    --------
    >>> import numpy as np
    >>> import splsr
    >>> splsr.set_seed(1)
    >>> x = splsr.rnorm(60 * 20).reshape(60, 20)
    >>> y = np.where(x[:, 3] > x[:, 7], "case", "control")
    >>> cv = splsr.cv_splsda(x, y, fold=5, K=[1, 2], eta=[0.3, 0.6, 0.9])
    >>> cv.mspemat.shape
    (3, 2)
    >>> fit = splsr.splsda(x, y, K=cv.K_opt, eta=cv.eta_opt)
    """
    table, classes = as_x_classes(x, y)
    settings = Settings(kappa=kappa, select="simpls", scale_x=scale_x)
    classifier = parameters.abbreviation(classifier, "classifier", list(CLASSIFIERS))
    plot_it, workers = parameters.flag(plot_it, "plot_it"), Workers(n_core, progress)
    grid = checked_grid(classes, table.values.shape[1], eta, K, fold, folds, seed)

    with one_blas_thread():
        predictors = standardize(table.values, settings.scale_x)
        warn_constant(predictors.constant, table.columns)
        passes = len(grid.folds) * len(grid.eta) * int(grid.K.max())
        data = prepare(predictors, standardize(indicators(classes), False), settings, passes)
        shared = (data, classes.codes, grid.eta, grid.K, classifier)
        errors, sizes = np.swapaxes(workers.run(_score_fold, grid.folds, shared), 0, 1)
    rates = rate_table(errors, grid, table.columns is not None)
    cv = SplsdaCV(mspemat=rates, **shared_fields(errors, sizes, grid))
    if plot_it:
        cv.plot()
    return cv
