"""Cross-validated error rates on a grid of eta and K, and the choice among them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Floats, Indices, Labelled
from splsr._base.errors import counted
from splsr._base.results import Result
from splsr._input.classes import Classes
from splsr._tuning.folds import stratified_folds
from splsr._tuning.grids import component_grid, grid_frame, ranked_cells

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
    return Grid(etas, component_grid(K, "K", len(classes.codes), p, held_out), held_out)


def rate_table(fold_errors: Floats, grid: Grid, is_labelled: bool) -> Labelled:
    """The mean error rate of the folds, with a row for each eta and a column for each K."""
    rates = fold_errors.mean(axis=0)
    return grid_frame(rates, grid.eta, "eta", grid.K) if is_labelled else rates


def shared_fields(fold_errors: Floats, fold_sizes: Floats, grid: Grid) -> dict[str, Any]:
    """The fields of `ErrorRates`, from two arrays of shape (folds, etas, Ks)."""
    rates, sizes = fold_errors.mean(axis=0), fold_sizes.mean(axis=0)
    row, column = ranked_cells(rates, rates.min() + _TIED, grid.eta, grid.K, sizes)[0]
    return {
        "eta_opt": float(grid.eta[row]),
        "K_opt": int(grid.K[column]),
        "eta": grid.eta,
        "K": grid.K,
        "folds": grid.folds,
        "fold_errors": fold_errors,
        "mean_selected": sizes,
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ErrorRates(Result):
    """What the cross-validation of either classifier returns."""

    eta_opt: float
    K_opt: int
    eta: Floats
    K: Indices
    folds: list[Indices]
    fold_errors: Floats
    mean_selected: Floats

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
        row, column = np.argmax(self.eta == self.eta_opt), np.argmax(self.K_opt == self.K)
        settings = counted(self.mean_selected.size, "setting")
        return [
            f"{method}, cross-validated on {counted(len(self.folds), 'fold')}",
            f"best of {settings}: eta = {self.eta_opt:g}, K = {self.K_opt}",
            f"error rate {self.fold_errors[:, row, column].mean():.4g}, "
            f"with {self.mean_selected[row, column]:.1f} variables on average",
        ]
