# Products of vectors with listed columns of a panel.

cdef enum:
    WIDEST = 8  # a tile's columns, if the registers hold its sums

cdef double[2 * CACHE_LINE] LAST_ROWS = [0] * 8 + [1] * 8

# One call of panel_dots or panel_add.
cdef struct Pass:
    Py_ssize_t m
    const double* a
    Py_ssize_t lda, count
    const unsigned char* listed
    Py_ssize_t team
    double** vectors  # of m values each
    double* values  # team x PANEL
    bint adding  # to the vectors; or else the values are their dot products
    Ahead* ahead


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


cdef inline inlined_void fetch(
    const double** chosen, Py_ssize_t wide, Py_ssize_t lanes
) noexcept nogil:
    cdef Py_ssize_t j
    if lanes == CACHE_LINE:
        for j in range(wide // 2):
            prefetch(chosen[j])
            chosen[j] += CACHE_LINE
        return
    # A cache line lasts for two steps of a tile, so two columns take turns.
    for j in range(wide // 4):
        prefetch(chosen[2 * j])
        chosen[2 * j], chosen[2 * j + 1] = chosen[2 * j + 1], chosen[2 * j] + CACHE_LINE


cdef inline inlined_void dots_tile(
    Register* kind, const Pass* task, const double** columns, Py_ssize_t wide, Py_ssize_t team,
    double* dots,
) noexcept nogil:
    cdef Py_ssize_t m = task.m, lanes = sizeof(Register) // sizeof(double), block, j, v, quartet
    cdef Py_ssize_t whole = m // lanes * lanes
    cdef Register sums[TEAM][WIDEST]
    cdef Register values[TEAM]
    cdef Register entries, last
    cdef Lanes total, four
    cdef const double* later[WIDE]
    choose_ahead(task.ahead, wide, task.vectors[0], later)
    for v in range(team):
        for j in range(wide):
            lanes_clear(sums[v][j])
    for block in range(m // lanes):
        fetch(later, wide, lanes)
        for v in range(team):
            lanes_load(values[v], task.vectors[v] + block * lanes)
        for j in range(wide):
            lanes_load(entries, columns[j] + block * lanes)
            for v in range(team):
                lanes_add_product(sums[v][j], entries, values[v])
    if whole < m:  # the last rows, with zeros for those that are done
        lanes_load(entries, &LAST_ROWS[CACHE_LINE - lanes + m - whole])
        for v in range(team):
            lanes_load(last, task.vectors[v] + m - lanes)
            lanes_clear(values[v])
            lanes_add_product(values[v], entries, last)
        for j in range(wide):
            lanes_load(entries, columns[j] + m - lanes)
            for v in range(team):
                lanes_add_product(sums[v][j], entries, values[v])
    for quartet in range(wide // LANES):
        j = quartet * LANES
        for v in range(team):
            lanes_totals(total, &sums[v][j])
            lanes_load(four, dots + v * PANEL + j)
            lanes_add_multiple(four, total, 1)
            lanes_store(four, dots + v * PANEL + j)


cdef inline inlined_void add_tile(
    Register* kind, const Pass* task, const double** columns, Py_ssize_t wide, Py_ssize_t team,
    const double* factors, Py_ssize_t count,
) noexcept nogil:
    # Only the first `count` columns are added.
    cdef Py_ssize_t m = task.m, lanes = sizeof(Register) // sizeof(double), block, j, v
    cdef double[TEAM][WIDEST] scalars
    cdef Register sums[TEAM]
    cdef Register last[TEAM]
    cdef Register entries
    cdef double* targets[TEAM]
    cdef const double* later[WIDE]
    choose_ahead(task.ahead, wide, task.vectors[0], later)
    for v in range(team):
        targets[v] = task.vectors[v]
        lanes_load(last[v], targets[v] + m - lanes)  # before any row that it overlaps has changed
        for j in range(wide):
            scalars[v][j] = factors[v * PANEL + j] if j < count else 0
    for block in range((m - 1) // lanes):
        fetch(later, wide, lanes)
        for v in range(team):
            lanes_load(sums[v], targets[v] + block * lanes)
        for j in range(wide):
            lanes_load(entries, columns[j] + block * lanes)
            for v in range(team):
                lanes_add_multiple(sums[v], entries, scalars[v][j])
        for v in range(team):
            lanes_store(sums[v], targets[v] + block * lanes)
    for j in range(wide):
        lanes_load(entries, columns[j] + m - lanes)
        for v in range(team):
            lanes_add_multiple(last[v], entries, scalars[v][j])
    for v in range(team):
        lanes_store(last[v], targets[v] + m - lanes)


cdef inline inlined_void panel_tile(
    Register* kind, const Pass* task, Py_ssize_t first, Py_ssize_t wide, Py_ssize_t team
) noexcept nogil:
    # `wide` and `team` are constants in each caller, so that the sums stay in registers.
    cdef const double* columns[WIDEST]
    cdef Py_ssize_t j
    for j in range(wide):  # a tile at the edge repeats the last column
        columns[j] = task.a + task.listed[min(first + j, task.count - 1)] * task.lda
    if task.adding:
        add_tile(kind, task, columns, wide, team, task.values + first, task.count - first)
    else:
        dots_tile(kind, task, columns, wide, team, task.values + first)


cdef inline inlined_void tiles_of_team(
    Register* kind, const Pass* task, Py_ssize_t team
) noexcept nogil:
    cdef Py_ssize_t first = 0
    while (team == 1 or sizeof(Register) > sizeof(Lanes)) and task.count - first > WIDE:
        panel_tile(kind, task, first, WIDEST, team)
        first += WIDEST
    while first < task.count:
        panel_tile(kind, task, first, WIDE, team)
        first += WIDE


cdef inline inlined_void tiles_of_pass(Register* kind, const Pass* task) noexcept nogil:
    if task.team == 3:
        tiles_of_team(kind, task, 3)
    elif task.team == 2:
        tiles_of_team(kind, task, 2)
    else:
        tiles_of_team(kind, task, 1)


cdef fused_void narrow_pass(Pass task) noexcept nogil:
    tiles_of_pass(<Lanes*>NULL, &task)


cdef wide_void wide_pass(Pass task) noexcept nogil:
    tiles_of_pass(<WideLanes*>NULL, &task)


cdef void short_pass(Pass task) noexcept nogil:
    # For fewer rows than a register holds.
    cdef Py_ssize_t i, j, v
    cdef const double* column
    for v in range(task.team):
        for j in range(task.count):
            column = task.a + task.listed[j] * task.lda
            for i in range(task.m):
                if task.adding:
                    task.vectors[v][i] += column[i] * task.values[v * PANEL + j]
                else:
                    task.values[v * PANEL + j] += column[i] * task.vectors[v][i]


cdef inline void make_pass(Pass task) noexcept nogil:
    if task.m < LANES:
        short_pass(task)
    elif widened and task.m >= 2 * LANES:
        wide_pass(task)
    else:
        narrow_pass(task)


cdef void panel_dots(
    Py_ssize_t m, const double* a, Py_ssize_t lda, Py_ssize_t count, const unsigned char* listed,
    Py_ssize_t team, const double** vectors, double* dots, Ahead* ahead,
) noexcept nogil:
    make_pass(Pass(m, a, lda, count, listed, team, <double**>vectors, dots, False, ahead))


cdef void panel_add(
    Py_ssize_t m, const double* a, Py_ssize_t lda, Py_ssize_t count, const unsigned char* listed,
    Py_ssize_t team, const double* factors, double** outs, Ahead* ahead,
) noexcept nogil:
    make_pass(Pass(m, a, lda, count, listed, team, outs, <double*>factors, True, ahead))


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
        panel_add(m, a + first * lda, lda, count, IN_ORDER, 1, factors, &out, NULL)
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
        panel_dots(m, a + first * lda, lda, count, IN_ORDER, 1, &x, dots, NULL)
        memcpy(out + first, dots, count * sizeof(double))
        first += count
