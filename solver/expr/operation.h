/* The operations that a node can hold, and what each means for single numbers.
 *
 * Truth values are 1, 0 and NaN. A NaN operand gives NaN unless the result cannot depend on it:
 * the branch not taken, `0 and NaN`, `1 or NaN`. */
#ifndef CWENO_EXPR_OPERATION_H
#define CWENO_EXPR_OPERATION_H

#include <stdbool.h>

typedef enum {
    OP_CONSTANT,
    OP_INPUT,

    OP_NEGATE,
    OP_ABS,
    OP_SQRT,
    OP_SIGN,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_MIN,
    OP_MAX,
    OP_LESS,
    OP_AT_MOST,
    OP_EQUAL,
    OP_AND,
    OP_OR,
    OP_CHAIN, /* a product in which zero beats infinity and NaN, for the chain rule */
    OP_SELECT,

    /* From here on, the C library computes one element at a time. */
    OP_POWER,
    OP_ATAN2,
    OP_HYPOT,
    OP_MOD,
    OP_HASH, /* of two numbers, spread evenly from -1 to 1 */
    OP_FLOOR,
    OP_CEIL,
    OP_ROUND,
    OP_TRUNC,
    OP_CBRT,
    OP_EXP,
    OP_EXPM1,
    OP_LOG,
    OP_LOG1P,
    OP_LOG2,
    OP_LOG10,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_ASINH,
    OP_ACOSH,
    OP_ATANH,
    OP_ERF,
    OP_ERFC,

    OP_TABLE, /* see table.h */
    OP_COUNT
} expr_op;

typedef struct {
    double (*unary)(double);
    double (*binary)(double, double);
    bool commutes;
    bool jumps; /* an operand off by one bit can cross a jump, or the edge of its domain */
} expr_operation;

extern const expr_operation expr_operations[OP_COUNT];

int expr_arity(expr_op op);
double expr_operate(expr_op op, double a, double b, double c);

#endif
