# The standard normal distribution, in forms that stay accurate far into its tails.

from libc.math cimport M_PI, M_SQRT1_2, erfc, exp, sqrt
from scipy.special.cython_special cimport erfcx


cdef inline double density(double v) noexcept nogil:
    return exp(-0.5 * v * v) / sqrt(2 * M_PI)


cdef inline double lower_tail(double v) noexcept nogil:
    return 0.5 * erfc(-v * M_SQRT1_2)


cdef inline double mills(double v) noexcept nogil:
    # Mills' ratio: the upper tail over the density.
    return sqrt(M_PI / 2) * erfcx(<double>(v * M_SQRT1_2))


cdef inline double mills_decline(double v) noexcept nogil:
    # Minus the derivative of Mills' ratio. Far out, a series replaces the cancelling difference.
    cdef double square, total = 1
    cdef int k
    if v < 30:
        return 1 - v * mills(v)
    square = 1 / (v * v)
    for k in range(17, 1, -2):
        total = 1 - k * square * total
    return square * total
