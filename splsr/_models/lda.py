"""Linear discriminant analysis on a few columns of scores."""

import numpy as np
from scipy.special import softmax

from splsr._base.arrays import Floats, Indices
from splsr._base.results import Result, result
from splsr._core.classify import class_means, directions, whiten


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


def fit_lda(scores: Floats, codes: Indices, n_classes: int) -> Discriminant:
    """Fit to an n x k matrix (k may be 0) and class numbers, in which every class occurs.

    Whitening by the total covariance, not the pooled one, keeps the directions in which the
    classes do not vary at all: they are the ones that classify best.
    """
    center, basis, white = whiten(scores)
    means, counts = class_means(scores, codes, n_classes)
    white_scaling, centroids = directions(white, codes, n_classes)
    scaling, prior = basis @ white_scaling, counts / len(codes)
    return Discriminant(
        center=center,
        weights=scaling @ centroids.T,
        offsets=np.log(prior) - 0.5 * np.square(centroids).sum(axis=1),
        prior=prior,
        means=means,
        scaling=scaling,
    )
