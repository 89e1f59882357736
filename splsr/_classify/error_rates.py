"""What the cross-validations of both classifiers share."""

from dataclasses import dataclass
from typing import Any

from splsr._base import parameters
from splsr._base.arrays import Floats, Indices
from splsr._tuning.driver import Run
from splsr._tuning.grids import Grid, component_grid
from splsr._tuning.result import Tuned


def eta_by_K(eta: Any, K: Any, n_train: int, p: int) -> Grid:
    """Check the grid."""
    etas = parameters.number_grid(eta, "eta", 0, 1, "[)")
    return Grid(axes={"eta": etas, "K": component_grid(K, "K", n_train, p)}, count="K")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ErrorRates(Tuned):
    """The fields that both results have."""

    eta_opt: float
    K_opt: int
    eta: Floats
    K: Indices
    fold_errors: Floats
    mean_selected: Floats

    def _format_1(self) -> tuple[str, Grid, Floats, dict[str, Any]]:
        name = type(self).__name__.removesuffix("CV").lower()
        grid = Grid(axes={"eta": self.eta, "K": self.K}, count="K")
        best = {"eta": self.eta_opt, "K": self.K_opt}
        return name, grid, self.fold_errors.mean(axis=0).ravel(), best


def rate_fields(run: Run) -> dict[str, Any]:
    """The fields of `ErrorRates`."""
    return run.trials.grid.axes | {
        "eta_opt": run.best["eta"],
        "K_opt": run.best["K"],
        "fold_errors": run.shaped(run.trials.split_errors),
        "mean_selected": run.shaped(run.trials.n_selected),
    }
