# The quasi-Cauchy prior, for an observation z >= 0 with unit noise. `null_odds` is (1 - w) / w.
# The prior has no parameter: `rate` is unused, and gives it the signatures of the Laplace prior.

# 1 + beta(z)
cdef double bayes_factor(double z, double rate) noexcept nogil

# The null odds for which z is the threshold
cdef double threshold_odds(double z, double rate) noexcept nogil

cdef double median(double z, double rate, double null_odds) noexcept nogil

# The posterior mean, given that the signal is not 0
cdef double signal_mean(double z, double rate) noexcept nogil

# out = 1 / beta(x / scale)
cdef void inverse_betas(Py_ssize_t n, const double* x, double scale, double* out) noexcept nogil
