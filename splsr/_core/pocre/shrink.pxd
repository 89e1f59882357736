cpdef enum Rule:
    EBTZ
    EBT
    L1
    SCAD
    MCP
    QUOTA  # screening: the threshold that admits `quota` new variables


cdef struct Penalty:
    Rule rule
    double strength  # lambda
    double gamma
    Py_ssize_t n_constant  # variables that do not vary, and whose entries are 0
    Py_ssize_t quota
    const unsigned char* admitted  # the variables that do not count toward the quota


# Threshold the p entries of a non-zero `loading` in place. Lists those that are left in
# `support`, and returns their number. `work` holds p values.
cdef Py_ssize_t shrink(
    const Penalty* penalty, Py_ssize_t p, double* loading, Py_ssize_t* support, double* work
) noexcept nogil
