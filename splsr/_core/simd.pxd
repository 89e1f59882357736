# Return types for hot loops: a module-private cdef function that returns one of these is
# compiled once for each instruction set in simd.h. Results go through pointers: Cython would
# repeat any other return type, attribute and all, on a local variable.

cdef extern from "simd.h":
    ctypedef void simd_void "SPLSR_CLONED void"
    ctypedef void fused_void "SPLSR_FUSED void"
    # Only to be called if has_wide_registers().
    ctypedef void wide_void "SPLSR_WIDE void"
    bint has_wide_registers "SPLSR_HAS_WIDE"() noexcept nogil
    # For an inline function that must take on the instruction set of its caller.
    ctypedef void inlined_void "SPLSR_INLINED void"

    # Ask for a cache line that will be read soon.
    void prefetch "SPLSR_PREFETCH"(const double* address) noexcept nogil
