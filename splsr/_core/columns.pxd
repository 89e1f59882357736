# max(abs(x)), or NaN if x holds one
cdef double max_abs(Py_ssize_t n, const double* x) noexcept nogil

# Centre x in place, store its mean and return its standard deviation. A constant x becomes
# exactly 0 and returns 0.
cdef double center(Py_ssize_t n, double* x, double* mean) noexcept nogil
