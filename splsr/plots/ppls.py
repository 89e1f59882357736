"""Plots of penalized PLS: coefficient curves, cross-validation errors and fitted functions."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from splsr._base.arrays import Floats
from splsr._base.optional import require
from splsr._drawing.style import SEQUENTIAL, axes_or_new, colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_LEGEND_ENTRIES = 12


def error_curves(errors: Floats, lambdas: Floats, ax: Axes | None) -> Axes:
    """Draw each row of `errors` against the number of components, and ring the least."""
    ax = axes_or_new(ax)
    counts = np.arange(1, errors.shape[1] + 1)
    best, column = divmod(int(errors.argmin()), len(counts))
    shades = require("matplotlib", "plot").colormaps[SEQUENTIAL](np.linspace(0, 0.9, len(lambdas)))
    named_every = math.ceil(len(lambdas) / _MOST_LEGEND_ENTRIES)
    for rank, j in enumerate(np.argsort(lambdas, kind="stable")):
        label = f"{lambdas[j]:g}" if rank % named_every == 0 or j == best else None
        width = 2.2 if j == best else 1.1
        ax.plot(counts, errors[j], ".-", color=shades[rank], linewidth=width, label=label)
    ax.plot(column + 1, errors.min(), "o", markersize=11, fillstyle="none", color=colour(1))
    if errors.max() > 20 * errors.min() > 0:
        ax.set_yscale("log")
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set(xlabel="components", ylabel="cross-validated mean squared error")
    ax.legend(title="λ", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
