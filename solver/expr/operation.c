#include "expr/operation.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

static double negate(double a) { return -a; }
static double sign(double a) { return isnan(a) ? a : (double)((a > 0) - (a < 0)); }
static double add(double a, double b) { return a + b; }
static double subtract(double a, double b) { return a - b; }
static double multiply(double a, double b) { return a * b; }
static double divide(double a, double b) { return a / b; }
static double chain(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

static double unless_nan(double a, double b, double result) {
    return isnan(a) || isnan(b) ? NAN : result;
}

static double minimum(double a, double b) {
    return unless_nan(a, b, a < b || (a == b && signbit(a)) ? a : b);
}

static double maximum(double a, double b) { return -minimum(-a, -b); }
static double less(double a, double b) { return unless_nan(a, b, a < b); }
static double at_most(double a, double b) { return unless_nan(a, b, a <= b); }
static double equal(double a, double b) { return unless_nan(a, b, a == b); }
static double both(double a, double b) { return a == 0 || b == 0 ? 0 : unless_nan(a, b, 1); }

static double either(double a, double b) {
    return fabs(a) > 0 || fabs(b) > 0 ? 1 : unless_nan(a, b, 0);
}

/* The result has the divisor's sign, so that it is periodic across zero. */
static double modulo(double a, double b) {
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

/* One step of the SplitMix64 generator. Stored specs rely on these very numbers. */
static uint64_t mix(uint64_t state, double value) {
    uint64_t bits = 0; /* for -0 too */
    if (value != 0)
        memcpy(&bits, &value, sizeof bits);
    bits = (bits ^ state) + 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return bits ^ bits >> 31;
}

static double hash(double a, double b) {
    return unless_nan(a, b, (double)(mix(mix(0, a), b) >> 11) * 0x1p-52 - 1);
}

const expr_operation expr_operations[OP_COUNT] = {
    [OP_NEGATE] = {.unary = negate},
    [OP_ABS] = {.unary = fabs},
    [OP_SQRT] = {.unary = sqrt},
    [OP_SIGN] = {.unary = sign, .jumps = true},
    [OP_ADD] = {.binary = add, .commutes = true},
    [OP_SUBTRACT] = {.binary = subtract},
    [OP_MULTIPLY] = {.binary = multiply, .commutes = true},
    [OP_DIVIDE] = {.binary = divide},
    [OP_MIN] = {.binary = minimum, .commutes = true},
    [OP_MAX] = {.binary = maximum, .commutes = true},
    [OP_LESS] = {.binary = less, .jumps = true},
    [OP_AT_MOST] = {.binary = at_most, .jumps = true},
    [OP_EQUAL] = {.binary = equal, .commutes = true, .jumps = true},
    [OP_AND] = {.binary = both, .commutes = true, .jumps = true},
    [OP_OR] = {.binary = either, .commutes = true, .jumps = true},
    [OP_CHAIN] = {.binary = chain, .commutes = true},
    [OP_SELECT] = {.jumps = true},
    [OP_TABLE] = {.jumps = true},
    [OP_POWER] = {.binary = pow},
    [OP_ATAN2] = {.binary = atan2},
    [OP_HYPOT] = {.binary = hypot, .commutes = true},
    [OP_MOD] = {.binary = modulo, .jumps = true},
    [OP_HASH] = {.binary = hash, .jumps = true},
    [OP_FLOOR] = {.unary = floor, .jumps = true},
    [OP_CEIL] = {.unary = ceil, .jumps = true},
    [OP_ROUND] = {.unary = round, .jumps = true},
    [OP_TRUNC] = {.unary = trunc, .jumps = true},
    [OP_CBRT] = {.unary = cbrt},
    [OP_EXP] = {.unary = exp},
    [OP_EXPM1] = {.unary = expm1},
    [OP_LOG] = {.unary = log},
    [OP_LOG1P] = {.unary = log1p},
    [OP_LOG2] = {.unary = log2},
    [OP_LOG10] = {.unary = log10},
    [OP_SIN] = {.unary = sin},
    [OP_COS] = {.unary = cos},
    [OP_TAN] = {.unary = tan},
    [OP_ASIN] = {.unary = asin, .jumps = true},
    [OP_ACOS] = {.unary = acos, .jumps = true},
    [OP_ATAN] = {.unary = atan},
    [OP_SINH] = {.unary = sinh},
    [OP_COSH] = {.unary = cosh},
    [OP_TANH] = {.unary = tanh},
    [OP_ASINH] = {.unary = asinh},
    [OP_ACOSH] = {.unary = acosh, .jumps = true},
    [OP_ATANH] = {.unary = atanh, .jumps = true},
    [OP_ERF] = {.unary = erf},
    [OP_ERFC] = {.unary = erfc},
};

int expr_arity(expr_op op) {
    if (op == OP_SELECT || op == OP_TABLE)
        return 3;
    return expr_operations[op].binary ? 2 : expr_operations[op].unary ? 1 : 0;
}

double expr_operate(expr_op op, double a, double b, double c) {
    if (op == OP_SELECT)
        return isnan(a) ? a : a != 0 ? b : c;
    const expr_operation *operation = &expr_operations[op];
    return operation->binary ? operation->binary(a, b) : operation->unary(a);
}
