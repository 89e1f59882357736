# Work space whose size is known only once the GIL is released. Release it with free().

from libc.stdlib cimport malloc


cdef inline double* doubles(Py_ssize_t count) except NULL nogil:
    cdef double* block = <double*>malloc(max(count, 1) * sizeof(double))
    if block == NULL:
        with gil:
            raise MemoryError(f"no room for {8 * count / 1e9:,.1f} GB of work space")
    return block
