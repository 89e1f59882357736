/* Four doubles as one value. Compilers do not keep a tile of plain doubles in registers. */
#ifndef SPLSR_LANES_H
#define SPLSR_LANES_H

#if defined(__aarch64__) || defined(_M_ARM64)
/* Two NEON registers: GCC would keep a vector that is wider than a register on the stack. */
#include <arm_neon.h>
typedef struct { float64x2_t low, high; } Lanes;
static inline Lanes lanes_at(const double *x) { return (Lanes){vld1q_f64(x), vld1q_f64(x + 2)}; }
static inline Lanes lanes_of(double x) { return (Lanes){vdupq_n_f64(x), vdupq_n_f64(x)}; }
static inline Lanes lanes_plus_product(Lanes sum, Lanes a, Lanes b) {
    return (Lanes){vfmaq_f64(sum.low, a.low, b.low), vfmaq_f64(sum.high, a.high, b.high)};
}
static inline void lanes_store(Lanes x, double *out) {
    vst1q_f64(out, x.low);
    vst1q_f64(out + 2, x.high);
}
static inline Lanes lanes_from(double a, double b, double c, double d) {
    const double x[4] = {a, b, c, d};
    return lanes_at(x);
}
static inline Lanes lanes_totals(Lanes a, Lanes b, Lanes c, Lanes d) {
    return (Lanes){vpaddq_f64(vpaddq_f64(a.low, a.high), vpaddq_f64(b.low, b.high)),
                   vpaddq_f64(vpaddq_f64(c.low, c.high), vpaddq_f64(d.low, d.high))};
}
#elif defined(__GNUC__) || defined(__clang__)
/* Macros, since a function's arguments would be passed differently with and without AVX. */
typedef double Lanes __attribute__((vector_size(32)));
typedef double LooseLanes __attribute__((vector_size(32), aligned(8), may_alias));
#define lanes_at(x) (*(const LooseLanes *)(x))
#define lanes_of(x) ((Lanes){(x), (x), (x), (x)})
#define lanes_plus_product(sum, a, b) ((sum) + (a) * (b))
#define lanes_store(x, out) (*(LooseLanes *)(out) = (x))
#define lanes_from(a, b, c, d) ((Lanes){(a), (b), (c), (d)})
/* The four sums of four Lanes, in steps that are one instruction each. */
#define lanes_totals(a, b, c, d) __extension__({ \
    Lanes ab_ = (Lanes){(a)[0], (b)[0], (a)[2], (b)[2]} + (Lanes){(a)[1], (b)[1], (a)[3], (b)[3]}; \
    Lanes cd_ = (Lanes){(c)[0], (d)[0], (c)[2], (d)[2]} + (Lanes){(c)[1], (d)[1], (c)[3], (d)[3]}; \
    (Lanes){ab_[0], ab_[1], cd_[0], cd_[1]} + (Lanes){ab_[2], ab_[3], cd_[2], cd_[3]}; \
})
#else
typedef struct { double at[4]; } Lanes;
static inline Lanes lanes_at(const double *x) { return (Lanes){{x[0], x[1], x[2], x[3]}}; }
static inline Lanes lanes_of(double x) { return (Lanes){{x, x, x, x}}; }
static inline Lanes lanes_plus_product(Lanes sum, Lanes a, Lanes b) {
    for (int i = 0; i < 4; i++) sum.at[i] += a.at[i] * b.at[i];
    return sum;
}
static inline void lanes_store(Lanes x, double *out) {
    for (int i = 0; i < 4; i++) out[i] = x.at[i];
}
static inline Lanes lanes_from(double a, double b, double c, double d) {
    return (Lanes){{a, b, c, d}};
}
static inline double lanes_total(Lanes x) { return (x.at[0] + x.at[1]) + (x.at[2] + x.at[3]); }
static inline Lanes lanes_totals(Lanes a, Lanes b, Lanes c, Lanes d) {
    return lanes_from(lanes_total(a), lanes_total(b), lanes_total(c), lanes_total(d));
}
#endif

#endif
