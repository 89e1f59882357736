"""R's rejection sampler, on the words of a NumPy bit generator."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport uint32_t, uint64_t

import numpy as np

cdef extern from "numpy/random/bitgen.h":
    ctypedef struct bitgen_t:
        void* state
        uint32_t (*next_uint32)(void* state) noexcept nogil


cdef inline Py_ssize_t index_below(bitgen_t* source, Py_ssize_t limit) noexcept nogil:
    cdef int bits = 0
    cdef uint64_t value
    while (<uint64_t>1 << bits) < <uint64_t>limit:
        bits += 1
    while True:
        value = 0
        for _ in range(bits // 16 + 1):
            # floor(65536 * uniform) is the word's upper half.
            value = (value << 16) | (source.next_uint32(source.state) >> 16)
        value &= (<uint64_t>1 << bits) - 1
        if value < <uint64_t>limit:
            return <Py_ssize_t>value


def draw_indices(bit_generator, Py_ssize_t n, Py_ssize_t size, bint replace):
    """Draw `size` indices below n."""
    if size > 0 and (n < 1 or (size > n and not replace)):
        raise ValueError(f"cannot draw {size} of {n} items")
    cdef bitgen_t* source = <bitgen_t*>PyCapsule_GetPointer(bit_generator.capsule, "BitGenerator")
    drawn_array = np.empty(size, np.intp)
    cdef Py_ssize_t[::1] drawn = drawn_array, pool = np.arange(0 if replace else n, dtype=np.intp)
    cdef Py_ssize_t i, j
    with bit_generator.lock, nogil:
        for i in range(size):
            if replace:
                drawn[i] = index_below(source, n)
            else:
                j = index_below(source, n - i)
                drawn[i] = pool[j]
                pool[j] = pool[n - i - 1]
    return drawn_array
