# One training set, described without copying it. Matrices are column-major.
#
# The standardised predictors are X = (x - mean) * weight, and Y = y. Scores are found for all n
# rows, and those with train == 1 are fitted. If `covariance` is there, it stands for the
# training rows, and the n rows are only scored.
cdef struct Design:
    Py_ssize_t n, p, q
    Py_ssize_t n_train
    const double* x  # n x p
    const double* y  # n x q
    const double* train  # n
    const double* mean  # p
    const double* weight  # p; 0 for a column that is constant in training
    const double* squares  # p: the diagonal of X.T @ X
    const double* cross  # p x q: X.T @ Y
    const double* covariance  # p x p: X.T @ X, or NULL
    double y_squares  # the trace of Y.T @ Y

cdef extern from *:
    # A product X.T @ Y below this share of norm(X) * norm(Y) is rounding noise.
    const double NOISE "1e-14"
    # Whole-number data put products exactly at a threshold, give or take this share of it.
    const double TIED "1e-12"
