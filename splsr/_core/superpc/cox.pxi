# Cox's model, with Efron's ties.

from libc.math cimport INFINITY, exp, log
from libc.string cimport memset

from splsr._core.vectors cimport short_axpy, short_dot

import numpy as np


cdef class Cox(Likelihood):
    """The partial likelihood, for samples by falling time.

    `deaths` holds the number of deaths at each time, at the last sample with that time.
    """

    cdef const double[::1] status, deaths
    # Whether, at the last evaluation, each death had a higher risk than all others at risk.
    # Larger multiples of those coefficients are then ever more likely, and there is no maximum.
    cdef bint in_order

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
        cdef Py_ssize_t riskiest = -1, last_death = -1
        self.in_order = True
        memset(at_risk, 0, 2 * size * sizeof(double))
        for i in range(self.n):
            row = design + i * k
            eta = short_dot(k, row, beta)
            if eta > top:
                rescale(2 * size, exp(top - eta), at_risk)
                top, riskiest = eta, i
            elif eta == top:
                riskiest = -1
            moments, deaths = at_risk, self.deaths[i]
            if self.status[i]:
                loglik, last_death = loglik + eta, i
                short_axpy(k, 1, row, gradient)
                if deaths != 1:  # a lone death that closes its time needs no averaging
                    moments = dying
            add_moments(k, exp(eta - top), row, moments)
            if deaths > 1 or (deaths and riskiest != last_death):
                self.in_order = False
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


cdef class GuessedCox(Newton):
    """Starts from a guess, and stops once it is plain that the likelihood has no maximum."""

    cdef const double* guess

    cdef void start(self, Py_ssize_t width) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(width):
            self.trial[j] = self.guess[j] * self.scale[j]

    cdef bint finished(self, double loglik, Py_ssize_t steps) noexcept nogil:
        return (<Cox>self.likelihood).in_order or Newton.finished(self, loglik, steps)


def fit_coxes(
    Cox likelihood not None, const double[:, :, ::1] designs, const Py_ssize_t[::1] widths,
    const double[:, ::1] guesses, const Py_ssize_t[::1] samples, Py_ssize_t iter_max,
):
    """Fit the first `widths[t]` columns of each design t, in designs x columns x samples.

    Returns the coefficients, in the columns' own units, and whether each fit settled.
    """
    cdef Py_ssize_t count = designs.shape[0], k = designs.shape[1], t, j
    check_indices(samples, designs.shape[2])
    check_indices(widths, k + 1)
    if samples.shape[0] != likelihood.n:
        raise ValueError("the outcome must have one value a sample")
    if (widths.shape[0], guesses.shape[0], guesses.shape[1]) != (count, count, k):
        raise ValueError("each design must have a width, and each column a guess")
    cdef GuessedCox newton = GuessedCox(likelihood, k, iter_max)
    coef_array, settled_array = np.zeros((count, k)), np.ones(count, np.uint8)
    cdef double[:, ::1] coef = coef_array
    cdef unsigned char[::1] settled = settled_array
    with nogil:
        for t in range(count):
            if widths[t]:
                newton.guess = &guesses[t, 0]
                for j in range(newton.fit_all(designs[t, :widths[t]], &samples[0])):
                    coef[t, j] = newton.beta[j] / newton.scale[j]
                settled[t] = newton.settled and not likelihood.in_order
    return coef_array, settled_array.view(bool)
