"""The outcome models: least squares, Cox with Efron's ties, and multinomial logistic.

Designs have a few columns, for which plain loops are quicker than calls to BLAS. An object owns
its work space, so it serves one thread.
"""

from libc.math cimport INFINITY, exp, log
from libc.string cimport memset

from splsr._core.vectors cimport short_axpy, short_dot

import numpy as np


cdef inline void add_outer(
    Py_ssize_t k, double weight, const double* x, double* out
) noexcept nogil:
    # lower triangle of out += weight * outer(x, x)
    cdef Py_ssize_t j
    for j in range(k):
        short_axpy(j + 1, weight * x[j], x, out + j * k)


cdef class Likelihood:
    cdef int reserve(self, Py_ssize_t k) except -1:
        return 0

    cdef double evaluate(
        self, const double* design, Py_ssize_t k, const double* beta,
        double* gradient, double* information,
    ) noexcept nogil:
        return 0


cdef class Gaussian(Likelihood):
    """Minus half the residual sum of squares, for a centred response."""

    cdef const double[::1] y

    def __init__(self, y):
        self.y, self.n, self.n_predictors = y, len(y), 1

    cdef double evaluate(
        self, const double* design, Py_ssize_t k, const double* beta,
        double* gradient, double* information,
    ) noexcept nogil:
        cdef double residual, squares = 0
        cdef Py_ssize_t i
        for i in range(self.n):
            residual = self.y[i] - short_dot(k, design + i * k, beta)
            squares += residual * residual
            short_axpy(k, residual, design + i * k, gradient)
            add_outer(k, 1, design + i * k, information)
        return -0.5 * squares


cdef class Cox(Likelihood):
    """The partial likelihood, for samples by falling time.

    `deaths` holds the number of deaths at each time, at the last sample with that time.
    """

    cdef const double[::1] status, deaths

    def __init__(self, status, deaths):
        if len(status) != len(deaths):
            raise ValueError("status and deaths must have the same length")
        self.status, self.deaths, self.n, self.n_predictors = status, deaths, len(status), 1

    cdef int reserve(self, Py_ssize_t k) except -1:
        self.work = np.empty(2 * moment_count(k) + k)
        return 0

    cdef double evaluate(
        self, const double* design, Py_ssize_t k, const double* beta,
        double* gradient, double* information,
    ) noexcept nogil:
        # The moments of those at risk, and apart from them of those who die at the current time.
        cdef Py_ssize_t size = moment_count(k), i, _
        cdef double* at_risk = &self.work[0]
        cdef double* dying = at_risk + size
        cdef double* mean = dying + size
        cdef double* moments
        cdef const double* row
        # Risks are relative to the largest so far, so that no risk set overflows or vanishes.
        cdef double eta, top = -INFINITY, loglik = 0, deaths
        memset(at_risk, 0, 2 * size * sizeof(double))
        for i in range(self.n):
            row = design + i * k
            eta = short_dot(k, row, beta)
            if eta > top:
                rescale(2 * size, exp(top - eta), at_risk)
                top = eta
            moments, deaths = at_risk, self.deaths[i]
            if self.status[i]:
                loglik += eta
                short_axpy(k, 1, row, gradient)
                if deaths != 1:  # a lone death that closes its time needs no averaging
                    moments = dying
            add_moments(k, exp(eta - top), row, moments)
            if deaths == 1 and self.status[i]:
                loglik -= top + condition_on(k, at_risk, mean, gradient, information)
            elif deaths:
                # Efron: the tied deaths enter the risk set in equal shares.
                for _ in range(<Py_ssize_t>deaths):
                    short_axpy(size, 1 / deaths, dying, at_risk)
                    loglik -= top + condition_on(k, at_risk, mean, gradient, information)
                memset(dying, 0, size * sizeof(double))
        return loglik


cdef inline Py_ssize_t moment_count(Py_ssize_t k) noexcept nogil:
    # Moments are the sums of risk, risk * x and risk * outer(x, x), one after the other.
    return 1 + k + k * k


cdef inline void add_moments(
    Py_ssize_t k, double risk, const double* x, double* moments
) noexcept nogil:
    moments[0] += risk
    short_axpy(k, risk, x, moments + 1)
    add_outer(k, risk, x, moments + 1 + k)


cdef inline void rescale(Py_ssize_t size, double factor, double* values) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(size):
        values[j] *= factor


cdef inline double condition_on(
    Py_ssize_t k, const double* moments, double* mean, double* gradient, double* information
) noexcept nogil:
    # Take one risk set's mean from the gradient, add its covariance to the information, and
    # return the log of its total risk.
    cdef double share = 1 / moments[0]
    cdef Py_ssize_t a, b
    for a in range(k):
        mean[a] = share * moments[1 + a]
        gradient[a] -= mean[a]
        for b in range(a + 1):
            information[a * k + b] += share * moments[1 + k + a * k + b] - mean[a] * mean[b]
    return log(moments[0])


cdef class Multinomial(Likelihood):
    """Log odds of each class against class 0, measured from those of the class sizes."""

    cdef const Py_ssize_t[::1] codes
    cdef const double[::1] null_log_odds

    def __init__(self, codes):
        sizes = np.bincount(codes)
        if len(sizes) < 2 or not sizes.all():
            raise ValueError("there must be at least two classes, and none may be empty")
        self.codes, self.n, self.n_predictors = codes, len(codes), len(sizes) - 1
        self.null_log_odds = np.log(sizes[1:] / sizes[0])
        self.has_intercept = True
        self.work = np.empty(self.n_predictors)

    cdef double evaluate(
        self, const double* design, Py_ssize_t k, const double* beta,
        double* gradient, double* information,
    ) noexcept nogil:
        cdef Py_ssize_t q = self.n_predictors, i, j, g, observed
        cdef double* chance = &self.work[0]
        cdef const double* row
        cdef double loglik = 0
        for i in range(self.n):
            row, observed = design + i * k, self.codes[i] - 1
            for g in range(q):
                chance[g] = self.null_log_odds[g]
            for j in range(k):
                short_axpy(q, row[j], beta + j * q, chance)
            if observed >= 0:
                loglik += chance[observed]
            loglik -= softmax(q, chance)
            for j in range(k):
                for g in range(q):
                    gradient[j * q + g] += row[j] * ((g == observed) - chance[g])
            add_class_information(k, row, q, chance, information)
        return loglik


cdef inline double softmax(Py_ssize_t q, double* log_odds) noexcept nogil:
    # Turn log odds into probabilities in place; return log(1 + sum(exp(log_odds))).
    cdef double top = 0, total
    cdef Py_ssize_t g
    for g in range(q):
        top = max(top, log_odds[g])
    total = exp(-top)
    for g in range(q):
        log_odds[g] = exp(log_odds[g] - top)
        total += log_odds[g]
    rescale(q, 1 / total, log_odds)
    return top + log(total)


cdef inline void add_class_information(
    Py_ssize_t k, const double* x, Py_ssize_t q, const double* chance, double* information
) noexcept nogil:
    # information += kron(outer(x, x), diag(chance) - outer(chance, chance))
    cdef Py_ssize_t a, b, g
    cdef double weight
    cdef double* block_row
    for a in range(k):
        for g in range(q):
            for b in range(a + 1):
                weight = x[a] * x[b] * chance[g]
                block_row = information + (a * q + g) * k * q + b * q
                short_axpy(q, -weight, chance, block_row)
                block_row[g] += weight
