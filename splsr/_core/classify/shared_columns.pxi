# The columns of one x, as all the fits to it read them, on any thread.

cimport cython
from cpython.pythread cimport (
    WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock, PyThread_type_lock,
)
from libc.math cimport copysign, sqrt
from libc.stdint cimport int8_t, int16_t, int32_t
from libc.stdlib cimport calloc, free, malloc

from splsr._core.columns cimport center
from splsr._core.interrupt cimport check_interrupt
from splsr._core.simd cimport prefetch, simd_void

import numpy as np

cdef enum:
    STRIP = 16  # columns copied together: two cache lines of a row-major x
    ROWS_AHEAD = 12
    SKETCH_LANES = 32
    # The norm of a sketch. Its entries fit 16 bits, and its product with another fits 32.
    SKETCH_NORM = 32000


cdef simd_void round_to_sketch(
    Py_ssize_t n, const double* x, double norm, int16_t* out
) noexcept nogil:
    cdef double divisor = norm if norm > 0 else 1
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = <int16_t><int>(x[i] / divisor * SKETCH_NORM + copysign(0.5, x[i]))


cdef simd_void round_to_outline(
    Py_ssize_t n, const int16_t* sketch, int8_t* out, double* step, double* error
) noexcept nogil:
    # sketch = step * out + a rest, whose norm is `error`
    cdef int32_t top = 0, squares = 0, size, rounded
    cdef Py_ssize_t i
    for i in range(n):
        top = max(top, max(<int32_t>sketch[i], -<int32_t>sketch[i]))
    size = top // 127 + 1
    cdef float inverse = 1.0 / size
    for i in range(n):
        rounded = <int32_t>(sketch[i] * inverse + <float>128.5) - 128
        out[i] = <int8_t>rounded
        squares += (sketch[i] - size * rounded) * (sketch[i] - size * rounded)
    step[0], error[0] = size, sqrt(squares)


@cython.final
cdef class SharedColumns:
    """x, in any layout and in single or double precision, with a sketch of each column.

    A sketch is the centred column, scaled to a fixed norm and rounded to 16 bits; its outline
    is rounded again, to 8. A column is copied only when a fit needs its exact values, and only if
    they are not contiguous doubles.
    """

    cdef readonly object x, sd
    cdef const double[:, :] doubles
    cdef const float[:, :] singles
    cdef Py_ssize_t n, p, padded
    cdef bint in_place, is_single
    cdef int16_t[:, ::1] sketches
    cdef int8_t[:, ::1] outlines
    cdef double[::1] outline_steps, outline_errors
    cdef double** copies
    cdef PyThread_type_lock lock

    def __cinit__(self, x):
        self.x, self.is_single = x, x.dtype == np.float32
        if self.is_single:
            self.singles = x
        else:
            self.doubles = x
        self.n, self.p = x.shape
        if min(self.n, self.p) < 1:
            raise ValueError("x must not be empty")
        self.in_place = not self.is_single and x.strides[0] == sizeof(double)
        self.copies, self.lock = <double**>calloc(self.p, sizeof(double*)), PyThread_allocate_lock()
        if self.copies == NULL or self.lock == NULL:
            raise MemoryError()
        self.padded = (self.n + SKETCH_LANES - 1) // SKETCH_LANES * SKETCH_LANES
        self.sketches, self.sd = np.zeros((self.p, self.padded), np.int16), np.empty(self.p)
        self.outlines = np.empty((self.p, self.padded), np.int8)
        self.outline_steps, self.outline_errors = np.empty((2, self.p))
        self.draw_sketches(np.arange(self.p, dtype=np.intp), np.empty((STRIP, self.n)), self.sd)

    def __dealloc__(self):
        cdef Py_ssize_t j
        if self.copies != NULL:
            for j in range(self.p):
                free(self.copies[j])
        free(self.copies)
        if self.lock != NULL:
            PyThread_free_lock(self.lock)

    def __reduce__(self):
        return SharedColumns, (self.x,)

    cdef int draw_sketches(
        self, const Py_ssize_t[::1] every, double[:, ::1] strip, double[::1] sd
    ) except -1:
        cdef double* out[STRIP]
        cdef Py_ssize_t j
        cdef double mean
        for j in range(STRIP):
            out[j] = &strip[j, 0]
        with nogil:
            for j in range(self.p):
                if j % STRIP == 0:
                    check_interrupt()
                    self.copy(min(<Py_ssize_t>STRIP, self.p - j), &every[j], out)
                sd[j] = center(self.n, out[j % STRIP], &mean)
                round_to_sketch(
                    self.n, out[j % STRIP], sd[j] * sqrt(self.n - 1), &self.sketches[j, 0]
                )
                round_to_outline(self.padded, &self.sketches[j, 0], &self.outlines[j, 0],
                                 &self.outline_steps[j], &self.outline_errors[j])
        return 0

    cdef void copy(self, Py_ssize_t count, const Py_ssize_t* which, double** out) noexcept nogil:
        cdef Py_ssize_t i, k
        cdef const double* coming
        if self.in_place:
            for k in range(count):
                for i in range(self.n):
                    out[k][i] = self.doubles[i, which[k]]
        elif self.is_single:
            for i in range(self.n):
                for k in range(count):
                    out[k][i] = self.singles[i, which[k]]
        else:
            for i in range(self.n):
                coming = &self.doubles[min(i + ROWS_AHEAD, self.n - 1), which[0]]
                prefetch(coming)
                prefetch(coming + STRIP // 2)
                prefetch(coming + STRIP - 1)
                for k in range(count):
                    out[k][i] = self.doubles[i, which[k]]

    cdef int fetch(
        self, Py_ssize_t count, const Py_ssize_t* which, const double** where
    ) except -1 nogil:
        # Point where[j] at the contiguous values of each column j of `which`: at most a strip.
        cdef Py_ssize_t k, j, n_missing = 0
        cdef Py_ssize_t[STRIP] missing
        cdef double* out[STRIP]
        cdef bint failed = False
        if self.in_place:
            for k in range(count):
                where[which[k]] = &self.doubles[0, which[k]]
            return 0
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        for k in range(count):
            j = which[k]
            if self.copies[j] == NULL:
                self.copies[j] = <double*>malloc(self.n * sizeof(double))
                failed = self.copies[j] == NULL
                if failed:
                    break
                missing[n_missing], out[n_missing] = j, self.copies[j]
                n_missing += 1
            where[j] = self.copies[j]
        if n_missing:
            self.copy(n_missing, missing, out)
        PyThread_release_lock(self.lock)
        if failed:
            with gil:
                raise MemoryError("no room for the selected columns")
        return 0
