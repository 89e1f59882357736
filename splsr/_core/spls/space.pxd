from splsr._core.spls.design cimport Design

# Three ways to multiply by X.T @ X on the active columns of X. They give the same fit.
cdef enum Form:
    COLUMNS  # read the columns twice; the most accurate
    COVARIANCE  # read the design's p x p covariance; for many rows
    GRAM  # write each vector as X.T @ a, and read the n x n matrix X @ X.T; for many columns

# A vector of weights takes `length` values: `size` coordinates and, from `image` on, what they
# are multiplied with in an inner product. Under GRAM those are a and X @ X.T @ a. Otherwise both
# are the weights themselves, and `image` is 0.
cdef struct Space:
    const Design* design
    Form form
    const Py_ssize_t* active
    Py_ssize_t n_active
    double squares  # the trace of X.T @ X
    double* gram  # lower triangle, n x n; NULL unless GRAM may be used
    Py_ssize_t n_in_gram
    Py_ssize_t size, image, length
    Py_ssize_t score_length  # n; under COVARIANCE the score's products with all p columns follow

# Take in the columns that were appended to `active`, and set the sizes for `form`. Under GRAM,
# gram.pyx must then add them to the Gram matrix.
cdef int update(Space* space, Form form, Py_ssize_t n_active) except -1 nogil

# out = X.T @ Y, as q vectors
cdef void cross_products(const Space* space, double* out) noexcept nogil

# Whether a vector's norm stands clear of the rounding errors of its form.
cdef bint is_resolved(const Space* space, const double* vector) noexcept nogil

# score = X @ weights and loading = X.T @ score. Returns the score's sum of squares, or 0 if
# rounding errors may swamp it. `work` holds n + n_active values.
cdef double apply(
    const Space* space, const double* weights, double* score, double* loading, double* work
) noexcept nogil

# Write m vectors as the columns of an n_active x m matrix.
cdef void expand(
    const Space* space, Py_ssize_t m, const double* vectors, double* out
) noexcept nogil
