"""Hard thresholding that controls the false discovery rate."""

from libc.math cimport atanh, ceil, erfc, fabs, sqrt
from libc.stdlib cimport free
from libc.string cimport memset

from splsr._core.blas cimport dot
from splsr._core.heap cimport doubles
from splsr._core.ranks cimport kth_smallest
from splsr._core.spls.design cimport TIED, Design

import numpy as np

# Less than this share of a sum of squares, once the scores are taken out, is rounding noise.
cdef double FULLY_EXPLAINED = 1e-12


cdef void partial_correlations(
    const Design* design, Py_ssize_t m, const double* products, Py_ssize_t stride,
    const double* y_loadings, double* out,
) noexcept nogil:
    cdef double y_rest = design.y_squares - dot(m, y_loadings, y_loadings)
    cdef double x_rest, covariance, product
    cdef Py_ssize_t j, k
    memset(out, 0, design.p * sizeof(double))
    if y_rest <= FULLY_EXPLAINED * design.y_squares:
        return
    for j in range(design.p):
        covariance, x_rest = design.cross[j], design.squares[j]
        for k in range(m):
            product = products[j + k * stride]
            covariance -= product * y_loadings[k]
            x_rest -= product * product
        if x_rest > FULLY_EXPLAINED * design.squares[j]:
            out[j] = covariance / (sqrt(x_rest) * sqrt(y_rest))


cdef Py_ssize_t benjamini_hochberg(
    Py_ssize_t p, const double* correlations, double freedom, double level, double* tally
) noexcept nogil:
    # Tallying each p-value at the first rank that would accept it replaces the sort.
    cdef double size, p_value, too_weak = 0, accepted = 0
    cdef Py_ssize_t j, count = 0
    if freedom <= 0:
        return 0
    memset(tally, 0, p * sizeof(double))
    for j in range(p):
        size = fabs(correlations[j])
        if size > too_weak:
            p_value = erfc(sqrt(freedom / 2) * atanh(size)) if size < 1 else 0
            if p_value <= level:
                tally[min(max(<Py_ssize_t>ceil(p_value * p / level), 1), p) - 1] += 1
            else:
                too_weak = size
    for j in range(p):
        accepted += tally[j]
        if accepted > j:
            count = j + 1
    return count


cdef Py_ssize_t count_discoveries(
    const Design* design, Py_ssize_t m, const double* products, Py_ssize_t stride,
    const double* y_loadings, double level,
) except -1 nogil:
    cdef Py_ssize_t count, p = design.p
    cdef double* correlations = doubles(2 * p)
    partial_correlations(design, m, products, stride, y_loadings, correlations)
    count = benjamini_hochberg(p, correlations, design.n_train - m - 3, level, correlations + p)
    free(correlations)
    return count


cdef void keep_largest(
    Py_ssize_t p, const double* z, Py_ssize_t count, double* out
) noexcept nogil:
    cdef Py_ssize_t j
    if count == 0:
        memset(out, 0, p * sizeof(double))
        return
    for j in range(p):
        out[j] = fabs(z[j])
    cdef double least = kth_smallest(p, out, p - count) * (1 - TIED)
    for j in range(p):
        out[j] = z[j] if fabs(z[j]) >= least else 0


def discoveries(const double[::1] correlations, double freedom, double level):
    """How many correlations the rule accepts, if sqrt(freedom) * atanh(r) is standard normal."""
    cdef Py_ssize_t p = correlations.shape[0]
    if p == 0:
        return 0
    cdef double[::1] tally = np.empty(p)
    return benjamini_hochberg(p, &correlations[0], freedom, level, &tally[0])
