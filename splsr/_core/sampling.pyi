import numpy as np
from numpy.typing import NDArray

def draw_indices(
    bit_generator: np.random.BitGenerator, n: int, size: int, replace: bool
) -> NDArray[np.intp]: ...
