# Finds the large entries of x.T @ u, mostly without a pass over x.
#
# The iterations of `sgpls` keep returning to nearly the same u. If u is within d of a multiple of
# an earlier one, each entry is within d * norm(column) of that multiple of the earlier entry. Only
# the entries that this leaves in doubt are computed, so the selection is that of the full product.

cimport cython
from libc.math cimport fabs, sqrt
from libc.string cimport memcpy

from splsr._core.blas cimport axpy, dot, gemv, scal
from splsr._core.columns cimport max_abs
from splsr._core.simd cimport simd_index

import numpy as np

cdef enum:
    MOST_PRODUCTS = 32
    COLUMNS_FOR_EACH_DOUBT = 6  # with more doubts than that, a full product pays

cdef double ROUNDING_MARGIN = 1e-12


cdef simd_index count_between(
    Py_ssize_t n, const double* x, double low, double high
) noexcept nogil:
    cdef Py_ssize_t i, count = 0
    for i in range(n):
        count += (low <= fabs(x[i])) & (fabs(x[i]) <= high)
    return count


@cython.final
cdef class CovarianceScreen:
    """Remembers the latest full products, each for a unit vector."""

    cdef const double[::1, :] x
    cdef Py_ssize_t n, p, capacity, n_products
    cdef double longest_column
    cdef double[::1] work
    cdef Py_ssize_t[::1] leaders
    cdef double[:, ::1] directions, products

    def __cinit__(self, const double[::1, :] x):
        cdef Py_ssize_t n = x.shape[0], p = x.shape[1], j
        if min(n, p) < 1:
            raise ValueError("x must not be empty")
        self.x, self.n, self.p = x, n, p
        # The memory stays a fraction of x, and so does the search through it.
        self.capacity = min(<Py_ssize_t>MOST_PRODUCTS, n // 2, p // 16)
        self.directions, self.products = np.empty((self.capacity, n)), np.empty((self.capacity, p))
        self.leaders, self.work = np.empty(self.capacity, np.intp), np.empty(n)
        with nogil:
            for j in range(p):
                self.longest_column = max(self.longest_column, sqrt(self._size(j, &x[0, j])))

    cdef double compare(
        self, const double* u, double eta, double least, double* out, double* top
    ) noexcept nogil:
        # Return max(eta * max(abs(x.T @ u)), least). Each entry of `out` is above that threshold in
        # size exactly when the entry of x.T @ u is, and `top` receives the largest size.
        cdef Py_ssize_t j, slot = self._nearest(u), doubts = self.p
        cdef double error = 0, largest = 0, cut
        if slot >= 0:
            error = self._estimate(slot, u, out)
            largest = self._size(self.leaders[slot], u)
            cut = max(eta * largest, least)
            doubts = count_between(self.p, out, cut - error, cut + error)
        if doubts * COLUMNS_FOR_EACH_DOUBT > self.p:
            top[0] = self._multiply(u, out)
            return max(eta * top[0], least)
        for j in range(self.p):
            if fabs(out[j]) >= largest - error:
                largest = max(largest, self._size(j, u))
        top[0], cut = largest, max(eta * largest, least)
        for j in range(self.p):
            if fabs(fabs(out[j]) - cut) <= error:
                out[j] = self._size(j, u)
        return cut

    cdef Py_ssize_t _nearest(self, const double* u) noexcept nogil:
        # The slot whose direction is most nearly parallel to u; -1 if there is none.
        cdef Py_ssize_t slot, nearest = -1
        cdef double overlap, best = 0
        for slot in range(min(self.n_products, self.capacity)):
            overlap = fabs(dot(self.n, &self.directions[slot, 0], u))
            if overlap > best:
                nearest, best = slot, overlap
        return nearest

    cdef double _estimate(self, Py_ssize_t slot, const double* u, double* out) noexcept nogil:
        # Estimate x.T @ u from one slot, and return a bound on the error of every entry.
        cdef double* rest = &self.work[0]
        cdef double share = dot(self.n, &self.directions[slot, 0], u)
        memcpy(rest, u, self.n * sizeof(double))
        axpy(self.n, -share, &self.directions[slot, 0], rest)
        memcpy(out, &self.products[slot, 0], self.p * sizeof(double))
        scal(self.p, share, out)
        return self.longest_column * (sqrt(dot(self.n, rest, rest)) + ROUNDING_MARGIN * fabs(share))

    cdef double _multiply(self, const double* u, double* out) noexcept nogil:
        # Compute the product in full, remember it, and return its largest size.
        cdef Py_ssize_t slot, leader = 0
        cdef double top, norm = sqrt(dot(self.n, u, u))
        # out = x.T @ u
        gemv(c"T", self.n, self.p, 1, &self.x[0, 0], self.n, u, 0, out)
        top = max_abs(self.p, out)
        if self.capacity and norm > 0:
            while fabs(out[leader]) < top:
                leader += 1
            slot = self.n_products % self.capacity
            self.n_products += 1
            self.leaders[slot] = leader
            memcpy(&self.directions[slot, 0], u, self.n * sizeof(double))
            memcpy(&self.products[slot, 0], out, self.p * sizeof(double))
            scal(self.n, 1 / norm, &self.directions[slot, 0])
            scal(self.p, 1 / norm, &self.products[slot, 0])
        return top

    cdef double _size(self, Py_ssize_t j, const double* u) noexcept nogil:
        return fabs(dot(self.n, &self.x[0, j], u))
