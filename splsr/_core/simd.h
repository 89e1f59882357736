/* Where the loader can choose between them, compile a function for AVX2 and for the baseline.
   Both give the same bits, since contraction into fused multiply-adds is off. */
#ifndef SPLSR_SIMD_H
#define SPLSR_SIMD_H

#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define SPLSR_CLONED __attribute__((target_clones("avx2", "default")))
#else
#define SPLSR_CLONED
#endif

#endif
