"""What both cross-validations share: scoring a fold, and choosing from the pooled errors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from splsr._base import parameters
from splsr._base.arrays import Floats, Indices, Labelled
from splsr._base.errors import counted
from splsr._base.labels import labelled_components
from splsr._base.results import Result
from splsr._core.ppls import squared_errors
from splsr._ppls.solver import Path, Training, warn_ran_out
from splsr._tuning.folds import smallest_training_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def take_rows(values: Floats, rows: Indices) -> Floats:
    """A copy of those rows, read in the order in which they lie in memory."""
    return values.take(rows, 0) if values.flags.c_contiguous else values.T.take(rows, 1).T


def capped_count(ncomp: Any, default: int, p: int, folds: list[Indices], n: int) -> int:
    """The number of components, cut to what every training set of p columns can hold."""
    smallest = smallest_training_size(folds, n)
    return min(default if ncomp is None else parameters.integer(ncomp, "ncomp"), p, smallest - 1)


class FoldScore:
    """The held-out errors of one fold, gathered one penalty at a time."""

    def __init__(self) -> None:
        self.errors: list[Floats] = []
        self.short_counts: list[int] = []

    def add(self, path: Path, x: Floats, y: Floats) -> None:
        """Score a fit on held-out samples that `on_training_scale` returned."""
        self.errors.append(squared_errors(x @ path.weights, path.loadings, y))
        if path.ran_out:
            self.short_counts.append(path.count)


def on_training_scale(x: Floats, y: Floats, training: Training) -> tuple[Floats, Floats]:
    """Centre and scale held-out samples as the training samples were."""
    return (x - training.x_mean) / training.x_scale, y - training.y_mean


@dataclass(frozen=True)
class Choice:
    """The pooled errors, and their first minimum."""

    errors: Floats
    lambdas: Floats
    index: int
    ncomp: int

    def fields(self, named: bool) -> dict[str, Any]:
        """The fields of a `Tuning` that follow from the choice."""
        rows = pd.Index(self.lambdas, name="lambda") if named else None
        return {
            "error_cv": labelled_components(self.errors, rows),
            "lambda_": self.lambdas,
            "ncomp": self.errors.shape[1],
            "lambda_opt": float(self.lambdas[self.index]),
            "index_lambda": self.index,
            "ncomp_opt": self.ncomp,
            "min_ppls": float(self.errors.min()),
        }


def choose(scores: Sequence[FoldScore], n_values: int, lambdas: Floats, asked: bool) -> Choice:
    """Pool the folds' errors over their `n_values` held-out responses."""
    errors = np.sum([score.errors for score in scores], axis=0) / n_values
    if not np.isfinite(errors).all():
        raise ValueError("the held-out errors overflow: rescale y, or remove extreme rows of X")
    short = [count for score in scores for count in score.short_counts]
    # With no component in any fold, the final fit says so.
    if asked and short and (max(short) > 0 or len(short) < len(scores) * len(lambdas)):
        warn_ran_out(min(short), errors.shape[1], " in some training folds")
    index, column = divmod(int(errors.argmin()), errors.shape[1])
    return Choice(errors, lambdas, index, column + 1)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tuning(Result):
    """A cross-validation over the penalty's weight and the number of components."""

    error_cv: Labelled
    lambda_: Floats
    ncomp: int
    lambda_opt: float
    index_lambda: int
    ncomp_opt: int
    min_ppls: float
    folds: list[Indices]

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the error against the number of components, one curve for each `lambda_`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.

        Returns
        -------
        matplotlib.axes.Axes
            The plot, with a ring at the least error.
        """
        from splsr.plots.ppls import error_curves

        return error_curves(np.asarray(self.error_cv), self.lambda_, ax)

    def _choice_lines(self) -> list[str]:
        return [
            f"{counted(len(self.folds), 'fold')}, {counted(len(self.lambda_), 'weight')}, "
            f"ncomp up to {self.ncomp}",
            f"lambda_opt = {self.lambda_opt:g}, ncomp_opt = {self.ncomp_opt}, "
            f"min_ppls = {self.min_ppls:.4g}",
        ]
