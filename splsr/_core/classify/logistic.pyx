"""Unpenalised logistic and multinomial regression by Newton's method."""

cimport cython
from libc.math cimport exp, fabs, log, log1p
from libc.string cimport memcpy
from scipy.linalg.cython_lapack cimport dposv

from splsr._core.blas cimport axpy, gemm
from splsr._core.interrupt cimport check_interrupt

import numpy as np

# Separable classes have no maximum. Starting and stopping where R's glm does gives its
# probabilities even then; the steps go on past its limit only while a sample is misclassified.
cdef enum:
    GLM_STEPS = 25
    MOST_STEPS = 200
    MOST_HALVINGS = 40

cdef double TOLERANCE = 1e-8
cdef double FIRST_RESPONSE = log(3) + 4.0 / 3
cdef double DEVIANCE_OF_ONE_ERROR = 2 * log(2)
cdef double SMALLEST_RIDGE = 1e-15


@cython.final
cdef class Newton:
    """Class 0 is the baseline; column j of every matrix belongs to the class with code j + 1."""

    cdef const double[::1, :] design
    cdef const Py_ssize_t[::1] codes
    cdef Py_ssize_t n, k, n_contrasts, size
    cdef double[::1, :] coefficients, previous, gradient, step, log_odds, residual
    cdef double[::1, :] probability, complement, weighted, hessian, factor

    def __cinit__(self, const double[::1, :] design, const Py_ssize_t[::1] codes, n_contrasts):
        n, k = design.shape[0], design.shape[1]
        self.design, self.codes = design, codes
        self.n, self.k, self.n_contrasts, self.size = n, k, n_contrasts, k * n_contrasts
        self.coefficients, self.previous, self.gradient, self.step = _matrices(4, k, n_contrasts)
        self.log_odds, self.residual = _matrices(2, n, n_contrasts)
        self.probability, self.complement = _matrices(2, n, n_contrasts)
        self.hessian, self.factor = _matrices(2, self.size, self.size)
        self.weighted = np.empty((n, k), order="F")

    cdef double minimize(self) except -1 nogil:
        cdef double deviance, before
        cdef Py_ssize_t steps
        self.start()
        deviance = self.evaluate()
        for steps in range(2, MOST_STEPS + 1):
            check_interrupt()
            self.find_step()
            before, deviance = deviance, self.take_step(deviance)
            if fabs(deviance - before) < TOLERANCE * (deviance + 0.1):
                break
            if steps >= GLM_STEPS and deviance < DEVIANCE_OF_ONE_ERROR:
                break
        return deviance

    cdef void start(self) noexcept nogil:
        # The least-squares fit of each class's contrast with the baseline.
        cdef Py_ssize_t i, j
        for j in range(self.n_contrasts):
            for i in range(self.n):
                self.residual[i, j] = (self.codes[i] == j + 1) - (self.codes[i] == 0)
        self.project(FIRST_RESPONSE, &self.coefficients[0, 0])

    cdef void project(self, double factor, double* out) noexcept nogil:
        # out = factor * design.T @ residual
        gemm(c"T", c"N", self.k, self.n_contrasts, self.n, factor, &self.design[0, 0], self.n,
             &self.residual[0, 0], self.n, 0, out, self.k)

    cdef double evaluate(self) noexcept nogil:
        # Update the probabilities and residuals, and return the deviance.
        cdef double deviance = 0
        cdef Py_ssize_t i
        # log_odds = design @ coefficients
        gemm(c"N", c"N", self.n, self.n_contrasts, self.k, 1, &self.design[0, 0], self.n,
             &self.coefficients[0, 0], self.k, 0, &self.log_odds[0, 0], self.n)
        for i in range(self.n):
            deviance += self.evaluate_sample(i)
        return deviance

    cdef double evaluate_sample(self, Py_ssize_t i) noexcept nogil:
        # The likeliest class is kept apart from the rest, so that 1 - probability stays accurate.
        cdef Py_ssize_t j, likeliest = -1, own = self.codes[i] - 1
        cdef double top = 0, rest
        for j in range(self.n_contrasts):
            if self.log_odds[i, j] > top:
                likeliest, top = j, self.log_odds[i, j]
        rest = 0 if likeliest < 0 else exp(-top)
        for j in range(self.n_contrasts):
            self.probability[i, j] = 1 if j == likeliest else exp(self.log_odds[i, j] - top)
            rest += 0 if j == likeliest else self.probability[i, j]
        for j in range(self.n_contrasts):
            self.probability[i, j] /= 1 + rest
            self.complement[i, j] = (
                rest / (1 + rest) if j == likeliest else 1 - self.probability[i, j]
            )
            self.residual[i, j] = self.complement[i, j] if j == own else -self.probability[i, j]
        return 2 * (log1p(rest) + (top - (0 if own < 0 else self.log_odds[i, own])))

    cdef void fill_hessian(self) noexcept nogil:
        # Only the blocks on and below the diagonal.
        cdef Py_ssize_t a, b, i, column
        cdef double weight
        for b in range(self.n_contrasts):
            for a in range(b, self.n_contrasts):
                for i in range(self.n):
                    weight = self.complement[i, a] if a == b else -self.probability[i, a]
                    weight *= self.probability[i, b]
                    for column in range(self.k):
                        self.weighted[i, column] = weight * self.design[i, column]
                # block = design.T @ weighted
                gemm(c"T", c"N", self.k, self.k, self.n, 1, &self.design[0, 0], self.n,
                     &self.weighted[0, 0], self.n, 0, &self.hessian[a * self.k, b * self.k],
                     self.size)

    cdef void find_step(self) noexcept nogil:
        # A class that separates flattens the Hessian, so a ridge grows until it can be factored.
        cdef int size = <int>self.size, one = 1, failed = True
        cdef char lower = c"L"
        cdef double ridge = 0
        cdef Py_ssize_t i
        self.project(1, &self.gradient[0, 0])
        self.fill_hessian()
        while failed and ridge < 1e3:
            memcpy(&self.factor[0, 0], &self.hessian[0, 0], self.size * self.size * sizeof(double))
            memcpy(&self.step[0, 0], &self.gradient[0, 0], self.size * sizeof(double))
            for i in range(self.size):
                self.factor[i, i] += ridge
            # step = solve(hessian + ridge * I, gradient)
            dposv(&lower, &size, &one, &self.factor[0, 0], &size, &self.step[0, 0], &size, &failed)
            ridge = max(100 * ridge, SMALLEST_RIDGE)

    cdef double take_step(self, double before) noexcept nogil:
        # Halve the step until the deviance does not rise, and return the new deviance.
        cdef double length = 1, deviance
        memcpy(&self.previous[0, 0], &self.coefficients[0, 0], self.size * sizeof(double))
        for _ in range(MOST_HALVINGS):
            axpy(self.size, length, &self.step[0, 0], &self.coefficients[0, 0])
            deviance = self.evaluate()
            if deviance <= before * (1 + TOLERANCE):
                return deviance
            memcpy(&self.coefficients[0, 0], &self.previous[0, 0], self.size * sizeof(double))
            length /= 2
        return before


def _matrices(count, rows, columns):
    return [np.zeros((rows, columns), order="F") for _ in range(count)]


def fit_multinomial(const double[::1, :] design, const Py_ssize_t[::1] codes, Py_ssize_t n_classes):
    """Return the coefficients of orthonormal columns, one column a contrast, and the deviance."""
    if min(design.shape[0], design.shape[1], n_classes - 1) < 1 or len(codes) != design.shape[0]:
        raise ValueError("the design needs a column, a row for each code, and two classes")
    if not 0 <= np.min(codes) <= np.max(codes) < n_classes:
        raise ValueError(f"codes must lie from 0 to {n_classes - 1}")
    cdef Newton newton = Newton(design, codes, n_classes - 1)
    cdef double deviance
    with nogil:
        deviance = newton.minimize()
    return np.asarray(newton.coefficients), deviance
