"""Add columns to Gram matrices. Those that join several paths at once are multiplied once."""

from libc.stdlib cimport free
from libc.string cimport memset

from splsr._core.heap cimport CACHE_LINE, aligned, doubles
from splsr._core.interrupt cimport check_interrupt
from splsr._core.simd cimport simd_void
from splsr._core.small cimport add_gram, gram_panel
from splsr._core.spls.design cimport Design
from splsr._core.spls.products cimport gather
from splsr._core.spls.space cimport Space

cdef enum:
    GROUPS = 1 << MOST_SHARERS
    WORTH_SHARING = 12  # columns, since handing out their sum costs as much as a few of them

# A column's group has a bit for each space that lacks it.
cdef struct Groups:
    unsigned char* of_column
    Py_ssize_t[GROUPS] sizes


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


cdef simd_void add_lower_triangle(Py_ssize_t n, const double* a, double* out) noexcept nogil:
    cdef Py_ssize_t i, j
    for j in range(n):
        for i in range(j * (n + 1), (j + 1) * n):
            out[i] += a[i]


cdef void find_groups(Py_ssize_t count, Space** spaces, Groups* groups) noexcept nogil:
    # Sizes are left at 0 for the groups that are not worth sharing.
    cdef Py_ssize_t member, i, g
    memset(groups.of_column, 0, spaces[0].design.p)
    memset(groups.sizes, 0, GROUPS * sizeof(Py_ssize_t))
    for member in range(count):
        for i in range(spaces[member].n_in_gram, spaces[member].n_active):
            groups.of_column[spaces[member].active[i]] |= 1 << member
    for member in range(1, count):  # each column counts for the last space that lacks it
        for i in range(spaces[member].n_in_gram, spaces[member].n_active):
            g = groups.of_column[spaces[member].active[i]]
            groups.sizes[g] += g >> member == 1
    for g in range(GROUPS):
        if groups.sizes[g] < WORTH_SHARING or g & (g - 1) == 0:
            groups.sizes[g] = 0


cdef void sort_by_group(
    const Space* space, Py_ssize_t member, const Groups* groups, Py_ssize_t* ends,
    Py_ssize_t* columns,
) noexcept nogil:
    # List the space's shared groups that no later space is in, each up to ends[g]. Its unshared
    # columns follow, up to ends[0].
    cdef Py_ssize_t i, g, total = 0
    for g in range(1 << member, 2 << member):
        ends[g] = total
        total += groups.sizes[g]
    ends[0] = total
    for i in range(space.n_in_gram, space.n_active):
        g = groups.of_column[space.active[i]]
        g = g if groups.sizes[g] else 0
        if g >> member <= 1:
            columns[ends[g]] = space.active[i]
            ends[g] += 1


cdef int add_for_member(
    Space** spaces, Py_ssize_t member, const Groups* groups, Py_ssize_t* columns, double* panel,
    double* shared,
) except -1 nogil:
    cdef const Design* design = spaces[member].design
    cdef Py_ssize_t g, other, first = 0, n = design.n
    cdef Py_ssize_t[GROUPS] ends
    sort_by_group(spaces[member], member, groups, ends, columns)
    for g in range(1 << member, 2 << member):
        if groups.sizes[g]:
            memset(shared, 0, n * n * sizeof(double))
            add_columns(design, groups.sizes[g], columns + first, panel, shared)
            first += groups.sizes[g]
            for other in range(member + 1):
                if g >> other & 1:
                    add_lower_triangle(n, shared, spaces[other].gram)
    return add_columns(design, ends[0] - first, columns + first, panel, spaces[member].gram)


cdef int update_grams(Py_ssize_t count, Space** spaces) except -1 nogil:
    cdef Py_ssize_t n = spaces[0].design.n, p = spaces[0].design.p, member
    cdef Py_ssize_t panel_size = n * gram_panel(n), shared_size = n * n if count > 1 else 0
    cdef double* block = doubles(CACHE_LINE + panel_size + shared_size + p + p // 8 + 1)
    cdef double* panel = aligned(block)
    cdef Py_ssize_t* columns = <Py_ssize_t*>(panel + panel_size + shared_size)
    cdef Groups groups
    groups.of_column = <unsigned char*>(columns + p)
    try:
        find_groups(count, spaces, &groups)
        for member in range(count):
            if spaces[member].n_in_gram == 0:
                memset(spaces[member].gram, 0, n * n * sizeof(double))
            add_for_member(spaces, member, &groups, columns, panel, panel + panel_size)
            spaces[member].n_in_gram = spaces[member].n_active
    finally:
        free(block)
    return 0
