"""Plots of a POCRE fit, a path and a cross-validation."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Labelled
from splsr._base.labels import as_matrix, column_labels, names_at, row_labels
from splsr._drawing.names import places_on_axis
from splsr._drawing.style import COLOURS, GREY, axes_or_new, colour, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from splsr._pocre import PocreCV, PocreFit, PocrePath

_MARKERS = "osD^v"
_LONGEST_LEGEND = 10
_MOST_NAMED = 12
_NAME_SIZE = (0.12, 0.07)  # as shares of a panel's width and height
_PATH_PANELS = {1: {"beta", "size"}, 2: {"beta", "rsq"}, 3: {"rsq", "size"}}


def _series_names(table: Labelled, stem: str) -> list[str]:
    labels = column_labels(table)
    if labels is None:
        return [f"{stem}{k + 1}" for k in range(as_matrix(table).shape[1])]
    return [literal(label) for label in labels]


def _legend(ax: Axes, count: int) -> None:
    if 1 < count <= _LONGEST_LEGEND:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def _stack(count: int, height: float) -> tuple[Figure, list[Axes]]:
    figure = new_figure(7.0, height * count + 0.6)
    return figure, list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])


def _draw_spikes(ax: Axes, places: Floats, table: Labelled, stem: str) -> None:
    """The non-zero entries of each column, as spikes on a line that spans all the variables."""
    values, names = as_matrix(table), _series_names(table, stem)
    ax.plot([places.min(), places.max()], [0, 0], color=GREY, linewidth=0.8)
    for k, name in enumerate(names):
        kept = np.flatnonzero(values[:, k])
        marker = _MARKERS[k // len(COLOURS) % len(_MARKERS)]
        ax.vlines(places[kept], 0, values[kept, k], color=colour(k), linewidth=0.6, alpha=0.5)
        ax.plot(places[kept], values[kept, k], marker, color=colour(k), markersize=3.5, label=name)
    if not values.any():
        ax.text(0.5, 0.7, "no variable is selected", ha="center", transform=ax.transAxes)
    _legend(ax, len(names))


def _name_selected(ax: Axes, places: Floats, table: Labelled, fit: PocreFit) -> None:
    """Write names beside the spikes, tallest first, leaving out those that would collide."""
    tips = np.c_[places, [max(row, key=abs) for row in as_matrix(table)[fit.A]]]
    ax.margins(y=0.12)
    room = _NAME_SIZE * np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
    named: list[int] = []
    for j in np.argsort(-np.abs(tips[:, 1])):
        if not (np.abs(tips[named] - tips[j]) < room).all(axis=1).any():
            named.append(j)
            name = literal(fit.selected[j])
            ax.annotate(name, tips[j], (4, 0), textcoords="offset points", size="small")


def plot_fit(fit: PocreFit, x_id: Data, which: Any, ax: Axes | None) -> Figure | Axes:
    """See `PocreFit.plot`."""
    panels = sorted(set(parameters.integer_grid(which, "which", 1, 2).tolist()))
    places = places_on_axis(x_id, "x_id", fit.p)
    if len(panels) > 1 and ax is not None:
        raise ValueError("ax holds one panel: pass which=1 or which=2 with it")
    drawn: Figure | Axes
    if len(panels) == 1:
        drawn = axes_or_new(ax, 7.0, 3.4)
        axes = [drawn]
    else:
        drawn, axes = _stack(2, 2.5)
    contents = {1: (fit.beta, "y", "coefficient"), 2: (fit.varpi, "comp", "loading (varpi)")}
    for panel, target in zip(panels, axes, strict=True):
        table, stem, title = contents[panel]
        _draw_spikes(target, places, table, stem)
        target.set_ylabel(title)
    axes[0].set_title(f"POCRE, λ = {fit.lambda_:g}: {len(fit.A)} of {fit.p} variables")
    axes[-1].set_xlabel("variable" if x_id is None else "position")
    if row_labels(fit.xShift) is not None and len(fit.A) <= _MOST_NAMED:
        _name_selected(axes[0], places[fit.A], contents[panels[0]][0], fit)
    return drawn


def _draw_coefficients(ax: Axes, path: PocrePath) -> None:
    """A line for each coefficient; those that matter most along the path are named."""
    used = np.unique(np.concatenate([fit.A for fit in path]))
    beta = np.array([as_matrix(fit.beta)[used] for fit in path])
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set_ylabel("coefficient")
    if beta.shape[2] > 1:
        for k, name in enumerate(_series_names(path[0].beta, "y") if len(used) else []):
            lines = ax.plot(path.lambda_, beta[:, :, k], color=colour(k), linewidth=0.8, alpha=0.7)
            lines[0].set_label(name)
        _legend(ax, beta.shape[2] if len(used) else 0)
        return
    order = np.argsort(-np.abs(beta[:, :, 0]).sum(axis=0), kind="stable")
    named, others = order[: len(COLOURS)], order[len(COLOURS) :]
    if len(others):
        ax.plot(path.lambda_, beta[:, others, 0], color=GREY, linewidth=0.6, alpha=0.6)
    for k, name in enumerate(names_at(row_labels(path[0].xShift), used[named])):
        ax.plot(path.lambda_, beta[:, named[k], 0], color=colour(k), label=literal(name))
    _legend(ax, len(named))


def _draw_rsq(ax: Axes, path: PocrePath) -> None:
    rsq = np.array([np.atleast_1d(fit.rsq) for fit in path])
    for k, name in enumerate(_series_names(path[0].beta, "y")):
        ax.plot(path.lambda_, rsq[:, k], ".-", color=colour(k), label=name)
    ax.set_ylabel("adjusted R²")
    _legend(ax, rsq.shape[1])


def _draw_size(ax: Axes, path: PocrePath) -> None:
    ax.plot(path.lambda_, [len(fit.A) for fit in path], ".-", color=colour(0))
    ax.set_ylabel("variables")
    ax.locator_params(axis="y", integer=True)


def plot_path(path: PocrePath, which: Any, ax: Axes | None) -> Figure | Axes:
    """See `PocrePath.plot`."""
    choices = parameters.integer_grid(which, "which", 1, 3).tolist()
    wanted = set().union(*(_PATH_PANELS[choice] for choice in choices))
    painters = {"beta": _draw_coefficients, "rsq": _draw_rsq, "size": _draw_size}
    panels = [name for name in painters if name in wanted] if ax is None else ["beta"]
    drawn, axes = _stack(len(panels), 2.1) if ax is None else (ax, [ax])
    cut_short = [fit.lambda_ for fit in path if not fit.bSparse]
    for name, target in zip(panels, axes, strict=True):
        painters[name](target, path)
        for lambda_ in cut_short:
            target.axvline(lambda_, color=GREY, linestyle=":", linewidth=1)
    note = " (dotted: stopped by maxvar)" if cut_short else ""
    axes[0].set_title(f"POCRE path, {path[0].ptype} penalty")
    axes[-1].set_xlabel(f"λ{note}")
    return drawn


def plot_cv(cv: PocreCV, ax: Axes | None) -> Axes:
    """See `PocreCV.plot`."""
    ax, order, count = axes_or_new(ax), np.argsort(cv.lambda_), len(cv.folds)
    lambdas, error = cv.lambda_[order], cv.error[order]
    if count > 1:
        unit = np.abs(cv.fold_errors).max() or 1.0  # the squares of huge errors would overflow
        spread = unit * (cv.fold_errors[:, order] / unit).std(axis=0, ddof=1) / math.sqrt(count)
        ax.fill_between(lambdas, error - spread, error + spread, color=colour(0), alpha=0.15, lw=0)
    ax.plot(lambdas, error, ".-", color=colour(0), label="mean ± standard error")
    ax.axvline(cv.lambda_opt, color=colour(1), linestyle="--", label=f"best λ = {cv.lambda_opt:g}")
    measure = "squared error per row" if cv.crit == "press" else f"minus {cv.crit} correlation"
    ax.set(xlabel="λ", ylabel=measure, title=f"{count}-fold cross-validation of POCRE")
    ax.legend(frameon=False)
    return ax
