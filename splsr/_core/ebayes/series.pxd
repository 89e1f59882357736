# Special functions without calls or branches, so that loops over them vectorise.

from libc.math cimport M_LOG2E
from libc.stdint cimport uint64_t
from libc.string cimport memcpy


cdef inline double vector_expm1(double h) noexcept nogil:
    # expm1 for 0 <= h <= 700: h = k log(2) + r, with a series in r.
    cdef double rounder = 6755399441055744.0  # adding 1.5 * 2**52 leaves k in the low bits
    cdef double shifted = h * M_LOG2E + rounder, k = shifted - rounder, power
    cdef double r = (h - k * 6.93147180369123816490e-01) - k * 1.90821492927058770002e-10
    cdef double r2 = r * r, r4 = r2 * r2
    cdef double head = (1 + r * (1.0 / 2)) + r2 * (1.0 / 6 + r * (1.0 / 24))
    cdef double body = (1.0 / 120 + r * (1.0 / 720)) + r2 * (1.0 / 5040 + r * (1.0 / 40320))
    cdef double tail = (1.0 / 362880 + r * (1.0 / 3628800)) + r2 * (
        1.0 / 39916800 + r * (1.0 / 479001600)
    )
    cdef uint64_t bits
    memcpy(&bits, &shifted, sizeof(double))
    bits = (bits + 1023) << 52
    memcpy(&power, &bits, sizeof(double))
    return power * r * (head + r4 * (body + r4 * tail)) + (power - 1)


cdef inline double vector_mills(double v) noexcept nogil:
    # Mills' ratio for v >= 0, to rounding. The polynomial is mpmath's 24-term Chebyshev fit of
    # (v + 5) * mills(v) in t = (v - 5) / (v + 5).
    cdef double inverse = 1 / (v + 5), t = 1 - 10 * inverse, t2 = t * t
    cdef double total = -1.9658975350712284e-09 - 3.557387696981867e-10 * t
    total = total * t2 + (2.3233082932940028e-08 + 3.314020903344033e-09 * t)
    total = total * t2 + (-1.689507861662927e-07 - 1.7716963641695178e-08 * t)
    total = total * t2 + (1.0865133213090152e-06 + 9.714014139385068e-08 * t)
    total = total * t2 + (-6.9405068590353385e-06 - 8.364769835965811e-07 * t)
    total = total * t2 + (4.181267401116905e-05 + 9.975019887409704e-06 * t)
    total = total * t2 + (-0.00014883252059348832 - 0.00012473575030717336 * t)
    total = total * t2 + (-0.0019999620687632617 + 0.0013658591836822804 * t)
    total = total * t2 + (0.05212550242204107 - 0.00750328282411073 * t)
    total = total * t2 + (0.4136447157321585 - 0.17325473408686237 * t)
    total = total * t2 + (1.2415470615738775 - 0.7859110755465564 * t)
    total = total * t2 + (1.9280810471531575 - 1.66786659518896 * t)
    return total * inverse
