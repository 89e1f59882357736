# The unit eigenvector for the largest eigenvalue of a positive semi-definite n x n matrix, whose
# two triangles are both filled. Overwrites the matrix; `work` holds n * n values. The sign is
# arbitrary, and a zero matrix gives the first axis.
cdef int leading_eigenvector(
    Py_ssize_t n, double* matrix, double* vector, double* work
) except -1 nogil

cdef double trace(Py_ssize_t n, const double* matrix) noexcept nogil
