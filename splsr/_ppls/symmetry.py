"""The check that penalties and Gram matrices share."""

from typing import Any

import numpy as np

# Loose enough for a matrix that was computed in single precision.
_RELATIVE_GAP = 1e-6
_NEGLIGIBLE = 1e-12


def symmetrised(matrix: Any, name: str) -> Any:
    """A dense or CSR matrix without the asymmetry that rounding left. Refuses any other."""
    flipped = matrix.T
    if not (matrix != flipped).sum():
        return matrix
    size = abs(matrix).max() if isinstance(matrix, np.ndarray) else abs(matrix.data).max()
    excess = abs(matrix - flipped) - _RELATIVE_GAP * (abs(matrix) + abs(flipped))
    rows, columns = (excess > _NEGLIGIBLE * size).nonzero()
    if len(rows):
        i, j = rows[0], columns[0]
        raise ValueError(
            f"{name} must be symmetric, but {name}[{i}, {j}] is {matrix[i, j]:g} "
            f"and {name}[{j}, {i}] is {matrix[j, i]:g}"
        )
    return (matrix + flipped) / 2
