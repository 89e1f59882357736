"""The few leading eigenpairs of a Gram matrix."""

from libc.math cimport fabs
from scipy.linalg.cython_lapack cimport dsyevr

import numpy as np

# Rounding in a Gram matrix hides eigenvalues below this share of the largest.
cdef double SMALLEST_EIGENVALUE = 1e-12


cdef class Spectrum:
    """Work space for matrices of order up to `largest`."""

    def __init__(self, Py_ssize_t largest, Py_ssize_t wanted):
        if largest < 1 or wanted < 1:
            raise ValueError("sizes must be at least 1")
        self.wanted = min(wanted, largest)
        self.values, self.vectors = np.empty(largest), np.empty(largest * self.wanted)
        self.matrix, self.work = np.empty(largest * largest), np.empty(40 * largest)
        self.integer_work = np.empty(10 * largest, np.intc)
        self.support = np.empty(2 * largest, np.intc)

    cdef Py_ssize_t decompose(
        self, Py_ssize_t n, const double* gram, Py_ssize_t stride
    ) except -1 nogil:
        cdef Py_ssize_t i, j, rank = 0
        # LAPACK sorts upwards, so it is given -gram.
        for j in range(n):
            for i in range(j, n):
                self.matrix[i + j * n] = -gram[i + j * stride]
        cdef char vectors_too = c"V", by_index = c"I", lower = c"L"
        cdef int order = <int>n, first = 1, last = <int>min(self.wanted, n), found, info
        cdef int n_work = <int>self.work.shape[0], n_integers = <int>self.integer_work.shape[0]
        cdef double unused = 0
        # values, vectors = eigh(matrix, subset_by_index=(0, last - 1))
        dsyevr(
            &vectors_too, &by_index, &lower, &order, &self.matrix[0], &order, &unused, &unused,
            &first, &last, &unused, &found, &self.values[0], &self.vectors[0], &order,
            &self.support[0], &self.work[0], &n_work, &self.integer_work[0], &n_integers, &info,
        )
        if info:
            raise ArithmeticError("the eigendecomposition did not converge")
        for j in range(found):
            self.values[j] = -self.values[j]
            rank += self.values[j] > SMALLEST_EIGENVALUE * fabs(self.values[0])
        return rank
