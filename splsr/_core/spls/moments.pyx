"""Means and sums of squares of a training fold, from those of all rows."""

from splsr._core.columns cimport center
from splsr._core.interrupt cimport check_interrupt

import numpy as np

cdef enum:
    STRIP = 1024  # columns between two looks at the clock

# Subtracting the held-out rows cancels too many digits if it leaves less than this share.
cdef double SAFE_SHARE = 1e-3


cdef double from_training_rows(
    Py_ssize_t n, const double* column, const double* train, double* mean, double* work
) noexcept nogil:
    cdef Py_ssize_t i, count = 0
    for i in range(n):
        work[count] = column[i]
        count += train[i] != 0
    return center(count, work, mean) ** 2 * (count - 1)


def training_moments(
    const double[::1, :] x, const double[::1] squares, const Py_ssize_t[::1] held_out
):
    """Return the training rows' column means and centred sums of squares.

    The columns of x have mean 0 and sums of squares `squares`. One that is constant in the
    training rows gets exactly 0.
    """
    cdef Py_ssize_t n = x.shape[0], p = x.shape[1], n_held = held_out.shape[0], i, j
    train_array = np.ones(n)
    train_array[held_out] = 0
    if squares.shape[0] != p or not 0 < n_held < n or np.min(held_out) < 0:
        raise ValueError("the held-out rows or the sums of squares do not fit x")
    mean_array, left_array = np.empty(p), np.empty(p)
    cdef double[::1] train = train_array, mean = mean_array, left = left_array, work = np.empty(n)
    cdef double total, held_squares, value
    with nogil:
        for j in range(p):
            if j % STRIP == 0:
                check_interrupt()
            total = held_squares = 0
            for i in range(n_held):
                value = x[held_out[i], j]
                total += value
                held_squares += value * value
            mean[j] = -total / (n - n_held)
            left[j] = squares[j] - held_squares + total * mean[j]
            if left[j] < SAFE_SHARE * squares[j]:
                left[j] = from_training_rows(n, &x[0, j], &train[0], &mean[j], &work[0])
    return mean_array, left_array
