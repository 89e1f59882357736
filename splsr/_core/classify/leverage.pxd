cimport cython


@cython.final
cdef class Leverages:
    cdef const double[::1, :] basis
    cdef double[::1, :] weighted
    cdef double[::1] reflectors, work

    cdef void compute(self, const double* weight, double* out) noexcept nogil
