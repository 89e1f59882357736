# Quadrature and root finding for smooth curves with one parameter.

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite, log1p, sqrt

ctypedef double (*Curve)(double point, double parameter) noexcept nogil


cdef inline double short_integral(
    Curve curve, double parameter, double middle, double half_width
) noexcept nogil:
    # Three-point Gauss-Legendre: exact to rounding if the curve changes by only a few per cent.
    cdef double offset = sqrt(0.6) * half_width
    cdef double sides = curve(middle - offset, parameter) + curve(middle + offset, parameter)
    return half_width * (5 * sides + 8 * curve(middle, parameter)) / 9


cdef inline double short_quantile(Curve curve, double parameter, double mass) noexcept nogil:
    # The small point up to which the integral from 0 is `mass`, for a curve that starts at 1.
    cdef double point = mass
    for _ in range(3):
        point += (
            mass - short_integral(curve, parameter, point / 2, point / 2)
        ) / curve(point, parameter)
    return point


cdef inline double crossing(Curve curve, double parameter, double level) noexcept nogil:
    # Where a non-negative curve that grows without bound reaches `level`; 0 if it starts above.
    # The Illinois method, on log1p of the curve, which tames growth like exp(t**2 / 2).
    cdef double target = log1p(level), low = 0, high = 1, point = 0, gap
    cdef double below = log1p(curve(0, parameter)) - target, above
    cdef int last_side = 0
    if below >= 0:
        return 0
    if not isfinite(level):
        return INFINITY
    while True:
        above = log1p(curve(high, parameter)) - target
        if not above < 0:
            break
        low, below, high = high, above, 2 * high
    for _ in range(200):
        point = low + (high - low) * (below / (below - above) if isfinite(above) else 0.5)
        gap = log1p(curve(point, parameter)) - target
        if fabs(gap) <= 4 * DBL_EPSILON * target or high - low <= 4 * DBL_EPSILON * high:
            break
        if gap < 0:
            above /= 2 if last_side < 0 else 1
            low, below, last_side = point, gap, -1
        else:
            below /= 2 if last_side > 0 else 1
            high, above, last_side = point, gap, 1
    return point
