from splsr._core.pocre.shrink cimport Penalty


cdef class Direction:
    cdef Py_ssize_t p, q, maxit
    cdef double tol
    cdef double[::1] gram, eigen_work, weights, image, previous, work

    # What `find` leaves: a unit vector, the places of its non-zero entries, and their number.
    cdef double[::1] omega
    cdef Py_ssize_t[::1] support
    cdef Py_ssize_t size
    cdef bint converged
    cdef bint was_empty_at_once  # then any stronger penalty leaves nothing either

    cdef int find(self, const double* cross, const Penalty* penalty) except -1 nogil
    cdef int start(self, const double* cross) except -1 nogil
    cdef bint step(self, const double* cross, const Penalty* penalty) noexcept nogil
    cdef bint has_settled(self) noexcept nogil
