"""R's rejection sampler, on the words of a NumPy bit generator."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport uint32_t, uint64_t

import numpy as np

cdef extern from "numpy/random/bitgen.h":
    ctypedef struct bitgen_t:
        void* state
        uint32_t (*next_uint32)(void* state) noexcept nogil


cdef inline int bits_for(Py_ssize_t limit) noexcept nogil:
    cdef int bits = 0
    while (<uint64_t>1 << bits) < <uint64_t>limit:
        bits += 1
    return bits


cdef inline Py_ssize_t candidate(bitgen_t* source, int bits) noexcept nogil:
    cdef uint64_t value = 0
    for _ in range(bits // 16 + 1):
        # floor(65536 * uniform) is the word's upper half.
        value = (value << 16) | (source.next_uint32(source.state) >> 16)
    return <Py_ssize_t>(value & ((<uint64_t>1 << bits) - 1))


def draw_indices(bit_generator, Py_ssize_t n, Py_ssize_t size, bint replace):
    """Draw `size` indices below n."""
    if size > 0 and (n < 1 or (size > n and not replace)):
        raise ValueError(f"cannot draw {size} of {n} items")
    cdef bitgen_t* source = <bitgen_t*>PyCapsule_GetPointer(bit_generator.capsule, "BitGenerator")
    drawn_array = np.empty(size, np.intp)
    cdef Py_ssize_t[::1] drawn = drawn_array, pool = np.arange(0 if replace else n, dtype=np.intp)
    cdef Py_ssize_t i = 0, j
    cdef int bits = bits_for(n)
    with bit_generator.lock, nogil:
        while replace and i < size:  # a rejected draw is overwritten, so no branch is mispredicted
            drawn[i] = candidate(source, bits)
            i += drawn[i] < n
        while i < size:
            j = candidate(source, bits_for(n - i))
            if j < n - i:
                drawn[i] = pool[j]
                pool[j] = pool[n - i - 1]
                i += 1
    return drawn_array
