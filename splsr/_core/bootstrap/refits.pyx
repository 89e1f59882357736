"""Dense PLS on bootstrap resamples, which are given as counts of the rows."""

cimport cython
from libc.math cimport sqrt

from splsr._core.blas cimport dot, gemm
from splsr._core.simd cimport simd_void
from splsr._core.spls.design cimport Design
from splsr._core.spls.pls cimport Pls
from splsr._core.spls.space cimport COLUMNS, Space, update

import numpy as np


cdef inline void take(
    Py_ssize_t n, const Py_ssize_t* rows, const double* x, double* out
) noexcept nogil:
    # Measuring from the first row makes a column that is constant in the resample exactly 0.
    cdef double origin = x[rows[0]]
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = x[rows[i]] - origin


cdef simd_void weigh(Py_ssize_t n, const double* root, double mean, double* x) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        x[i] = root[i] * (x[i] - mean)


@cython.final
cdef class Resample:
    """Stands for a resample by its distinct rows, centred, each times the root of its count."""

    cdef const double[::1, :] x, y
    cdef double[::1] drawn_x, drawn_y, cross, counts, roots, squares, zeros, ones
    cdef Py_ssize_t[::1] rows, columns
    cdef Design design
    cdef Space space

    def __cinit__(self, const double[::1, :] x, const double[::1, :] y):
        cdef Py_ssize_t n = x.shape[0], p = x.shape[1], q = y.shape[1]
        self.x, self.y = x, y
        self.drawn_x, self.drawn_y, self.cross = np.empty(n * p), np.empty(n * q), np.empty(p * q)
        self.counts, self.roots, self.squares = np.empty(n), np.empty(n), np.empty(p)
        self.zeros, self.ones = np.zeros(p), np.ones(max(n, p))
        self.rows, self.columns = np.empty(n, np.intp), np.arange(p, dtype=np.intp)
        self.design = Design(
            n=n, p=p, q=q, n_train=n, x=&self.drawn_x[0], y=&self.drawn_y[0], train=&self.ones[0],
            mean=&self.zeros[0], weight=&self.ones[0], squares=&self.squares[0],
            cross=&self.cross[0], covariance=NULL, y_squares=0,
        )
        self.space.design, self.space.active = &self.design, &self.columns[0]

    cdef int load(self, const unsigned char* counts) except -1 nogil:
        cdef Py_ssize_t p = self.design.p, q = self.design.q, n = 0, i, j
        for i in range(self.x.shape[0]):
            self.rows[n], self.counts[n], self.roots[n] = i, counts[i], sqrt(counts[i])
            n += counts[i] > 0
        self.design.n, self.design.y_squares = n, 0
        for j in range(p):
            self.squares[j] = self.load_column(&self.x[0, j], &self.drawn_x[j * n])
        for j in range(q):
            self.design.y_squares += self.load_column(&self.y[0, j], &self.drawn_y[j * n])
        # cross = drawn_x.T @ drawn_y
        gemm(c"T", c"N", p, q, n, 1, &self.drawn_x[0], n, &self.drawn_y[0], n, 0, &self.cross[0], p)
        self.space.n_active, self.space.squares = 0, 0
        return update(&self.space, COLUMNS, p)

    cdef inline double load_column(self, const double* whole, double* out) noexcept nogil:
        # Returns the column's sum of squares.
        cdef Py_ssize_t n = self.design.n
        take(n, &self.rows[0], whole, out)
        weigh(n, &self.roots[0], dot(n, &self.counts[0], out) / self.x.shape[0], out)
        return dot(n, out, out)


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
    if not np.any(counts, axis=1).all():
        raise ValueError("a resample is empty")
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
