# Products with some columns of an n-row matrix x, which stay where they are.

# out = x[:, columns] @ coefficients
cdef void combine(
    Py_ssize_t n, const double* x, Py_ssize_t count, const Py_ssize_t* columns,
    const double* coefficients, double* out,
) noexcept nogil

# out = weight[columns, None] * (x[:, columns].T @ vectors), for m vectors that lie `stride` apart
cdef void correlate(
    Py_ssize_t n, const double* x, const double* weight, Py_ssize_t count,
    const Py_ssize_t* columns, Py_ssize_t m, const double* vectors, Py_ssize_t stride, double* out,
) noexcept nogil

# out = (x[:, columns] - mean[columns]) * weight[columns]
cdef void gather(
    Py_ssize_t n, const double* x, const double* mean, const double* weight, Py_ssize_t count,
    const Py_ssize_t* columns, double* out,
) noexcept nogil

# out = weight[:, None] * (x.T @ vectors), for all p columns and m adjacent vectors
cdef int correlate_all(
    Py_ssize_t n, Py_ssize_t p, const double* x, const double* weight, Py_ssize_t m,
    const double* vectors, double* out,
) except -1 nogil

# out = a * b
cdef void multiply(Py_ssize_t n, const double* a, const double* b, double* out) noexcept nogil
