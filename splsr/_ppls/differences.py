"""Roughness penalties: squared differences of neighbouring coefficients."""

import math
from typing import Any

import numpy as np

from splsr._base import parameters
from splsr._base.arrays import Data, Floats, Indices
from splsr._base.memory import require_memory

# Up to here the penalty's entries, which are sums of products of binomials, are exact.
HIGHEST_ORDER = 25


def as_order(order: Any) -> int:
    """Check the order of the differences."""
    return parameters.integer(order, "order", 1, HIGHEST_ORDER)


def difference_band(sizes: Indices, order: int) -> Floats:
    """The block-diagonal DᵀD as a band: `band[d, j]` is the entry d rows below (j, j)."""
    p = int(sizes.sum())
    require_memory((order + 3) * p, f"a penalty on {p:,} coefficients")
    stencil = [(-1) ** i * math.comb(order, i) for i in range(order + 1)]
    # A row of D starts at each coefficient that has `order` more in its block.
    starts_row = np.repeat(np.cumsum(sizes), sizes) - np.arange(p) > order
    band = np.zeros((min(order + 1, p), p))
    for i in range(len(band)):
        for d in range(len(band) - i):
            band[d, i:] += stencil[i] * stencil[i + d] * starts_row[: p - i]
    return band


def Penalty_matrix(m: Data, order: int = 2, *, sparse: bool = False) -> Any:
    """Build the penalty on differences of neighbouring coefficients, block by block.

    Parameters
    ----------
    m : int or sequence of int
        The number of coefficients in each block, such as `sizeZ` from `X2s`.
    order : int, default 2
        The order of the differences. A block of at most `order` coefficients has none.
    sparse : bool, default False
        Whether to return a sparse matrix, which every function here accepts. Use it for more
        than a few thousand coefficients.

    Returns
    -------
    ndarray or scipy.sparse.csr_array of shape (sum(m), sum(m))
        The block-diagonal P for which ``b @ P @ b`` is the sum of the squared differences.

    Examples
    --------
    >>> splsr.Penalty_matrix(4, order=1)
    array([[ 1., -1.,  0.,  0.],
           [-1.,  2., -1.,  0.],
           [ 0., -1.,  2., -1.],
           [ 0.,  0., -1.,  1.]])
    """
    from scipy.sparse import diags_array

    sizes, order = parameters.integer_grid(m, "m"), as_order(order)
    p = int(sizes.sum())
    if not parameters.flag(sparse, "sparse"):
        require_memory(p * p, f"a {p:,} × {p:,} penalty without sparse=True")
    band = difference_band(sizes, order)
    offsets = range(1 - len(band), len(band))
    diagonals: list[Any] = [band[abs(d), : p - abs(d)] for d in offsets]
    penalty = diags_array(diagonals, offsets=offsets, shape=(p, p), format="csr")
    return penalty if sparse else penalty.toarray()
