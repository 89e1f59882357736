"""Describe all rows, or a fold's, to the kernels. Folds share one standardised copy of x."""

from dataclasses import dataclass

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._core.spls.moments import training_moments
from splsr._models.standardize import Standardized, unit_if_extreme
from splsr._spls.settings import Settings

# The covariance of a fold is a difference, which is not trusted below this share of the whole.
_TRUSTED_SHARE = 1e-4


@dataclass(frozen=True, kw_only=True)
class Training:
    """The arrays behind a `Design`, which splsr/_core/spls/design.pxd describes."""

    x: Floats
    y: Floats
    train: Floats
    n_train: int
    mean: Floats
    weight: Floats
    squares: Floats
    cross: Floats
    covariance: Floats | None
    y_squares: float
    y_scale: Floats  # takes `y` back to the user's units


@dataclass(frozen=True, kw_only=True)
class Prepared:
    """Standardised data in moderate units, with its cross-products if they will pay."""

    x: Floats
    y: Floats
    x_squares: Floats
    y_squares: Floats
    x_unit: float
    y_unit: float
    y_scale: Floats
    covariance: Floats | None
    cross: Floats | None
    settings: Settings


def _in_moderate_units(data: Standardized) -> tuple[Floats, Floats, float]:
    # The kernels take fourth powers, so extreme scales are divided out. That is exact.
    sd = data.spread
    unit = unit_if_extreme(sd, 1e10)
    values = data.values if unit == 1 else data.values / unit
    return values, (len(values) - 1) * (sd / unit) ** 2, unit


def covariance_pays(n: int, p: int, q: int, passes: int) -> bool:
    """Whether forming x.T @ x costs less than that many passes over x, which wait on memory."""
    return p <= min(n, passes * (2 * q + 16))


def prepare(x: Standardized, y: Standardized, settings: Settings, passes: int) -> Prepared:
    """`passes` counts the steps of all paths in all folds."""
    x_values, x_squares, x_unit = _in_moderate_units(x)
    y_values, y_squares, y_unit = _in_moderate_units(y)
    (n, p), q = x_values.shape, y_values.shape[1]
    tall = covariance_pays(n, p, q, passes)
    return Prepared(
        x=x_values,
        y=y_values,
        x_squares=x_squares,
        y_squares=y_squares,
        x_unit=x_unit,
        y_unit=y_unit,
        y_scale=y.scale * y_unit,
        covariance=_products(x_values, x_values) if tall else None,
        cross=_products(x_values, y_values) if tall else None,
        settings=settings,
    )


def _products(a: Floats, b: Floats) -> Floats:
    """`a.T @ b` in Fortran order."""
    return (b.T @ a).T


def all_rows(data: Prepared, *, from_columns: bool) -> Training:
    """Train on every row. With a covariance, no row is scored."""
    n, p = data.x.shape
    covariance = None if from_columns else data.covariance
    scored = n if covariance is None else 0
    return Training(
        x=data.x[:scored],
        y=data.y[:scored],
        train=np.ones(scored),
        n_train=n,
        mean=np.zeros(p),
        weight=np.ones(p),
        squares=data.x_squares,
        cross=_products(data.x, data.y) if data.cross is None else data.cross,
        covariance=covariance,
        y_squares=float(data.y_squares.sum()),
        y_scale=data.y_scale,
    )


def _scales(squares: Floats, n: int, scale: bool) -> Floats:
    return np.sqrt(np.where(squares > 0, squares / (n - 1), 1)) if scale else np.ones(len(squares))


def _cancels(left: Floats, whole: Floats) -> bool:
    return bool(np.any((left > 0) & (left < _TRUSTED_SHARE * whole)))


def fold_rows(
    data: Prepared, held_out: Indices, *, from_columns: bool, score_all: bool
) -> Training:
    """Train on the other rows, standardised by themselves.

    With a covariance only the held-out rows are scored, unless `score_all`.
    """
    n_train = len(data.x) - len(held_out)
    mean, squares = training_moments(data.x, data.x_squares, held_out)
    y_mean, y_squares = training_moments(data.y, data.y_squares, held_out)
    weight = (squares > 0) / _scales(squares, n_train, data.settings.scale_x)
    y_scale = _scales(y_squares, n_train, data.settings.scale_y)
    y_weight = (y_squares > 0) / y_scale
    x, y, covariance = data.x, data.y, None
    train = np.ones(len(x))
    train[held_out] = 0
    if (
        from_columns
        or data.covariance is None
        or data.cross is None
        or _cancels(squares, data.x_squares)
        or _cancels(y_squares, data.y_squares)
    ):
        cross = _products(x, (y - y_mean) * train[:, None])
    else:
        held_x, held_y = (whole.T.take(held_out, axis=1).T for whole in (x, y))
        covariance = _without(data.covariance, held_x, held_x, n_train * mean, mean)
        covariance *= weight[:, None]
        covariance *= weight
        cross = _without(data.cross, held_x, held_y, n_train * mean, y_mean)
        if not score_all:
            x, y, train = held_x, held_y, train[held_out]
    cross *= weight[:, None]
    cross *= y_weight
    return Training(
        x=x,
        y=(y - y_mean) / y_scale,
        train=train,
        n_train=n_train,
        mean=mean,
        weight=weight,
        squares=squares * weight**2,
        cross=cross,
        covariance=covariance,
        y_squares=float(y_squares @ y_weight**2),
        y_scale=data.y_scale * y_scale,
    )


def _without(
    whole: Floats, held_a: Floats, held_b: Floats, sum_a: Floats, mean_b: Floats
) -> Floats:
    """The centred products of the training rows, from those of all rows."""
    products = _products(held_a, held_b)
    products += np.outer(mean_b, sum_a).T
    return np.subtract(whole, products, out=products)
