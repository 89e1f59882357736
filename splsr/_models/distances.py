"""How far samples lie within a model (Hotelling's T²) and from it (Q), and how far is usual."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from splsr._base.arrays import Floats
from splsr._base.memory import require_memory
from splsr._models.reading import Samples, orthonormal, ratio
from splsr._models.standardize import unit_of

# Small data get many folds: with p ≫ n, Q is sharp enough to feel the size of a training set.
_FOLDS_TIMES_SAMPLES, _FEWEST_FOLDS = 2000, 5
# Two sets of scores count as one if they share this much of their variance.
_SAME_SCORES = 0.95
# Below this share of the variance, what is left is rounding error.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Plane:
    """`x @ weights` are uncorrelated scores of unit variance, on which x has the `loadings`."""

    weights: Floats
    loadings: Floats

    def distances(self, x: Floats) -> Floats:
        """Samples × (T², Q)."""
        scores = x @ self.weights
        residuals = scores @ self.loadings
        residuals -= x
        return np.stack([np.einsum("ij,ij->i", part, part) for part in (scores, residuals)], 1)


def _plane(x: Floats, shares: Floats, weights: Floats) -> _Plane:
    weights = ratio(weights, np.abs(weights).max(axis=0))
    scores = x @ weights
    weighted = scores.T * shares
    whitening = orthonormal(np.eye(len(weighted)), weighted @ scores)
    return _Plane(weights @ whitening, whitening.T @ weighted @ x)


def _pls_weights(x: Floats, y: Floats, shares: Floats, count: int) -> Floats:
    """The weights of NIPALS, which span what its projection spans."""
    left = y - shares @ y / shares.sum()
    weights, scores = np.zeros((count, x.shape[1])), np.zeros((count, len(x)))
    for k in range(count):
        cross = (left.T * shares) @ x
        weights[k] = np.linalg.eigh(cross @ cross.T)[1][:, -1] @ cross
        weights[k] = ratio(weights[k], np.abs(weights[k]).max())
        score = x @ weights[k]
        score -= (scores @ (score * shares)) @ scores
        scores[k] = ratio(score, np.sqrt(shares @ np.square(score)))
        left -= np.outer(scores[k], (scores[k] * shares) @ left)
    return weights.T


def _held_out(
    x: Floats, y: Floats | None, shares: Floats, weights: Floats, is_scaled: bool
) -> Floats:
    """Each sample's distances from a model of the other folds: PLS of y, or else on `weights`."""
    n = len(x)
    count = min(max(_FOLDS_TIMES_SAMPLES // n, _FEWEST_FOLDS), n)
    found = np.empty((n, 2))
    for fold in range(count):
        rest = shares.copy()
        rest[fold::count] = 0
        rest *= shares.sum() / rest.sum()
        seen = x - rest @ x / rest.sum()
        if is_scaled:
            variance = np.einsum("i,ij,ij->j", rest, seen, seen)
            seen /= np.sqrt(np.where(variance > _ROUNDING, variance, 1))
        own = weights if y is None else _pls_weights(seen, y, rest, weights.shape[1])
        found[fold::count] = _plane(seen, rest, own).distances(seen[fold::count])
    return found


def _quantiles(distances: Floats, shares: Floats, tail: float) -> Floats:
    """For each column, the upper limit of the scaled χ² that has its mean and variance."""
    mean = shares @ distances / shares.sum()
    relative_variance = shares @ np.square(ratio(distances, mean) - 1)
    df = 2 / np.maximum(relative_variance, _ROUNDING)
    limits: Floats = mean * chdtri(df, tail) / df
    return limits


def distances_and_limits(
    training: Samples, weights: Floats, is_scaled: bool, new: Floats | None, level: float
) -> tuple[Floats, Floats]:
    """T² and Q of the `new` samples (or the training ones), and the limit of each.

    The x's hold the selected, standardised columns, and `weights` turn them into scores.
    """
    require_memory(4 * training.x.size, "the limits of the distances")
    counts, unit = training.shares > 0, 1.0 if is_scaled else unit_of(training.x)
    x, y, shares = training.x[counts] / unit, training.y[counts], training.shares[counts]
    centre = shares @ x / shares.sum()
    x, y = x - centre, y / unit_of(y)
    plane = _plane(x, shares, weights)

    # PLS fits its own samples closely, so it is refitted without each fold. Penalised and
    # principal components do so less, and keep their weights while the rest is refitted.
    pls = _plane(x, shares, _pls_weights(x, y, shares, weights.shape[1]))
    overlap = np.square(pls.loadings @ plane.weights).sum()
    is_pls = overlap >= _SAME_SCORES * plane.weights.any(axis=0).sum()
    held_out = _held_out(x, y if is_pls else None, shares, weights, is_scaled)
    # New samples' scores shrink towards 0, but none among the training ones is an outlier.
    limits = np.maximum(*(_quantiles(d, shares, level / 2) for d in (held_out, plane.distances(x))))

    found = plane.distances((training.x if new is None else new) / unit - centre)
    negligible = _ROUNDING * float(shares @ np.einsum("ij,ij->i", x, x))
    found[found[:, 1] < negligible, 1], limits[1] = 0, max(limits[1], negligible)
    units = np.array([1, unit**2])
    return found * units, limits * units
