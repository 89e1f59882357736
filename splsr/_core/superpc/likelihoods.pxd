cdef class Likelihood:
    cdef readonly Py_ssize_t n  # samples
    cdef Py_ssize_t n_predictors  # linear predictors, each with a coefficient for every column
    cdef bint has_intercept  # if so, the design's first column is all ones
    cdef double[::1] work

    # Make room for designs of up to k columns.
    cdef int reserve(self, Py_ssize_t k) except -1

    # Return the log-likelihood for a row-major n x k design, and add its gradient and the lower
    # triangle of its information to the arrays given. beta[j * n_predictors + g] belongs to
    # column j and predictor g, and beta = 0 is the null model.
    cdef double evaluate(
        self, const double* design, Py_ssize_t k, const double* beta,
        double* gradient, double* information,
    ) noexcept nogil
