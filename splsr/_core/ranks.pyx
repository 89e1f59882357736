"""Order statistics in linear time."""

from libc.math cimport INFINITY, nextafter
from libc.stdint cimport uint64_t

import numpy as np

cdef enum:
    BLOCK = 8


cdef inline void swap(double* x, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    x[i], x[j] = x[j], x[i]


cdef inline Py_ssize_t move_below(Py_ssize_t n, double* x, double pivot) noexcept nogil:
    # Put the values below the pivot first and count them. There is no branch to mispredict, and
    # a block is compared before it is moved so that no load waits on a store's address.
    cdef Py_ssize_t[BLOCK] is_below
    cdef Py_ssize_t block, i, below = 0
    for block in range(n // BLOCK):
        for i in range(BLOCK):
            is_below[i] = x[block * BLOCK + i] < pivot
        for i in range(BLOCK):
            swap(x, block * BLOCK + i, below)
            below += is_below[i]
    for i in range(n // BLOCK * BLOCK, n):
        swap(x, i, below)
        below += x[below] < pivot
    return below


cdef inline double any_of(Py_ssize_t n, const double* x, uint64_t* state) noexcept nogil:
    # A scrambled choice, so that sorted or periodic input is no slower than the rest.
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return x[(state[0] >> 16) % <uint64_t>n]


cdef double kth_smallest(Py_ssize_t n, double* x, Py_ssize_t k) noexcept nogil:
    cdef uint64_t state = 0
    cdef double a, b, c, pivot
    cdef Py_ssize_t below
    while n > 1:
        a, b, c = any_of(n, x, &state), any_of(n, x, &state), any_of(n, x, &state)
        pivot = max(min(a, b), min(max(a, b), c))
        below = move_below(n, x, pivot)
        if below == 0:  # the pivot is the least value: set all its copies aside
            below = move_below(n, x, nextafter(pivot, INFINITY))
            if k < below or below == 0:
                return pivot
        if k < below:
            n = below
        else:
            x, n, k = x + below, n - below, k - below
    return x[0]


cdef double median(Py_ssize_t n, double* x) noexcept nogil:
    cdef double upper = kth_smallest(n, x, n // 2), lower = -INFINITY
    cdef Py_ssize_t i
    if n % 2:
        return upper
    for i in range(n // 2):
        lower = max(lower, x[i])
    return (lower + upper) / 2


def median_of(values):
    """The median of a vector without NaN."""
    cdef double[::1] copy = np.array(values, np.float64)
    if copy.shape[0] == 0:
        raise ValueError("there are no values")
    return median(copy.shape[0], &copy[0])
