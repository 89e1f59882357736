"""The methods that the papers compare with, for one response.

Each returns the coefficients of the centred predictors. Those with a tuning parameter choose it by
the squared error on the `folds`, which are lists of held-out rows.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from sklearn.decomposition import PCA
from sklearn.linear_model import LassoLarsCV, RidgeCV

Floats = NDArray[np.float64]
Folds = Sequence[NDArray[np.intp]]
# From centred x and y to one row of coefficients for each value of the tuning parameter.
Path = Callable[[Floats, Floats], Floats]

_SUPERVISION = (0, 0.5, 0.8, 0.9, 0.99, 1)
_KEPT_BY_A_SHAVE = 0.7
_FEWEST_GENES = 5


def random_folds(n: int, seed: int, count: int = 10) -> Folds:
    """The held-out rows of each fold."""
    return np.array_split(np.random.default_rng(seed).permutation(n), count)


def predict(coef: Floats, x: Floats, y: Floats, x_new: Floats) -> Floats:
    """Predictions from coefficients that were fitted to x and y."""
    return y.mean() + (x_new - x.mean(axis=0)) @ coef


def _splits(folds: Folds, n: int) -> list[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    return [(np.setdiff1d(np.arange(n), rows), rows) for rows in folds]


def cv_errors(path: Path, x: Floats, y: Floats, folds: Folds) -> Floats:
    """The held-out sum of squared errors at each point of the path."""
    errors = []
    for kept, rows in _splits(folds, len(y)):
        x_kept, y_mean = x[kept], y[kept].mean()
        x_mean = x_kept.mean(axis=0)
        x_kept -= x_mean
        predictions = y_mean + path(x_kept, y[kept] - y_mean) @ (x[rows] - x_mean).T
        errors.append(((predictions - y[rows]) ** 2).sum(axis=1))
    shortest = min(map(len, errors))
    return np.sum([error[:shortest] for error in errors], axis=0)


def _tuned(path: Path, x: Floats, y: Floats, folds: Folds) -> Floats:
    return path(x - x.mean(axis=0), y - y.mean())[cv_errors(path, x, y, folds).argmin()]


def _regressed_on(direction: Floats, x: Floats, y: Floats) -> Floats:
    score = x @ direction
    return direction * (score @ y) / (score @ score)


def first_principal_component(x: Floats, y: Floats) -> Floats:
    """Principal component regression with one component."""
    direction = PCA(1, svd_solver="arpack", random_state=0).fit(x).components_[0]
    return _regressed_on(direction, x - x.mean(axis=0), y)


def ridge(x: Floats, y: Floats) -> Floats:
    """Ridge regression, tuned by leaving out one sample at a time."""
    return RidgeCV(np.logspace(-1, 6, 29)).fit(x, y).coef_


def lasso(x: Floats, y: Floats, folds: Folds) -> Floats:
    """The lasso on standardised predictors, along its exact path."""
    sd = x.std(axis=0)
    return LassoLarsCV(cv=_splits(folds, len(y))).fit(x / sd, y).coef_ / sd


def _forward_path(x: Floats, y: Floats) -> Floats:
    n, p = x.shape
    steps = min(p, n - 2)
    # Column j of x less its fit on the chosen columns is x @ weights[:, j].
    gram, products, weights = x.T @ x, x.T @ y, np.eye(p)
    path, waiting = np.zeros((steps + 1, p)), np.ones(p, bool)
    for step in range(steps):
        candidates = np.flatnonzero(waiting)
        j = candidates[np.argmax(products[candidates] ** 2 / gram.diagonal()[candidates])]
        path[step + 1] = path[step] + weights[:, j] * products[j] / gram[j, j]
        slopes, waiting[j] = gram[j] / gram[j, j], False
        weights = weights - np.outer(weights[:, j], slopes)
        products = products - products[j] * slopes
        gram = gram - np.outer(gram[j], slopes)
    return path


def forward_selection(x: Floats, y: Floats, folds: Folds) -> Floats:
    """Least squares, adding at each step the predictor that most lowers the training error."""
    return _tuned(_forward_path, x, y, folds)


def _mixed_direction(x: Floats, gram: Floats, y: Floats, alpha: float) -> Floats:
    """The v that maximises (1 − α)‖xv‖² + α(yᵀxv)² for y of unit length; gram is x @ x.T."""
    n, unit, plain = len(y), y / np.linalg.norm(y), np.sqrt(1 - alpha)
    # The criterion is ‖root @ x @ v‖².
    root = plain * np.eye(n) + (1 - plain) * np.outer(unit, unit)
    leading = eigh(root @ gram @ root, subset_by_index=[n - 1, n - 1], check_finite=False)[1]
    return (root @ leading[:, 0]) @ x


def mixed_path(x: Floats, y: Floats) -> Floats:
    """The `Path` of `mixed_criterion`, by rising supervision."""
    gram = x @ x.T
    return np.array([_regressed_on(_mixed_direction(x, gram, y, a), x, y) for a in _SUPERVISION])


def mixed_criterion(x: Floats, y: Floats, folds: Folds) -> Floats:
    """One component by Bair et al.'s mix of variance and covariance, with the mix tuned."""
    return _tuned(mixed_path, x, y, folds)


def shaving_path(x: Floats, y: Floats, alpha: float) -> Floats:
    """The `Path` of `gene_shaving`, by falling number of genes."""
    p = x.shape[1]
    genes, by_gene, gram, path = np.arange(p), np.ascontiguousarray(x.T), x @ x.T, []
    while len(genes) >= _FEWEST_GENES:
        direction = _mixed_direction(by_gene.T, gram, y, alpha)
        path.append(np.zeros(p))
        path[-1][genes] = _regressed_on(direction, by_gene.T, y)
        kept, shaved = np.split(np.argsort(-abs(direction)), [int(_KEPT_BY_A_SHAVE * len(genes))])
        dropped = by_gene[shaved]
        genes, by_gene, gram = genes[kept], by_gene[kept], gram - dropped.T @ dropped
    return np.array(path)


def gene_shaving(x: Floats, y: Floats, folds: Folds, alpha: float = 0.5) -> Floats:
    """Supervised gene shaving: the mixed criterion, refitted as its smallest loadings go."""
    return _tuned(partial(shaving_path, alpha=alpha), x, y, folds)
