from libc.stdint cimport uint64_t

# max(abs(x)), or NaN if x holds one
cdef double max_abs(Py_ssize_t n, const double* x) noexcept nogil

# Centre x in place, store its mean and return its standard deviation. A constant x becomes
# exactly 0 and returns 0.
cdef double center(Py_ssize_t n, double* x, double* mean) noexcept nogil

# Likewise, where x[i] counts weights[i] times. Only the values that count make x constant.
cdef double weighted_center(
    Py_ssize_t n, double* x, const double* weights, double* mean
) noexcept nogil

# weights @ x**2
cdef double weighted_squares(Py_ssize_t n, const double* weights, const double* x) noexcept nogil

# An array of any layout, read in place. Its entries stand for (entry - mean) * scale.
cdef struct Matrix:
    const char* data
    Py_ssize_t n, p
    Py_ssize_t down, across  # in bytes
    bint single  # float32
    const double* mean  # by column; NULL for the entries as they are
    const double* scale

# The pointer is good for as long as the array lives.
cdef Matrix describe(array) except *

# For each bit j of `wanted`, copy `height` rows of column first + j to out + j * stride.
cdef void copy_block(
    const Matrix* x, Py_ssize_t top, Py_ssize_t height, Py_ssize_t first, uint64_t wanted,
    double* out, Py_ssize_t stride,
) noexcept nogil
