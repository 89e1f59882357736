"""SIMPLS and NIPALS PLS2, written once for every form of the active columns."""

from libc.math cimport sqrt
from libc.stdlib cimport free
from libc.string cimport memcpy

from splsr._core.blas cimport dot, scal
from splsr._core.eigen cimport leading_eigenvector, trace
from splsr._core.heap cimport doubles
from splsr._core.interrupt cimport check_interrupt
from splsr._core.simd cimport simd_void
from splsr._core.small cimport (
    add_columns, column_dots, inner_product, outer_product, vector_product,
)
from splsr._core.spls.design cimport NOISE
from splsr._core.spls.space cimport Space, apply, cross_products, expand, is_resolved
from splsr._core.vectors cimport sign_of_largest


cdef inline double inner(const Space* space, const double* a, const double* b) noexcept nogil:
    return dot(space.size, a, b + space.image)


cdef inline void inners(
    const Space* space, Py_ssize_t m, const double* vectors, const double* b, double* out
) noexcept nogil:
    # out = vectors.T @ b
    column_dots(space.size, m, vectors, space.length, NULL, b + space.image, out)


cdef void remove_parts(
    const Space* space, Py_ssize_t m, const double* parts, const double* probes, double* vector,
    double* work,
) noexcept nogil:
    # vector -= parts @ (probes.T @ vector)
    if m:
        inners(space, m, probes, vector, work)
        add_columns(space.length, m, -1, parts, space.length, NULL, work, vector)


cdef void append_to_basis(
    const Space* space, Py_ssize_t m, double* basis, const double* vector, double* work
) noexcept nogil:
    # Gram-Schmidt. Its second pass removes what rounding left of the first.
    cdef double* new = basis + m * space.length
    cdef double squares
    memcpy(new, vector, space.length * sizeof(double))
    for _ in range(2):
        remove_parts(space, m, basis, basis, new, work)
    squares = inner(space, new, new)
    scal(space.length, 1 / sqrt(squares) if squares > 0 else 0, new)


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


cdef class Pls:
    def __cinit__(self, Py_ssize_t most, bint nipals):
        self.most, self.nipals = most, nipals

    def __dealloc__(self):
        free(self.block)

    cdef int restart(self, const Space* space) except -1 nogil:
        # Forget all components. Call it whenever the space has changed.
        cdef Py_ssize_t q = space.design.q, length = space.length, side = min(q, space.size)
        cdef Py_ssize_t most = min(self.most, space.n_active)
        cdef Py_ssize_t work_size = max(
            2 * side * side + side, space.design.n + space.n_active, length * q, most
        )
        cdef Py_ssize_t size = (
            most * (3 * length + space.score_length + q + 1) + 2 * length * q + side * side
            + work_size
        )
        if size > self.block_size:
            free(self.block)
            self.block, self.block_size = NULL, 0
            self.block = doubles(size)
            self.block_size = size
        self.weights = self.block
        self.loadings = self.weights + most * length
        self.scores = self.loadings + most * length
        self.y_loadings = self.scores + most * space.score_length
        self.score_norms = self.y_loadings + most * q
        self.cross = self.score_norms + most
        self.deflated = self.cross + length * q
        self.products = self.deflated + length * q
        self.work = self.products + side * side
        self.basis = self.work + work_size
        self.space, self.count = space, 0
        cross_products(space, self.cross)
        memcpy(self.deflated, self.cross, length * q * sizeof(double))
        return 0

    cdef int extend(self, Py_ssize_t count) except -1 nogil:
        # Add components until there are `count`, or one for each active column. Gives an Outcome.
        cdef int outcome = FITTED
        while outcome == FITTED and self.count < min(count, self.most, self.space.n_active):
            check_interrupt()
            outcome = self.add_component()
        return outcome

    cdef int add_component(self) except -1 nogil:
        cdef const Space* space = self.space
        cdef Py_ssize_t k = self.count, q = space.design.q, length = space.length
        cdef double* weights = self.weights + k * length
        cdef double* loading = self.loadings + k * length
        cdef double* score = self.scores + k * space.score_length
        cdef double* y_loading = self.y_loadings + k * q
        cdef double weight_squares, score_squares, factor
        self.leading_weights(weights)
        weight_squares = inner(space, weights, weights)
        if not weight_squares > NOISE * NOISE * space.squares * space.design.y_squares:
            return EXHAUSTED if is_resolved(space, weights) else UNTRUSTED
        # This makes the new score orthogonal to the others. SIMPLS needs it only against rounding.
        remove_parts(space, k, self.weights, self.loadings, weights, self.work)
        score_squares = apply(space, weights, score, loading, self.work)
        if score_squares == 0:
            return UNTRUSTED
        inners(space, q, self.cross, weights, y_loading)
        factor = sign_of_largest(q, y_loading) / sqrt(score_squares)
        scal(length, factor, weights)
        scal(length, factor, loading)
        scal(space.score_length, factor, score)
        scal(q, factor, y_loading)
        self.score_norms[k] = sqrt(score_squares / weight_squares)
        self.deflate()
        self.count += 1
        return FITTED

    cdef int leading_weights(self, double* weights) except -1 nogil:
        # The leading left singular vector of the deflated cross-products, times its singular value.
        cdef const Space* space = self.space
        cdef Py_ssize_t q = space.design.q, size = space.size, length = space.length
        cdef Py_ssize_t side = min(q, size)
        cdef double* square = self.work
        cdef double* spare = square + side * side
        cdef double* vector = spare + side * side
        if q == 1:
            memcpy(weights, self.deflated, length * sizeof(double))
        elif q <= size:
            self.refresh_products()
            memcpy(square, self.products, q * q * sizeof(double))
            leading_eigenvector(q, square, vector, spare)
            vector_product(length, q, self.deflated, length, vector, weights)
        else:  # never under GRAM
            # square = deflated @ deflated.T
            outer_product(size, size, q, 1, self.deflated, length, self.deflated, length,
                          False, square, size)
            leading_eigenvector(size, square, weights, spare)
            inners(space, q, self.deflated, weights, self.work)
            scal(size, sqrt(dot(q, self.work, self.work)), weights)
        return 0

    cdef void refresh_products(self) noexcept nogil:
        # SIMPLS keeps deflated.T @ deflated up to date by subtraction, until that loses digits.
        cdef Py_ssize_t q = self.space.design.q, length = self.space.length
        if self.count and not self.nipals and trace(q, self.products) > self.stale_below:
            return
        inner_product(q, q, self.space.size, self.deflated, length,
                      self.deflated + self.space.image, length, self.products, q)
        self.stale_below = trace(q, self.products) / 100

    cdef void deflate(self) noexcept nogil:
        cdef const Space* space = self.space
        cdef Py_ssize_t k = self.count, q = space.design.q, length = space.length
        cdef double* loading = self.loadings + k * length
        cdef double* newest = self.basis + k * length
        if self.nipals or q == 1:  # for one response the two agree, and this needs no basis
            subtract_outer(length, q, loading, self.y_loadings + k * q, self.deflated)
        else:
            append_to_basis(space, k, self.basis, loading, self.work)
            inners(space, q, self.deflated, newest, self.work)
            subtract_outer(length, q, newest, self.work, self.deflated)
            if q <= space.size:
                subtract_outer(q, q, self.work, self.work, self.products)

    cdef void coefficients(self, double* out) noexcept nogil:
        # out = weights @ y_loadings.T, an n_active x q matrix
        cdef Py_ssize_t q = self.space.design.q, length = self.space.length
        outer_product(length, q, self.count, 1, self.weights, length, self.y_loadings, q,
                      False, self.work, length)
        expand(self.space, q, self.work, out)

    cdef int unspanned_cross(self, double* out) except -1 nogil:
        # out = X.T @ Y less its projection onto the weights, an n_active x q matrix
        cdef const Space* space = self.space
        cdef Py_ssize_t k, q = space.design.q, length = space.length
        cdef double* basis = doubles((self.count + q) * length)
        cdef double* rest = basis + self.count * length
        for k in range(self.count):
            append_to_basis(space, k, basis, self.weights + k * length, self.work)
        memcpy(rest, self.cross, q * length * sizeof(double))
        for k in range(q):
            remove_parts(space, self.count, basis, basis, rest + k * length, self.work)
        expand(space, q, rest, out)
        free(basis)
        return 0
