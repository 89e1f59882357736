cimport cython

from splsr._core.classify.screen cimport CovarianceScreen


@cython.final
cdef class WeightedSparsePLS:
    cdef const double[::1, :] x
    cdef Py_ssize_t n, p, max_components

    # The last fit. Entries for columns follow the order of `active`, which is the order of joining.
    cdef Py_ssize_t n_active, n_components
    cdef Py_ssize_t[::1] active
    cdef double[::1] slopes, residual
    cdef double[:, ::1] weights, rotations

    cdef CovarianceScreen screen
    cdef unsigned char[::1] is_active
    cdef double[::1] response, covariances, work, overlaps
    cdef double[:, ::1] columns, scores
    cdef double first_score_norm

    cdef int fit(
        self, const double* root_weight, const double* z, Py_ssize_t steps, double eta
    ) except -1 nogil
    cdef bint _join(self, const double* root_weight, double threshold) noexcept nogil
    cdef void _restart(self) noexcept nogil
    cdef bint _add_component(self) noexcept nogil
