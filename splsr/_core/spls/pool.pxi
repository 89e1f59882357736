# Work space that can be taken without the GIL, and is all released together.

cimport cython
from libc.stdlib cimport free
from libc.string cimport memset

from splsr._core.heap cimport CACHE_LINE, aligned, doubles


@cython.final
cdef class Pool:
    cdef void** newest  # each block begins with the address of the one before

    def __dealloc__(self):
        cdef void** block
        while self.newest != NULL:
            block, self.newest = self.newest, <void**>self.newest[0]
            free(block)

    cdef double* take(self, Py_ssize_t count) except NULL nogil:
        cdef double* block = doubles(1 + CACHE_LINE + count)
        (<void**>block)[0] = self.newest
        self.newest = <void**>block
        return aligned(block + 1)

    cdef void* zeroed(self, Py_ssize_t count, size_t size) except NULL nogil:
        return memset(self.take(count * size // sizeof(double) + 1), 0, count * size)


cdef inline void clear(Py_ssize_t n, double* x) noexcept nogil:
    memset(x, 0, n * sizeof(double))
