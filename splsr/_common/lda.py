"""Linear discriminant analysis on a few columns of scores."""

import numpy as np
from scipy.special import softmax

from splsr._common.arrays import Floats, Indices
from splsr._common.results import Result, result

# A direction with less than this share of the largest one's spread is rounding noise.
_RANK_TOLERANCE = 1e-10
# A direction that separates the classes exactly is given this share of its variance within them.
_SMALLEST_WITHIN_SHARE = 1e-10


@result
class LinearClassifier(Result):
    """A rule whose log probabilities are linear in the scores, up to a constant for each sample.

    Attributes
    ----------
    center : ndarray of shape (components,)
        The mean of the training scores.
    weights : ndarray of shape (components, classes)
        The slope of each class on the centred scores.
    offsets : ndarray of shape (classes,)
        The value of each class at `center`.
    """

    center: Floats
    weights: Floats
    offsets: Floats

    def decision(self, scores: Floats) -> Floats:
        """Evaluate every class's linear function.

        Parameters
        ----------
        scores : ndarray of shape (samples, components)
            The samples to classify.

        Returns
        -------
        ndarray of shape (samples, classes)
            Log probabilities, up to a constant in each row.
        """
        return (scores - self.center) @ self.weights + self.offsets

    def classify(self, scores: Floats) -> Indices:
        """Find the most probable class.

        Parameters
        ----------
        scores : ndarray of shape (samples, components)
            The samples to classify.

        Returns
        -------
        ndarray of shape (samples,)
            Class numbers from 0; the first class wins a tie.
        """
        codes: Indices = self.decision(scores).argmax(axis=1)
        return codes

    def probabilities(self, scores: Floats) -> Floats:
        """Compute the probability of every class.

        Parameters
        ----------
        scores : ndarray of shape (samples, components)
            The samples to classify.

        Returns
        -------
        ndarray of shape (samples, classes)
            Each row sums to 1.
        """
        probabilities: Floats = softmax(self.decision(scores), axis=1)
        return probabilities


@result
class Discriminant(LinearClassifier):
    """Linear discriminant analysis with a pooled covariance.

    Attributes
    ----------
    prior : ndarray of shape (classes,)
        Each class's share of the training samples.
    means : ndarray of shape (classes, components)
        The class means.
    scaling : ndarray of shape (components, directions)
        The discriminant directions, strongest first, with unit variance within the classes. Each
        points from the first class's mean towards the overall mean.
    """

    prior: Floats
    means: Floats
    scaling: Floats


def whiten(scores: Floats) -> tuple[Floats, Floats, Floats]:
    """Return `center`, `basis` and the orthonormal columns `(scores - center) @ basis`.

    Constant and redundant directions are dropped, whatever the units of each column.
    """
    center = scores[0] + (scores - scores[0]).mean(axis=0)
    centred = scores - center
    size = np.abs(centred).max(axis=0)
    size[size == 0] = np.inf
    left, spread, right = np.linalg.svd(centred / size, full_matrices=False)
    rank = np.count_nonzero(spread > _RANK_TOLERANCE * spread.max(initial=0.0))
    return center, right[:rank].T / spread[:rank] / size[:, None], left[:, :rank]


def fit_lda(scores: Floats, codes: Indices, n_classes: int) -> Discriminant:
    """Fit to an n x k matrix (k may be 0) and class numbers, in which every class occurs.

    Whitening by the total covariance, not the pooled one, keeps the directions in which the
    classes do not vary at all: they are the ones that classify best.
    """
    n = len(codes)
    center, basis, white = whiten(scores)
    counts = np.bincount(codes, minlength=n_classes)
    averaging = (codes == np.arange(n_classes)[:, None]) / counts[:, None]
    white_means = averaging @ white
    between = np.sqrt(counts)[:, None] * white_means
    directions = np.linalg.svd(between, full_matrices=False)[2][: n_classes - 1].T
    within = np.square((white - white_means[codes]) @ directions).sum(axis=0)
    directions *= np.sqrt(max(n - n_classes, 1) / np.maximum(within, _SMALLEST_WITHIN_SHARE))
    directions *= np.where(white_means[0] @ directions > 0, -1.0, 1.0)
    scaling, centroids, prior = basis @ directions, white_means @ directions, counts / n
    return Discriminant(
        center=center,
        weights=scaling @ centroids.T,
        offsets=np.log(prior) - 0.5 * np.square(centroids).sum(axis=1),
        prior=prior,
        means=averaging @ scores,
        scaling=scaling,
    )
