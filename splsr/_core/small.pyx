"""Matrix products that read their operands in place, in tiles that fit the registers.

To compare them with BLAS, set SMALL_FACTOR and SMALL_GRAM to 0 and time the job cv_spls_yeast.
"""

from libc.string cimport memcpy, memset

from splsr._core.blas cimport gemm, syrk
from splsr._core.heap cimport CACHE_LINE, aligned
from splsr._core.simd cimport fused_void, inlined_void, prefetch

import numpy as np

cdef extern from "lanes.h" nogil:
    ctypedef struct Lanes:
        pass
    Lanes lanes_at(const double* x)
    Lanes lanes_of(double x)
    Lanes lanes_plus_product(Lanes total, Lanes a, Lanes b)
    Lanes lanes_from(double a, double b, double c, double d)
    Lanes lanes_totals(Lanes a, Lanes b, Lanes c, Lanes d)
    void lanes_store(Lanes x, double* out)

cdef enum:
    LANES = 4
    TALL = 3  # a tile's rows, in Lanes, at most
    WIDE = 4  # a tile's columns
    CACHED_COLUMNS = 24
    SMALL_FACTOR = 4096  # values in a matrix that stays in the first-level cache
    WIDEST = 8  # columns of a tile with one vector, which needs more sums to hide their latency
    SMALL_GRAM = 160  # the order of a Gram matrix that stays in the second

# A matrix whose entry (i, j) is data[i * down + j * across], so that a transpose is free.
cdef struct Strided:
    double* data
    Py_ssize_t down, across

# c = alpha * a @ b, for an m x n matrix c and an inner size k. `a` has `padded` >= 4 rows.
cdef struct Product:
    Py_ssize_t m, padded, n, k
    double alpha
    const double* a
    Py_ssize_t lda
    Strided b, c
    bint add


cdef void store_edge(
    const Product* task, const double* sums, Py_ssize_t top, Py_ssize_t first, Py_ssize_t last,
    Py_ssize_t left,
) noexcept nogil:
    # Of a tile that begins at row `top`, write rows `first` to `last`.
    cdef Py_ssize_t i, j
    cdef double* c
    for j in range(min(<Py_ssize_t>WIDE, task.n - left)):
        for i in range(first, min(last, task.m)):
            c = task.c.data + i * task.c.down + (left + j) * task.c.across
            c[0] = task.alpha * sums[i - top + j * TALL * LANES] + (c[0] if task.add else 0)


cdef inline inlined_void tile(
    const Product* task, Py_ssize_t tall, Py_ssize_t first, Py_ssize_t left
) noexcept nogil:
    # `tall` is a constant in each caller, so that the sums stay in registers. A tile at the edge
    # moves up over rows that are done, and repeats the last column; neither is stored.
    cdef Py_ssize_t i, j, step, top = min(first, task.padded - tall * LANES)
    cdef Py_ssize_t last = top + tall * LANES
    cdef Lanes[WIDE][TALL] sums
    cdef Lanes factor, before
    cdef double[WIDE * TALL * LANES] values
    cdef double* c
    cdef const double* b[WIDE]
    cdef const double* a = task.a + top
    for j in range(WIDE):
        b[j] = task.b.data + min(left + j, task.n - 1) * task.b.across
        for i in range(tall):
            sums[j][i] = lanes_of(0)
    for step in range(task.k):
        if tall < TALL:  # too little arithmetic to hide the wait for b's next columns
            prefetch(b[0] + 3 * WIDE * task.b.across + WIDE * step)
        for j in range(WIDE):
            factor = lanes_of(b[j][step * task.b.down])
            for i in range(tall):
                sums[j][i] = lanes_plus_product(sums[j][i], lanes_at(a + i * LANES), factor)
        a += task.lda
    if task.c.down == 1 and top == first and last <= task.m and left + WIDE <= task.n:
        for j in range(WIDE):
            for i in range(tall):
                c = task.c.data + top + i * LANES + (left + j) * task.c.across
                before = lanes_at(c) if task.add else lanes_of(0)
                lanes_store(lanes_plus_product(before, sums[j][i], lanes_of(task.alpha)), c)
        return
    for j in range(WIDE):
        for i in range(tall):
            lanes_store(sums[j][i], &values[(j * TALL + i) * LANES])
    if task.c.across == 1 and not task.add and left + WIDE <= task.n:
        for i in range(first - top, min(last, task.m) - top):
            c = task.c.data + (top + i) * task.c.down + left
            for j in range(WIDE):
                c[j] = task.alpha * values[j * TALL * LANES + i]
    else:
        store_edge(task, values, top, first, last, left)


cdef fused_void tiles(Product task, bint lower) noexcept nogil:
    cdef Py_ssize_t strip, left, top, tall
    for strip in range((task.n + WIDE - 1) // WIDE):
        left = strip * WIDE
        top = left if lower else 0
        while top < task.m:
            tall = min((task.m - top + LANES - 1) // LANES, task.padded // LANES, <Py_ssize_t>TALL)
            if tall == 3:
                tile(&task, 3, top, left)
            elif tall == 2:
                tile(&task, 2, top, left)
            else:
                tile(&task, 1, top, left)
            top += tall * LANES


cdef void outer_product(
    Py_ssize_t m, Py_ssize_t n, Py_ssize_t k, double alpha, const double* a, Py_ssize_t lda,
    const double* b, Py_ssize_t ldb, bint add, double* c, Py_ssize_t ldc,
) noexcept nogil:
    if m < LANES or m * k > SMALL_FACTOR:
        gemm(c"N", c"T", m, n, k, alpha, a, lda, b, ldb, add, c, ldc)
    else:
        tiles(Product(m, m, n, k, alpha, a, lda, Strided(<double*>b, ldb, 1), Strided(c, 1, ldc),
                      add), False)


cdef void inner_product(
    Py_ssize_t m, Py_ssize_t n, Py_ssize_t k, const double* a, Py_ssize_t lda,
    const double* b, Py_ssize_t ldb, double* c, Py_ssize_t ldc,
) noexcept nogil:
    # As c.T = b.T @ a, which copies only b.
    cdef double[SMALL_FACTOR + CACHE_LINE] block
    cdef double* turned = aligned(block)
    # A last column that would have a register to itself goes by dot products.
    cdef Py_ssize_t tiled = n - (n % LANES == 1), padded = (tiled + LANES - 1) // LANES * LANES
    cdef Py_ssize_t j, step, size, first = 0
    if padded * k > SMALL_FACTOR:
        gemm(c"T", c"N", m, n, k, 1, a, lda, b, ldb, 0, c, ldc)
        return
    memset(turned, 0, padded * k * sizeof(double))
    for j in range(tiled):
        for step in range(k):
            turned[j + step * padded] = b[step + j * ldb]
    while first < m:
        size = min(<Py_ssize_t>CACHED_COLUMNS, m - first)
        if tiled:
            tiles(Product(tiled, padded, size, k, 1, turned, padded,
                          Strided(<double*>a + first * lda, 1, lda), Strided(c + first, ldc, 1),
                          False), False)
        if tiled < n:
            column_dots(k, size, a + first * lda, lda, b + tiled * ldb, c + first + tiled * ldc)
        first += size


cdef Py_ssize_t gram_panel(Py_ssize_t n) noexcept nogil:
    return 64 if n <= SMALL_GRAM else 256


cdef void add_gram(
    Py_ssize_t n, Py_ssize_t k, double alpha, const double* a, double* c
) noexcept nogil:
    if LANES <= n <= SMALL_GRAM:
        tiles(Product(n, n, n, k, alpha, a, n, Strided(<double*>a, n, 1), Strided(c, 1, n), True),
              True)
    else:
        syrk(c"N", n, k, alpha, a, n, 1, c, n)


cdef inline inlined_void choose_ahead(
    Ahead* ahead, Py_ssize_t wide, const double* at_hand, const double** chosen
) noexcept nogil:
    # A tile fetches half as many columns as it multiplies, or for want of them one that it has.
    cdef Py_ssize_t j
    for j in range(wide // 2):
        chosen[j] = at_hand
    if ahead != NULL and ahead.next < ahead.left:
        ahead.credit += ahead.rate * wide
        for j in range(wide // 2):
            if ahead.credit >= 1 and ahead.next < ahead.left:
                chosen[j] = ahead.columns[ahead.next]
                ahead.next += 1
                ahead.credit -= 1


cdef inline inlined_void fetch(const double** chosen, Py_ssize_t wide) noexcept nogil:
    # A cache line lasts for two steps of a tile, so two columns take turns.
    cdef Py_ssize_t j
    for j in range(wide // 4):
        prefetch(chosen[2 * j])
        chosen[2 * j], chosen[2 * j + 1] = chosen[2 * j + 1], chosen[2 * j] + CACHE_LINE


cdef inline inlined_void dots_tile(
    Py_ssize_t m, const double** columns, Py_ssize_t wide, const double** vectors, Py_ssize_t team,
    double* dots, Ahead* ahead,
) noexcept nogil:
    # `wide` and `team` are constants in each caller, so that the sums stay in registers.
    cdef Lanes[TEAM][WIDEST] sums
    cdef Lanes[TEAM] values
    cdef Lanes entries, totals
    cdef const double* later[WIDE]
    cdef Py_ssize_t block, i, j, v, quartet
    choose_ahead(ahead, wide, vectors[0], later)
    for v in range(team):
        for j in range(wide):
            sums[v][j] = lanes_of(0)
    for block in range(m // LANES):
        fetch(later, wide)
        for v in range(team):
            values[v] = lanes_at(vectors[v] + block * LANES)
        for j in range(wide):
            entries = lanes_at(columns[j] + block * LANES)
            for v in range(team):
                sums[v][j] = lanes_plus_product(sums[v][j], entries, values[v])
    for quartet in range(wide // LANES):
        j = quartet * LANES
        for v in range(team):
            sums[v][j] = lanes_totals(sums[v][j], sums[v][j + 1], sums[v][j + 2], sums[v][j + 3])
        for i in range(m // LANES * LANES, m):
            entries = lanes_from(columns[j][i], columns[j + 1][i], columns[j + 2][i],
                                 columns[j + 3][i])
            for v in range(team):
                sums[v][j] = lanes_plus_product(sums[v][j], entries, lanes_of(vectors[v][i]))
        for v in range(team):
            totals = lanes_plus_product(lanes_at(dots + v * PANEL + j), sums[v][j], lanes_of(1))
            lanes_store(totals, dots + v * PANEL + j)


cdef inline inlined_void add_tile(
    Py_ssize_t m, const double** columns, Py_ssize_t wide, const double* factors, Py_ssize_t count,
    Py_ssize_t team, double** outs, Ahead* ahead,
) noexcept nogil:
    # Only the first `count` columns are added.
    cdef double[TEAM][WIDEST] scalars
    cdef Lanes[TEAM] sums
    cdef Lanes entries
    cdef double* targets[TEAM]
    cdef double total
    cdef const double* later[WIDE]
    cdef Py_ssize_t block, i, j, v
    choose_ahead(ahead, wide, outs[0], later)
    for v in range(team):
        targets[v] = outs[v]
        for j in range(wide):
            scalars[v][j] = factors[v * PANEL + j] if j < count else 0
    for block in range(m // LANES):
        fetch(later, wide)
        for v in range(team):
            sums[v] = lanes_at(targets[v] + block * LANES)
        for j in range(wide):
            entries = lanes_at(columns[j] + block * LANES)
            for v in range(team):
                sums[v] = lanes_plus_product(sums[v], entries, lanes_of(scalars[v][j]))
        for v in range(team):
            lanes_store(sums[v], targets[v] + block * LANES)
    for i in range(m // LANES * LANES, m):
        for v in range(team):
            total = targets[v][i]
            for j in range(wide):
                total += columns[j][i] * scalars[v][j]
            targets[v][i] = total


cdef inline inlined_void locate(
    const double* a, Py_ssize_t lda, const unsigned char* listed, Py_ssize_t count,
    Py_ssize_t wide, const double** columns,
) noexcept nogil:
    # A tile at the edge repeats the last column.
    cdef Py_ssize_t j
    for j in range(wide):
        columns[j] = a + listed[min(j, count - 1)] * lda


cdef fused_void panel_dots_loop(
    Py_ssize_t m, const double* a, Py_ssize_t lda, Py_ssize_t count, const unsigned char* listed,
    Py_ssize_t team, const double** vectors, double* dots, Ahead* ahead,
) noexcept nogil:
    cdef const double* columns[WIDEST]
    cdef Py_ssize_t first = 0
    while team == 1 and count - first > WIDE:
        locate(a, lda, listed + first, count - first, WIDEST, columns)
        dots_tile(m, columns, WIDEST, vectors, 1, dots + first, ahead)
        first += WIDEST
    while first < count:
        locate(a, lda, listed + first, count - first, WIDE, columns)
        if team == 3:
            dots_tile(m, columns, WIDE, vectors, 3, dots + first, ahead)
        elif team == 2:
            dots_tile(m, columns, WIDE, vectors, 2, dots + first, ahead)
        else:
            dots_tile(m, columns, WIDE, vectors, 1, dots + first, ahead)
        first += WIDE


cdef fused_void panel_add_loop(
    Py_ssize_t m, const double* a, Py_ssize_t lda, Py_ssize_t count, const unsigned char* listed,
    Py_ssize_t team, const double* factors, double** outs, Ahead* ahead,
) noexcept nogil:
    cdef const double* columns[WIDEST]
    cdef Py_ssize_t first = 0
    while team == 1 and count - first > WIDE:
        locate(a, lda, listed + first, count - first, WIDEST, columns)
        add_tile(m, columns, WIDEST, factors + first, count - first, 1, outs, ahead)
        first += WIDEST
    while first < count:
        locate(a, lda, listed + first, count - first, WIDE, columns)
        if team == 3:
            add_tile(m, columns, WIDE, factors + first, count - first, 3, outs, ahead)
        elif team == 2:
            add_tile(m, columns, WIDE, factors + first, count - first, 2, outs, ahead)
        else:
            add_tile(m, columns, WIDE, factors + first, count - first, 1, outs, ahead)
        first += WIDE


cdef void panel_dots(
    Py_ssize_t m, const double* a, Py_ssize_t lda, Py_ssize_t count, const unsigned char* listed,
    Py_ssize_t team, const double** vectors, double* dots, Ahead* ahead,
) noexcept nogil:
    panel_dots_loop(m, a, lda, count, listed, team, vectors, dots, ahead)


cdef void panel_add(
    Py_ssize_t m, const double* a, Py_ssize_t lda, Py_ssize_t count, const unsigned char* listed,
    Py_ssize_t team, const double* factors, double** outs, Ahead* ahead,
) noexcept nogil:
    panel_add_loop(m, a, lda, count, listed, team, factors, outs, ahead)


cdef unsigned char[PANEL] IN_ORDER = list(range(PANEL))


cdef void add_columns(
    Py_ssize_t m, Py_ssize_t n, double alpha, const double* a, Py_ssize_t lda, const double* x,
    double* out,
) noexcept nogil:
    cdef double[PANEL] factors
    cdef Py_ssize_t count, j, first = 0
    while first < n:
        count = min(n - first, <Py_ssize_t>PANEL)
        for j in range(count):
            factors[j] = alpha * x[first + j]
        panel_add_loop(m, a + first * lda, lda, count, IN_ORDER, 1, factors, &out, NULL)
        first += count


cdef void vector_product(
    Py_ssize_t m, Py_ssize_t n, const double* a, Py_ssize_t lda, const double* x, double* out
) noexcept nogil:
    memset(out, 0, m * sizeof(double))
    add_columns(m, n, 1, a, lda, x, out)


cdef void column_dots(
    Py_ssize_t m, Py_ssize_t n, const double* a, Py_ssize_t lda, const double* x, double* out
) noexcept nogil:
    cdef double[PANEL] dots
    cdef Py_ssize_t count, first = 0
    while first < n:
        count = min(n - first, <Py_ssize_t>PANEL)
        memset(dots, 0, (count + WIDEST - 1) // WIDEST * WIDEST * sizeof(double))
        panel_dots_loop(m, a + first * lda, lda, count, IN_ORDER, 1, &x, dots, NULL)
        memcpy(out + first, dots, count * sizeof(double))
        first += count


def products(const double[::1, :] a, const double[::1, :] b):
    """a @ b.T, a.T @ b, the lower triangle of a @ a.T, and a @ b[0], for two equal shapes."""
    cdef Py_ssize_t m = a.shape[0], k = a.shape[1]
    if b.shape[0] != m or b.shape[1] != k or m * k == 0:
        raise ValueError("the shapes differ, or are empty")
    cdef double[::1, :] outer = np.empty((m, m)).T, inner = np.empty((k, k)).T
    cdef double[::1, :] gram = np.zeros((m, m)).T
    cdef double[::1] row = np.array(b[0]), vector = np.empty(m)
    outer_product(m, m, k, 1, &a[0, 0], m, &b[0, 0], m, False, &outer[0, 0], m)
    inner_product(k, k, m, &a[0, 0], m, &b[0, 0], m, &inner[0, 0], k)
    add_gram(m, k, 1, &a[0, 0], &gram[0, 0])
    vector_product(m, k, &a[0, 0], m, &row[0], &vector[0])
    return np.array(outer), np.array(inner), np.tril(gram), np.array(vector)
