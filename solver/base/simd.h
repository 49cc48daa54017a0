/* One vector type for every instruction set. Files named *.simd.c are compiled once per set, and
 * ISA_NAME keeps their symbols apart.
 *
 * The compiler may not contract a*b + c by itself: a fused operation is always written out, in a
 * form that a mirrored or transposed problem computes to the same bits. */
#ifndef CWENO_SIMD_H
#define CWENO_SIMD_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))

/* Unrolled, the first two keep a small system's state in registers. */
#define EACH_VARIABLE(c, count) _Pragma("GCC unroll 4") for (ptrdiff_t c = 0; (c) < (count); (c)++)
#define EACH_DIRECTION(d, dims) _Pragma("GCC unroll 3") for (int d = 0; (d) < (dims); (d)++)
#define EACH_VECTOR(i, count) for (ptrdiff_t i = 0, end_ = (count); (i) < end_; (i) += LANES)

#if defined(CWENO_BUILD_AVX512)
#define ISA_NAME(name) name##_avx512
#define INTRINSIC(name) _mm512_##name##_pd
enum { LANES = 8 };
#elif defined(CWENO_BUILD_AVX2)
#define ISA_NAME(name) name##_avx2
#define INTRINSIC(name) _mm256_##name##_pd
enum { LANES = 4 };
#else
#define ISA_NAME(name) name##_baseline
#if defined(__x86_64__)
#define INTRINSIC(name) _mm_##name##_pd
#endif
enum { LANES = 2 };
#endif

typedef double vec __attribute__((vector_size(LANES * 8)));
typedef double unaligned_vec __attribute__((vector_size(LANES * 8), aligned(8)));
typedef int64_t vec_bits __attribute__((vector_size(LANES * 8)));

INLINE vec load(const double *from) { return *(const unaligned_vec *)from; }
INLINE void store(double *to, vec value) { *(unaligned_vec *)to = value; }
INLINE vec splat(double value) { return value - (vec){0}; }
INLINE vec square(vec a) { return a * a; }
INLINE vec vabs(vec a) { return (vec)((vec_bits)a & INT64_MAX); }

/* These touch only the first `count` lanes' memory, if that is fewer than all. */
INLINE vec load_some(const double *from, ptrdiff_t count) {
    if (count >= LANES)
        return load(from);
#if defined(CWENO_BUILD_AVX512)
    return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), from);
#else
    vec value = {0};
    for (ptrdiff_t lane = 0; lane < count; lane++)
        value[lane] = from[lane];
    return value;
#endif
}

INLINE void store_some(double *to, ptrdiff_t count, vec value) {
    if (count >= LANES) {
        store(to, value);
        return;
    }
#if defined(CWENO_BUILD_AVX512)
    _mm512_mask_storeu_pd(to, (__mmask8)((1U << count) - 1), value);
#else
    for (ptrdiff_t lane = 0; lane < count; lane++)
        to[lane] = value[lane];
#endif
}

/* a*b + c, and c - a*b. */
#if defined(CWENO_BUILD_AVX512) || defined(CWENO_BUILD_AVX2)
INLINE vec madd(vec a, vec b, vec c) { return INTRINSIC(fmadd)(a, b, c); }
INLINE vec nmadd(vec a, vec b, vec c) { return INTRINSIC(fnmadd)(a, b, c); }
#else
INLINE vec madd(vec a, vec b, vec c) { return a * b + c; }
INLINE vec nmadd(vec a, vec b, vec c) { return c - a * b; }
#endif

/* `now` moved up by one lane, with the last lane of `before` shifted in. */
INLINE vec shift_in(vec before, vec now) {
#if defined(CWENO_BUILD_AVX512)
    return (vec)_mm512_alignr_epi64((__m512i)now, (__m512i)before, LANES - 1);
#elif defined(CWENO_BUILD_AVX2)
    return _mm256_shuffle_pd(_mm256_permute2f128_pd(before, now, 0x21), now, 5);
#else
    return (vec){before[1], now[0]};
#endif
}

/* The vectors that start one double before and after an aligned one. With AVX-512 such a load would
 * always cross a cache line, so it is quicker to shift two aligned ones. */
#if defined(CWENO_BUILD_AVX512)
INLINE vec load_before(const double *at) { return shift_in(load(at - LANES), load(at)); }
INLINE vec load_after(const double *at) {
    return (vec)_mm512_alignr_epi64((__m512i)load(at + LANES), (__m512i)load(at), 1);
}
#else
INLINE vec load_before(const double *at) { return load(at - 1); }
INLINE vec load_after(const double *at) { return load(at + 1); }
#endif

/* Comparisons are false for NaN. mask_bits has bit i set for lane i. */
#if defined(CWENO_BUILD_AVX512)
typedef __mmask8 mask;
INLINE mask less(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE mask at_most(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE mask equal(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
INLINE vec choose(mask which, vec yes, vec no) { return _mm512_mask_blend_pd(which, no, yes); }
INLINE unsigned mask_bits(mask which) { return which; }
#else
typedef vec_bits mask;
INLINE mask less(vec a, vec b) { return (mask)(a < b); }
INLINE mask at_most(vec a, vec b) { return (mask)(a <= b); }
INLINE mask equal(vec a, vec b) { return (mask)(a == b); }
#if defined(CWENO_BUILD_AVX2)
INLINE vec choose(mask which, vec yes, vec no) { return _mm256_blendv_pd(no, yes, (vec)which); }
#else
INLINE vec choose(mask which, vec yes, vec no) {
    return (vec)((which & (mask)yes) | (~which & (mask)no));
}
#endif
#if defined(INTRINSIC)
INLINE unsigned mask_bits(mask which) { return (unsigned)INTRINSIC(movemask)((vec)which); }
#else
INLINE unsigned mask_bits(mask which) { return (unsigned)((which[0] & 1) | (which[1] & 2)); }
#endif
#endif

enum { ALL_LANES = (1 << LANES) - 1 };
INLINE bool all(mask which) { return mask_bits(which) == ALL_LANES; }
INLINE mask finite_lanes(vec a) { return less(vabs(a), splat(INFINITY)); }

/* vmin and vmax return b when either is NaN, so they can hide one. */
#if defined(INTRINSIC)
INLINE vec vmin(vec a, vec b) { return INTRINSIC(min)(a, b); }
INLINE vec vmax(vec a, vec b) { return INTRINSIC(max)(a, b); }
INLINE vec vsqrt(vec a) { return INTRINSIC(sqrt)(a); }
#else
INLINE vec vmin(vec a, vec b) { return choose(less(a, b), a, b); }
INLINE vec vmax(vec a, vec b) { return choose(less(b, a), a, b); }
INLINE vec vsqrt(vec a) { return (vec){sqrt(a[0]), sqrt(a[1])}; }
#endif

/* A NaN stays where it is. */
INLINE void put_in_order(vec *low, vec *high) {
    const vec least = vmin(*high, *low);
    *high = vmax(*low, *high);
    *low = least;
}

/* The same bits for any order of the three, and their negative for their negatives. */
INLINE vec sum_of_three(vec a, vec b, vec c) {
    put_in_order(&a, &b);
    put_in_order(&b, &c);
    put_in_order(&a, &b);
    return (a + c) + b;
}

#endif
