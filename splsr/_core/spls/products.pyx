"""Products with scattered columns of a matrix, which BLAS could reach only through a copy."""

from libc.string cimport memset

from splsr._core.blas cimport dot, gemm, gemv
from splsr._core.interrupt cimport check_interrupt
from splsr._core.simd cimport simd_void

cdef enum:
    BLOCK_VALUES = 1 << 22  # of x, between two looks at the clock


cdef simd_void combine_loop(
    Py_ssize_t n, const double* x, Py_ssize_t count, const Py_ssize_t* columns,
    const double* coefficients, double* out,
) noexcept nogil:
    cdef Py_ssize_t i, j = 0
    cdef const double* a
    cdef const double* b
    cdef const double* c
    cdef const double* d
    cdef double times_a, times_b, times_c, times_d
    while j + 4 <= count:  # four columns share each load and store of `out`
        a, b = x + columns[j] * n, x + columns[j + 1] * n
        c, d = x + columns[j + 2] * n, x + columns[j + 3] * n
        times_a, times_b = coefficients[j], coefficients[j + 1]
        times_c, times_d = coefficients[j + 2], coefficients[j + 3]
        for i in range(n):
            out[i] += (times_a * a[i] + times_b * b[i]) + (times_c * c[i] + times_d * d[i])
        j += 4
    while j < count:
        a, times_a = x + columns[j] * n, coefficients[j]
        for i in range(n):
            out[i] += times_a * a[i]
        j += 1


cdef void combine(
    Py_ssize_t n, const double* x, Py_ssize_t count, const Py_ssize_t* columns,
    const double* coefficients, double* out,
) noexcept nogil:
    memset(out, 0, n * sizeof(double))
    combine_loop(n, x, count, columns, coefficients, out)


cdef void correlate(
    Py_ssize_t n, const double* x, const double* weight, Py_ssize_t count,
    const Py_ssize_t* columns, Py_ssize_t m, const double* vectors, Py_ssize_t stride, double* out,
) noexcept nogil:
    cdef Py_ssize_t j, k, column
    for j in range(count):
        column = columns[j]
        for k in range(m):
            out[j + k * count] = weight[column] * dot(n, x + column * n, vectors + k * stride)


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
    cdef Py_ssize_t j, column
    for j in range(count):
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
        # out[block] = x[:, block].T @ vectors
        if m == 1:
            gemv(c"T", n, count, 1, x + first * n, n, vectors, 0, out + first)
        else:
            gemm(c"T", c"N", count, m, n, 1, x + first * n, n, vectors, n, 0, out + first, p)
        for k in range(m):
            part = out + first + k * p
            multiply_loop(count, part, weight + first, part)
        first += count
    return 0
