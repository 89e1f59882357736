from splsr._core.spls.design cimport Design

# How many variables Benjamini and Hochberg's rule accepts at `level`, by their partial
# correlations with the one response given m orthonormal scores. The scores' products with X are
# the m columns, `stride` apart, of `products`, and with Y they are `y_loadings`.
cdef Py_ssize_t count_discoveries(
    const Design* design, Py_ssize_t m, const double* products, Py_ssize_t stride,
    const double* y_loadings, double level,
) except -1 nogil

# out = z where it is among the `count` largest in size, ties included, and 0 elsewhere
cdef void keep_largest(Py_ssize_t p, const double* z, Py_ssize_t count, double* out) noexcept nogil
