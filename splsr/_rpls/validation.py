"""Cross-validated errors on a grid of penalties and numbers of factors."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._base.errors import ConvergenceWarning, warn
from splsr._base.memory import require_memory
from splsr._base.results import Result, result
from splsr._core.interrupt import raise_if_cancelled
from splsr._models.lda import fit_lda
from splsr._rpls.extraction import CONVERGENCE_ADVICE, Factors, Stop
from splsr._rpls.problem import Problem, Response, Settings
from splsr._rpls.rules import Fraction, GivenLevels, Rule
from splsr._runtime.tasks import Workers
from splsr._tuning.folds import training_rows
from splsr._tuning.grids import ranked_cells

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DEFAULT_FRACTIONS = np.arange(1, 10) / 10
# Errors this close, relatively, differ only by rounding.
_TIED = 1e-10


@result
class RplsCV(Result):
    """The cross-validated errors that `cv_rpls` and `cv_rplsda` return.

    Attributes
    ----------
    fraction, lambda_ : ndarray or None
        The penalties tried, in the order given. The one that was not tuned is None.
    K : ndarray
        The numbers of factors tried.
    folds : list of ndarray
        The rows that each fold held out.
    fold_errors : ndarray of shape (folds, penalties, Ks)
        Each fold's mean squared error or, for classes, its error rate.
    mean_selected : ndarray of shape (penalties, Ks)
        The number of variables with a non-zero loading, averaged over the folds.
    measure : str
        What the errors are.
    """

    fraction: Floats | None
    lambda_: Floats | None
    K: Indices
    folds: list[Indices]
    fold_errors: Floats
    mean_selected: Floats
    measure: str

    @property
    def mspemat(self) -> Floats:
        """The mean error of the folds, with a row for each penalty and a column for each K."""
        means: Floats = self.fold_errors.mean(axis=0)
        return means

    @property
    def K_opt(self) -> int:
        """The best K. Ties go to fewer variables, then the smaller K, then the larger penalty."""
        return int(self.K[self._ranking()[0][1]])

    @property
    def fraction_opt(self) -> float | None:
        """The fraction that goes with `K_opt`, if fractions were tuned."""
        return None if self.fraction is None else float(self.fraction[self._ranking()[0][0]])

    @property
    def lambda_opt(self) -> float | None:
        """The level that goes with `K_opt`, if levels were tuned."""
        return None if self.lambda_ is None else float(self.lambda_[self._ranking()[0][0]])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the errors as a heat map, with the optimum marked.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Axes
            The plot.
        """
        from splsr.plots.rpls import plot_errors

        return plot_errors(self, ax)

    def _penalties(self) -> tuple[str, Floats]:
        if self.fraction is None:
            return "lambda_", np.asarray(self.lambda_)
        return "fraction", self.fraction

    def _ranking(self) -> list[tuple[int, int]]:
        """The cells of `mspemat`, best first."""
        errors, penalties = self.mspemat, self._penalties()[1]
        tied = (1 + _TIED) * errors.min()
        return ranked_cells(errors, tied, penalties, self.K, self.mean_selected)

    def _summary(self) -> list[str]:
        (name, values), best = self._penalties(), self._ranking()[0]
        return [
            f"{len(self.folds)}-fold cross-validation of regularized PLS",
            f"optimal parameters: {name} = {values[best[0]]:g}, K = {self.K_opt}",
            f"{self.measure} {self.mspemat[best]:.4g}, "
            f"with {self.mean_selected[best]:.1f} variables on average",
        ]


@dataclass(frozen=True)
class Grid:
    """The values to try. `penalties` holds fractions if `relative`, and otherwise levels."""

    penalties: Floats
    relative: bool
    K: Indices

    def rules(self) -> list[Rule]:
        """One rule for each penalty."""
        if self.relative:
            return [Fraction(share) for share in self.penalties]
        return [GivenLevels(np.full(self.K.max(), level)) for level in self.penalties]


def _squared_errors(factors: Factors, x: Floats, y: Floats, counts: Indices) -> list[float]:
    directions, slopes = factors.least_squares()
    scores, centred = x @ directions.T, y - factors.problem.y.mean
    return [np.square(centred - scores[:, :k] @ slopes[:k]).mean() for k in counts]


def _error_rates(
    factors: Factors, trained: Indices, x: Floats, codes: Indices, counts: Indices
) -> list[float]:
    training, held_out = factors.scores, x @ factors.weights.T
    classifiers = [fit_lda(training[:, :k], trained, factors.problem.q) for k in counts]
    return [
        np.mean(classifier.classify(held_out[:, :k]) != codes)
        for k, classifier in zip(counts, classifiers, strict=True)
    ]


def _score_fold(
    held_out: Indices, x: Floats, y: Response, settings: Settings, grid: Grid
) -> tuple[Floats, Floats, int]:
    """The errors and model sizes on the grid, and how many fits did not converge."""
    rows, rules, most = training_rows(held_out, len(x)), grid.rules(), int(grid.K.max())
    trained, truth = y[rows], y[held_out]
    problem = Problem(x[rows], trained, settings.for_rows(rows), most * len(rules))
    new = (x[held_out] - problem.x.mean) / problem.x.scale
    errors, sizes = np.empty((2, len(rules), len(grid.K)))
    unconverged = 0
    for i, rule in enumerate(rules):
        raise_if_cancelled()
        factors = Factors(problem, most, rule)
        counts = np.minimum(grid.K, factors.count)
        if y.ndim == 1:
            errors[i] = _error_rates(factors, trained, new, truth, counts)
        else:
            errors[i] = _squared_errors(factors, new, truth, counts)
        used = factors.loadings != 0
        sizes[i] = [np.count_nonzero(used[:k].any(axis=0)) for k in counts]
        unconverged += factors.stop is Stop.UNCONVERGED
    return errors, sizes, unconverged


def cross_validate(
    x: Floats,
    y: Response,
    settings: Settings,
    grid: Grid,
    folds: list[Indices],
    workers: Workers,
) -> RplsCV:
    """Score the grid."""
    require_memory(2 * x.size * workers.thread_count(len(folds)), "cross-validating rpls")
    outcomes = workers.run(_score_fold, folds, (x, y, settings, grid))
    errors, sizes, unconverged = zip(*outcomes, strict=True)
    if any(unconverged):
        warn(
            f"{sum(unconverged)} of the {len(folds) * len(grid.penalties)} cross-validation fits "
            f"ended with a factor that did not converge. {CONVERGENCE_ADVICE}",
            ConvergenceWarning,
        )
    return RplsCV(
        fraction=grid.penalties.copy() if grid.relative else None,
        lambda_=None if grid.relative else grid.penalties.copy(),
        K=grid.K,
        folds=folds,
        fold_errors=np.array(errors),
        mean_selected=np.mean(sizes, axis=0),
        measure="error rate" if y.ndim == 1 else "mean squared error",
    )
