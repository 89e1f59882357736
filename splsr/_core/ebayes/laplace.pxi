# The posterior under the Laplace prior: on each side of 0, a truncated normal density.

from libc.math cimport M_PI, exp, fabs, log, sqrt
from scipy.special.cython_special cimport ndtri

from splsr._core.ebayes.normal cimport density, lower_tail, mills, mills_decline
from splsr._core.ebayes.roots cimport short_integral, short_quantile
from splsr._core.ebayes.series cimport vector_expm1, vector_mills
from splsr._core.simd cimport simd_void

# This many standard deviations out, a normal tail is negligible but does not yet underflow.
cdef double LAPLACE_FAR = 30


cdef double decline(double v, double unused) noexcept nogil:
    return mills_decline(v)


cdef double curvature(double v, double unused) noexcept nogil:
    # The second derivative of Mills' ratio, by its series for v >= LAPLACE_FAR.
    cdef double square = 1 / (v * v), total = 1
    cdef int k
    for k in range(8, 0, -1):
        total = 1 - (2 * k + 1) * (k + 1.0) / k * square * total
    return 2 * square * total / v


cdef double imbalance(double z, double rate) noexcept nogil:
    # The posterior mass above 0 less that below, in units of the density at 0.
    if z < 0.01 * max(rate, 1.0):
        return short_integral(decline, 0, rate, z)
    return mills(rate - z) - mills(rate + z)


cdef inline double total_mass(double z, double rate) noexcept nogil:
    return mills(rate - z) + mills(rate + z)


cdef double laplace_bayes_factor(double z, double rate) noexcept nogil:
    return rate / 2 * total_mass(z, rate)


cdef double laplace_threshold_odds(double z, double rate) noexcept nogil:
    return rate / 2 * imbalance(z, rate)


cdef double laplace_relative_posterior(double mu, double centre) noexcept nogil:
    # The posterior density of a signal mu > 0, over that at 0.
    return exp(mu * (centre - mu / 2))


cdef double tail_quantile(double start, double mass) noexcept nogil:
    # How far beyond a far `start` a normal tail holds `mass`, in units of the density at start.
    cdef double mu = 0
    for _ in range(6):
        mu = log(mills(start + mu) / mass) / (start + mu / 2)
    return mu


cdef double laplace_median(double z, double rate, double null_odds) noexcept nogil:
    cdef double centre = z - rate, null_mass = null_odds / rate, mass_before, other_mass
    if centre > 2 * LAPLACE_FAR:
        return centre
    mass_before = imbalance(z, rate) / 2 - null_mass
    if not mass_before > 0:
        return 0
    if mass_before * max(fabs(centre), 1.0) < 0.01:
        return short_quantile(laplace_relative_posterior, centre, mass_before)
    if centre < -LAPLACE_FAR:
        return tail_quantile(-centre, total_mass(z, rate) / 2 + null_mass)
    other_mass = density(centre) * (null_mass + mills(rate + z) / 2)
    return max(centre - ndtri(lower_tail(centre) / 2 + other_mass), 0.0)


cdef double laplace_signal_mean(double z, double rate) noexcept nogil:
    if z - rate > LAPLACE_FAR:
        return z - rate
    # Three forms of one quantity, each used where it does not cancel.
    if z >= 0.01 * max(rate, 1.0):
        return (mills_decline(rate - z) - mills_decline(rate + z)) / total_mass(z, rate)
    if rate > 1.02 * LAPLACE_FAR:
        return short_integral(curvature, 0, rate, z) / total_mass(z, rate)
    return z - rate * (imbalance(z, rate) / total_mass(z, rate))


cdef simd_void laplace_inverse_betas(
    Py_ssize_t n, const double* z, const double* rate, double* out
) noexcept nogil:
    # out = 1 / beta(z), with one rate for each z
    cdef Py_ssize_t i
    cdef double centre, near, reflected, half_square, factor
    for i in range(n):
        centre = z[i] - rate[i]
        half_square = centre * centre / 2
        half_square = half_square if half_square < 700 else 700
        near = vector_mills(fabs(centre))
        reflected = sqrt(2 * M_PI) * (vector_expm1(half_square) + 1) - near
        factor = rate[i] / 2 * ((reflected if centre > 0 else near) + vector_mills(z[i] + rate[i]))
        # beta must stay above -1, where the likelihood at w = 1 has a pole.
        out[i] = 1 / ((factor if factor > 1e-15 else 1e-15) - 1)


cdef double laplace_log_marginal(
    double z, double rate, double w, double inverse_beta
) noexcept nogil:
    # The log of the marginal density of z, less a constant.
    # Far out beta overflows, and z**2 / 2 would drown the part that depends on the rate.
    if z - rate > LAPLACE_FAR:
        return log(w * rate * sqrt(M_PI / 2)) + rate * (rate / 2 - z)
    return log(1 + w / inverse_beta) - z * z / 2
