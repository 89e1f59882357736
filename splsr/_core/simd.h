/* Where the loader can choose between them, compile a function for AVX2 and for the baseline.
   Both give the same bits, since contraction into fused multiply-adds is off.
   SPLSR_FUSED is for small.pyx, which stands in for BLAS and, like BLAS, fuses where it can. */
#ifndef SPLSR_SIMD_H
#define SPLSR_SIMD_H

#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define SPLSR_CLONED __attribute__((target_clones("avx2", "default")))
#define SPLSR_FUSED __attribute__((target_clones("fma", "default")))
#define SPLSR_INLINED __attribute__((always_inline))
#else
#define SPLSR_CLONED
#define SPLSR_FUSED
#define SPLSR_INLINED
#endif

#if defined(__GNUC__)
#define SPLSR_PREFETCH(address) __builtin_prefetch(address)
#else
#define SPLSR_PREFETCH(address) ((void)0)
#endif

#endif
