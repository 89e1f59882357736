cdef class Lanczos:
    cdef Py_ssize_t wanted, most_steps
    cdef double[::1] start, basis, diagonal, subdiagonal, ritz_values, ritz_vectors, work
    cdef int[::1] integer_work

    # Store the `wanted` leading eigenvalues, falling, and their column-major eigenvectors, for
    # the lower triangle of a positive semi-definite matrix. Returns whether they converged. One
    # start vector cannot see that an eigenvalue is repeated: the caller must check.
    cdef bint run(
        self, Py_ssize_t n, const double* gram, Py_ssize_t stride, double* values, double* vectors
    ) except -1 nogil

    cdef double extend(
        self, Py_ssize_t n, const double* gram, Py_ssize_t stride, double unit, Py_ssize_t m
    ) noexcept nogil
    cdef bint has_converged(self, Py_ssize_t m) noexcept nogil
