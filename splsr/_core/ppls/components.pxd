# What the primal and the dual algorithm share: orthonormal scores, the weights that give them,
# and the residuals that they leave. An algorithm writes a candidate into next_weight() and its
# image into next_score(), and offers the pair to accept().
cdef class Components:
    cdef Py_ssize_t n, q, size, most
    cdef readonly Py_ssize_t count
    cdef double y_norm
    cdef double left  # norm(residuals), which starts at 1
    cdef double[::1, :] residuals, scores, weight_columns, loading_columns, cross
    cdef double[::1] mix, overlaps, work

    cdef bint is_finished(self) noexcept nogil
    cdef double* next_weight(self) noexcept nogil
    cdef double* next_score(self) noexcept nogil

    # Set mix to the leading eigenvector of cross, whose lower triangle is filled.
    cdef int mix_responses(self) except -1 nogil

    # Add the candidate, unless the new part of its score is no longer than `noise`.
    cdef bint accept(self, double noise) noexcept nogil
