# The Cholesky factor L of I + P; this base class is the identity. Each solve works in place on
# the rows of a column-major count x size matrix, so its inner loop runs over contiguous memory.
cdef class Factor:
    cdef readonly Py_ssize_t size

    # rows = solve(L, rows.T).T
    cdef int forward(self, Py_ssize_t count, double* rows) except -1 nogil

    # rows = solve(L.T, rows.T).T
    cdef int backward(self, Py_ssize_t count, double* rows) except -1 nogil
