from splsr._core.spls.space cimport Space

cdef enum Outcome:
    FITTED
    EXHAUSTED  # the active columns explain nothing more of Y
    UNTRUSTED  # rounding errors may swamp the next component, in this form of the space


# Dense PLS on a Space. Component k has unit-norm training scores X @ weights[:, k], so the
# coefficients are weights @ y_loadings.T. Columns of vectors lie space.length apart, and of
# scores space.score_length apart.
cdef class Pls:
    cdef const Space* space
    cdef bint nipals  # NIPALS PLS2, or else de Jong's SIMPLS
    cdef Py_ssize_t most, count  # components: the capacity, and those fitted
    cdef double* weights
    cdef double* scores
    cdef double* y_loadings  # q x count
    cdef double* score_norms  # what NIPALS multiplies `weights` and `scores` by
    cdef double* loadings
    cdef double* basis  # SIMPLS: the loadings, made orthonormal
    cdef double* cross  # X.T @ Y
    cdef double* deflated
    cdef double* products  # deflated.T @ deflated
    cdef double stale_below
    cdef double* work
    cdef double* block
    cdef Py_ssize_t block_size

    cdef int restart(self, const Space* space) except -1 nogil
    cdef int extend(self, Py_ssize_t count) except -1 nogil
    cdef void coefficients(self, double* out) noexcept nogil
    cdef int unspanned_cross(self, double* out) except -1 nogil

    cdef int add_component(self) except -1 nogil
    cdef int leading_weights(self, double* weights) except -1 nogil
    cdef void refresh_products(self) noexcept nogil
    cdef void deflate(self) noexcept nogil
