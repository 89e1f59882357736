"""Passes over the columns of a matrix: magnitudes, centring and scaling."""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, sqrt
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy, memset

from splsr._core.blas cimport dot, nrm2, scal
from splsr._core.interrupt cimport check_interrupt
from splsr._core.simd cimport simd_void

import numpy as np

cdef enum:
    LANES = 8  # independent partial sums, so that a reduction vectorises without reordering
    STRIP = 16  # columns copied together: two cache lines of a row-major source


cdef simd_void max_abs_loop(Py_ssize_t n, const double* x, double* largest) noexcept nogil:
    # Without their sign, doubles sort like their bit patterns, and NaN sorts last.
    cdef int64_t bits, top = 0
    cdef Py_ssize_t i
    for i in range(n):
        memcpy(&bits, x + i, sizeof(double))
        bits &= INT64_MAX
        top = bits if bits > top else top
    memcpy(largest, &top, sizeof(double))


cdef double max_abs(Py_ssize_t n, const double* x) noexcept nogil:
    cdef double largest
    max_abs_loop(n, x, &largest)
    return largest


cdef simd_void sum_about(Py_ssize_t n, const double* x, double origin, double* out) noexcept nogil:
    # out = sum(x - origin)
    cdef double[LANES] partial
    cdef double total = 0
    cdef Py_ssize_t i, lane, blocks = n // LANES
    for lane in range(LANES):
        partial[lane] = 0
    for i in range(blocks):
        for lane in range(LANES):
            partial[lane] += x[i * LANES + lane] - origin
    for i in range(blocks * LANES, n):
        total += x[i] - origin
    for lane in range(LANES):
        total += partial[lane]
    out[0] = total


cdef simd_void subtract(Py_ssize_t n, double* x, double origin, double rest) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        x[i] = (x[i] - origin) - rest


cdef double center(Py_ssize_t n, double* x, double* mean) noexcept nogil:
    # Measuring from the first value keeps a large offset from cancelling.
    cdef double origin = x[0], rest, squares, sd
    sum_about(n, x, origin, &rest)
    rest /= n
    subtract(n, x, origin, rest)
    mean[0] = origin + rest
    squares = dot(n, x, x)
    sd = (sqrt(squares) if 1e-280 < squares < 1e280 else nrm2(n, x)) / sqrt(max(n - 1, 1))
    if sd <= 2 * DBL_EPSILON * fabs(mean[0]):  # nothing but rounding noise
        memset(x, 0, n * sizeof(double))
        return 0
    return sd


def largest_magnitude(const double[::1] values):
    """max(abs(values)), 0 if there are none, or NaN if there is one."""
    cdef double largest = 0
    if values.shape[0]:
        with nogil:
            largest = max_abs(values.shape[0], &values[0])
    return largest


def standardize(const double[:, :] x, bint scale):
    """Return a centred, Fortran-ordered copy of x, its column means and its column sds."""
    cdef Py_ssize_t n = x.shape[0], p = x.shape[1], strip, first, last, i, j
    if n == 0:
        raise ValueError("x has no rows")
    out_array, mean_array, sd_array = np.empty((p, n)), np.empty(p), np.empty(p)
    cdef double[:, ::1] out = out_array
    cdef double[::1] mean = mean_array, sd = sd_array
    cdef bint columns_are_contiguous = x.strides[0] == sizeof(double)
    with nogil:
        for strip in range((p + STRIP - 1) // STRIP):
            check_interrupt()
            first = strip * STRIP
            last = min(first + STRIP, p)
            if columns_are_contiguous:
                for j in range(first, last):
                    memcpy(&out[j, 0], &x[0, j], n * sizeof(double))
            else:
                for i in range(n):
                    for j in range(first, last):
                        out[j, i] = x[i, j]
            for j in range(first, last):
                sd[j] = center(n, &out[j, 0], &mean[j])
                if scale and sd[j] > 0:
                    scal(n, 1 / sd[j], &out[j, 0])
    return out_array.T, mean_array, sd_array
