/* sin, cos and exp on vectors, by Taylor's series on a reduced argument. The C library's vector
 * versions would give other bits on other instruction sets. */
#ifndef CWENO_EXPR_ELEMENTARY_H
#define CWENO_EXPR_ELEMENTARY_H

#include "base/simd.h"
#include "expr/operation.h"

/* Adding this leaves a small number's nearest integer in the lowest bits. */
#define ROUNDER 0x1.8p52

/* The sum of x^k / (first + step k)!, for k below `terms`. */
INLINE vec factorial_series(vec x, int first, int step, int terms) {
    static const double inverse_factorial[] = {1,
                                               1,
                                               1 / 2.,
                                               1 / 6.,
                                               1 / 24.,
                                               1 / 120.,
                                               1 / 720.,
                                               1 / 5040.,
                                               1 / 40320.,
                                               1 / 362880.,
                                               1 / 3628800.,
                                               1 / 39916800.,
                                               1 / 479001600.,
                                               1 / 6227020800.,
                                               1 / 87178291200.,
                                               1 / 1307674368000.,
                                               1 / 20922789888000.,
                                               1 / 355687428096000.};
    vec sum = splat(inverse_factorial[first + step * (terms - 1)]);
    _Pragma("GCC unroll 16") for (int k = terms - 2; k >= 0; k--) sum =
        madd(sum, x, splat(inverse_factorial[first + step * k]));
    return sum;
}

/* Of x plus so many quarter turns. The first two parts of pi/2 have room for exact products. */
INLINE vec sine_of(vec x, int quarters) {
    const vec rounded = x * M_2_PI + ROUNDER, turns = rounded - ROUNDER;
    vec r = nmadd(turns, splat(0x1.921fb544p0), x);
    r = nmadd(turns, splat(0x1.0b4611a6p-34), r);
    r = nmadd(turns, splat(0x1.3198a2e037073p-69), r);
    const vec negated_square = -(r * r);
    const vec sine = madd(r * negated_square, factorial_series(negated_square, 3, 2, 8), r);
    const vec cosine = factorial_series(negated_square, 0, 2, 9);
    const vec_bits quadrant = (vec_bits)rounded + quarters, odd = -(quadrant & 1);
    const vec_bits value = (odd & (vec_bits)cosine) | (~odd & (vec_bits)sine);
    return (vec)(value ^ (-((quadrant >> 1) & 1) & INT64_MIN));
}

INLINE vec exponential_of(vec x) {
    const vec rounded = x * M_LOG2E + ROUNDER, doublings = rounded - ROUNDER;
    const vec r =
        nmadd(doublings, splat(0x1.a39ef35793c76p-33), nmadd(doublings, splat(0x1.62e42feep-1), x));
    const vec_bits exponent = (((vec_bits)rounded & 0x7ff) + 1023) & 0x7ff;
    return factorial_series(r, 0, 1, 14) * (vec)(exponent << 52);
}

/* Returns the lanes in which it has replaced x by the function's value. */
INLINE unsigned elementary_function(int op, vec *x) {
    if (op != OP_SIN && op != OP_COS && op != OP_EXP)
        return 0;
    const unsigned lanes = mask_bits(less(vabs(*x), splat(op == OP_EXP ? 700 : 1e5)));
    *x = op == OP_EXP ? exponential_of(*x) : sine_of(*x, op == OP_COS);
    return lanes;
}

#endif
