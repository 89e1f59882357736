# What POCRE's thresholding rule takes. The first two are members of Prior in posterior.pyx.

cdef double cauchy_threshold_odds(double z, double rate) noexcept nogil
cdef double cauchy_median(double z, double rate, double null_odds) noexcept nogil

# out = 1 / beta(x / scale)
cdef void cauchy_inverse_betas(
    Py_ssize_t n, const double* x, double scale, double* out
) noexcept nogil

# The w in [lowest, 1] that maximises sum(log(1 + w * beta)), given 1 / beta
cdef double best_weight(Py_ssize_t n, const double* inverse_betas, double lowest) noexcept nogil
