"""Principal components of the selected features."""

from dataclasses import dataclass

import numpy as np

from splsr._common.arrays import Floats, Indices
from splsr._common.errors import counted, warn
from splsr._common.memory import require_memory
from splsr._common.standardize import standardize
from splsr._core.superpc.components import nested_components
from splsr._superpc.fitting import fit_outcome
from splsr._superpc.outcomes import Outcome


@dataclass(frozen=True)
class Components:
    """The components of some features, each pointing the way that the outcome rises.

    `scores` is samples × components, and `coef` is components × linear predictors.
    """

    mean: Floats
    u: Floats
    d: Floats
    scores: Floats
    intercept: Floats
    coef: Floats

    @property
    def weights(self) -> Floats:
        """The singular vectors, scaled so that a component is a weighted mean of features."""
        weights: Floats = self.u / np.abs(self.u).sum(axis=0)
        return weights

    def of(self, x: Floats) -> Floats:
        """The components of other samples, from the same features."""
        scores: Floats = (x.T - self.mean) @ self.weights
        return scores


def principal_axes(x: Floats, n_components: int) -> tuple[Floats, Floats, Floats, Floats]:
    """The means, u, d and weighted-mean scores of x. There may be fewer components, or none."""
    p, n = x.shape
    centred = standardize(x.T, scale=False)
    require_memory(x.size + 3 * min(p, n) ** 2, "the principal components")
    v, d = nested_components(
        centred.values.T, np.arange(p), np.array([p]), np.arange(n), n, min(n_components, p, n)
    )
    found = ~np.isnan(d[0])
    u = centred.values.T @ v[0, found].T / d[0, found]
    return centred.mean, u, d[0, found], centred.values @ u / np.abs(u).sum(axis=0)


def supervised_components(
    x: Floats, outcome: Outcome, n_components: int, iter_max: int
) -> Components:
    """Decompose the selected features x. Samples beyond the outcome's are unlabelled."""
    mean, u, d, scores = principal_axes(x, n_components)
    if not len(d):
        raise ValueError("the features that pass the threshold are all constant in data['x']")
    if len(d) < n_components:
        warn(
            f"n_components is {n_components}, but the {counted(len(x), 'selected feature')} and "
            f"{counted(x.shape[1], 'sample')} give only {counted(len(d), 'component')}"
        )
    fit = fit_outcome(outcome, scores.T, iter_max)
    sign = np.where(fit.coef[1:, -1] < 0, -1.0, 1.0)
    return Components(mean, u * sign, d, scores * sign, fit.coef[0], fit.coef[1:] * sign[:, None])


def component_path(
    x: Floats, strength: Floats, counts: Indices, basis: Indices, others: Indices, n_components: int
) -> Floats:
    """The components xᵀu / d of the `count` strongest features, for each of `counts`.

    The `basis` samples define them. The result is counts × components × samples, with the basis
    first and then `others`; it is NaN for a count of 0 and beyond a set's rank.
    """
    samples = np.concatenate([basis, others])
    path = np.full((len(counts), n_components, len(samples)), np.nan)
    used = counts > 0
    if used.any():
        distinct, position = np.unique(counts[used], return_inverse=True)
        features = np.argsort(-strength)[: distinct[-1]]
        found, _ = nested_components(x, features, distinct, samples, len(basis), n_components)
        path[used] = found[position]
    return path


def path_size(p: int, n: int, n_thresholds: int, n_components: int) -> int:
    """An upper bound on the numbers that one `component_path` holds."""
    return 3 * n * (min(p, n) + n_thresholds * n_components)


def quantile_groups(values: Floats, training: Floats, n_class: int) -> Indices:
    """Groups 1 to `n_class`, cut at each training column's quantiles. A cut belongs below."""
    cuts = np.quantile(training, np.arange(1, n_class) / n_class, axis=0)
    # A sample that equals a training sample may differ from it in the last bits.
    cuts += 1e-12 * np.ptp(training, axis=0)
    groups: Indices = 1 + (values > cuts[:, None]).sum(axis=0)
    return groups
