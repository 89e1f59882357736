from splsr._core.rpls.quadratic cimport Quadratic


cdef class Envelope:
    cdef Quadratic q
    cdef const Py_ssize_t[::1] order
    cdef Py_ssize_t count  # the size of the support
    cdef Py_ssize_t factored  # how many of its leading rows are factored
    cdef Py_ssize_t[::1] members, slots, firsts, offsets
    cdef double[::1] entries, inverse_pivots, work
    cdef double damping

    # Take the non-zeros of v as the support. Returns the multiplications that `solve` will spend
    # on factoring, or infinity if the factor does not fit.
    cdef double select(self, const double* v) noexcept nogil

    # x[support] = solve((Q + damping·diag(Q))[support, support], x[support])
    cdef int solve(self, double* x) except -1 nogil

    cdef void factor_row(self, Py_ssize_t i) noexcept nogil
