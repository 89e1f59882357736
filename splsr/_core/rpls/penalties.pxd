cdef class Penalty:
    cdef readonly Py_ssize_t size
    cdef readonly bint nonneg

    # out = argmin ½‖a − v‖² + level·P(v), over v ≥ 0 with `nonneg`. `out` must not overlap `a`.
    cdef int prox(self, const double* a, double level, double* out) except -1 nogil


cdef inline double shrink(double value, double level, bint nonneg) noexcept nogil:
    # Soft thresholding, or its positive part.
    cdef double above = value - level, below = value + level
    above = above if above > 0 else 0.0
    below = below if below < 0 else 0.0
    return above if nonneg else above + below
