"""Cross-validate penalized PLS."""

from dataclasses import replace
from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices, Labelled
from splsr._base.errors import warn
from splsr._base.memory import require_memory
from splsr._base.results import result
from splsr._core.ppls import Factor
from splsr._input.tables import as_xy
from splsr._ppls.fit import as_method, fit_checked
from splsr._ppls.held_out import (
    FoldScore,
    Tuning,
    capped_count,
    choose,
    on_training_scale,
    take_rows,
)
from splsr._ppls.jackknife import jack_ppls
from splsr._ppls.penalty import as_penalty
from splsr._ppls.result import PPLSFit
from splsr._ppls.solver import Method, Training, gram_matrix, prepare, solve, solve_dual
from splsr._runtime.blas_threads import one_blas_thread
from splsr._runtime.tasks import Workers
from splsr._tuning.folds import random_folds, training_rows


@result
class PPLSCV(Tuning):
    """What `penalized_pls_cv` returns: the errors, and the best model refitted on all samples.

    Attributes
    ----------
    error_cv : array or DataFrame of shape (len(lambda_), ncomp)
        The mean squared error over all held-out samples and responses.
    lambda_ : ndarray
        The weights that were tried.
    ncomp : int
        The most components that were tried.
    lambda_opt : float
        The best weight.
    index_lambda : int
        Its position in `lambda_`, from 0.
    ncomp_opt : int
        The best number of components.
    min_ppls : float
        The least error.
    coefficients : array or pandas object of shape (p,) or (p, q)
        Those of the best model, in the data's units.
    intercept : float, or array or Series of shape (q,)
        Its intercept.
    coefficients_jackknife : ndarray of shape (p, ncomp, len(lambda_), k)
        Every fold's coefficients. Several responses add an axis after the first.
    fit : PPLSFit
        The fit at `lambda_opt`, with up to `ncomp_opt` components.
    folds : list of ndarray
        The rows that each fold held out.
    n_samples : int
        The number of rows of X.
    """

    coefficients: Labelled
    intercept: Labelled
    coefficients_jackknife: Floats
    fit: PPLSFit
    n_samples: int

    @property
    def raw_coef(self) -> Labelled:
        """`coefficients`: ``x @ raw_coef + intercept`` is ``predict(x)``."""
        return self.coefficients

    @property
    def selected(self) -> list[Any]:
        """The variables in the best model: their names, or their positions if X had none."""
        return self.fit.selected

    def coef(self) -> Labelled:
        """Return the coefficients of the best model.

        Returns
        -------
        array or pandas object
            A copy of `coefficients`.
        """
        return self.coefficients.copy()

    def vcov(self) -> Labelled:
        """Estimate the covariance of the best model's coefficients, by `jack_ppls`.

        Returns
        -------
        array or DataFrame of shape (p, p)
            The jackknife estimate.
        """
        return jack_ppls(self).vcov()

    def predict(self, newx: Data) -> Labelled:
        """Predict new samples with the best model.

        Parameters
        ----------
        newx : array-like of shape (m, p)
            The new samples.

        Returns
        -------
        array or pandas object
            Of shape (m,) or (m, q), like y.
        """
        return self.fit.predict(newx, self.ncomp_opt)

    def transform(self, newx: Data) -> Labelled:
        """Compute the scores of new samples in the best model.

        Parameters
        ----------
        newx : array-like of shape (m, p)
            The new samples.

        Returns
        -------
        array or DataFrame of shape (m, ncomp_opt)
            The scores.
        """
        return self.fit.transform(newx)

    def _summary(self) -> list[str]:
        return ["Cross-validation of penalized PLS", *self._choice_lines()]


def penalized_pls_cv(
    X: Data,
    y: Data,
    P: Data = None,
    lambda_: Data = 1,
    ncomp: int | None = None,
    k: int = 5,
    kernel: bool = False,
    scale: bool = False,
    *,
    seed: int | None = None,
    folds: Any = None,
    n_core: int | None = None,
    progress: bool | None = None,
) -> PPLSCV:
    """Choose the weight of the penalty and the number of components by cross-validation.

    Parameters
    ----------
    X : array-like of shape (n, p)
        The predictors.
    y : array-like of shape (n,) or (n, q)
        One response or several.
    P : array-like or sparse matrix of shape (p, p), optional
        The penalty, as in `penalized_pls`. Without one, only `ncomp` is tuned.
    lambda_ : float or sequence of float, default 1
        The weights to try, each at least 0. The penalty is ``lambda_ * P``.
    ncomp : int, optional
        The most components to try. It is cut to, and by default is, p or one less than the
        smallest training set.
    k : int, default 5
        The number of folds. ``k=n`` leaves out one sample at a time.
    kernel : bool, default False
        Whether to work on Gram matrices, which is quicker for wide data.
    scale : bool, default False
        Whether to scale the columns of each training set to unit variance.
    seed : int, optional
        Gives the folds that R draws after ``set.seed(seed)``. By default they come from the
        stream that `set_seed` starts.
    folds : sequence of index lists, or a scikit-learn splitter, optional
        The rows to hold out, in place of `k` random folds.
    n_core : int, optional
        The number of threads; all cores by default. It does not change the result.
    progress : bool, optional
        Whether to show a progress bar. By default, for long work in a terminal or notebook.

    Returns
    -------
    PPLSCV
        The errors and the best model. Of equal errors, the first `lambda_` and then the fewest
        components win.

    See Also
    --------
    jack_ppls, ttest_ppls : The uncertainty of the coefficients, from the folds.

    Examples
    --------
    >>> splsr.set_seed(1)
    >>> X = splsr.rnorm(40 * 100).reshape(40, 100)
    >>> y = X @ np.sin(np.arange(100) / 10) + splsr.rnorm(40)
    >>> cv = splsr.penalized_pls_cv(X, y, splsr.Penalty_matrix(100), [0, 1e4], ncomp=8)
    >>> cv.lambda_opt
    10000.0
    """
    x, responses = as_xy(X, y, "X")
    (n, p), q = x.values.shape, responses.values.shape[1]
    lambdas, workers = _as_weights(lambda_, P), Workers(n_core, progress)
    penalty = as_penalty(P, x)
    held_out = random_folds(n, k, "k", folds, seed)
    method = as_method(capped_count(ncomp, p, p, held_out, n), kernel, scale)
    n_kept = 2 * len(held_out) * len(lambdas) * method.ncomp * q * p
    require_memory(n_kept, "keeping each fold's coefficients for every lambda_ and ncomp")
    n_copied = (1 + 2 * workers.thread_count(len(held_out))) * n * p
    require_memory(n_kept + n_copied + penalty.factor_size * len(lambdas), "cross-validation")

    factors = [penalty.factor(weight) for weight in lambdas]
    grams = _shared_grams(x.values, responses.values, factors, method, workers)
    shared = x.values, responses.values, factors, method, grams
    scores, coefficients = zip(*workers.run(_fit_fold, held_out, shared), strict=True)
    choice = choose(scores, q * sum(map(len, held_out)), lambdas, asked=ncomp is not None)

    best = replace(method, ncomp=choice.ncomp, kernel=False)
    with one_blas_thread():
        fit = fit_checked(x, responses, factors[choice.index], best, report=P is None)
    by_fold = np.array(coefficients)  # folds × lambdas × components × responses × variables
    return PPLSCV(
        **choice.fields(named=x.columns is not None),
        folds=held_out,
        coefficients=fit.coef(choice.ncomp),
        intercept=fit._intercept_at(choice.ncomp),
        coefficients_jackknife=(by_fold[:, :, :, 0] if q == 1 else by_fold).T,
        fit=fit,
        n_samples=n,
    )


def _as_weights(lambda_: Data, P: Data) -> Floats:
    lambdas = parameters.number_grid(lambda_, "lambda_", 0)
    if P is not None:
        return lambdas
    if lambdas.tolist() not in ([0], [1]):
        warn("lambda_ has no effect without a penalty P, such as Penalty_matrix(X.shape[1])")
    return np.zeros(1)


def _shared_grams(
    x: Floats, y: Floats, factors: list[Factor], method: Method, workers: Workers
) -> list[Floats] | None:
    """The Gram matrix of all samples for each penalty, if the folds can take theirs from it."""
    n, p = x.shape
    if method.scale or not method.is_dual(n, p):
        return None
    everything = prepare(x, y, method)
    if everything.x_scale[0] != 1:  # extreme data, which each fold rescales in its own way
        return None
    require_memory(len(factors) * n * n, "a Gram matrix for each lambda_")
    return workers.run(_gram, factors, (everything,), "Gram matrices")


def _gram(factor: Factor, everything: Training) -> Floats:
    return gram_matrix(everything, factor)


def _fit_fold(
    rows: Indices,
    x: Floats,
    y: Floats,
    factors: list[Factor],
    method: Method,
    grams: list[Floats] | None,
) -> tuple[FoldScore, list[Floats]]:
    kept = training_rows(rows, len(x))
    training = prepare(take_rows(x, kept), y[kept], method, len(factors))
    held_out = on_training_scale(take_rows(x, rows), y[rows], training)
    score, coefficients = FoldScore(), []
    for j, factor in enumerate(factors):
        if grams is None or training.x_scale[0] != 1:
            path = solve(training, factor, method)
        else:
            path = solve_dual(training, factor, method, grams[j], kept)
        score.add(path, *held_out)
        coefficients.append(path.coefficients(training.x_scale))
    return score, coefficients
