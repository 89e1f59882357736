# Finds the variables that a sparse direction vector uses.
cdef class Direction:
    cdef Py_ssize_t p, q
    cdef double kappa, eps
    cdef Py_ssize_t maxstep
    cdef double[::1] c  # the direction; only its support means anything
    cdef double[::1] candidate, values, square, eigenvalues, projected, rotated, lapack_work

    cdef int find(self, const double* z, double eta) except -1 nogil

    cdef double typical_size(self, const double* z) noexcept nogil
    cdef const double* narrowed(self, const double* z) noexcept nogil
    cdef int iterate(self, const double* z, Py_ssize_t m, double eta, double gain) except -1 nogil
    cdef void start(self, const double* z, Py_ssize_t m) noexcept nogil
    cdef void power_step(self, Py_ssize_t m, double gain) noexcept nogil
    cdef double ridge_step(self, Py_ssize_t m, double gain) noexcept nogil
