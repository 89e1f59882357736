# Ordinary PLS on the columns A of a problem: de Jong's SIMPLS, or NIPALS PLS2. A component takes
# two products with X, and its work is cut at them, so that many fits can share each pass over x.

from splsr._core.eigen cimport leading_eigenvector, trace
from splsr._core.small cimport (
    add_columns, column_dots, inner_product, outer_product, vector_product,
)
from splsr._core.vectors cimport sign_of_largest

# A sum of squares below this share of its terms is not trusted. Forms that multiply X by itself
# lose twice the digits, and give way to COLUMNS while half of them are left.
cdef double TRUSTED_IN_COLUMNS = 1e-22
cdef double TRUSTED_IN_PRODUCTS = 1e-7

# Three ways to hold a vector w with an entry for each column in A. They give the same fit.
cdef enum Form:
    COLUMNS  # as it is; X @ w and X.T @ t read x
    COVARIANCE  # as it is; X.T @ X @ w reads the problem's covariance. For many rows
    DUAL  # as n values a with w = X.T @ a, followed by X @ w. For many columns


# Component k has unit-norm training scores X @ weights[:, k], so the coefficients are
# weights @ y_loadings.T.
cdef struct Pls:
    Problem* problem
    bint nipals
    Py_ssize_t most, count  # components: the capacity, and those fitted
    bint exhausted  # A explains nothing more of Y
    bint settled  # nor does any other column
    bint scoring  # the next component waits for its score
    Word* A
    Py_ssize_t size  # of A
    double squares  # the trace of X.T @ X
    Form form
    bint careful  # rounding errors ruled out all forms but COLUMNS
    # A vector takes `length` values. An inner product multiplies the first `width` of one with
    # those from `image` on of the other.
    Py_ssize_t length, width, image
    Py_ssize_t score_length  # n; under COVARIANCE the scored rows, and then X.T @ score
    double* weights  # length x count
    double* loadings  # length x count; the last is found only when the next component needs it
    double* basis  # SIMPLS: the loadings, made orthonormal
    double* scores  # score_length x count
    double* y_loadings  # q x count
    double* score_norms  # what NIPALS multiplies `weights` and `scores` by
    double* cross  # length x q: X.T @ Y
    double* deflated  # length x q
    double* products  # deflated.T @ deflated
    double stale_below, weight_squares
    double* column_squares  # of A, unless DUAL
    double* work
    double* spare  # width x q, for a report's queued products: no restart comes before they run
    double* block  # holds all these
    Py_ssize_t block_size
    # DUAL: X @ X.T @ Y over the columns `summed`, since a column need be added only once.
    double* cross_image
    Word* summed
    const Matrix* gram  # X @ X.T over the columns `in_gram`, or NULL
    Word* in_gram
    double gram_squares
    Word* joining  # work space
    Word* beyond_gram


cdef inline double inner(const Pls* pls, const double* a, const double* b) noexcept nogil:
    return dot(pls.width, a, b + pls.image)


cdef inline void inners(
    const Pls* pls, Py_ssize_t m, const double* vectors, const double* b, double* out
) noexcept nogil:
    # out = vectors.T @ b
    column_dots(pls.width, m, vectors, pls.length, b + pls.image, out)


cdef void remove_parts(
    const Pls* pls, Py_ssize_t m, const double* parts, const double* probes, double* vector
) noexcept nogil:
    # vector -= parts @ (probes.T @ vector)
    if m:
        inners(pls, m, probes, vector, pls.work)
        add_columns(pls.length, m, -1, parts, pls.length, pls.work, vector)


cdef void append_to_basis(const Pls* pls, Py_ssize_t m, const double* vector) noexcept nogil:
    # Gram-Schmidt. Its second pass removes what rounding left of the first.
    cdef double* new = pls.basis + m * pls.length
    cdef double squares
    memcpy(new, vector, pls.length * sizeof(double))
    for _ in range(2):
        remove_parts(pls, m, pls.basis, pls.basis, new)
    squares = inner(pls, new, new)
    scal(pls.length, 1 / sqrt(squares) if squares > 0 else 0, new)


cdef simd_void subtract_outer(
    Py_ssize_t m, Py_ssize_t n, const double* a, const double* b, double* c
) noexcept nogil:
    # c -= outer(a, b)
    cdef Py_ssize_t i, j
    cdef double factor
    for j in range(n):
        factor = b[j]
        for i in range(m):
            c[i + j * m] -= a[i] * factor


cdef inline double* carve(double** cursor, Py_ssize_t count) noexcept nogil:
    cdef double* piece = cursor[0]
    cursor[0] += count
    return piece


cdef int restart(Pls* pls) except -1 nogil:
    # Forget all components, and choose the form for A as it now is.
    cdef const Problem* problem = pls.problem
    cdef Py_ssize_t n = problem.n, q = problem.q, most = min(pls.most, pls.size)
    pls.count, pls.exhausted, pls.form = 0, False, COLUMNS
    pls.length, pls.width, pls.image, pls.score_length = pls.size, pls.size, 0, n
    if not pls.careful and problem.covariance != NULL:
        pls.form, pls.score_length = COVARIANCE, problem.n_scored + problem.p
    elif not pls.careful and q <= n < pls.size:
        pls.form, pls.length, pls.width, pls.image = DUAL, 2 * n, n, n
    cdef Py_ssize_t length = pls.length, side = min(q, pls.width)
    cdef Py_ssize_t work_size = max(2 * side * side + side, n * (pls.form == COLUMNS), q, most)
    cdef Py_ssize_t needed = (
        length * (3 * most + 3 * q + 1) + most * (pls.score_length + q + 1) + side * side
        + work_size
    )
    if needed > pls.block_size:
        free(pls.block)
        pls.block, pls.block_size = NULL, 0
        pls.block = doubles(CACHE_LINE + needed + needed // 4)
        pls.block_size = needed + needed // 4
    cdef double* cursor = aligned(pls.block)
    pls.scores = carve(&cursor, most * pls.score_length)
    pls.weights = carve(&cursor, length * most)
    pls.loadings = carve(&cursor, length * most)
    pls.cross = carve(&cursor, length * q)
    pls.deflated = carve(&cursor, length * q)
    pls.work = carve(&cursor, work_size)
    pls.column_squares = carve(&cursor, length)
    pls.y_loadings = carve(&cursor, most * q)
    pls.score_norms = carve(&cursor, most)
    pls.products = carve(&cursor, side * side)
    pls.basis = carve(&cursor, length * most)
    pls.spare = carve(&cursor, length * q)
    if pls.form != DUAL:
        pack(problem.p, pls.A, problem.squares, pls.column_squares)
    return 0


cdef inline bint is_open(const Pls* pls) noexcept nogil:
    # Whether any variable can still join.
    return pls.size < pls.problem.n_varying and not pls.settled


cdef inline bint wants_more(const Pls* pls, Py_ssize_t count) noexcept nogil:
    return not pls.exhausted and pls.count < min(count, pls.size)


cdef inline Product on_a(
    const Pls* pls, const double* rows, double* columns, double* out
) noexcept nogil:
    cdef const Problem* problem = pls.problem
    return Product(problem.x, problem.scale, pls.A, pls.size, rows, columns, columns != NULL, out)


cdef int queue_image(Pls* pls, Sweep sweep, const double* rows, double* out) except -1 nogil:
    # out = X @ X.T @ rows, for DUAL
    cdef const Problem* problem = pls.problem
    cdef Product rest = on_a(pls, rows, NULL, out)
    clear(problem.n, out)
    if pls.gram != NULL:
        sweep.add(Product(pls.gram, NULL, NULL, problem.n, NULL, <double*>rows, False, out))
        rest.size = subtract_sets(problem.p, pls.A, pls.in_gram, pls.beyond_gram)
        rest.members = pls.beyond_gram
    return sweep.add(rest)


cdef int queue_cross_image(Pls* pls, Sweep sweep) except -1 nogil:
    # By adding the columns that have joined, unless a Gram matrix holds more of them.
    cdef const Problem* problem = pls.problem
    cdef Py_ssize_t n = problem.n, p = problem.p, r
    cdef Py_ssize_t joining = subtract_sets(p, pls.A, pls.summed, pls.joining)
    cdef Py_ssize_t beyond = subtract_sets(p, pls.A, pls.in_gram, pls.beyond_gram)
    memcpy(pls.summed, pls.A, panels_in(p) * sizeof(Word))
    if pls.cross_image == NULL:
        pls.cross_image = <double*>sweep.pool.zeroed(n * problem.q, sizeof(double))
    for r in range(problem.q):
        if problem.cross == NULL or 2 * beyond + n < joining:
            queue_image(pls, sweep, problem.weighted_y + r * n, pls.cross_image + r * n)
        else:
            sweep.add(Product(problem.x, problem.scale, pls.joining, joining, NULL,
                              problem.cross + r * p, False, pls.cross_image + r * n))
    return 0


cdef int queue_cross(Pls* pls, Sweep sweep) except -1 nogil:
    cdef const Problem* problem = pls.problem
    cdef Py_ssize_t r
    if pls.form == DUAL:
        return queue_cross_image(pls, sweep)
    for r in range(problem.q):
        if problem.cross != NULL:
            pack(problem.p, pls.A, problem.cross + r * problem.p, pls.cross + r * pls.length)
        else:
            sweep.add(on_a(pls, problem.weighted_y + r * problem.n, pls.cross + r * pls.length,
                           NULL))
    return 0


cdef int queue_loading(Pls* pls, Sweep sweep) except -1 nogil:
    # X.T @ t for the last score t. The first component starts from X.T @ Y instead.
    if pls.count == 0:
        return queue_cross(pls, sweep)
    cdef const Problem* problem = pls.problem
    cdef const double* score = pls.scores + (pls.count - 1) * pls.score_length
    cdef double* loading = pls.loadings + (pls.count - 1) * pls.length
    if pls.form == DUAL:
        multiply(problem.n, score, problem.weights, loading)
        queue_image(pls, sweep, loading, loading + problem.n)
    elif pls.form == COLUMNS:
        multiply(problem.n, score, problem.weights, pls.work)
        sweep.add(on_a(pls, pls.work, loading, NULL))
    return 0


cdef void start_deflation(Pls* pls) noexcept nogil:
    cdef Py_ssize_t n = pls.problem.n, r
    cdef double* image
    if pls.form == DUAL:
        for r in range(pls.problem.q):
            image = pls.cross + r * pls.length + n
            memcpy(image - n, pls.problem.weighted_y + r * n, n * sizeof(double))
            memcpy(image, pls.cross_image + r * n, n * sizeof(double))
            center_rows(pls.problem, image)
    memcpy(pls.deflated, pls.cross, pls.length * pls.problem.q * sizeof(double))


cdef void deflate(Pls* pls) noexcept nogil:
    # Take the last component out of the cross-products.
    cdef Py_ssize_t k = pls.count - 1, q = pls.problem.q, length = pls.length
    cdef double* loading = pls.loadings + k * length
    cdef double* newest = pls.basis + k * length
    if pls.form == DUAL:
        center_rows(pls.problem, loading + pls.image)
    if pls.nipals or q == 1:  # for one response the two agree, and this needs no basis
        subtract_outer(length, q, loading, pls.y_loadings + k * q, pls.deflated)
        return
    append_to_basis(pls, k, loading)
    inners(pls, q, pls.deflated, newest, pls.work)
    subtract_outer(length, q, newest, pls.work, pls.deflated)
    if q <= pls.width:
        subtract_outer(q, q, pls.work, pls.work, pls.products)


cdef int leading_weights(Pls* pls, double* weights) except -1 nogil:
    # The leading left singular vector of the deflated cross-products, times its singular value.
    cdef Py_ssize_t q = pls.problem.q, width = pls.width, length = pls.length, side = min(q, width)
    cdef double* square = pls.work
    cdef double* spare = square + side * side
    cdef double* vector = spare + side * side
    if q == 1:
        memcpy(weights, pls.deflated, length * sizeof(double))
    elif q <= width:
        # SIMPLS keeps the products up to date by subtraction, until that loses digits.
        if pls.count == 0 or pls.nipals or not trace(q, pls.products) > pls.stale_below:
            inner_product(q, q, width, pls.deflated, length, pls.deflated + pls.image, length,
                          pls.products, q)
            pls.stale_below = trace(q, pls.products) / 100
        memcpy(square, pls.products, q * q * sizeof(double))
        leading_eigenvector(q, square, vector, spare)
        vector_product(length, q, pls.deflated, length, vector, weights)
    else:  # never DUAL
        # square = deflated @ deflated.T
        outer_product(width, width, q, 1, pls.deflated, length, pls.deflated, length, False,
                      square, width)
        leading_eigenvector(width, square, weights, spare)
        inners(pls, q, pls.deflated, weights, pls.work)
        scal(width, sqrt(dot(q, pls.work, pls.work)), weights)
    return 0


cdef inline bint is_resolved(const Pls* pls, const double* vector) noexcept nogil:
    # Whether a DUAL vector's norm stands clear of its rounding errors.
    cdef const Problem* problem = pls.problem
    return inner(pls, vector, vector) > TRUSTED_IN_PRODUCTS * pls.squares * (
        dot(problem.n, vector, vector) * (problem.n_used / problem.total) ** 2
    )


cdef int distrust(Pls* pls) except -1 nogil:
    if pls.form == COLUMNS:
        pls.exhausted = True
        return 0
    pls.careful = True
    return restart(pls)


cdef int queue_score(Pls* pls, Sweep sweep) except -1 nogil:
    # Choose the next weights w, and ask for X @ w. Returns whether there are any.
    cdef const Problem* problem = pls.problem
    cdef double* weights = pls.weights + pls.count * pls.length
    cdef double* score = pls.scores + pls.count * pls.score_length
    if pls.count:
        deflate(pls)
    else:
        start_deflation(pls)
    leading_weights(pls, weights)
    pls.weight_squares = inner(pls, weights, weights)
    if not pls.weight_squares > NOISE * NOISE * pls.squares * problem.y_squares:
        if pls.form == DUAL and not is_resolved(pls, weights):
            distrust(pls)
        else:
            pls.exhausted = True
        return False
    # This makes the new score orthogonal to the others. SIMPLS needs it only against rounding.
    remove_parts(pls, pls.count, pls.weights, pls.loadings, weights)
    if pls.form == DUAL:
        memcpy(score, weights + pls.image, problem.n * sizeof(double))
        return True
    clear(pls.score_length, score)
    if pls.form == COLUMNS:
        sweep.add(on_a(pls, NULL, weights, score))
        return True
    if problem.n_scored:
        sweep.add(Product(problem.reported, NULL, pls.A, pls.size, NULL, weights, True, score))
    sweep.add(Product(problem.covariance, NULL, pls.A, pls.size, NULL, weights, True,
                      score + problem.n_scored))
    return True


cdef int add_component(Pls* pls) except -1 nogil:
    # Scale the new component so that its score has norm 1, if it is more than rounding errors.
    cdef const Problem* problem = pls.problem
    cdef Py_ssize_t k = pls.count, q = problem.q
    cdef double* weights = pls.weights + k * pls.length
    cdef double* loading = pls.loadings + k * pls.length
    cdef double* score = pls.scores + k * pls.score_length
    cdef double* y_loading = pls.y_loadings + k * q
    cdef double squares, factor, share = TRUSTED_IN_COLUMNS
    if pls.form == COVARIANCE:
        pack(problem.p, pls.A, score + problem.n_scored, loading)
        squares, share = dot(pls.size, weights, loading), TRUSTED_IN_PRODUCTS
    else:
        center_rows(problem, score)
        squares = weighted_squares(problem.n, problem.weights, score)
    if not (
        squares > 0 and is_resolved(pls, weights) if pls.form == DUAL
        else squares > share * weighted_squares(pls.size, pls.column_squares, weights)
    ):
        return distrust(pls)
    inners(pls, q, pls.cross, weights, y_loading)
    factor = sign_of_largest(q, y_loading) / sqrt(squares)
    scal(pls.length, factor, weights)
    scal(pls.score_length, factor, score)
    scal(q, factor, y_loading)
    if pls.form == COVARIANCE:
        scal(pls.length, factor, loading)
    pls.score_norms[k] = sqrt(squares / pls.weight_squares)
    pls.count += 1
    return 0


cdef int fit_pls(Py_ssize_t count, Pls* fits, Py_ssize_t components, Sweep sweep) except -1 nogil:
    # Bring all fits to that many components, or to as many as their columns allow.
    cdef Py_ssize_t i
    cdef bint unfinished = True
    while unfinished:
        check_interrupt()
        for i in range(count):
            if wants_more(fits + i, components):
                queue_loading(fits + i, sweep)
        sweep.run()
        for i in range(count):
            fits[i].scoring = wants_more(fits + i, components) and queue_score(fits + i, sweep)
        sweep.run()
        unfinished = False
        for i in range(count):
            if fits[i].scoring:
                add_component(fits + i)
            unfinished |= wants_more(fits + i, components)
    return 0


cdef int queue_expansion(
    const Pls* pls, Sweep sweep, const double* vector, double* out
) except -1 nogil:
    # out[A] = the vector
    cdef Product product = on_a(pls, vector, out, NULL)
    product.packed = False
    if pls.form == DUAL:
        return sweep.add(product)
    unpack(pls.problem.p, pls.A, vector, out)
    return 0


@cython.no_gc_clear
cdef class Fits:
    # `each` fits for every problem of a batch, with no columns yet.
    cdef Batch batch
    cdef Pls* fits
    cdef Py_ssize_t count, each

    def __cinit__(self, Batch batch, Py_ssize_t each, Py_ssize_t components, bint nipals):
        cdef Py_ssize_t i, p = batch.x.p
        cdef Pls* pls
        if each < 1 or components < 1 or batch.problems.scale == NULL:
            raise ValueError("there is nothing to fit, or the problems are not standardised")
        self.batch, self.each = batch, each
        self.fits = <Pls*>batch.pool.zeroed(batch.count * each, sizeof(Pls))
        self.count = batch.count * each
        for i in range(self.count):
            pls = self.fits + i
            pls.problem, pls.most, pls.nipals = batch.problems + i // each, components, nipals
            pls.A, pls.summed = empty_set(batch.pool, p), empty_set(batch.pool, p)
            pls.in_gram, pls.beyond_gram = empty_set(batch.pool, p), empty_set(batch.pool, p)
            pls.joining = empty_set(batch.pool, p)

    def __dealloc__(self):
        cdef Py_ssize_t i
        for i in range(self.count):
            free(self.fits[i].block)
