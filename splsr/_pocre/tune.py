"""Choose lambda by cross-validation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices
from splsr._base.errors import ConvergenceWarning, counted, warn
from splsr._base.results import Result, result
from splsr._pocre import settings
from splsr._pocre.criteria import CRITERIA
from splsr._pocre.search import Problem, Search, Trial
from splsr._pocre.training import Training
from splsr._runtime.rng import stream
from splsr._runtime.tasks import Workers
from splsr._tuning.folds import fold_count, given_folds, smallest_training_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Errors this close, relatively, come from the same model and differ only by rounding.
_TIE = 1e-12


@result
class PocreCV(Result):
    """What `cv_pocre` returns.

    Attributes
    ----------
    lambda_opt : float
        The value with the least error. On a tie it is the first that was tried.
    lambda_ : array
        The values tried: those given, or those of the search in increasing order.
    error : array
        The mean error over the folds at each value.
    fold_errors : array
        Folds by values: the errors themselves.
    n_selected : array
        The median number of variables that a fold selects at each value.
    crit : str
        The measure of error.
    ptype : str
        The penalty.
    folds : list of array
        The held-out rows of each fold.
    """

    lambda_opt: float
    lambda_: Floats
    error: Floats
    fold_errors: Floats
    n_selected: Floats
    crit: str
    ptype: str
    folds: list[Indices]

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the error against lambda, with its standard error over the folds.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.
        """
        from splsr.plots.pocre import plot_cv

        return plot_cv(self, ax)

    def _summary(self) -> list[str]:
        best = int(np.argmax(self.lambda_ == self.lambda_opt))
        return [
            f"{len(self.folds)}-fold cross-validation of POCRE with the {self.ptype} penalty",
            f"{counted(len(self.lambda_), 'value')} of lambda, "
            f"from {self.lambda_.min():g} to {self.lambda_.max():g}",
            f"best: lambda = {self.lambda_opt:g}, with error {self.error[best]:.4g} ({self.crit}) "
            f"and a median of {self.n_selected[best]:g} variables",
        ]


def _draw_folds(n: int, n_folds: Any, folds: Any, seed: int | None, crit: str) -> list[Indices]:
    if folds is None:
        count = fold_count(n_folds, "n_folds", n)
        fold_of_row = stream(seed).sample(n) % count
        held_out = [np.flatnonzero(fold_of_row == j) for j in range(count)]
    else:
        held_out = given_folds(folds, n)
    smallest_training_size(held_out, n)  # refuses a fold that cannot be fitted
    if crit != "press" and min(map(len, held_out)) < 2:
        raise ValueError(
            f"crit={crit!r} needs at least 2 held-out rows in every fold: "
            "use fewer folds, or crit='press'"
        )
    return held_out


def _best(trials: list[Trial], maxit: int) -> float:
    errors = np.array([trial.errors.mean() for trial in trials])
    best = trials[int(np.argmax(errors <= errors.min() + _TIE * abs(errors.min())))]
    if not best.converged.all():
        warn(
            f"a direction did not converge in maxit = {maxit} iterations in "
            f"{counted(int(np.sum(~best.converged)), 'fold')} at the best lambda; "
            "the last iterate is used",
            ConvergenceWarning,
        )
    return best.lambda_


def cv_pocre(
    y: Data,
    x: Data,
    n_folds: int = 10,
    delta: float = 0.1,
    maxvar: float | None = None,
    ptype: str = "ebtz",
    maxit: int = 100,
    maxcmp: int = 10,
    gamma: float = 3.7,
    lambda_init: float = 1,
    tol: float = 1e-6,
    crit: str = "press",
    *,
    lambda_: Any = None,
    seed: int | None = None,
    folds: Any = None,
    n_core: int | None = None,
    progress: bool | None = None,
) -> PocreCV:
    """Cross-validate POCRE, and return the whole error curve.

    Lambda climbs from `lambda_init` until the median fold selects nothing, then falls from it
    until the median fold would pass `maxvar`.

    Parameters
    ----------
    y : array-like of shape (n,) or (n, q)
        The responses.
    x : array-like of shape (n, p)
        The variables.
    n_folds : int, default 10
        The number of folds.
    delta : float, default 0.1
        The step between values of lambda.
    maxvar : float, optional
        The most variables to select in any fold; half of the full n by default.
    ptype : {"ebtz", "ebt", "l1", "scad", "mcp"}, default "ebtz"
        The penalty, as in `pocre`.
    maxit : int, default 100
        The most refinements of one direction.
    maxcmp : int, default 10
        The most components to build.
    gamma : float, default 3.7
        The concavity of "scad" and "mcp".
    lambda_init : float, default 1
        Where lambda starts.
    tol : float, default 1e-6
        The relative change of a direction at which it has converged.
    crit : {"press", "Pearson", "Spearman", "Kendall"}, default "press"
        A fold's error: its squared error per row, or minus that correlation between its
        predictions and its responses.
    lambda_ : sequence of float, optional
        The values to try, instead of that search.
    seed : int, optional
        Draw the folds as R does after ``set.seed(seed)``. By default they come from the stream
        that `set_seed` starts.
    folds : sequence or splitter, optional
        Lists of held-out rows, or a scikit-learn splitter, to use instead.
    n_core : int, optional
        The number of threads; all usable cores by default. It does not change the result.
    progress : bool, optional
        Whether to show a progress bar. By default long work shows one on a terminal.

    Returns
    -------
    PocreCV
        The errors, and the best value as `lambda_opt`.

    Examples
    --------
    >>> import splsr
    >>> splsr.set_seed(1)
    >>> x = splsr.rnorm(100 * 300).reshape(100, 300)
    >>> y = 2 * x[:, 0] - 2 * x[:, 1] + splsr.rnorm(100)
    >>> cv = splsr.cv_pocre(y, x, lambda_=[0.7, 1.0, 4.0], seed=1)
    >>> cv.lambda_opt
    1.0
    """
    predictors, responses = settings.check_data(y, x)
    start = settings.check_lambda(lambda_init, "lambda_init")
    delta = settings.check_lambda(delta, "delta")
    if lambda_ is not None:
        lambda_ = parameters.number_grid(lambda_, "lambda_", 0, settings.LARGEST_LAMBDA, "(]")
    penalty = settings.check_penalty(ptype, gamma, maxvar, predictors)
    limits = settings.check_limits(maxcmp, maxit, tol)
    crit, workers = parameters.choice(crit, "crit", CRITERIA), Workers(n_core, progress)
    held_out = _draw_folds(len(predictors.values), n_folds, folds, seed, crit)

    data = Training.of(predictors, responses).for_many_fits()
    search = Search(Problem(data, penalty, limits, crit), held_out, workers)
    trials = search.walk(start, delta) if lambda_ is None else search.grid(lambda_.tolist())
    lambda_opt = _best(trials, limits.maxit)
    if lambda_ is None:
        trials.sort(key=lambda trial: trial.lambda_)
    errors = np.array([trial.errors for trial in trials]).T
    if crit == "press":
        errors *= data.y.unit**2
    return PocreCV(
        lambda_opt=lambda_opt,
        lambda_=np.array([trial.lambda_ for trial in trials]),
        error=errors.mean(axis=0),
        fold_errors=errors,
        n_selected=np.median([trial.sizes for trial in trials], axis=1),
        crit=crit,
        ptype=penalty.ptype,
        folds=held_out,
    )


def cvpocre(
    y: Data,
    x: Data,
    n_folds: int = 10,
    delta: float = 0.1,
    maxvar: float | None = None,
    ptype: str = "ebtz",
    maxit: int = 100,
    maxcmp: int = 10,
    gamma: float = 3.7,
    lambda_init: float = 1,
    tol: float = 1e-6,
    crit: str = "press",
    *,
    seed: int | None = None,
    folds: Any = None,
    n_core: int | None = None,
    progress: bool | None = None,
) -> float:
    """Return the lambda that cross-validation prefers, as R does. `cv_pocre` tells more.

    Parameters
    ----------
    y : array-like of shape (n,) or (n, q)
        The responses.
    x : array-like of shape (n, p)
        The variables.
    n_folds : int, default 10
        The number of folds.
    delta : float, default 0.1
        The step between values of lambda.
    maxvar : float, optional
        The most variables to select in any fold; half of the full n by default.
    ptype : {"ebtz", "ebt", "l1", "scad", "mcp"}, default "ebtz"
        The penalty, as in `pocre`.
    maxit : int, default 100
        The most refinements of one direction.
    maxcmp : int, default 10
        The most components to build.
    gamma : float, default 3.7
        The concavity of "scad" and "mcp".
    lambda_init : float, default 1
        Where lambda starts.
    tol : float, default 1e-6
        The relative change of a direction at which it has converged.
    crit : {"press", "Pearson", "Spearman", "Kendall"}, default "press"
        A fold's error: its squared error per row, or minus that correlation between its
        predictions and its responses.
    seed : int, optional
        Draw the folds as R does after ``set.seed(seed)``. By default they come from the stream
        that `set_seed` starts.
    folds : sequence or splitter, optional
        Lists of held-out rows, or a scikit-learn splitter, to use instead.
    n_core : int, optional
        The number of threads; all usable cores by default. It does not change the result.
    progress : bool, optional
        Whether to show a progress bar. By default long work shows one on a terminal.

    Returns
    -------
    float
        The best lambda.

    Examples
    --------
    >>> import splsr
    >>> splsr.set_seed(1)
    >>> x = splsr.rnorm(100 * 300).reshape(100, 300)
    >>> y = 2 * x[:, 0] - 2 * x[:, 1] + splsr.rnorm(100)
    >>> splsr.pocre(y, x, splsr.cvpocre(y, x, seed=1)).selected
    [0, 1]
    """
    r_arguments = (n_folds, delta, maxvar, ptype, maxit, maxcmp, gamma, lambda_init, tol, crit)
    cv = cv_pocre(y, x, *r_arguments, seed=seed, folds=folds, n_core=n_core, progress=progress)
    return cv.lambda_opt
