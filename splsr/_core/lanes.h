/* Four doubles as one value. Compilers do not keep a tile of plain doubles in registers. */
#ifndef SPLSR_LANES_H
#define SPLSR_LANES_H

#if defined(__GNUC__)
typedef double Lanes __attribute__((vector_size(32)));
typedef double LooseLanes __attribute__((vector_size(32), aligned(8), may_alias));
#define lanes_at(x) (*(const LooseLanes *)(x))
#define lanes_of(x) ((Lanes){(x), (x), (x), (x)})
#define lanes_plus_product(sum, a, b) ((sum) + (a) * (b))
#define lanes_store(x, out) (*(LooseLanes *)(out) = (x))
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
#endif

#endif
