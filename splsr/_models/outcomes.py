"""The three kinds of outcome, and what each contributes to scoring and fitting."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from splsr._base.arrays import Floats, Indices, Labels
from splsr._core import columns
from splsr._core import superpc as kernels

# Times that differ by less than this share are tied in a Cox fit, as rounding made them differ.
SAME_TIME = 1e-10
_LOGISTIC_ITERATIONS = 25
_ROUNDING = np.finfo(np.float64).eps


@dataclass(frozen=True)
class Outcome(ABC):
    """The outcome of all samples, of which `samples` are in use."""

    samples: Indices

    type: ClassVar[str]
    model: ClassVar[str]
    requirement: ClassVar[str]  # what samples need, to be informative

    def on(self, samples: Indices) -> Self:
        """The same outcome, using those samples."""
        return replace(self, samples=samples)

    @property
    def order(self) -> Indices:
        """The samples that the kernels read, in the order that they expect."""
        return self.samples

    @property
    def n_predictors(self) -> int:
        """The number of linear predictors, and so of coefficients for one component."""
        return 1

    @property
    @abstractmethod
    def informative(self) -> bool:
        """Whether these samples can show any association."""

    @abstractmethod
    def scorer(self) -> kernels.Scorer:
        """The kernel for feature scores."""

    @abstractmethod
    def likelihood(self) -> kernels.Likelihood:
        """The kernel for fits."""

    def iterations(self, cox_limit: int) -> int:
        """The limit on Newton steps."""
        return cox_limit

    def statistic(self, null_loglik: float, loglik: Floats, rank: Indices) -> Floats:
        """The test statistic against the null model."""
        ratio: Floats = np.maximum(2 * (loglik - null_loglik), 0)
        return ratio


@dataclass(frozen=True)
class Regression(Outcome):
    """A number. The kernels see it standardised."""

    y: Floats

    type = "regression"
    model = "least-squares"
    requirement = "at least 3 samples and a y that varies"

    @cached_property
    def standardized(self) -> tuple[Floats, float, float]:
        """The standardised y, its mean and its standard deviation."""
        values, mean, sd = columns.standardize(self.y[self.samples, None], True)
        return values[:, 0], mean[0], sd[0]

    @property
    def informative(self) -> bool:
        return len(self.samples) > 2 and self.standardized[2] > 0

    def scorer(self) -> kernels.Scorer:
        return kernels.SlopeScorer(self.standardized[0])

    def likelihood(self) -> kernels.Likelihood:
        return kernels.Gaussian(self.standardized[0])

    def iterations(self, cox_limit: int) -> int:
        return 2  # one step solves it, and the second removes rounding error

    def residual_variance(self, loglik: Floats, rank: Indices) -> Floats:
        """In standardised units. An exact fit keeps a residual of rounding size."""
        df = np.maximum(len(self.samples) - 1 - rank, 1)
        variance: Floats = np.maximum(-2 * loglik / df, _ROUNDING**2)
        return variance

    def statistic(self, null_loglik: float, loglik: Floats, rank: Indices) -> Floats:
        explained = super().statistic(null_loglik, loglik, rank) / np.maximum(rank, 1)
        ratio = explained / self.residual_variance(loglik, rank)
        return np.where(rank < len(self.samples) - 1, ratio, np.nan)


@dataclass(frozen=True)
class Survival(Outcome):
    """A time, and a status that is 1 if the time is an event and 0 if it is censored."""

    time: Floats
    status: Floats

    type = "survival"
    model = "Cox"
    requirement = "an event with at least 2 samples at risk"

    @cached_property
    def order(self) -> Indices:
        time = self.time[self.samples]
        first_event = time.min(where=self.status[self.samples] > 0, initial=np.inf)
        # Samples censored before the first event are in no risk set.
        at_risk = self.samples[time >= first_event * (1 - SAME_TIME)]
        latest_first: Indices = at_risk[np.argsort(-self.time[at_risk], kind="stable")]
        return latest_first

    @property
    def informative(self) -> bool:
        return len(self.order) > 1

    def _events(self, tolerance: float) -> tuple[Floats, Floats]:
        """Each sample's status, and each time's deaths, placed at its last sample."""
        time, status = self.time[self.order], self.status[self.order]
        last = np.append(time[1:] < time[:-1] * (1 - tolerance), True)
        deaths = np.zeros(len(time))
        deaths[last] = np.diff(np.cumsum(status)[last], prepend=0)
        return status, deaths

    def scorer(self) -> kernels.Scorer:
        return kernels.CoxScorer(*self._events(0))

    def likelihood(self) -> kernels.Likelihood:
        return kernels.Cox(*self._events(SAME_TIME))


@dataclass(frozen=True)
class Classification(Outcome):
    """A class: sample i is of class `levels[codes[i]]`."""

    codes: Indices
    levels: Labels

    type = "classification"
    model = "logistic"
    requirement = "at least 3 samples and 2 classes"

    @cached_property
    def present(self) -> Indices:
        """The samples' classes, renumbered over those that occur among them."""
        codes: Indices = np.unique(self.codes[self.samples], return_inverse=True)[1]
        return codes

    @property
    def n_predictors(self) -> int:
        return len(self.levels) - 1

    @property
    def informative(self) -> bool:
        return len(self.samples) > 2 and bool(self.present.any())

    def scorer(self) -> kernels.Scorer:
        return kernels.ClassScorer(self.present)

    def likelihood(self) -> kernels.Likelihood:
        return kernels.Multinomial(self.present)

    def iterations(self, cox_limit: int) -> int:
        return max(cox_limit, _LOGISTIC_ITERATIONS)


TYPES = (Survival.type, Regression.type, Classification.type)
