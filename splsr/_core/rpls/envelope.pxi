# Cholesky factors of the principal submatrices of a sparse Q.
#
# Each row is stored from its first non-zero to the diagonal. The factor fills nothing outside that
# envelope, so a banded Q costs time and memory linear in its size.

from libc.math cimport INFINITY, sqrt
from libc.string cimport memset

from splsr._core.blas cimport axpy, dot
from splsr._core.interrupt cimport check_interrupt
from splsr._core.vectors cimport short_axpy, short_dot

import numpy as np

cdef enum:
    LONG_ENVELOPE_ROW = 24  # from this length on, a call to BLAS pays
    ROWS_PER_POLL = 256


cdef inline double inner(Py_ssize_t n, const double* x, const double* y) noexcept nogil:
    return dot(n, x, y) if n >= LONG_ENVELOPE_ROW else short_dot(n, x, y)


cdef class Envelope:
    """Eliminates variables in `order`, a permutation, and stores at most `capacity` entries."""

    cdef Quadratic q
    cdef const Py_ssize_t[::1] order
    cdef Py_ssize_t count  # the size of the support
    cdef Py_ssize_t factored  # how many of its leading rows are factored
    cdef Py_ssize_t[::1] members, slots, firsts, offsets
    cdef double[::1] entries, inverse_pivots, work
    cdef double damping

    def __init__(
        self, Quadratic q not None, const Py_ssize_t[::1] order, Py_ssize_t capacity, double damping
    ):
        if order.shape[0] != q.size:
            raise ValueError("order must list every variable")
        self.q, self.order, self.damping = q, order, damping
        self.members, self.slots, self.firsts, self.offsets = np.zeros((4, q.size + 1), np.intp)
        self.inverse_pivots, self.work = np.empty((2, q.size))
        self.entries = np.empty(capacity + 1)

    cdef double select(self, const double* v) noexcept nogil:
        # Take the non-zeros of v as the support. Returns the multiplications that `solve` will
        # spend on factoring, or infinity if the factor does not fit.
        cdef Py_ssize_t i, j, k, first, count = 0
        cdef double cost = 0
        for i in range(self.q.size):
            j = self.order[i]
            self.slots[j] = self.q.size  # after every member
            if v[j] != 0:
                if count < self.factored and self.members[count] != j:
                    self.factored = count
                self.members[count], self.slots[j] = j, count
                count += 1
        self.count, self.factored = count, min(self.factored, count)
        for i in range(self.factored, count):
            j, first = self.members[i], i
            for k in range(self.q.starts[j], self.q.starts[j + 1]):
                first = min(first, self.slots[self.q.columns[k]])
            self.firsts[i], self.offsets[i + 1] = first, self.offsets[i] + i - first
            cost += 0.5 * (i - first) * (i - first)
        return cost if self.offsets[count] < self.entries.shape[0] else INFINITY

    cdef void factor_row(self, Py_ssize_t i) noexcept nogil:
        cdef Py_ssize_t j = self.members[i], first = self.firsts[i], k, slot, shared
        cdef double* row = &self.entries[self.offsets[i]]
        cdef const double* above
        cdef double extra = self.damping * self.q.diagonal[j], pivot
        memset(row, 0, (i - first) * sizeof(double))
        for k in range(self.q.starts[j], self.q.starts[j + 1]):
            slot = self.slots[self.q.columns[k]]
            if slot < i:
                row[slot - first] = self.q.values[k]
        for k in range(first, i):
            shared = k - max(first, self.firsts[k])
            above = &self.entries[self.offsets[k + 1] - shared]
            row[k - first] -= inner(shared, row + k - first - shared, above)
            row[k - first] *= self.inverse_pivots[k]
        pivot = self.q.diagonal[j] + extra - inner(i - first, row, row)
        self.inverse_pivots[i] = 1 / sqrt(max(pivot, extra))

    cdef int solve(self, double* x) except -1 nogil:
        # x[support] = solve((Q + damping·diag(Q))[support, support], x[support])
        cdef Py_ssize_t i, width
        cdef double* work = &self.work[0]
        cdef const double* row
        cdef double value
        for i in range(self.factored, self.count):
            if i % ROWS_PER_POLL == 0:
                check_interrupt()
            self.factor_row(i)
        self.factored = self.count
        for i in range(self.count):
            row, width = &self.entries[self.offsets[i]], i - self.firsts[i]
            value = x[self.members[i]] - inner(width, row, work + i - width)
            work[i] = value * self.inverse_pivots[i]
        for i in range(self.count - 1, -1, -1):
            row, width = &self.entries[self.offsets[i]], i - self.firsts[i]
            value = work[i] * self.inverse_pivots[i]
            x[self.members[i]] = value
            if width >= LONG_ENVELOPE_ROW:
                axpy(width, -value, row, work + i - width)
            else:
                short_axpy(width, -value, row, work + i - width)
        return 0
