# The w in [lowest, 1] that maximises sum(log(1 + w * beta)), given 1 / beta
cdef double best_weight(Py_ssize_t n, const double* inverse_betas, double lowest) noexcept nogil
