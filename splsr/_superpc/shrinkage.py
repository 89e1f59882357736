"""Importance scores, and the components that remain when they are soft-thresholded."""

from dataclasses import dataclass

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._models.standardize import unit_of
from splsr._superpc.components import PrincipalAxes

SIGNS = ("both", "positive", "negative")


@dataclass(frozen=True)
class Importance:
    """The selected features' inner products with their components, as features × components."""

    values: Floats
    mean: Floats
    sign_wt: str

    @property
    def size(self) -> Floats:
        """The magnitudes that shrinkage acts on; 0 for those of the unwanted sign."""
        if self.sign_wt == "both":
            return np.abs(self.values)
        return np.maximum(self.values if self.sign_wt == "positive" else -self.values, 0)

    def survivors(self, shrinkage: float) -> list[Indices]:
        """For each component, the features that keep a weight."""
        return [np.flatnonzero(column > shrinkage) for column in self.size.T]

    def reduced(self, x: Floats, shrinkages: Floats) -> tuple[Floats, float]:
        """The reduced components of x as shrinkages × components × samples, and their unit.

        They grow with the cube of x, so they are measured in a unit that keeps them in range.
        A component without features is NaN.
        """
        size, unit = self.size, unit_of(self.values)
        centred, sign = x - self.mean[:, None], np.sign(self.values) / unit
        reduced = np.empty((len(shrinkages), size.shape[1], x.shape[1]))
        for shrinkage, out in zip(shrinkages, reduced, strict=True):
            left = np.maximum(size - shrinkage, 0)
            counts = np.count_nonzero(left, axis=0)
            out[:] = (left * sign).T @ centred / np.where(counts, counts, np.nan)[:, None]
        return reduced, unit


def importance_of(axes: PrincipalAxes, sign_wt: str) -> Importance:
    """The inner products, which the decomposition gives without another pass over x."""
    return Importance(axes.weights * axes.d**2, axes.mean, sign_wt)
