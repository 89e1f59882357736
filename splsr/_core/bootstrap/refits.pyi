import numpy as np
from numpy.typing import NDArray

from splsr._base.arrays import Floats

def refit(
    x: Floats, y: Floats, counts: NDArray[np.uint8], components: int, nipals: bool
) -> tuple[Floats, Floats]: ...
