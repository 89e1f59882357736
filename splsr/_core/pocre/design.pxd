cdef struct SparseVector:
    const double* values  # all p of them
    const Py_ssize_t* support
    Py_ssize_t size


cdef class Design:
    cdef Py_ssize_t p, n_constant  # the variables, and those that do not vary
    # A sum of squares below this share of its terms' is rounding error.
    cdef double resolution

    # For the centred training matrix X: store X'X v in `out` and return v'X'X v.
    cdef double multiply(self, const SparseVector* v, double* out) noexcept nogil
