# Orthonormal coordinates for centred columns, by Gram-Schmidt.

from libc.math cimport sqrt

from splsr._core.blas cimport axpy, dot, gemv, nrm2, scal
from splsr._core.columns cimport center
from splsr._core.interrupt cimport check_interrupt
from splsr._core.vectors cimport project_out

import numpy as np

# A column with less than this share of it outside the earlier ones is redundant, as in R's qr.
cdef double RANK_TOLERANCE = 1e-7


cdef bint append(
    double[:, ::1] white, double[:, ::1] basis, Py_ssize_t rank, Py_ssize_t j, double norm,
    double* overlaps,
) noexcept nogil:
    # white[rank] holds centred column j. Make it orthonormal to the others, unless they span it.
    cdef Py_ssize_t n = white.shape[1], p = basis.shape[1]
    cdef double* column = &white[rank, 0]
    cdef double* recipe = &basis[rank, 0]
    cdef double rest
    scal(n, 1 / norm, column)
    recipe[j] = 1 / norm
    for _ in range(2):  # the second pass removes what rounding left of the first
        project_out(n, rank, &white[0, 0], n, column, overlaps)
        rest = sqrt(dot(n, column, column))
        if not rest > RANK_TOLERANCE:
            basis[rank, :j + 1] = 0
            return False
        # recipe -= basis @ overlaps
        gemv(c"N", j, rank, -1, &basis[0, 0], p, overlaps, 1, recipe)
    scal(n, 1 / rest, column)
    scal(j + 1, 1 / rest, recipe)
    return True


cdef double weigh(Py_ssize_t n, const double* roots, double* column, double* mean) noexcept nogil:
    # Centre a column on its weighted mean, multiply it by the weights' roots, and return its norm.
    cdef Py_ssize_t i
    cdef double shift
    for i in range(n):
        column[i] *= roots[i]
    shift = dot(n, roots, column) / dot(n, roots, roots)
    axpy(n, -shift, roots, column)
    mean[0] += shift
    return nrm2(n, column)


def whiten(const double[:, :] x, const double[::1] weights=None):
    """Return `mean`, `basis` and the orthonormal columns `(x - mean) @ basis`.

    Constant and redundant columns are left out, whatever their units. With positive `weights`
    for the rows, the mean and the inner product are the weighted ones.
    """
    cdef Py_ssize_t n = x.shape[0], p = x.shape[1], rank = 0, i, j
    if n == 0:
        raise ValueError("x has no rows")
    if weights is not None and weights.shape[0] != n:
        raise ValueError("there must be a weight for each row")
    cdef const double[::1] roots = None if weights is None else np.sqrt(weights)
    mean_array = np.empty(p)
    basis_array, white_array = np.zeros((min(n, p), p)), np.empty((min(n, p), n))
    cdef double[::1] mean = mean_array, overlaps = np.empty(p)
    cdef double[:, ::1] basis = basis_array, white = white_array
    cdef double sd, norm
    with nogil:
        for j in range(p):
            check_interrupt()
            for i in range(n):
                white[rank, i] = x[i, j]
            sd = center(n, &white[rank, 0], &mean[j])
            norm = sd * sqrt(n - 1)
            if sd > 0 and weights is not None:
                norm = weigh(n, &roots[0], &white[rank, 0], &mean[j])
            if sd > 0 and rank < n - 1:
                rank += append(white, basis, rank, j, norm, &overlaps[0])
        if weights is not None:
            for j in range(rank):
                for i in range(n):
                    white[j, i] /= roots[i]
    return mean_array, basis_array[:rank].T, white_array[:rank].T
