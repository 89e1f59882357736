# overlaps = basis.T @ x; x -= basis @ overlaps; return norm(x). The basis has k orthonormal
# columns of length n, `stride` apart.
cdef double orthogonalize(
    Py_ssize_t n, Py_ssize_t k, const double* basis, Py_ssize_t stride, double* x, double* overlaps
) noexcept nogil
