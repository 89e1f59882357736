# Finds the large entries of X.T @ u, and computes few of them.
#
# The iterations of `sgpls` keep returning to nearly the same u, so each entry's last bound, widened
# by how far u has moved, rules most columns out. The others get a new bound from their sketch. Only
# those still in doubt are multiplied exactly, so the selection is that of the full product.

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int16_t, int32_t

from splsr._core.blas cimport dot, scal
from splsr._core.columns cimport center
from splsr._core.simd cimport prefetch, simd_void

import numpy as np

cdef enum:
    ROWS_FOR_EACH_MEMORY = 16  # which keeps the bounds a small fraction of x
    FEWEST_BLOCKS_TO_PREFETCH = 10

cdef double ROUNDING_MARGIN = 1e-12


cdef simd_void sketch_products(
    Py_ssize_t blocks, const int16_t* sketches, Py_ssize_t count, const Py_ssize_t* which,
    const int16_t* u, double* out,
) noexcept nogil:
    # out = abs(sketches[which] @ u)
    cdef const int16_t* sketch
    cdef Py_ssize_t k, i
    cdef int32_t total
    for k in range(count):
        if blocks >= FEWEST_BLOCKS_TO_PREFETCH:
            sketch = sketches + which[min(k + 4, count - 1)] * blocks * SKETCH_LANES
            for i in range((blocks + 1) // 2):
                prefetch(<const double*>(sketch + 2 * i * SKETCH_LANES))
        sketch, total = sketches + which[k] * blocks * SKETCH_LANES, 0
        for i in range(blocks * SKETCH_LANES):
            total += sketch[i] * u[i]
        out[k] = fabs(<double>total)


cdef simd_void sketch_spreads(
    Py_ssize_t blocks, const int16_t* sketches, Py_ssize_t p, const int16_t* mask, double n,
    double* out,
) noexcept nogil:
    # The norm of each sketch's n rows of the mask, centred.
    cdef const int16_t* sketch
    cdef Py_ssize_t j, i
    cdef int32_t total, squares
    cdef int16_t kept
    for j in range(p):
        sketch, total, squares = sketches + j * blocks * SKETCH_LANES, 0, 0
        for i in range(blocks * SKETCH_LANES):
            kept = <int16_t>(sketch[i] * mask[i])
            total += sketch[i] * mask[i]
            squares += kept * kept
        out[j] = sqrt(max(squares - <double>total * total / n, 0))


cdef simd_void widen(
    Py_ssize_t p, double* bounds, const double* norms, double distance
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(p):
        bounds[j] += distance * norms[j]


@cython.final
cdef class CovarianceScreen:
    """Has a memory for each of several sequences of u: the last u, at unit length, and bounds."""

    cdef TrainingSet data
    cdef Py_ssize_t n, p, n_memories
    # A covariance with a unit u is gain * (its sketches' product ± slack), and at most `norms`.
    cdef double slack
    cdef double[::1] gains, norms, sizes
    cdef double[:, ::1] directions, bounds
    cdef Py_ssize_t[::1] leaders, candidates
    cdef int16_t[::1] sketch

    def __cinit__(self, TrainingSet data not None, Py_ssize_t n_sequences):
        cdef SharedColumns x = data.x
        self.data, self.n, self.p = data, data.n, data.p
        self.n_memories = max(min(n_sequences, max(data.n // ROWS_FOR_EACH_MEMORY, 4)), 1)
        self.directions = np.zeros((self.n_memories, self.n))
        self.bounds = np.full((self.n_memories, self.p), INFINITY)
        self.leaders, self.candidates = np.zeros(self.n_memories, np.intp), np.empty(x.p, np.intp)
        self.sizes, self.sketch = np.empty(x.p), np.zeros(x.padded, np.int16)
        # Rounding moves a sketch by at most this. That counts once for u and once for the column,
        # and once more for the column's norm.
        cdef double moved = sqrt(x.n) / 2 * (1 + 1e-6)
        self.slack = moved * (3 * SKETCH_NORM + moved)
        repeats = np.bincount(data.rows).max()
        if data.scaled:
            np.asarray(self.sketch)[data.rows] = 1
            with nogil:
                sketch_spreads(x.padded // SKETCH_LANES, &x.sketches[0, 0], x.p, &self.sketch[0],
                               self.n, &self.sizes[0])
            norms = sqrt(self.n - 1) * (x.sd > 0)
            self.gains = norms / (np.maximum(self.sizes, 1) * SKETCH_NORM)
            if repeats > 1:  # the sketches do not tell the scale, so every column stays in doubt
                self.slack = 1e30
        else:
            norms = sqrt(x.n - 1) * (x.sd / data.unit)
            self.gains, norms = norms / SKETCH_NORM**2, norms * sqrt(repeats)
        self.norms = norms

    cdef Py_ssize_t select(
        self, Py_ssize_t sequence, double* u, double eta, double least,
        const unsigned char* taken, Py_ssize_t* found, double* top,
    ) except -1 nogil:
        # Find, in order, the columns not yet taken whose covariance with u is in size above `least`
        # and above eta times the largest, which goes to `top`. Returns how many. Overwrites u.
        cdef Py_ssize_t memory = sequence % self.n_memories, count, n_found = 0, k, j
        cdef Py_ssize_t* candidates = &self.candidates[0]
        cdef double* bounds = &self.bounds[memory, 0]
        cdef double length = self.normalise(u), largest, size, cut, slack
        top[0] = 0
        if not length > 0:
            return 0
        self.data.aim(u)
        largest = self.exact(self.leaders[memory])
        count = self.update_bounds(memory, u, eta * largest, &slack)
        for k in range(count):
            j = candidates[k]
            if bounds[j] > largest and j != self.leaders[memory]:
                size = self.exact(j)
                if size > largest:
                    largest, self.leaders[memory] = size, j
        top[0], cut = largest * length, max(eta * largest, least / length)
        for k in range(count):
            candidates[n_found] = j = candidates[k]
            n_found += (bounds[j] > cut) & (taken[j] == 0)
        count, n_found = n_found, 0
        self.data.load(count, candidates)
        for k in range(count):
            j = candidates[k]
            if self.data.factors[j] == 0:
                self.gains[j] = self.norms[j] = 0
            elif bounds[j] - 2 * slack * self.gains[j] > cut or self.exact(j) > cut:
                found[n_found] = j
                n_found += 1
        return n_found

    cdef double normalise(self, double* u) noexcept nogil:
        # Centre u, which changes no covariance, scale it to unit length, and return its length.
        cdef double mean, length = center(self.n, u, &mean) * sqrt(self.n - 1)
        if length > 0:
            scal(self.n, 1 / length, u)
        return length

    cdef double exact(self, Py_ssize_t j) except -1 nogil:
        self.data.load(1, &j)
        return fabs(self.data.covariance(j))

    cdef Py_ssize_t update_bounds(
        self, Py_ssize_t memory, const double* u, double floor, double* slack
    ) noexcept nogil:
        # Make the bounds hold for u. List as candidates the columns that may exceed the floor,
        # and return how many: their bounds are at most 2 * slack * gain too high.
        cdef Py_ssize_t n_all = self.data.x.n, blocks = self.data.x.padded // SKETCH_LANES
        cdef double* bounds = &self.bounds[memory, 0]
        cdef double* last = &self.directions[memory, 0]
        cdef const double* spread = &self.data.spread[0]
        cdef Py_ssize_t* candidates = &self.candidates[0]
        cdef double squares = 0, length = sqrt(dot(n_all, spread, spread))
        cdef Py_ssize_t i, j, count = 0, kept = 0
        for i in range(self.n):
            squares += (u[i] - last[i]) * (u[i] - last[i])
            last[i] = u[i]
        widen(self.p, bounds, &self.norms[0], sqrt(squares) + ROUNDING_MARGIN)
        for j in range(self.p):
            candidates[count] = j
            count += bounds[j] > floor
        round_to_sketch(n_all, spread, length, &self.sketch[0])
        sketch_products(
            blocks, &self.data.x.sketches[0, 0], count, candidates, &self.sketch[0], &self.sizes[0]
        )
        slack[0] = self.slack * length
        for i in range(count):
            candidates[kept] = j = candidates[i]
            bounds[j] = (self.sizes[i] * length + slack[0]) * self.gains[j]
            kept += bounds[j] > floor
        return kept
