/* The core's peak: independent chains of multiply-adds, enough of them to fill its pipelines. */
#include "bench.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

enum { CHAINS = 12, ROUNDS = 10000000, TRIES = 5 };

#define EACH_VECTOR(k) _Pragma("GCC unroll 12") for (int k = 0; (k) < CHAINS; (k)++)

/* Volatile, so that the compiler can neither work the loop out nor drop it. */
#define RUN_CHAINS(lanes, multiply_add)                                                            \
    typedef double vec __attribute__((vector_size((lanes)*8)));                                    \
    volatile vec outside = 0.5 - (vec){0};                                                         \
    vec half = outside, sums[CHAINS];                                                              \
    EACH_VECTOR (k)                                                                                \
        sums[k] = outside;                                                                         \
    for (int round = 0; round < ROUNDS; round++)                                                   \
        EACH_VECTOR (k)                                                                            \
            sums[k] = multiply_add(sums[k], half, half);                                           \
    EACH_VECTOR (k)                                                                                \
        outside = sums[k];                                                                         \
    return lanes

#define SEPARATELY(a, b, c) ((a) * (b) + (c))
static int loop_baseline(void) { RUN_CHAINS(2, SEPARATELY); }
#if defined(__x86_64__)
__attribute__((target("avx2,fma"))) static int loop_avx2(void) { RUN_CHAINS(4, _mm256_fmadd_pd); }
__attribute__((target("avx512f"))) static int loop_avx512(void) { RUN_CHAINS(8, _mm512_fmadd_pd); }
#endif

/* Returns the number of lanes. */
static int run_loop(cweno_isa isa) {
#if defined(__x86_64__)
    if ((isa == CWENO_ISA_BEST || isa == CWENO_ISA_AVX512) && cweno_isa_available(CWENO_ISA_AVX512))
        return loop_avx512();
    if (isa != CWENO_ISA_BASELINE && cweno_isa_available(CWENO_ISA_AVX2))
        return loop_avx2();
#endif
    (void)isa;
    return loop_baseline();
}

double bench_peak_flops(cweno_isa isa) {
    double best = 0;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        double start = seconds_now();
        int lanes = run_loop(isa);
        double rate = 2.0 * lanes * CHAINS * ROUNDS / (seconds_now() - start);
        best = rate > best ? rate : best;
    }
    return best;
}
