"""Plots of penalized PLS: coefficient curves and fitted functions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from splsr._base.arrays import Floats, Indices, Labels
from splsr._base.labels import names_at, row_labels
from splsr._drawing.names import names_or_numbers
from splsr._drawing.variables import draw_profiles

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from splsr._ppls import PPLSSplinesFit


def coefficient_curves(
    values: Floats, variables: Labels, responses: Labels, ax: Axes | None
) -> Axes:
    """Draw each row of `values` against the variables, as `PPLSFit.plot` does."""
    names = names_or_numbers(responses, len(values), "response ")
    return draw_profiles(values.T, names, variables, None, "coefficient", ax)


def fitted_functions(
    fit: PPLSSplinesFit,
    variables: Indices,
    ncomp: int | None,
    add_data: bool,
    ncol: int,
    ax: Axes | None,
) -> Figure | Axes:
    """See `PPLSSplinesFit.plot`. `variables` are positions."""
    which = names_at(row_labels(fit.lambda_), variables)
    return fit.plot(which, ncomp, add_data, ncol=ncol, ax=ax)
