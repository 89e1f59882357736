"""Samples as points: their scores, and their distances from a model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from splsr._base.arrays import Floats, Indices, Labels
from splsr._drawing.names import (
    name_points,
    name_ticks,
    names_or_numbers,
)
from splsr._drawing.style import (
    GREY,
    SEQUENTIAL,
    axes_or_new,
    colour,
    described,
    marker,
    short,
    side_legend,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Multiples of the golden ratio spread points evenly without drawing random numbers.
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_MOST_NAMED_SAMPLES = 10
_POINTS: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.5}


def _scatter_classes(ax: Axes, scores: Floats, codes: Indices, names: list[str]) -> None:
    """One column of scores is drawn as a strip for each class."""
    for code, name in enumerate(names):
        own = scores[codes == code]
        strip = code + 0.5 * (np.arange(len(own)) * _GOLDEN_RATIO % 1 - 0.5)
        heights = own[:, 1] if scores.shape[1] == 2 else strip
        ax.scatter(
            own[:, 0], heights, color=colour(code), marker=marker(code), label=name, **_POINTS
        )
    if scores.shape[1] == 2:
        side_legend(ax, "class")
    else:
        ax.set(ylabel="class", ylim=(-0.6, len(names) - 0.4))
        name_ticks(ax.yaxis, names)


def draw_scores(
    scores: Floats, titles: list[str], y: Floats | Indices | None, legend: Labels, ax: Axes | None
) -> Axes:
    """Draw one or two columns of scores, whose axes have those `titles`.

    `y` colours them. It holds either class numbers, which `legend` lists, or values, of which
    `legend` is the name.
    """
    ax, is_plane = axes_or_new(ax, 6.0), scores.shape[1] == 2
    if y is None:
        heights = scores[:, 1] if is_plane else np.arange(len(scores))
        ax.scatter(scores[:, 0], heights, color=colour(0), **_POINTS)
        ax.set_ylabel("sample")
    elif y.dtype.kind == "i":
        _scatter_classes(ax, scores, y.astype(np.intp), names_or_numbers(legend, len(legend), ""))
    else:
        heights = scores[:, 1] if is_plane else y
        points = ax.scatter(scores[:, 0], heights, c=y, cmap=SEQUENTIAL, **_POINTS)
        ax.set_ylabel(short(legend))
        if is_plane:
            ax.figure.colorbar(points, ax=ax, label=short(legend))
    ax.set(**dict(zip(("xlabel", "ylabel"), titles, strict=False)))
    described(ax, f"Scores of {len(scores)} samples on {' and '.join(titles)}")
    return ax


def draw_distances(
    distances: Floats, limits: Floats, rows: Labels, level: float, ax: Axes | None
) -> Axes:
    """Draw Q against T², the two columns, with their limits. The farthest outliers are named."""
    ax, names = axes_or_new(ax), names_or_numbers(rows, len(distances), "")
    beyond = (distances > limits).any(axis=1)
    ax.scatter(*distances[~beyond].T, color=colour(0), **_POINTS)
    ax.scatter(*distances[beyond].T, color=colour(1), marker=marker(1), **_POINTS)
    ax.axvline(limits[0], color=GREY, linestyle="--", linewidth=1)
    ax.axhline(limits[1], color=GREY, linestyle="--", linewidth=1)
    excess = (distances[beyond] / np.maximum(limits, np.finfo(np.float64).tiny)).max(axis=1)
    farthest = np.flatnonzero(beyond)[np.argsort(-excess)[:_MOST_NAMED_SAMPLES]]
    ax.margins(0.08)
    name_points(ax, distances[farthest], [names[i] for i in farthest])
    title = f"{beyond.sum()} of {len(distances)} samples beyond the {100 * level:g}% limits"
    if len(farthest) < beyond.sum():
        title += f"; the farthest {len(farthest)} named"
    ax.set(xlabel="T² (within the model)", ylabel="Q (from the model)", title=title)
    described(ax, f"Q against T²: {title}")
    return ax
