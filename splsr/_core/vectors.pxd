# Steps on vectors that several methods take. They are inline, so no call is paid for.

from libc.math cimport copysign, fabs

from splsr._core.blas cimport gemv

cdef extern from *:
    # Whole-number data make sizes equal, or put them at a threshold, give or take this share.
    const double TIED "1e-12"


cdef inline void project_out(
    Py_ssize_t n, Py_ssize_t k, const double* basis, Py_ssize_t stride, double* x, double* overlaps
) noexcept nogil:
    # overlaps = basis.T @ x; x -= basis @ overlaps, for k orthonormal columns `stride` apart
    if k:
        gemv(c"T", n, k, 1, basis, stride, x, 0, overlaps)
        gemv(c"N", n, k, -1, basis, stride, overlaps, 1, x)


cdef inline double sign_of_largest(Py_ssize_t n, const double* x) noexcept nogil:
    cdef Py_ssize_t i, best = 0
    for i in range(n):
        # The margin lets the first of two opposite class indicators win, whatever the rounding.
        if fabs(x[i]) > fabs(x[best]) * (1 + 1e-9):
            best = i
    return copysign(1, x[best])


cdef inline double short_dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil:
    # x @ y, for so few values that a call to BLAS would not pay
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(n):
        total += x[i] * y[i]
    return total


cdef inline void short_axpy(Py_ssize_t n, double alpha, const double* x, double* y) noexcept nogil:
    # y += alpha * x, likewise
    cdef Py_ssize_t i
    for i in range(n):
        y[i] += alpha * x[i]
