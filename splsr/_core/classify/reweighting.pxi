# The iterations of `sgpls`: reweighted sparse PLS with Firth's correction, class after class.

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, sqrt
from libc.string cimport memcpy, memset

from splsr._core.columns cimport max_abs

import numpy as np

cdef enum:
    LONGEST_CYCLE = 32
    # A sweep's relative change also depends on the two sweeps before it.
    SWEEPS_AFTER_CYCLE = 2

# The slopes that a class is compared with until it has been updated.
cdef double UNFITTED_SLOPE = 1000
# Sweeps are in a cycle when their log odds agree to this share while the slopes still move.
cdef double SAME_STATE = 1e-11, STILL_MOVING = 1e-5
# A damped update asks no sample's log odds to move by more than this.
cdef double LONGEST_STEP = 2
# With Firth's correction, sweeps never return from this many times the null model's deviance.
cdef double HOPELESS = 100


cdef bint agree(Py_ssize_t n, const double* a, const double* b, double tolerance) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        if not fabs(a[i] - b[i]) <= tolerance:
            return False
    return True


@cython.final
cdef class Reweighting:
    """Fits one data set for any K and eta. Class j is the one with code j + 1.

    A class's fit follows from its weights and working response, so those are all that is kept
    of the best state, and `class_fit` repeats that one step.

    R's first sweep overshoots when a class is rare, and its Newton steps then grow without limit.
    If they end worse than the model of intercepts alone, the fit starts again, `damped`.
    """

    cdef readonly Py_ssize_t sweeps
    cdef readonly bint converged, cycled, damped

    cdef WeightedSparsePLS pls
    cdef Leverages leverages
    cdef const Py_ssize_t[::1] codes
    cdef Py_ssize_t n, p, n_contrasts, maxstep, steps
    cdef bint firth
    cdef double eps, denom_eps, zero_eps, eta
    cdef double[::1] probability, variance, leverage, new_slopes, changes, old_sizes, counts
    cdef double[:, ::1] log_odds, best_log_odds, slopes
    cdef double[:, :, ::1] problems, best_problems  # class, (root weights, response), sample
    cdef double[:, ::1] history

    def __cinit__(
        self, WeightedSparsePLS pls not None, const Py_ssize_t[::1] codes, Py_ssize_t n_classes,
        Leverages leverages, bint firth, double eps, double denom_eps, double zero_eps,
        Py_ssize_t maxstep,
    ):
        cdef Py_ssize_t n = pls.n, p = pls.p, n_contrasts = n_classes - 1
        if codes.shape[0] != n or (leverages is not None and leverages.basis.shape[0] != n):
            raise ValueError("x, the classes and the leverages must have the same rows")
        if min(n_contrasts, maxstep) < 1:
            raise ValueError("at least two classes and one sweep are needed")
        self.pls, self.codes, self.leverages, self.firth = pls, codes, leverages, firth
        self.n, self.p, self.n_contrasts, self.maxstep = n, p, n_contrasts, maxstep
        self.eps, self.denom_eps, self.zero_eps = eps, denom_eps, zero_eps
        self.probability, self.variance = np.empty((2, n))
        self.leverage, self.new_slopes = np.full(n, float(firth)), np.empty(p)
        self.changes, self.old_sizes = np.empty((2, n_contrasts))
        self.log_odds, self.best_log_odds = np.empty((2, n_contrasts, n))
        self.slopes, self.counts = np.empty((n_contrasts, p)), np.empty(n_classes)
        self.problems, self.best_problems = np.zeros((2, n_contrasts, 2, n))
        self.history = np.empty((LONGEST_CYCLE, n_contrasts * n))

    def run(self, Py_ssize_t steps, double eta):
        """Iterate from zero with `steps` components."""
        self.steps, self.eta = steps, eta
        with nogil:
            self.iterate(False)
            if self.n_contrasts > 1 and not self.converged and self.diverged():
                self.iterate(True)

    def class_fit(self, Py_ssize_t j):
        """Return class j's intercept, sorted active columns, slopes, weights and rotations."""
        if not 0 <= j < self.n_contrasts:
            raise IndexError(f"there is no class {j}")
        cdef WeightedSparsePLS pls = self.pls
        cdef const double* root_weight = &self.best_problems[j, 0, 0]
        with nogil:
            pls.fit(root_weight, &self.best_problems[j, 1, 0], self.steps, self.eta)
        order = np.argsort(np.asarray(pls.active)[:pls.n_active])
        return (
            np.mean(self.best_log_odds[j]),  # since the columns are centred
            np.asarray(pls.active)[order],
            np.asarray(pls.slopes)[order],
            np.asarray(pls.weights)[:pls.n_components, order].T,
            np.asarray(pls.rotations)[:pls.n_components, order].T,
        )

    cdef int iterate(self, bint damped) except -1 nogil:
        cdef Py_ssize_t j, last = self.n_contrasts - 1, limit = self.maxstep
        cdef Py_ssize_t first_eligible = 2 if self.n_contrasts == 1 else 3
        cdef double change = INFINITY, least = INFINITY
        self.damped = self.pls.centred = damped
        self.reset()
        while self.sweeps < limit:
            self.sweeps += 1
            for j in range(self.n_contrasts):
                self.update(j)
                change = self.relative_change()
                self.converged = change <= self.eps and (self.sweeps > 1 or j == last)
                if self.converged or self.sweeps < first_eligible:
                    self.keep_state()
                elif change < least:
                    least = change
                    self.keep_state()
                if self.converged:
                    return 0
            if self.is_hopeless():
                return 0
            if not self.cycled and self.revisits_a_state() and change > STILL_MOVING:
                self.cycled = True
                limit = min(limit, self.sweeps + SWEEPS_AFTER_CYCLE)
        return 0

    cdef bint is_hopeless(self) noexcept nogil:
        # Saves the rest of R's sweeps. Few samples are that far out unless the fit has diverged.
        return (
            self.firth and self.n_contrasts > 1 and not self.damped and self.sweeps > 2
            and max_abs(self.n_contrasts * self.n, &self.log_odds[0, 0]) > HOPELESS
            and self.relative_deviance(self.log_odds) > HOPELESS
        )

    cdef bint diverged(self) noexcept nogil:
        return self.sweeps > 2 and not (
            self.relative_deviance(self.log_odds) <= 1
            and self.relative_deviance(self.best_log_odds) <= 1
        )

    cdef double relative_deviance(self, const double[:, ::1] log_odds) noexcept nogil:
        # The deviance of the counts with Firth's correction, over that of the best intercepts.
        cdef Py_ssize_t n_classes = self.n_contrasts + 1, i, j
        cdef double deviance = 0, null = 0, everyone = 0, top, total, count
        memset(&self.counts[0], 0, n_classes * sizeof(double))
        for i in range(self.n):
            top = 0
            for j in range(self.n_contrasts):
                top = max(top, log_odds[j, i])
            total = exp(-top)
            for j in range(self.n_contrasts):
                total += exp(log_odds[j, i] - top)
            total = top + log(total)
            for j in range(n_classes):
                count = (self.codes[i] == j) + self.leverage[i] / 2
                deviance += count * (total - (log_odds[j - 1, i] if j else 0))
                self.counts[j] += count
                everyone += count
        for j in range(n_classes):
            null -= self.counts[j] * log(self.counts[j] / everyone)
        return deviance / null

    cdef void reset(self) noexcept nogil:
        cdef Py_ssize_t j
        self.sweeps, self.converged, self.cycled = 0, False, False
        memset(&self.log_odds[0, 0], 0, self.n_contrasts * self.n * sizeof(double))
        memset(&self.slopes[0, 0], 0, self.n_contrasts * self.p * sizeof(double))
        for j in range(self.n_contrasts):
            self.changes[j] = self.old_sizes[j] = UNFITTED_SLOPE * self.p

    cdef int update(self, Py_ssize_t j) except -1 nogil:
        cdef double* root_weight = &self.problems[j, 0, 0]
        cdef double* z = &self.problems[j, 1, 0]
        cdef double intercept
        cdef Py_ssize_t i
        if self.sweeps == 1 and not self.damped:
            self.pose_first_problem(j, root_weight, z)
        else:
            self.pose_problem(j, root_weight, z)
        self.pls.fit(root_weight, z, self.steps, self.eta)
        intercept = 0 if self.damped else self.intercept(root_weight)
        for i in range(self.n):
            self.log_odds[j, i] = intercept + (z[i] - self.pls.residual[i] / root_weight[i])
        self.replace_slopes(j)
        return 0

    cdef void pose_first_problem(self, Py_ssize_t j, double* root_weight, double* z) noexcept nogil:
        cdef double y, probability, weight
        cdef Py_ssize_t i
        for i in range(self.n):
            y = self.codes[i] == j + 1
            probability = 2 * (y + 0.5) / (self.n_contrasts + 3)
            weight = probability * (1 - probability)
            root_weight[i], z[i] = sqrt(weight), (y - probability) / weight

    cdef void pose_problem(self, Py_ssize_t j, double* root_weight, double* z) noexcept nogil:
        # Firth's correction adds half of each sample's leverage to its count in every class.
        cdef double count, total, weight, score
        cdef Py_ssize_t i
        for i in range(self.n):
            self.probability[i] = self.clipped_probability(j, i)
            self.variance[i] = self.probability[i] * (1 - self.probability[i])
        if self.firth and self.leverages is not None:
            self.leverages.compute(&self.variance[0], &self.leverage[0])
        for i in range(self.n):
            count = (self.codes[i] == j + 1) + self.leverage[i] / 2
            total = 1 + (self.n_contrasts + 1) * self.leverage[i] / 2
            weight, score = self.variance[i] * total, count - total * self.probability[i]
            if self.damped:  # weight * step is still the score, so the equations are the same
                weight = max(weight, fabs(score) / LONGEST_STEP)
            root_weight[i], z[i] = sqrt(weight), self.log_odds[j, i] + score / weight

    cdef double clipped_probability(self, Py_ssize_t j, Py_ssize_t i) noexcept nogil:
        # An overflow gives probability 0, which is right.
        cdef double own = self.log_odds[j, i], inverse = 1 + exp(-own)
        cdef Py_ssize_t other
        for other in range(self.n_contrasts):
            if other != j:
                inverse += exp(self.log_odds[other, i] - own)
        return min(max(1 / inverse, self.zero_eps), 1 - self.zero_eps)

    cdef double intercept(self, const double* root_weight) noexcept nogil:
        # The mean residual of the last fit, weighted by the roots of the weights.
        cdef double residuals = 0, total = 0
        cdef Py_ssize_t i
        for i in range(self.n):
            residuals += self.pls.residual[i]
            total += root_weight[i]
        return residuals / total

    cdef void replace_slopes(self, Py_ssize_t j) noexcept nogil:
        cdef double* old = &self.slopes[j, 0]
        cdef double* new = &self.new_slopes[0]
        cdef double change = 0, size = 0
        cdef Py_ssize_t i
        memset(new, 0, self.p * sizeof(double))
        for i in range(self.pls.n_active):
            new[self.pls.active[i]] = self.pls.slopes[i]
        for i in range(self.p):
            change += fabs(new[i] - old[i])
            size += fabs(old[i])
            old[i] = new[i]
        self.changes[j], self.old_sizes[j] = change, size

    cdef double relative_change(self) noexcept nogil:
        cdef double change = 0, size = 0
        cdef Py_ssize_t j
        for j in range(self.n_contrasts):
            change += self.changes[j]
            size += self.old_sizes[j] + self.p * self.denom_eps
        return change / size if change else 0

    cdef void keep_state(self) noexcept nogil:
        cdef Py_ssize_t size = self.n_contrasts * self.n * sizeof(double)
        memcpy(&self.best_problems[0, 0, 0], &self.problems[0, 0, 0], 2 * size)
        memcpy(&self.best_log_odds[0, 0], &self.log_odds[0, 0], size)

    cdef bint revisits_a_state(self) noexcept nogil:
        # The log odds decide all later sweeps, so after a repeat there is nothing new to find.
        cdef Py_ssize_t count = self.n_contrasts * self.n, finished = self.sweeps - 1, slot
        cdef const double* state = &self.log_odds[0, 0]
        cdef double tolerance = SAME_STATE * max_abs(count, state)
        cdef bint found = False
        for slot in range(min(finished, <Py_ssize_t>LONGEST_CYCLE)):
            found = found or agree(count, state, &self.history[slot, 0], tolerance)
        memcpy(&self.history[finished % LONGEST_CYCLE, 0], state, count * sizeof(double))
        return found
