"""The shapes and labels of results that have a value for each number of components."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Floats, Labelled, Labels
from splsr._base.labels import by_response, labelled, labelled_components
from splsr._base.slim import Slimmable


def public_path(values: Floats, rows: Labels) -> Labelled:
    """Turn components × responses × rows into R's rows × components.

    Several responses give an array of rows × responses × components.
    """
    return labelled_components(values[:, 0].T, rows) if values.shape[1] == 1 else values.T


def bare_path(values: Labelled) -> Floats:
    """The inverse of `public_path`."""
    array: Floats = np.asarray(values).T
    return array[:, None] if array.ndim == 2 else array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PathFit(Slimmable):
    """A fit that knows its answer for 1 to `ncomp` components."""

    ncomp: int
    ncomp_found: int
    responses: Labels
    y_ndim: int

    def _position(self, ncomp: Any) -> int:
        """Where the fit with that many components is; the last for None."""
        if ncomp is None:
            return self.ncomp - 1
        return parameters.integer(ncomp, "ncomp", 1, self.ncomp, "as many as were fitted") - 1

    def _like_y(self, values: Floats, rows: Labels) -> Labelled:
        """Give rows × responses the shape and the names of the training y."""
        names = None if rows is None else self.responses
        return labelled(values, rows, names, vector=self.y_ndim == 1)

    def _per_response(self, values: Floats) -> Labelled:
        """One value a response: a number for a 1-D y."""
        return by_response(values.copy(), self.responses, self.y_ndim == 1)

    def _components_line(self) -> str:
        found = "" if self.ncomp_found == self.ncomp else f" ({self.ncomp_found} found)"
        return f"ncomp = {self.ncomp}{found}"
