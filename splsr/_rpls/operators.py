"""Sparse operators that tell `rpls` which variables are neighbours."""

from typing import Any

import numpy as np
from scipy import sparse

from splsr._base import parameters
from splsr._base.arrays import Data
from splsr._base.errors import warn
from splsr._base.memory import require_memory
from splsr._input.tables import as_vector

# On an even grid, rounding must not decide whether points one bandwidth apart are neighbours.
_SMALLEST_WEIGHT = 1e-9
_FLOATS_PER_PAIR = 16


def _neighbour_weights(positions: Data, bandwidth: float) -> Any:
    """The symmetric matrix of Epanechnikov weights between different variables."""
    points = as_vector(positions, "positions").values[:, 0]
    bandwidth = parameters.number(bandwidth, "bandwidth", 0, ends="(]")
    p, order = len(points), np.argsort(points, kind="stable")
    ranks, ordered = np.arange(p), points[order]
    counts = np.searchsorted(ordered, ordered + bandwidth, side="right") - ranks - 1
    require_memory(_FLOATS_PER_PAIR * int(counts.sum()), f"an operator of bandwidth {bandwidth:g}")
    left = np.repeat(ranks, counts)
    right = left + 1 + np.arange(len(left)) - np.repeat(np.cumsum(counts) - counts, counts)
    weights = 0.75 * (1 - np.square((ordered[right] - ordered[left]) / bandwidth))
    near = weights > _SMALLEST_WEIGHT
    if p > 1 and not near.any():
        warn(
            f"no variable has a neighbour: bandwidth is {bandwidth:g}, "
            f"and the closest positions are {np.diff(ordered).min():g} apart"
        )
    upper = sparse.csr_array((weights[near], (order[left[near]], order[right[near]])), shape=(p, p))
    return upper + upper.T


def laplacian(positions: Data, bandwidth: float) -> Any:
    """Build the graph Laplacian of variables on a line, for use as `Q` in `rpls`.

    Two variables at a distance d below `bandwidth` are joined with the Epanechnikov weight
    ``0.75 * (1 - (d / bandwidth)**2)``. Factors then respond to how a variable differs from its
    neighbours, and ignore a baseline that they share.

    Parameters
    ----------
    positions : array-like of shape (p,)
        Where each variable lies, such as its chemical shift. Any order and spacing will do.
    bandwidth : float
        The distance at which the weight reaches 0, in the units of `positions`.

    Returns
    -------
    scipy.sparse.csr_array of shape (p, p)
        Minus the weights, with each row's total weight on the diagonal. It is positive
        semi-definite, and singular: its rows sum to 0.

    Examples
    --------
    >>> splsr.laplacian([3.0, 2.0, 1.0], bandwidth=2).toarray()
    array([[ 0.5625, -0.5625,  0.    ],
           [-0.5625,  1.125 , -0.5625],
           [ 0.    , -0.5625,  0.5625]])
    """
    weights = _neighbour_weights(positions, bandwidth)
    return (sparse.diags_array(weights.sum(axis=1)) - weights).tocsr()


def smoother(positions: Data, bandwidth: float) -> Any:
    """Build a smoothing operator for variables on a line, for use as `Q` in `rpls`.

    Let S replace each variable by the mean of itself and its neighbours, with the Epanechnikov
    weights of `laplacian`. The operator is ``S.T @ S``, so that `rpls` with ``lambda_=0`` is PLS
    on the smoothed spectra. S itself would not do: it is not positive semi-definite.

    Parameters
    ----------
    positions : array-like of shape (p,)
        Where each variable lies, such as its chemical shift. Any order and spacing will do.
    bandwidth : float
        The distance at which the weight reaches 0, in the units of `positions`.

    Returns
    -------
    scipy.sparse.csr_array of shape (p, p)
        A symmetric, positive semi-definite matrix with no negative entry.

    Examples
    --------
    >>> Q = splsr.smoother(np.linspace(10, 0, 501), bandwidth=0.05)
    >>> Q.shape, Q.nnz
    ((501, 501), 4489)
    """
    weights = _neighbour_weights(positions, bandwidth)
    weights = weights + 0.75 * sparse.eye_array(weights.shape[0])
    means = sparse.diags_array(1 / weights.sum(axis=1)) @ weights
    product = means.T @ means
    return ((product + product.T) / 2).tocsr().sorted_indices()
