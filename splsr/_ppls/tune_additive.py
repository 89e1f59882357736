"""Cross-validate additive models."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices, Labelled
from splsr._base.memory import require_memory
from splsr._base.results import result
from splsr._core.ppls import Factor
from splsr._input.tables import as_xy
from splsr._ppls.additive import fit_additive, for_basis
from splsr._ppls.additive_result import PPLSSplinesFit
from splsr._ppls.basis import as_knot_rule
from splsr._ppls.differences import as_order, difference_band
from splsr._ppls.factors import BandedPenalty
from splsr._ppls.fit import as_method
from splsr._ppls.held_out import FoldScore, Tuning, capped_count, choose, on_training_scale
from splsr._ppls.knots import KnotRule
from splsr._ppls.solver import Method, prepare, solve
from splsr._runtime.blas_threads import one_blas_thread
from splsr._runtime.tasks import Workers
from splsr._tuning.folds import random_folds, training_rows


@result
class PPLSSplinesCV(Tuning):
    """What `ppls_splines_cv` returns: the errors, and the best model refitted on all samples.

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
    fit : PPLSSplinesFit
        The best model. ``fit.plot()`` draws its functions.
    folds : list of ndarray
        The rows that each fold held out.
    """

    fit: PPLSSplinesFit

    def coef(self) -> Labelled:
        """Return the best model's coefficients of the B-splines.

        Returns
        -------
        array or pandas object
            Of shape (sum(sizeZ),) or (sum(sizeZ), q), like y.
        """
        return self.fit.coef()

    def predict(self, newx: Data) -> Labelled:
        """Predict new samples from their raw variables, with the best model.

        Parameters
        ----------
        newx : array-like of shape (m, p)
            The new samples.

        Returns
        -------
        array or pandas object
            Of shape (m,) or (m, q), like y.
        """
        return self.fit.predict(newx)

    def _summary(self) -> list[str]:
        return ["Cross-validation of an additive model", *self._choice_lines()]


@dataclass(frozen=True)
class _Plan:
    """What every fold does."""

    rule: KnotRule
    lambdas: Floats
    order: int
    method: Method
    select: bool

    def factors(self, sizes: Indices) -> list[Factor]:
        penalty = BandedPenalty(difference_band(sizes, self.order))
        return [penalty.factor(weight) for weight in self.lambdas]


def ppls_splines_cv(
    X: Data,
    y: Data,
    lambda_: Data = 1,
    ncomp: int | None = None,
    degree: int = 3,
    order: int = 2,
    nknot: Data = None,
    k: int = 5,
    kernel: bool = False,
    scale: bool = False,
    reduce_knots: bool = False,
    select: bool = False,
    *,
    seed: int | None = None,
    folds: Any = None,
    n_core: int | None = None,
    progress: bool | None = None,
) -> PPLSSplinesCV:
    """Choose an additive model's smoothness and number of components by cross-validation.

    Each training set places its own knots.

    Parameters
    ----------
    X : array-like of shape (n, p) or (n,)
        The raw variables.
    y : array-like of shape (n,) or (n, q)
        One response or several.
    lambda_ : float or sequence of float, default 1
        The weights to try, each at least 0 and shared by all variables.
    ncomp : int, optional
        The most components to try; p by default. It is cut to the number of B-splines, and to
        one less than the smallest training set.
    degree : int, default 3
        The degree of the splines.
    order : int, default 2
        The order of the penalised differences.
    nknot : int or sequence of int, default 20
        The number of knots, for all variables or for each, as in `X2s`.
    k : int, default 5
        The number of folds. ``k=n`` leaves out one sample at a time.
    kernel : bool, default False
        Whether to work on Gram matrices, which gives the same errors.
    scale : bool, default False
        Whether to scale the B-splines of each training set to unit variance.
    reduce_knots : bool, default False
        Whether to drop knots while some B-spline is 0 at all training samples.
    select : bool, default False
        Whether each component uses just one variable.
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
    PPLSSplinesCV
        The errors and the best model. Of equal errors, the first `lambda_` and then the fewest
        components win.

    Examples
    --------
    >>> data = splsr.sim_data_ppls(200, 100, stnr=9, p=6, seed=1)
    >>> cv = splsr.ppls_splines_cv(data.Xtrain, data.ytrain, [1, 100, 1e4], ncomp=8, seed=1)
    >>> cv.error_cv.shape, cv.predict(data.Xtest).shape
    ((3, 8), (100,))
    """
    x, responses = as_xy(X, y, "X")
    (n, p), q = x.values.shape, responses.values.shape[1]
    lambdas, workers = parameters.number_grid(lambda_, "lambda_", 0), Workers(n_core, progress)
    rule = as_knot_rule(x, degree, "degree", nknot, reduce_knots)
    order, select = as_order(order), parameters.flag(select, "select")
    held_out = random_folds(n, k, "k", folds, seed)
    n_splines = int(rule.largest_sizes.sum())
    method = as_method(capped_count(ncomp, p, n_splines, held_out, n), kernel, scale)
    n_at_once = workers.thread_count(len(held_out))
    require_memory(n_at_once * n_splines * (2 * n + 2 * method.ncomp), "cross-validation")

    plan = _Plan(rule, lambdas, order, method, select)
    factors = None if rule.reduce else plan.factors(rule.largest_sizes)
    scores = workers.run(_fit_fold, held_out, (x.values, responses.values, plan, factors))
    choice = choose(scores, q * sum(map(len, held_out)), lambdas, asked=ncomp is not None)

    weights = np.full(p, lambdas[choice.index])
    best = replace(method, ncomp=choice.ncomp, kernel=False)
    with one_blas_thread():
        fit = fit_additive(x, responses, rule.place(x.values), weights, order, best, select, False)
    return PPLSSplinesCV(**choice.fields(named=x.columns is not None), folds=held_out, fit=fit)


def _fit_fold(
    rows: Indices, x: Floats, y: Floats, plan: _Plan, factors: list[Factor] | None
) -> FoldScore:
    kept = training_rows(rows, len(x))
    knots = plan.rule.place(x[kept])
    method = for_basis(plan.method, knots, plan.select)
    basis = knots.expand(x[np.concatenate([kept, rows])])
    training = prepare(basis[: len(kept)], y[kept], method, len(plan.lambdas))
    held_out = on_training_scale(basis[len(kept) :], y[rows], training)
    del basis
    score = FoldScore()
    for factor in factors or plan.factors(knots.sizes):
        score.add(solve(training, factor, method), *held_out)
    return score
