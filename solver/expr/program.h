/* A compiled program, for a machine with one accumulator.
 *
 * The accumulator is a block of a row, as many vectors as fit in the processor's registers. An
 * instruction combines it with one operand, so a chain such as (a + b)*c - d stays in registers,
 * touches memory once per operand, and is dispatched once per block. Only values that are needed
 * twice go to temporaries, each one block long. What is the same along the row is computed
 * beforehand, once per call, as scalars. */
#ifndef CWENO_EXPR_PROGRAM_H
#define CWENO_EXPR_PROGRAM_H

#include "expr/expr.h"
#include "expr/operation.h"
#include "expr/table.h"

typedef enum {
    PLACE_NONE,
    PLACE_INPUT,
    PLACE_OUTPUT,
    PLACE_TEMPORARY,
    PLACE_SCALAR /* the workspace starts with the scalars */
} expr_place_kind;

typedef struct {
    expr_place_kind kind;
    int index;
} expr_place;

/* The instructions that are not an expr_op. */
enum {
    CODE_COPY = OP_COUNT,
    CODE_SQUARE,
    CODE_ADD_PRODUCT, /* accumulator + operands[0]*operands[1], rounded twice */
    CODE_SUBTRACT_PRODUCT
};

typedef struct {
    int code;
    bool reversed;     /* the accumulator is the right-hand operand */
    expr_place source; /* loaded into the accumulator first, if any */
    expr_place operands[2];
    expr_place target; /* where the result is stored as well, if anywhere */
    table_lookup lookup;
} expr_instruction;

/* Scalar k is the result of step k. */
typedef struct {
    expr_op op;
    int operands[3]; /* earlier scalars, or an input's slot */
    double value;
    table_lookup lookup;
} expr_scalar_step;

/* The longest block, in doubles, on any instruction set. */
enum { EXPR_MAX_BLOCK = 128 };

typedef struct {
    void (*run)(const expr_program *program, const double *const *inputs, double *const *outputs,
                size_t count, double *workspace);
} expr_evaluator;

struct expr_program {
    const expr_evaluator *evaluator;
    expr_scalar_step *scalars;
    expr_instruction *instructions;
    int scalar_count, instruction_count, temporary_count;
    bool prefers_speed;
    size_t block;           /* the length of a temporary: a power of two */
    size_t first_temporary; /* its offset in the workspace */
};

#endif
