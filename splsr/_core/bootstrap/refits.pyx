"""Dense PLS on bootstrap resamples, which are given as counts of the rows."""

cimport cython
from libc.math cimport sqrt

from splsr._core.blas cimport dot, gemm
from splsr._core.simd cimport simd_void
from splsr._core.spls.design cimport Design
from splsr._core.spls.pls cimport Pls
from splsr._core.spls.space cimport COLUMNS, Space, update

import numpy as np


cdef simd_void shift(Py_ssize_t n, const double* x, double origin, double* out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = x[i] - origin


cdef simd_void weigh(
    Py_ssize_t n, const double* root, double mean, double* once, double* twice
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        once[i] = root[i] * (once[i] - mean)
        twice[i] = root[i] * once[i]


@cython.final
cdef class Resample:
    """Stands for a resample by centred rows of x, each times the root of its count."""

    cdef const double[::1, :] x, y
    cdef double[::1, :] rooted, counted, cross
    cdef double[::1] counts, roots, squares, zeros, ones
    cdef Py_ssize_t[::1] columns
    cdef Design design
    cdef Space space

    def __cinit__(self, const double[::1, :] x, const double[::1, :] y):
        cdef Py_ssize_t n = x.shape[0], p = x.shape[1], q = y.shape[1]
        self.x, self.y = x, y
        self.rooted, self.counted = np.empty((n, p), order="F"), np.empty((n, p), order="F")
        self.cross, self.squares = np.empty((p, q), order="F"), np.empty(p)
        self.counts, self.roots = np.empty((2, n))
        self.zeros, self.ones = np.zeros(p), np.ones(max(n, p))
        self.columns = np.arange(p, dtype=np.intp)
        # PLS on columns reads y only through `cross`, and its size only to tell what is noise.
        self.design = Design(
            n=n, p=p, q=q, n_train=n, x=&self.rooted[0, 0], y=NULL, train=&self.ones[0],
            mean=&self.zeros[0], weight=&self.ones[0], squares=&self.squares[0],
            cross=&self.cross[0, 0], covariance=NULL, y_squares=np.linalg.norm(y) ** 2,
        )
        self.space.design, self.space.active = &self.design, &self.columns[0]

    cdef int load(self, const unsigned char* counts) except -1 nogil:
        cdef Py_ssize_t n = self.design.n, p = self.design.p, i, j, drawn = 0
        cdef double* column
        for i in range(n):
            self.counts[i], self.roots[i] = counts[i], sqrt(counts[i])
            drawn = i if counts[i] else drawn
        for j in range(p):
            # Measuring from a drawn row makes a column that is constant in the resample exactly 0.
            column = &self.rooted[0, j]
            shift(n, &self.x[0, j], self.x[drawn, j], column)
            weigh(n, &self.roots[0], dot(n, &self.counts[0], column) / n, column,
                  &self.counted[0, j])
            self.squares[j] = dot(n, column, column)
        # cross = counted.T @ y; the columns of `counted` sum to 0, so y needs no centring
        gemm(c"T", c"N", p, self.design.q, n, 1, &self.counted[0, 0], n, &self.y[0, 0], n,
             0, &self.cross[0, 0], p)
        self.space.n_active, self.space.squares = 0, 0
        return update(&self.space, COLUMNS, p)


cdef void store(
    Py_ssize_t columns, const double* matrix, double[:, :, ::1] out, Py_ssize_t replicate
) noexcept nogil:
    # out[:, :columns, replicate] = matrix
    cdef Py_ssize_t j, k, rows = out.shape[0]
    for k in range(columns):
        for j in range(rows):
            out[j, k, replicate] = matrix[j + k * rows]


def refit(
    const double[::1, :] x, const double[::1, :] y, const unsigned char[:, ::1] counts,
    Py_ssize_t components, bint nipals,
):
    """Fit each row of `counts`, and return the coefficients as two thin factors.

    Replicate b's coefficients are `left[:, :, b] @ right[:, :, b].T`. With many responses that
    takes far less memory than the coefficients would.
    """
    cdef Py_ssize_t n = x.shape[0], p = x.shape[1], q = y.shape[1], size = counts.shape[0], b
    if min(n, p, q, components) < 1 or y.shape[0] != n or counts.shape[1] != n:
        raise ValueError("x, y and the counts must describe the same rows, and not be empty")
    cdef bint factored = components < q
    rank = min(components, q)
    left_array, right_array = np.zeros((p, rank, size)), np.zeros((q, rank, size))
    if not factored:
        right_array += np.eye(q)[:, :, None]
    cdef double[:, :, ::1] left = left_array, right = right_array
    cdef double[::1] coefficients = np.empty(p * rank)
    cdef Resample resample = Resample(x, y)
    cdef Pls pls = Pls(components, nipals)
    with nogil:
        for b in range(size):
            resample.load(&counts[b, 0])
            pls.restart(&resample.space)
            pls.extend(components)
            if factored:
                store(pls.count, pls.weights, left, b)
                store(pls.count, pls.y_loadings, right, b)
            elif pls.count:
                pls.coefficients(&coefficients[0])
                store(q, &coefficients[0], left, b)
    return left_array, right_array
