"""How much each sample, and each class, counts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from splsr._base.arrays import Data, Floats, Labels
from splsr._base.errors import counted, listed, quoted
from splsr._input.diagnosis import label_at
from splsr._input.tables import Table, as_vector, check_paired

# Shares that were divided by their sum add up to 1 only within rounding.
_SMALLEST_TOTAL = 1 + 1e-6


def as_weights(weights: Data, x: Table, name: str = "weights") -> Floats | None:
    """Check frequency weights, one for each row of x. The result is a copy."""
    if weights is None:
        return None
    table = as_vector(weights, name)
    check_paired(x, table.shape, table.rows, "x", name, may_be_transposed=False)
    values = table.values[:, 0].copy()
    negative = np.flatnonzero(values < 0)
    if negative.size:
        raise ValueError(
            f"{name} has {counted(negative.size, 'negative value')}; the first is at row "
            f"{label_at(table.rows, negative[0])}. A weight says how many times its row counts"
        )
    if not values.any():
        raise ValueError(f"{name} must not be all zero: no sample would be left")
    if values.sum() <= _SMALLEST_TOTAL:
        raise ValueError(
            f"the sum of {name} is {values.sum():.3g}, which leaves no variance to estimate, as "
            "a weight says how many times its row counts. Rescale them to sum to the number of "
            f"samples: {name} * len({name}) / sum({name})"
        )
    if np.count_nonzero(values) < 2:
        raise ValueError(f"{name} leaves one sample, but fitting needs at least 2")
    return values


def as_prior(prior: Data, levels: Labels) -> Floats | None:
    """Check "equal", or a share for each class, and return shares that sum to 1."""
    if prior is None:
        return None
    if isinstance(prior, str):
        if prior != "equal":
            raise ValueError(f'prior must be "equal" or a share a class, not {quoted(prior)}')
        return np.full(len(levels), 1 / len(levels))
    if isinstance(prior, pd.Series):
        is_numbered = prior.index.equals(pd.RangeIndex(len(prior)))
        by_position = is_numbered and set(prior.index) != set(levels)
        prior = prior.tolist() if by_position else prior.to_dict()
    if isinstance(prior, Mapping):
        if set(prior) != set(levels):
            raise ValueError(
                f"prior must name the classes {listed(levels)}, but names {listed(prior)}"
            )
        prior = [prior[level] for level in levels]
    shares = as_vector(np.atleast_1d(prior), "prior").values[:, 0]
    if len(shares) != len(levels):
        raise ValueError(
            f"prior must have a share for each of the {len(levels)} classes ({listed(levels)}), "
            f"but has {len(shares)}"
        )
    if shares.min() <= 0:
        raise ValueError(f"prior must be positive for every class, not {listed(shares)}")
    normalized: Floats = shares / shares.sum()
    return normalized
