"""Cross-validated error rates on a grid of eta and K, and the choice among them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._common import parameters
from splsr._common.arrays import Floats, Indices
from splsr._common.classes import Classes
from splsr._common.folds import smallest_training_size, stratified_folds
from splsr._common.results import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Equal counts of errors, spread differently over the folds, give means that differ by rounding.
_TIED = 1e-12


@dataclass(frozen=True)
class Grid:
    """The checked tuning values, and the held-out rows of each fold."""

    eta: Floats
    K: Indices
    folds: list[Indices]


def checked_grid(
    classes: Classes, p: int, eta: Any, K: Any, fold: Any, folds: Any, seed: int | None
) -> Grid:
    """Check the grid and draw the folds."""
    etas = parameters.number_grid(eta, "eta", 0, 1, "[)")
    held_out = stratified_folds(classes, fold, "fold", folds, seed)
    n_train = smallest_training_size(held_out, len(classes.codes))
    why = f"at most p = {p}, and below the {n_train} samples of the smallest training fold"
    return Grid(etas, parameters.integer_grid(K, "K", 1, min(p, n_train - 1), why), held_out)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ErrorRates(Result):
    """What the cross-validation of either classifier returns."""

    eta: Floats
    K: Indices
    folds: list[Indices]
    fold_errors: Floats
    mean_selected: Floats

    @property
    def _rates(self) -> Floats:
        rates: Floats = self.fold_errors.mean(axis=0)
        return rates

    @property
    def _best(self) -> tuple[int, int]:
        rates = self._rates
        rows, columns = np.nonzero(rates <= rates.min() + _TIED)
        first = np.lexsort((-self.eta[rows], self.K[columns], self.mean_selected[rows, columns]))[0]
        return rows[first], columns[first]

    @property
    def eta_opt(self) -> float:
        """The best eta. Ties go to fewer variables, then the smaller K, then the larger eta."""
        return float(self.eta[self._best[0]])

    @property
    def K_opt(self) -> int:
        """The K that goes with `eta_opt`."""
        return int(self.K[self._best[1]])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the error rates as a heat map, with the optimum marked.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Axes
            The plot.
        """
        from splsr.plots.classify import plot_error_rates

        return plot_error_rates(self, ax)

    def _report(self, method: str) -> list[str]:
        best = self._best
        return [
            f"{len(self.folds)}-fold cross-validation of {method}",
            f"optimal parameters: eta = {self.eta_opt:g}, K = {self.K_opt}",
            f"error rate {self._rates[best]:.4g}, "
            f"with {self.mean_selected[best]:.1f} variables on average",
        ]
