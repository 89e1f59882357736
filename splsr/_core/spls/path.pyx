"""One path of sparse PLS: select variables, refit dense PLS on all so far, and repeat."""

from libc.math cimport fabs, sqrt
from libc.stdlib cimport free
from libc.string cimport memcpy

from splsr._core.columns cimport max_abs
from splsr._core.heap cimport CACHE_LINE, aligned, doubles
from splsr._core.small cimport outer_product
from splsr._core.spls.design cimport NOISE, Design
from splsr._core.spls.direction cimport Direction
from splsr._core.spls.pls cimport FITTED, UNTRUSTED, Pls
from splsr._core.spls.products cimport correlate_all, multiply
from splsr._core.spls.screen cimport count_discoveries, keep_largest
from splsr._core.spls.space cimport COLUMNS, COVARIANCE, GRAM, Form, update

import numpy as np

cdef enum:
    BLOCK = 4


cdef Py_ssize_t take_support(
    const double* c, Py_ssize_t count, Py_ssize_t* waiting, Py_ssize_t* taken
) noexcept nogil:
    # Move the variables where c is not 0 from `waiting` to `taken`, and count them. A branch would
    # be mispredicted, and a block is read before it is written so that no load waits on a store.
    cdef Py_ssize_t[BLOCK] variables, joins
    cdef Py_ssize_t block, i, n_taken = 0, whole = count // BLOCK * BLOCK
    for block in range(count // BLOCK):
        for i in range(BLOCK):
            variables[i] = waiting[block * BLOCK + i]
            joins[i] = fabs(c[variables[i]]) > 0
        for i in range(BLOCK):
            taken[n_taken] = waiting[block * BLOCK + i - n_taken] = variables[i]
            n_taken += joins[i]
    for i in range(whole, count):
        taken[n_taken] = waiting[i - n_taken] = variables[0] = waiting[i]
        n_taken += fabs(c[variables[0]]) > 0
    return n_taken


cdef class Path:
    def __cinit__(
        self, double threshold, Py_ssize_t n, Py_ssize_t steps, settings, Direction direction,
        bint gram_pays,
    ):
        self.threshold, self.direction, self.gram_pays = threshold, direction, gram_pays
        self.by_fdr, self.by_simpls = settings.by_fdr, settings.select == "simpls"
        self.pls = Pls(steps, settings.fit != "simpls")
        self.gram = np.empty(n * n * gram_pays + CACHE_LINE)
        self.active = np.empty(direction.p + 1, np.intp)  # with room for a rejected candidate
        self.waiting = np.empty(direction.p, np.intp)
        self.joined = np.zeros(direction.p, np.intc)
        self.residuals = np.empty(max(n * direction.q, 1))

    cdef void bind(self, const Design* design) noexcept nogil:
        cdef Py_ssize_t j
        self.design = self.space.design = design
        self.space.active, self.space.gram = &self.active[0], aligned(&self.gram[0])
        for j in range(design.p):
            self.waiting[self.n_waiting] = j
            self.n_waiting += design.squares[j] > 0
        self.noise = NOISE * sqrt(max_abs(design.p, design.squares) * design.y_squares)

    cdef bint is_open(self) noexcept nogil:
        # Whether any variable is left to join.
        return self.n_waiting > 0 and not self.untrusted

    cdef bint needs_pass(self) noexcept nogil:
        # Whether the next Z is X.T @ residuals by a pass over x, which paths can share.
        return self.is_open() and not self.by_simpls and self.design.covariance == NULL

    cdef int next_cross(self, double* z) except -1 nogil:
        # The next Z, for a path that needs no pass.
        cdef Py_ssize_t j, response, p = self.design.p, q = self.design.q
        cdef Py_ssize_t n_active = self.space.n_active
        cdef double* rest
        memcpy(z, self.design.cross, p * q * sizeof(double))
        if self.pls.count == 0:
            return 0
        if not self.by_simpls:
            # z -= (X.T @ scores) @ y_loadings.T
            outer_product(p, q, self.pls.count, -1, self.pls.scores + self.design.n,
                          self.space.score_length, self.pls.y_loadings, q, True, z, p)
            return 0
        rest = doubles(n_active * q)
        try:
            self.pls.unspanned_cross(rest)
            for response in range(q):
                for j in range(n_active):
                    z[self.active[j] + response * p] = rest[j + response * n_active]
        finally:
            free(rest)
        return 0

    cdef int begin_step(self, const double* z) except -1 nogil:
        # Select variables. z is read only if the path is open.
        self.step += 1
        self.ran_out = False
        return self.adopt(self.select(z)) if self.is_open() else 0

    cdef int end_step(self) except -1 nogil:
        # Refit, once the Gram matrix is up to date.
        if self.space.n_active and not self.untrusted:
            self.refit()
        self.update_residuals()
        return 0

    cdef Py_ssize_t select(self, const double* z) except -1 nogil:
        # Append the direction's support to the active variables, and return their number.
        cdef const Design* design = self.design
        cdef Py_ssize_t i, n_active = self.space.n_active, joining
        cdef double* c = &self.direction.c[0]
        cdef Py_ssize_t* active = &self.active[0]
        if not max_abs(design.p * design.q, z) > self.noise:
            self.ran_out = True
            return n_active
        if self.by_fdr:
            keep_largest(design.p, z, self.discoveries(), c)
        else:
            self.direction.find(z, self.threshold)
        joining = take_support(c, self.n_waiting, &self.waiting[0], active + n_active)
        self.n_waiting -= joining
        for i in range(n_active, n_active + joining):
            self.joined[active[i]] = <int>self.step
        return n_active + joining

    cdef Py_ssize_t discoveries(self) except -1 nogil:
        cdef const Design* design = self.design
        cdef Py_ssize_t k, m = self.pls.count, n = design.n, p = design.p
        cdef double* products
        if m == 0:
            return count_discoveries(design, 0, NULL, 0, NULL, self.threshold)
        if design.covariance != NULL:
            return count_discoveries(design, m, self.pls.scores + n, self.space.score_length,
                                     self.pls.y_loadings, self.threshold)
        products = doubles(m * (p + n))
        try:
            for k in range(m):
                multiply(n, self.pls.scores + k * n, design.train, products + m * p + k * n)
            correlate_all(n, p, design.x, design.weight, m, products + m * p, products)
            return count_discoveries(design, m, products, p, self.pls.y_loadings, self.threshold)
        finally:
            free(products)

    cdef int adopt(self, Py_ssize_t n_active) except -1 nogil:
        cdef Form form = COLUMNS
        if self.design.covariance != NULL:
            form = COVARIANCE
        elif self.gram_pays and n_active > self.design.n:
            form = GRAM
        self.changed = n_active > self.space.n_active or form != self.space.form
        return update(&self.space, form, n_active)

    cdef int refit(self) except -1 nogil:
        if self.changed:
            self.pls.restart(&self.space)
            self.changed = False
        cdef int outcome = self.pls.extend(self.step)
        if outcome == UNTRUSTED and self.space.form == GRAM:
            self.gram_pays = False
            self.adopt(self.space.n_active)
            return self.refit()
        self.untrusted = outcome == UNTRUSTED and self.space.form == COVARIANCE
        self.ran_out = self.ran_out or outcome != FITTED
        return 0

    cdef void update_residuals(self) noexcept nogil:
        cdef Py_ssize_t n = self.design.n, q = self.design.q
        memcpy(&self.residuals[0], self.design.y, n * q * sizeof(double))
        if n and self.pls.count:
            # residuals -= scores @ y_loadings.T
            outer_product(n, q, self.pls.count, -1, self.pls.scores, self.space.score_length,
                          self.pls.y_loadings, q, True, &self.residuals[0], n)
