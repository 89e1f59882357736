cdef class Quadratic:
    cdef readonly Py_ssize_t size
    cdef const Py_ssize_t[::1] starts, columns
    cdef const double[::1] values, diagonal

    # out = Q @ v
    cdef void multiply(self, const double* v, double* out) noexcept nogil

    # out += alpha * Q[j]
    cdef void add_row(self, Py_ssize_t j, double alpha, double* out) noexcept nogil
