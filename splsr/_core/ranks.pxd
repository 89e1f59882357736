# sorted(x)[k], for values without NaN. Reorders x so that nothing before k is larger.
cdef double kth_smallest(Py_ssize_t n, double* x, Py_ssize_t k) noexcept nogil

# median(x), for n >= 1 values without NaN. Reorders x.
cdef double median(Py_ssize_t n, double* x) noexcept nogil
