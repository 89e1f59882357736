# Work space whose size is known only once the GIL is released. Release it with free().

from libc.stdlib cimport malloc


cdef inline double* doubles(Py_ssize_t count) except NULL nogil:
    cdef double* block = <double*>malloc(max(count, 1) * sizeof(double))
    if block == NULL:
        with gil:
            raise MemoryError(f"no room for {8 * count / 1e9:,.1f} GB of work space")
    return block


cdef enum:
    CACHE_LINE = 8  # doubles


cdef inline double* aligned(double* block) noexcept nogil:
    # The first cache line in a block that has CACHE_LINE values to spare. A vector load that
    # straddles two lines counts double.
    return block + (CACHE_LINE - <size_t>block // sizeof(double) % CACHE_LINE) % CACHE_LINE
