"""Add columns to Gram matrices. Those that join several paths at once are multiplied once."""

from libc.stdlib cimport free
from libc.string cimport memset

from splsr._core.blas cimport axpy
from splsr._core.heap cimport CACHE_LINE, aligned, doubles
from splsr._core.interrupt cimport check_interrupt
from splsr._core.small cimport add_gram, gram_panel
from splsr._core.spls.design cimport Design
from splsr._core.spls.products cimport gather
from splsr._core.spls.space cimport Space

cdef enum:
    GROUPS = 1 << MOST_SHARERS
    WORTH_SHARING = 12  # columns, since handing out their sum costs as much as a few of them


cdef int add_columns(
    const Design* design, Py_ssize_t count, const Py_ssize_t* columns, double* panel, double* gram
) except -1 nogil:
    cdef Py_ssize_t n = design.n, width = gram_panel(n), first = 0, size
    while first < count:
        check_interrupt()
        size = min(width, count - first)
        gather(n, design.x, design.mean, design.weight, size, columns + first, panel)
        add_gram(n, size, panel, gram)
        first += size
    return 0


cdef void sort_into_groups(
    Py_ssize_t count, Space** spaces, unsigned char* group, Py_ssize_t* ends, Py_ssize_t* columns
) noexcept nogil:
    # A column's group has a bit for each space that lacks it. Group g ends up in
    # columns[ends[g - 1]:ends[g]], for g >= 1.
    cdef Py_ssize_t member, i, j, g, size, total = 0
    memset(group, 0, spaces[0].design.p)
    memset(ends, 0, GROUPS * sizeof(Py_ssize_t))
    for member in range(count):
        for i in range(spaces[member].n_in_gram, spaces[member].n_active):
            group[spaces[member].active[i]] |= 1 << member
    for member in range(count):  # each column counts for the last space that lacks it
        for i in range(spaces[member].n_in_gram, spaces[member].n_active):
            g = group[spaces[member].active[i]]
            ends[g] += g >> member == 1
    for g in range(GROUPS):
        size, ends[g] = ends[g], total
        total += size
    for member in range(count):
        for i in range(spaces[member].n_in_gram, spaces[member].n_active):
            j = spaces[member].active[i]
            if group[j] >> member == 1:
                columns[ends[group[j]]] = j
                ends[group[j]] += 1


cdef int add_group(
    Py_ssize_t count, Space** spaces, Py_ssize_t members, Py_ssize_t size,
    const Py_ssize_t* columns, double* panel, double* shared,
) except -1 nogil:
    cdef const Design* design = spaces[0].design
    cdef Py_ssize_t member, area = design.n * design.n
    cdef bint share = members & (members - 1) and size >= WORTH_SHARING
    if share:
        memset(shared, 0, area * sizeof(double))
        add_columns(design, size, columns, panel, shared)
    for member in range(count):
        if members >> member & 1:
            if share:
                axpy(area, 1, shared, spaces[member].gram)
            else:
                add_columns(design, size, columns, panel, spaces[member].gram)
    return 0


cdef int update_grams(Py_ssize_t count, Space** spaces) except -1 nogil:
    cdef Py_ssize_t n = spaces[0].design.n, p = spaces[0].design.p, member, g
    cdef Py_ssize_t panel_size = n * gram_panel(n), shared_size = n * n if count > 1 else 0
    cdef Py_ssize_t[GROUPS] ends
    cdef double* block = doubles(CACHE_LINE + panel_size + shared_size + p + p // 8 + 1)
    cdef double* panel = aligned(block)
    cdef Py_ssize_t* columns = <Py_ssize_t*>(panel + panel_size + shared_size)
    try:
        for member in range(count):
            if spaces[member].n_in_gram == 0:
                memset(spaces[member].gram, 0, n * n * sizeof(double))
        sort_into_groups(count, spaces, <unsigned char*>(columns + p), ends, columns)
        for g in range(1, 1 << count):
            add_group(count, spaces, g, ends[g] - ends[g - 1], columns + ends[g - 1], panel,
                      panel + panel_size)
        for member in range(count):
            spaces[member].n_in_gram = spaces[member].n_active
    finally:
        free(block)
    return 0
