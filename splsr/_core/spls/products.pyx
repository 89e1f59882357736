"""Products with scattered columns of a matrix, which BLAS could reach only through a copy."""

from libc.string cimport memset

from splsr._core.heap cimport CACHE_LINE
from splsr._core.interrupt cimport check_interrupt
from splsr._core.simd cimport prefetch, simd_void
from splsr._core.small cimport add_columns, column_dots, inner_product

cdef enum:
    AHEAD = 3  # columns: the processor cannot guess where scattered ones begin
    FIRST_LINES = 16
    CACHED_VALUES = 1 << 14
    BLOCK_VALUES = 1 << 22  # of x, between two looks at the clock


cdef void combine(
    Py_ssize_t n, const double* x, Py_ssize_t count, const Py_ssize_t* columns,
    const double* coefficients, double* out,
) noexcept nogil:
    memset(out, 0, n * sizeof(double))
    add_columns(n, count, 1, x, n, columns, coefficients, out)


cdef void correlate(
    Py_ssize_t n, const double* x, const double* weight, Py_ssize_t count,
    const Py_ssize_t* columns, Py_ssize_t m, const double* vectors, Py_ssize_t stride, double* out,
) noexcept nogil:
    cdef Py_ssize_t j, k, first = 0, size
    while first < count:  # all the vectors meet a block of columns while it is in the cache
        size = min(max(CACHED_VALUES // n, 4), count - first)
        for k in range(m):
            column_dots(n, size, x, n, columns + first, vectors + k * stride,
                        out + first + k * count)
        first += size
    for k in range(m):
        for j in range(count):
            out[j + k * count] *= weight[columns[j]]


cdef simd_void shift_and_scale(
    Py_ssize_t n, const double* x, double mean, double weight, double* out
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = (x[i] - mean) * weight


cdef void gather(
    Py_ssize_t n, const double* x, const double* mean, const double* weight, Py_ssize_t count,
    const Py_ssize_t* columns, double* out,
) noexcept nogil:
    cdef Py_ssize_t j, line, column, lines = min(n // CACHE_LINE, <Py_ssize_t>FIRST_LINES)
    for j in range(count):
        if j + AHEAD < count:
            for line in range(lines):
                prefetch(x + columns[j + AHEAD] * n + line * CACHE_LINE)
        column = columns[j]
        shift_and_scale(n, x + column * n, mean[column], weight[column], out + j * n)


cdef simd_void multiply_loop(
    Py_ssize_t n, const double* a, const double* b, double* out
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = a[i] * b[i]


cdef void multiply(Py_ssize_t n, const double* a, const double* b, double* out) noexcept nogil:
    multiply_loop(n, a, b, out)


cdef int correlate_all(
    Py_ssize_t n, Py_ssize_t p, const double* x, const double* weight, Py_ssize_t m,
    const double* vectors, double* out,
) except -1 nogil:
    cdef Py_ssize_t block = max(BLOCK_VALUES // n, 64), first = 0, count, k
    cdef double* part
    while first < p:
        check_interrupt()
        count = min(block, p - first)
        inner_product(count, m, n, x + first * n, n, vectors, n, out + first, p)
        for k in range(m):
            part = out + first + k * p
            multiply_loop(count, part, weight + first, part)
        first += count
    return 0
