# The Laplace prior, for an observation z >= 0 with unit noise, so that `rate` is R's a * s.
# The first four functions mean what they do in cauchy.pxd.

cdef double bayes_factor(double z, double rate) noexcept nogil
cdef double threshold_odds(double z, double rate) noexcept nogil
cdef double median(double z, double rate, double null_odds) noexcept nogil
cdef double signal_mean(double z, double rate) noexcept nogil

# out = 1 / beta(z), with one rate for each z
cdef void inverse_betas(
    Py_ssize_t n, const double* z, const double* rate, double* out
) noexcept nogil

# The log of the marginal density of z, less a constant, given w and 1 / beta(z)
cdef double log_marginal(double z, double rate, double w, double inverse_beta) noexcept nogil
