"""What the fits on selected, standardised variables have in common."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from splsr._base.arrays import Data, Floats, Indices, Labelled
from splsr._base.labels import (
    as_matrix,
    labelled,
    labelled_like,
    names_at,
    row_labels,
)
from splsr._base.results import Result
from splsr._input.new_data import as_new_data
from splsr._input.tables import Table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SelectingFit(Result):
    """A fit that reads the columns `A` of `(x - meanx) / normx`."""

    A: Indices
    meanx: Labelled
    normx: Labelled

    @property
    def selected(self) -> list[Any]:
        """The names of the selected variables; their positions if x had no names."""
        return names_at(row_labels(self.meanx), self.A)

    def _all_rows(self, selected: Floats) -> Floats:
        """Add rows of zeros for the variables that were not selected."""
        values = np.zeros((len(self.meanx), selected.shape[1]))
        values[self.A] = selected
        return values

    def _standardized(self, newx: Data) -> Table:
        """The selected columns of new samples, on the training scale."""
        new = as_new_data(newx, "newx", row_labels(self.meanx), len(self.meanx), self.A)
        mean, scale = np.asarray(self.meanx)[self.A], np.asarray(self.normx)[self.A]
        return Table((new.values - mean) / scale, new.rows, new.columns)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LinearFit(SelectingFit):
    """A regression: `(y - mu) / normy` is `betahat` times the standardised x.

    `betahat` is 1-D for a 1-D response. `mu` and `normy` always hold one value a response.
    """

    betahat: Labelled
    mu: Labelled
    normy: Labelled

    @property
    def raw_coef(self) -> Labelled:
        """The coefficients in the data's units: ``x @ raw_coef + intercept`` predicts y."""
        raw = as_matrix(self.betahat) * np.asarray(self.normy) / as_matrix(self.normx)
        return labelled_like(raw, self.betahat)

    @property
    def intercept(self) -> Labelled:
        """The intercept that goes with `raw_coef`: a number for a 1-D response."""
        values = np.asarray(self.mu) - np.asarray(self.meanx) @ as_matrix(self.raw_coef)
        return float(values[0]) if self.betahat.ndim == 1 else labelled_like(values, self.mu)

    def coef(self) -> Labelled:
        """Return the coefficients on the standardised scale, as R does.

        Returns
        -------
        array or pandas object
            A copy of `betahat`. See `raw_coef` for the data's own units.
        """
        return self.betahat.copy()

    def _response(self, standardized: Table) -> Labelled:
        """Predictions in y's units, from the standardised selected columns."""
        centred = standardized.values @ as_matrix(self.betahat)[self.A]
        values = centred * np.asarray(self.normy) + np.asarray(self.mu)
        names = None if standardized.rows is None else row_labels(self.mu)
        return labelled(values, standardized.rows, names, vector=self.betahat.ndim == 1)
