"""Heat maps."""

from __future__ import annotations

from typing import TYPE_CHECKING

from splsr._base.arrays import Floats
from splsr._base.optional import require
from splsr._drawing.style import DIVERGING, SEQUENTIAL, centred_on_zero

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.image import AxesImage


def draw_cells(
    ax: Axes, values: Floats, colours: int = 255, scale_of: Floats | None = None
) -> AxesImage:
    """Draw rows upwards and columns to the right.

    Given `scale_of`, the scale diverges from 0 and spans those values.
    """
    palettes = require("matplotlib", "plot").colormaps
    if scale_of is None:
        palette, scale = palettes[SEQUENTIAL].resampled(colours), None
    else:  # an odd count gives 0 a neutral colour of its own
        palette, scale = palettes[DIVERGING].resampled(colours | 1), centred_on_zero(scale_of)
    return ax.imshow(values, palette, scale, aspect="auto", origin="lower", interpolation="none")
