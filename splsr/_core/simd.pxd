# Return types for hot loops: a module-private cdef function that returns one of these is
# compiled once for each instruction set in simd.h.

cdef extern from "simd.h":
    ctypedef void simd_void "SPLSR_CLONED void"
    ctypedef double simd_double "SPLSR_CLONED double"
    ctypedef Py_ssize_t simd_index "SPLSR_CLONED Py_ssize_t"
    ctypedef void fused_void "SPLSR_FUSED void"
    # For an inline function that must take on the instruction set of its caller.
    ctypedef void inlined_void "SPLSR_INLINED void"

    # Ask for a cache line that will be read soon.
    void prefetch "SPLSR_PREFETCH"(const double* address) noexcept nogil
