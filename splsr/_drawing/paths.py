"""Coefficients and loadings against a setting of the fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base.arrays import Floats, Indices, Labelled, Mask
from splsr._base.labels import as_matrix, column_labels, row_labels
from splsr._drawing.names import (
    name_ticks,
    names_or_numbers,
    positions,
)
from splsr._drawing.panels import panel_grid, stacked_panels
from splsr._drawing.style import (
    COLOURS,
    GREY,
    axes_or_new,
    colour,
    dashes,
    described,
    side_legend,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_TRACES = 300


def _draw_traces(ax: Axes, grid: Floats, traces: Floats, names: list[str], sizes: Floats) -> None:
    """A line for each column of `traces`. The largest by `sizes` are named, the others counted."""
    by_size = np.argsort(-sizes, kind="stable")
    named, rest = by_size[: len(COLOURS)], by_size[len(COLOURS) :]
    ax.axhline(0, color="black", linewidth=0.6)
    for k, j in enumerate(named):
        ax.plot(grid, traces[:, j], "o-", color=colour(k), markersize=3, label=names[j], zorder=3)
    if len(rest):
        # One line with gaps draws thousands of paths as quickly as one.
        gaps = np.vstack([traces[:, rest], np.full(len(rest), np.nan)]).ravel("F")
        places = np.tile([*grid, np.nan], len(rest))
        ax.plot(places, gaps, color=GREY, linewidth=0.6, label=f"{len(rest)} more")
    ax.set_ylabel("coefficient")
    side_legend(ax)


def draw_steps(
    steps: list[Labelled], A: Indices, setting: str, yvar: Any, ax: Axes | None
) -> Axes | Figure:
    """Draw the rows `A` of the coefficients after each step, a panel for each response."""
    labels, (p, q) = column_labels(steps[0]), as_matrix(steps[0]).shape
    shown = positions(range(q) if yvar is None else yvar, "yvar", labels, q)
    responses = ["y"] if labels is None and q == 1 else names_or_numbers(labels, q, "y")
    variables = names_or_numbers(row_labels(steps[0]), p, "x")
    drawn: Axes | Figure
    if len(shown) == 1:
        drawn = axes_or_new(ax)
        panels = [drawn]
    elif ax is None:
        drawn, panels = panel_grid(len(shown), 2, 5.2, 3.2, "yvar")
    else:
        raise ValueError(f"ax holds one panel, but yvar asks for {len(shown)}")
    for panel, response in zip(panels, shown, strict=True):
        traces = np.array([np.zeros(len(A)), *(as_matrix(beta)[A, response] for beta in steps)])
        grid = np.arange(float(len(traces)))
        _draw_traces(panel, grid, traces, [variables[j] for j in A], abs(traces[-1]))
        name_ticks(panel.xaxis, [str(step) for step in range(len(traces))], most=20)
        panel.set(xlabel="K", title=f"Coefficient path of {responses[response]}, {setting}")
    described(drawn, f"The coefficients of {len(A)} selected variables against K")
    return drawn


def _draw_coefficients(ax: Axes, lambdas: Floats, betas: list[Labelled]) -> None:
    """With several responses, the colours tell those apart instead of the variables."""
    used = np.flatnonzero(np.any([as_matrix(beta).any(axis=1) for beta in betas], axis=0))
    traces, (p, q) = np.array([as_matrix(beta)[used] for beta in betas]), as_matrix(betas[0]).shape
    if q == 1 or len(used) == 0:
        variables = names_or_numbers(row_labels(betas[0]), p, "x")
        traces = traces[:, :, 0]
        _draw_traces(ax, lambdas, traces, [variables[j] for j in used], abs(traces).sum(axis=0))
        return
    ax.axhline(0, color="black", linewidth=0.6)
    for k, name in enumerate(names_or_numbers(column_labels(betas[0]), q, "y")):
        style = {"color": colour(k), "linestyle": dashes(k), "linewidth": 0.8, "alpha": 0.7}
        ax.plot(lambdas, traces[:, :, k], **style)[0].set_label(name)
    ax.set_ylabel("coefficient")
    side_legend(ax)


def draw_penalty_path(
    lambdas: Floats,
    betas: list[Labelled],
    curves: dict[str, Labelled],
    stopped: Mask,
    title: str,
    ax: Axes | None,
) -> Figure | Axes:
    """Draw against λ the `betas`, if there are any, and below them each of the named `curves`.

    A curve has one column, or one for each response. `ax` takes the coefficients alone.
    """
    count = bool(betas) + len(curves)
    drawn, axes = stacked_panels(count, 2.1) if ax is None else (ax, [ax])
    if betas:
        _draw_coefficients(axes[0], lambdas, betas)
    for target, (name, table) in zip(axes[bool(betas) :], curves.items(), strict=False):
        values = as_matrix(table)
        for k, label in enumerate(names_or_numbers(column_labels(table), values.shape[1], "y")):
            style = {"color": colour(k), "linestyle": dashes(k), "marker": "."}
            target.plot(lambdas, values[:, k], label=label, **style)
        target.set_ylabel(name)
        target.locator_params(axis="y", integer=values.dtype.kind == "i")
        if values.shape[1] > 1:
            side_legend(target)
    for target in axes:
        for lambda_ in lambdas[stopped]:
            target.axvline(lambda_, color=GREY, linestyle=":", linewidth=1)
    axes[0].set_title(title)
    axes[-1].set_xlabel("λ (dotted: stopped by maxvar)" if stopped.any() else "λ")
    described(drawn, f"{title}: the fits against λ")
    return drawn


def draw_loading_path(
    levels: Floats, loadings: Floats, best: int, title: str, ax: Axes | None
) -> Axes:
    """Draw levels × variables, with those that are kept at row `best` in colour."""
    order = np.argsort(levels)
    order = order[loadings[order].any(axis=1)]
    largest = np.argsort(-np.abs(loadings).max(axis=0))[:_MOST_TRACES]
    kept, ax = loadings[best, largest] != 0, axes_or_new(ax)
    for variables, shade in ((largest[~kept], GREY), (largest[kept], colour(0))):
        if len(variables):
            ax.plot(levels[order], loadings[np.ix_(order, variables)], color=shade, linewidth=0.8)
    ax.axvline(levels[best], color=colour(1), linestyle="--", label=f"chosen: {levels[best]:.3g}")
    ax.set_xscale("log" if levels.min() > 0 else "linear")
    if len(largest) < loadings.shape[1]:
        title += f": the largest {len(largest)} of {loadings.shape[1]} loadings"
    ax.set(xlabel="λ", ylabel="loading", title=title)
    ax.legend(loc="upper left", frameon=False)
    described(ax, f"{title}, against λ")
    return ax
