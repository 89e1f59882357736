"""Extract factors one by one, deflating the cross-products as SIMPLS does."""

import math
from enum import Enum

import numpy as np

from splsr._base.arrays import Floats, Indices
from splsr._base.errors import ConvergenceWarning, counted, warn
from splsr._base.memory import require_memory
from splsr._rpls.factor import Factor, Solutions
from splsr._rpls.problem import Problem
from splsr._rpls.rules import Rule

# A score with less than this share of its variance outside the earlier scores adds nothing.
_NEW_VARIANCE = 1e-12
CONVERGENCE_ADVICE = "Raise maxstep or eps or, if Q is ill-conditioned, the penalty"


class Stop(Enum):
    """Why a fit ended early."""

    EXHAUSTED = "the data have run out of rank, or x has no covariance with y left to explain"
    VANISHED = "the next factor's loadings vanish. A smaller penalty would keep them"
    REPEATED = "the next factor repeats the earlier ones. A smaller penalty would let it differ"
    UNCONVERGED = f"its iteration did not converge. {CONVERGENCE_ADVICE}"


class Factors:
    """Up to K factors of a problem, extracted on creation. Arrays have one row a factor.

    The public arrays are in the user's units, and apply to the standardised x.
    """

    def __init__(self, problem: Problem, K: int, rule: Rule) -> None:
        p, width = problem.cross.shape
        require_memory(8 * p * K, f"fitting {counted(K, 'factor')}")
        self.problem, self.wanted, self.count = problem, K, 0
        self._loadings, self._weights = np.zeros((2, K, p))
        self._y_weights = np.zeros((K, width))
        self._levels, self._objective = np.zeros((2, K))
        self._n_iter, self._choices = np.zeros((2, K), np.intp)
        # Weights whose scores are orthonormal, and their images under XᵀWX.
        self._orthonormal, self._images = np.zeros((2, K, p))
        # The span of the paper's R, orthonormal under Q, and Q times it.
        self._basis, self._q_basis = np.zeros((2, K, p))
        self._cross = problem.cross.copy("F")
        self.stop: Stop | None = None
        while self.count < K and self.stop is None:
            self.stop = self._extract(rule)

    def _extract(self, rule: Rule) -> Stop | None:
        target = self.problem.times_q(self._cross)
        if not np.abs(target).max() > self.problem.noise:
            return Stop.EXHAUSTED
        factor = Factor(self.problem, self._cross, target)
        if factor.leading == 0:
            return Stop.EXHAUSTED
        found, preference = rule(self.count, factor)
        usable = preference[found.objective[preference] > 0]
        for choice in usable:
            if self._add(found, choice):
                return None if found.converged[choice] else Stop.UNCONVERGED
        if len(usable) == 0:
            return Stop.VANISHED
        return Stop.REPEATED if found.levels[usable].any() else Stop.EXHAUSTED

    def _add(self, found: Solutions, choice: int) -> bool:
        """Add a solution and deflate by it, unless its scores are not new."""
        problem, k = self.problem, self.count
        weights = np.where(problem.x.constant, 0, problem.times_q(found.loadings[choice]))
        fresh, known = _orthogonalised(weights, self._orthonormal[:k], self._images[:k])
        image = problem.times_gram(fresh)
        variance = fresh @ image
        direction = _orthogonalised(image, self._basis[:k], self._q_basis[:k])[0]
        q_direction = problem.times_q(direction)
        squared_norm = direction @ q_direction
        if not (variance > _NEW_VARIANCE * (known @ known) and squared_norm > 0):
            return False

        spread, norm = math.sqrt(variance), math.sqrt(squared_norm)
        self._orthonormal[k], self._images[k] = fresh / spread, image / spread
        self._basis[k], self._q_basis[k] = direction / norm, q_direction / norm
        # Against all directions, so that rounding errors in the earlier ones do not build up.
        transposed = self._cross.T
        transposed -= (transposed @ self._q_basis[: k + 1].T) @ self._basis[: k + 1]

        self._loadings[k], self._weights[k] = found.loadings[choice], weights
        self._y_weights[k], self._levels[k] = found.y_weights[choice], found.levels[choice]
        self._objective[k], self._n_iter[k] = found.objective[choice], found.n_iter[choice]
        self._choices[k] = choice
        self.count += 1
        return True

    @property
    def loadings(self) -> Floats:
        """v, of unit Q-norm."""
        return self._loadings[: self.count] / math.sqrt(self.problem.q_unit)

    @property
    def weights(self) -> Floats:
        """Qv, which turns x into scores."""
        return self._weights[: self.count] * math.sqrt(self.problem.q_unit)

    @property
    def scores(self) -> Floats:
        """The scores of the training samples, one column a factor."""
        return (self.problem.x.values @ self.weights.T) * self.problem.x_unit

    @property
    def y_weights(self) -> Floats:
        """u, of unit length."""
        return self.problem.by_response(self._y_weights[: self.count])

    @property
    def levels(self) -> Floats:
        """λ."""
        return self._levels[: self.count] * self.problem.level_unit

    @property
    def objective(self) -> Floats:
        """vᵀQMu − λP(v)."""
        problem = self.problem
        return self._objective[: self.count] * (problem.cross_unit * math.sqrt(problem.q_unit))

    @property
    def n_iter(self) -> Indices:
        """The rounds of the alternation."""
        return self._n_iter[: self.count]

    @property
    def choices(self) -> Indices:
        """Which of the rule's solutions was taken."""
        return self._choices[: self.count]

    def least_squares(self) -> tuple[Floats, Floats]:
        """Return a and b, such that `a[:k].T @ b[:k]` regresses y on the first k scores."""
        problem, directions = self.problem, self._orthonormal[: self.count]
        slopes = problem.by_response(directions @ problem.cross)
        return directions / problem.x_unit, slopes * problem.y_unit

    def warn_if_stopped(self) -> None:
        """Say why there are fewer factors than asked for, or why the last is doubtful."""
        if self.stop is Stop.UNCONVERGED:
            message = f"the fit ends with factor {self.count} of {self.wanted}: {self.stop.value}"
            warn(message, ConvergenceWarning)
        elif self.stop is not None:
            warn(f"the fit stops at {self.count} of {self.wanted} factors: {self.stop.value}")


def _orthogonalised(vector: Floats, basis: Floats, images: Floats) -> tuple[Floats, Floats]:
    """The part of `vector` outside the rows of `basis`, and its coordinates within them."""
    coordinates = images @ vector
    rest = vector - coordinates @ basis
    return rest - (images @ rest) @ basis, coordinates  # once is not enough in floating point
