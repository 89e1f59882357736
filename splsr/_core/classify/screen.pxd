cimport cython


@cython.final
cdef class CovarianceScreen:
    cdef const double[::1, :] x
    cdef Py_ssize_t n, p, capacity, n_products
    cdef double longest_column
    cdef double[::1] work
    cdef Py_ssize_t[::1] leaders
    cdef double[:, ::1] directions, products

    # Return max(eta * max(abs(x.T @ u)), least). Each entry of `out` is above that threshold in
    # size exactly when the entry of x.T @ u is, and `top` receives the largest size.
    cdef double compare(
        self, const double* u, double eta, double least, double* out, double* top
    ) noexcept nogil
    cdef Py_ssize_t _nearest(self, const double* u) noexcept nogil
    cdef double _estimate(self, Py_ssize_t slot, const double* u, double* out) noexcept nogil
    cdef double _multiply(self, const double* u, double* out) noexcept nogil
    cdef double _size(self, Py_ssize_t j, const double* u) noexcept nogil
