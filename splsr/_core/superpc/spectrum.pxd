from splsr._core.superpc.lanczos cimport Lanczos


cdef class Spectrum:
    cdef Py_ssize_t wanted
    cdef double[::1] values  # falling
    cdef double[::1] vectors  # column-major, with as many rows as the last matrix
    cdef double[::1] matrix, work
    cdef int[::1] integer_work, support
    cdef Lanczos lanczos

    # Find the leading eigenpairs of an n x n Gram matrix, given its lower triangle. Returns how
    # many stand above rounding error, at most `wanted`.
    cdef Py_ssize_t decompose(
        self, Py_ssize_t n, const double* gram, Py_ssize_t stride
    ) except -1 nogil

    cdef void negate(self, Py_ssize_t n, const double* gram, Py_ssize_t stride) noexcept nogil
    cdef bint none_missed(self, Py_ssize_t n, const double* gram, Py_ssize_t stride) noexcept nogil
    cdef int solve_directly(
        self, Py_ssize_t n, const double* gram, Py_ssize_t stride
    ) except -1 nogil
