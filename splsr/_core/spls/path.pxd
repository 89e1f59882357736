from splsr._core.spls.design cimport Design
from splsr._core.spls.direction cimport Direction
from splsr._core.spls.pls cimport Pls
from splsr._core.spls.space cimport Space


# Sparse PLS at one threshold, a step at a time.
cdef class Path:
    cdef const Design* design
    cdef double threshold  # eta, or the false discovery rate
    cdef bint by_fdr, by_simpls
    cdef double noise  # a Z with nothing larger holds only rounding errors
    cdef Py_ssize_t step
    cdef bint ran_out  # the last step found no rank left
    cdef bint untrusted  # the covariance form failed: start again from the columns
    cdef Direction direction
    cdef Pls pls
    cdef Space space
    cdef bint gram_pays
    cdef double[::1] gram
    cdef Py_ssize_t[::1] active  # in the order of joining
    cdef Py_ssize_t[::1] waiting  # the other variables that vary in training
    cdef Py_ssize_t n_waiting
    cdef bint changed  # the PLS is not yet of the active variables
    cdef int[::1] joined  # the step at which each variable joined, or 0
    cdef double[::1] residuals  # n x q

    cdef void bind(self, const Design* design) noexcept nogil
    cdef bint is_open(self) noexcept nogil
    cdef bint needs_pass(self) noexcept nogil
    cdef int next_cross(self, double* z) except -1 nogil
    cdef int begin_step(self, const double* z) except -1 nogil
    cdef int end_step(self) except -1 nogil

    cdef Py_ssize_t select(self, const double* z) except -1 nogil
    cdef Py_ssize_t discoveries(self) except -1 nogil
    cdef int adopt(self, Py_ssize_t n_active) except -1 nogil
    cdef int refit(self) except -1 nogil
    cdef void update_residuals(self) noexcept nogil
