"""Cautions that travel with a plot."""

from __future__ import annotations

import textwrap
from typing import Any

_STYLE = {"fontsize": "small", "color": "#555555", "fontstyle": "italic"}
_LETTERS_PER_INCH = 15


def write_note(place: Any, text: str) -> None:
    """Write small print under an Axes, or under a whole Figure, wrapped to its width."""
    inches = place.bbox.width / place.figure.dpi
    text = textwrap.fill(text, max(int(_LETTERS_PER_INCH * inches), 30))
    if place is place.figure:
        place.supxlabel(text, **_STYLE)
    else:
        below = {"xycoords": place.xaxis.label, "textcoords": "offset points"}
        place.annotate(text, (0.5, 0), (0, -5), ha="center", va="top", **below, **_STYLE)
