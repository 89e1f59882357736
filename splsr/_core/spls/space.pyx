"""The active columns of X, in whichever form is cheapest to multiply by."""

from libc.string cimport memcpy

from splsr._core.blas cimport dot, symv
from splsr._core.spls.design cimport Design
from splsr._core.spls.products cimport combine, correlate, multiply

# A sum of squares below this share of its terms is not trusted. Forms that hold products of X
# with itself lose twice the digits, and give way to COLUMNS while half of them are left.
cdef double TRUSTED_IN_COLUMNS = 1e-22
cdef double TRUSTED_IN_PRODUCTS = 1e-7


cdef int update(Space* space, Form form, Py_ssize_t n_active) except -1 nogil:
    cdef const Design* design = space.design
    cdef Py_ssize_t j
    for j in range(space.n_active, n_active):
        space.squares += design.squares[space.active[j]]
    space.form, space.n_active = form, n_active
    space.size = design.n if form == GRAM else n_active
    space.image = design.n if form == GRAM else 0
    space.length = space.size + space.image
    space.score_length = design.n + (design.p if form == COVARIANCE else 0)
    return 0


cdef inline void from_rows(const Space* space, const double* rows, double* out) noexcept nogil:
    # The vector X.T @ rows, over the training rows, under GRAM.
    cdef Py_ssize_t n = space.design.n
    multiply(n, rows, space.design.train, out)
    symv(n, 1, space.gram, n, out, 0, out + n)  # gram @ out


cdef void cross_products(const Space* space, double* out) noexcept nogil:
    cdef const Design* design = space.design
    cdef Py_ssize_t j, response
    for response in range(design.q):
        if space.form == GRAM:
            from_rows(space, design.y + response * design.n, out)
        else:
            for j in range(space.n_active):
                out[j] = design.cross[space.active[j] + response * design.p]
        out += space.length


cdef double squares_of_terms(const Space* space, const double* weights) noexcept nogil:
    # The score's sum of squares if no column cancelled another.
    cdef double total = 0
    cdef Py_ssize_t j
    for j in range(space.n_active):
        total += weights[j] * weights[j] * space.design.squares[space.active[j]]
    return total


cdef void score_rows(
    const Space* space, const double* weights, double* score, double* work
) noexcept nogil:
    cdef const Design* design = space.design
    cdef double shift = 0
    cdef Py_ssize_t i, j
    for j in range(space.n_active):
        work[j] = weights[j] * design.weight[space.active[j]]
        shift += work[j] * design.mean[space.active[j]]
    combine(design.n, design.x, space.n_active, space.active, work, score)
    for i in range(design.n):
        score[i] -= shift


cdef double apply_columns(
    const Space* space, const double* weights, double* score, double* loading, double* work
) noexcept nogil:
    cdef const Design* design = space.design
    score_rows(space, weights, score, work)
    # The training scores sum to 0, so the columns need no centring.
    multiply(design.n, score, design.train, work)
    correlate(design.n, design.x, design.weight, space.n_active, space.active, 1, work, 0, loading)
    cdef double squares = dot(design.n, work, work)
    return squares if squares > TRUSTED_IN_COLUMNS * squares_of_terms(space, weights) else 0


cdef double apply_covariance(
    const Space* space, const double* weights, double* score, double* loading, double* work
) noexcept nogil:
    cdef const Design* design = space.design
    cdef double* products = score + design.n
    cdef Py_ssize_t j
    score_rows(space, weights, score, work)
    combine(design.p, design.covariance, space.n_active, space.active, weights, products)
    for j in range(space.n_active):
        loading[j] = products[space.active[j]]
    cdef double squares = dot(space.n_active, weights, loading)
    return squares if squares > TRUSTED_IN_PRODUCTS * squares_of_terms(space, weights) else 0


cdef bint is_resolved(const Space* space, const double* vector) noexcept nogil:
    cdef Py_ssize_t n = space.design.n
    return space.form != GRAM or (
        dot(n, vector, vector + n) > TRUSTED_IN_PRODUCTS * space.squares * dot(n, vector, vector)
    )


cdef double apply_gram(
    const Space* space, const double* weights, double* score, double* loading
) noexcept nogil:
    cdef Py_ssize_t n = space.design.n
    memcpy(score, weights + n, n * sizeof(double))
    from_rows(space, score, loading)
    return dot(n, loading, loading) if is_resolved(space, weights) else 0


cdef double apply(
    const Space* space, const double* weights, double* score, double* loading, double* work
) noexcept nogil:
    if space.form == GRAM:
        return apply_gram(space, weights, score, loading)
    if space.form == COVARIANCE:
        return apply_covariance(space, weights, score, loading, work)
    return apply_columns(space, weights, score, loading, work)


cdef void expand(
    const Space* space, Py_ssize_t m, const double* vectors, double* out
) noexcept nogil:
    cdef const Design* design = space.design
    if space.form == GRAM:
        correlate(design.n, design.x, design.weight, space.n_active, space.active,
                  m, vectors, space.length, out)
    else:
        memcpy(out, vectors, m * space.length * sizeof(double))
