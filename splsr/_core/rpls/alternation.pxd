from splsr._core.rpls.penalties cimport Penalty


cdef class Step:
    cdef Py_ssize_t p, q
    cdef const double[::1, :] cross  # QM
    cdef Penalty penalty
    cdef double[::1] target  # QMu
    cdef double[::1] v  # v̂, not normalised
    cdef bint exact  # whether the latest v̂ met its tolerance

    # v = argmin ½‖Mu − v‖²_Q + level·P(v), for the u behind `target`
    cdef int minimise(self, double level) except -1 nogil

    # One round of the algorithm: pull = MᵀQv̂ for the v̂ that u gives.
    cdef int advance(self, const double* u, double level, double* pull) except -1 nogil

    # Leave in `v` the v̂ of the latest round, which had these arguments, and return ‖v̂‖²_Q.
    cdef double finish(self, const double* u, double level) except? -1 nogil
