"""Empirical Bayes quantities for whole arrays.

Arguments hold one entry for each value, and may be broadcast views. `scale` is the noise level,
`rate` is the Laplace prior's a * scale, and `w` is the prior probability of a signal.
"""

from libc.math cimport copysign, fabs

from splsr._core.ebayes.roots cimport Curve, crossing
from splsr._core.interrupt cimport check_interrupt

import numpy as np

include "cauchy.pxi"
include "laplace.pxi"
include "weight.pxi"

cdef enum:
    BLOCK = 512  # broadcast values that are laid side by side for a vectorised loop


# Functions of an observation z >= 0 with unit noise. `null_odds` is (1 - w) / w.
cdef struct Prior:
    Curve bayes_factor  # 1 + beta(z)
    Curve threshold_odds  # the null odds for which z is the threshold
    Curve signal_mean  # the posterior mean, given that the signal is not 0
    double (*median)(double z, double rate, double null_odds) noexcept nogil


cdef Prior prior_named(str name) except *:
    if name == "cauchy":
        return Prior(cauchy_bayes_factor, cauchy_threshold_odds, cauchy_signal_mean, cauchy_median)
    return Prior(laplace_bayes_factor, laplace_threshold_odds, laplace_signal_mean, laplace_median)


def _common_length(*arrays):
    if len({len(array) for array in arrays}) != 1:
        raise ValueError("the arguments differ in length")
    return len(arrays[0])


cdef inline int poll(Py_ssize_t i) except -1 nogil:
    return check_interrupt() if i & 4095 == 0 else 0


cdef inline double odds_against(double w) noexcept nogil:
    return (1 - w) / w


def betas(str name, const double[:] x, const double[:] scale, const double[:] rate):
    """The ratio of the marginal densities of signal and noise, less 1."""
    cdef Prior prior = prior_named(name)
    cdef Py_ssize_t i, n = _common_length(x, scale, rate)
    cdef double[::1] out = np.empty(n)
    with nogil:
        for i in range(n):
            poll(i)
            out[i] = prior.bayes_factor(fabs(x[i]) / scale[i], rate[i]) - 1
    return out.base


def weights(str name, const double[:] threshold, const double[:] scale, const double[:] rate):
    """The weights whose posterior medians have those thresholds."""
    cdef Prior prior = prior_named(name)
    cdef Py_ssize_t i, n = _common_length(threshold, scale, rate)
    cdef double[::1] out = np.empty(n)
    with nogil:
        for i in range(n):
            poll(i)
            out[i] = 1 / (1 + prior.threshold_odds(threshold[i] / scale[i], rate[i]))
    return out.base


def thresholds(
    str name, const double[:] w, const double[:] scale, const double[:] rate, bint bayes_factor
):
    """The largest values whose posterior median is 0, or at which the posterior odds are even."""
    cdef Prior prior = prior_named(name)
    cdef Curve curve = prior.bayes_factor if bayes_factor else prior.threshold_odds
    cdef Py_ssize_t i, n = _common_length(w, scale, rate)
    cdef double[::1] out = np.empty(n)
    with nogil:
        for i in range(n):
            poll(i)
            out[i] = scale[i] * crossing(curve, rate[i], odds_against(w[i]))
    return out.base


def medians(
    str name, const double[:] x, const double[:] scale, const double[:] rate, const double[:] w
):
    """Posterior medians."""
    cdef Prior prior = prior_named(name)
    cdef Py_ssize_t i, n = _common_length(x, scale, rate, w)
    cdef double[::1] out = np.zeros(n)
    cdef bint shared = rate.strides[0] == 0 and w.strides[0] == 0
    cdef double threshold = 0, z, null_odds
    with nogil:
        if shared and n:
            threshold = crossing(prior.threshold_odds, rate[0], odds_against(w[0]))
        for i in range(n):
            poll(i)
            if fabs(x[i]) <= scale[i] * threshold:
                continue
            z, null_odds = fabs(x[i]) / scale[i], odds_against(w[i])
            if shared or is_beyond_threshold(&prior, fabs(x[i]), scale[i], rate[i], null_odds):
                out[i] = copysign(
                    min(scale[i] * prior.median(z, rate[i], null_odds), fabs(x[i])), x[i]
                )
    return out.base


cdef bint is_beyond_threshold(
    const Prior* prior, double size, double scale, double rate, double null_odds
) noexcept nogil:
    # Solve for the threshold only in a close call, where the answer must agree with `thresholds`.
    cdef double odds = prior.threshold_odds(size / scale, rate)
    if fabs(odds - null_odds) > 1e-9 * null_odds:
        return odds > null_odds
    return size > scale * crossing(prior.threshold_odds, rate, null_odds)


def means(
    str name, const double[:] x, const double[:] scale, const double[:] rate, const double[:] w
):
    """Posterior means."""
    cdef Prior prior = prior_named(name)
    cdef Py_ssize_t i, n = _common_length(x, scale, rate, w)
    cdef double[::1] out = np.zeros(n)
    cdef double z, chance
    with nogil:
        for i in range(n):
            poll(i)
            if w[i] > 0:
                z = fabs(x[i]) / scale[i]
                chance = w[i] / (w[i] + (1 - w[i]) / prior.bayes_factor(z, rate[i]))
                out[i] = copysign(
                    min(scale[i] * chance * prior.signal_mean(z, rate[i]), fabs(x[i])), x[i]
                )
    return out.base


def cauchy_weight(const double[::1] x, double scale, double lowest):
    """The most likely weight, no less than `lowest`, under the quasi-Cauchy prior."""
    cdef Py_ssize_t n = x.shape[0]
    cdef double[::1] inverse_betas = np.empty(n)
    cdef double w = 1
    if n:
        with nogil:
            cauchy_inverse_betas(n, &x[0], scale, &inverse_betas[0])
            w = best_weight(n, &inverse_betas[0], lowest)
    return w


def laplace_weight(
    const double[:] x, const double[:] scale, const double[:] rate, double lowest, bint likelihood
):
    """The same under the Laplace prior, and the log-likelihood less a constant (0 unless asked)."""
    cdef Py_ssize_t i, block, first, size, n = _common_length(x, scale, rate)
    cdef double[::1] inverse_betas = np.empty(n)
    cdef double[BLOCK] sizes, rates
    cdef double w = 1, total = 0
    with nogil:
        for block in range((n + BLOCK - 1) // BLOCK):
            first = block * BLOCK
            poll(first)
            size = min(<Py_ssize_t>BLOCK, n - first)
            for i in range(size):
                sizes[i], rates[i] = fabs(x[first + i]) / scale[first + i], rate[first + i]
            laplace_inverse_betas(size, sizes, rates, &inverse_betas[first])
        if n:
            w = best_weight(n, &inverse_betas[0], lowest)
        for i in range(n if likelihood else 0):
            poll(i)
            total += laplace_log_marginal(fabs(x[i]) / scale[i], rate[i], w, inverse_betas[i])
    return w, total
