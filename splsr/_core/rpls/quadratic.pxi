# A symmetric matrix Q in compressed rows.

from libc.string cimport memset

from splsr._core.blas cimport dot
from splsr._core.simd cimport simd_void

import numpy as np

cdef enum:
    LONG_ROW = 32  # from this length on, a call to vectorised code pays


cdef simd_void add_run(Py_ssize_t n, double alpha, const double* x, double* y) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        y[i] += alpha * x[i]


cdef class Quadratic:
    """Wraps a symmetric `csr_array` with sorted indices and no duplicates. Read-only."""

    cdef readonly Py_ssize_t size
    cdef const Py_ssize_t[::1] starts, columns
    cdef const double[::1] values, diagonal

    def __init__(self, matrix):
        if matrix.shape[0] != matrix.shape[1] or not matrix.has_canonical_format:
            raise ValueError("the matrix must be square and in canonical form")
        self.size = matrix.shape[0]
        self.starts = matrix.indptr.astype(np.intp, copy=False)
        self.columns = matrix.indices.astype(np.intp, copy=False)
        self.values = matrix.data
        self.diagonal = matrix.diagonal()

    cdef void multiply(self, const double* v, double* out) noexcept nogil:
        # out = Q @ v
        cdef Py_ssize_t j, k, first, last, used = 0
        cdef double total
        for j in range(self.size):
            used += v[j] != 0
        if 2 * used < self.size:
            memset(out, 0, self.size * sizeof(double))
            for j in range(self.size):
                if v[j] != 0:
                    self.add_row(j, v[j], out)
            return
        for j in range(self.size):
            first, last = self.starts[j], self.starts[j + 1]
            if is_long_run(self, first, last):
                total = dot(last - first, &self.values[first], v + self.columns[first])
            else:
                total = 0
                for k in range(first, last):
                    total += self.values[k] * v[self.columns[k]]
            out[j] = total

    cdef void add_row(self, Py_ssize_t j, double alpha, double* out) noexcept nogil:
        # out += alpha * Q[j]
        cdef Py_ssize_t k, first = self.starts[j], last = self.starts[j + 1]
        if is_long_run(self, first, last):
            add_run(last - first, alpha, &self.values[first], out + self.columns[first])
        else:
            for k in range(first, last):
                out[self.columns[k]] += alpha * self.values[k]


cdef inline bint is_long_run(Quadratic q, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    # Whether these entries lie in many adjacent columns, as in a dense matrix or a wide band.
    return last - first >= LONG_ROW and q.columns[last - 1] - q.columns[first] == last - first - 1
