/* The accumulator machine of program.h. Everything is inlined into one copy of execute() for each
 * block length, where the loops unroll and the accumulator lives in registers. Each vector
 * operation gives the same bits as its twin in operation.c. */
#include "base/simd.h"
#include "expr/elementary.h"
#include "expr/program.h"

/* Half of AVX-512's 32 registers, and half of the 16 that the other sets have. */
enum { WIDEST = LANES == 8 ? 16 : 8 };

#define EACH_REGISTER(k, n) _Pragma("GCC unroll 16") for (size_t k = 0; (k) < (n); (k)++)

typedef struct {
    const expr_program *program;
    const double *const *inputs;
    double *const *outputs;
    double *workspace;
    size_t start; /* of the block, within the row */
} machine;

INLINE double *writable(const machine *m, expr_place place) {
    if (place.kind == PLACE_OUTPUT)
        return m->outputs[place.index] + m->start;
    return m->workspace + m->program->first_temporary + (size_t)place.index * m->program->block;
}

INLINE const double *readable(const machine *m, expr_place place) {
    return place.kind == PLACE_INPUT ? m->inputs[place.index] + m->start : writable(m, place);
}

INLINE void fetch(const machine *m, expr_place place, vec *block, size_t n) {
    if (place.kind == PLACE_SCALAR) {
        vec value = splat(m->workspace[place.index]);
        EACH_REGISTER (k, n)
            block[k] = value;
    } else {
        const double *row = readable(m, place);
        EACH_REGISTER (k, n)
            block[k] = load(row + k * LANES);
    }
}

INLINE vec truth(mask which) { return choose(which, splat(1), splat(0)); }
INLINE mask is_zero(vec a) { return equal(a, splat(0)); }
INLINE mask is_true(vec a) { return less(splat(0), vabs(a)); }

INLINE vec unless_nan(vec a, vec b, vec result) {
    return choose(equal(a, a) & equal(b, b), result, splat(NAN));
}

/* One of the two orders returns a NaN, or a negative zero, and the bitwise or keeps it. */
INLINE vec minimum(vec a, vec b) { return (vec)((vec_bits)vmin(a, b) | (vec_bits)vmin(b, a)); }

INLINE vec operate(int op, vec a, vec b) {
    switch (op) {
    case OP_NEGATE:
        return -a;
    case OP_ABS:
        return vabs(a);
    case OP_SQRT:
        return vsqrt(a);
    case OP_SIGN:
        return unless_nan(a, a, truth(less(splat(0), a)) - truth(less(a, splat(0))));
    case CODE_SQUARE:
        return a * a;
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_DIVIDE:
        return a / b;
    case OP_MIN:
        return minimum(a, b);
    case OP_MAX:
        return -minimum(-a, -b);
    case OP_LESS:
        return unless_nan(a, b, truth(less(a, b)));
    case OP_AT_MOST:
        return unless_nan(a, b, truth(at_most(a, b)));
    case OP_EQUAL:
        return unless_nan(a, b, truth(equal(a, b)));
    case OP_AND:
        return choose(is_zero(a) | is_zero(b), splat(0), unless_nan(a, b, splat(1)));
    case OP_OR:
        return choose(is_true(a) | is_true(b), splat(1), unless_nan(a, b, splat(0)));
    default: /* OP_CHAIN */
        return choose(is_zero(a) | is_zero(b), splat(0), a * b);
    }
}

INLINE void unary(int op, vec *acc, size_t n) {
    EACH_REGISTER (k, n)
        acc[k] = operate(op, acc[k], acc[k]);
}

INLINE void binary(const machine *m, int op, bool reversed, expr_place place, vec *acc, size_t n) {
    if (place.kind == PLACE_SCALAR) {
        vec value = splat(m->workspace[place.index]);
        EACH_REGISTER (k, n)
            acc[k] = reversed ? operate(op, value, acc[k]) : operate(op, acc[k], value);
    } else {
        const double *row = readable(m, place);
        EACH_REGISTER (k, n) {
            vec value = load(row + k * LANES);
            acc[k] = reversed ? operate(op, value, acc[k]) : operate(op, acc[k], value);
        }
    }
}

INLINE void either_way(const machine *m, int op, const expr_instruction *in, vec *acc, size_t n) {
    if (in->reversed)
        binary(m, op, true, in->operands[0], acc, n);
    else
        binary(m, op, false, in->operands[0], acc, n);
}

INLINE void with_product(const machine *m, int op, bool reversed, const expr_instruction *in,
                         vec *acc, size_t n) {
    const double *a = readable(m, in->operands[0]), *b = readable(m, in->operands[1]);
    EACH_REGISTER (k, n) {
        vec product = load(a + k * LANES) * load(b + k * LANES);
        acc[k] = reversed ? operate(op, product, acc[k]) : operate(op, acc[k], product);
    }
}

/* An operand of the rarer instructions, which may be a row or a scalar. */
INLINE vec element(const machine *m, expr_place place, size_t k) {
    return place.kind == PLACE_SCALAR ? splat(m->workspace[place.index])
                                      : load(readable(m, place) + k * LANES);
}

INLINE void combine(const machine *m, int op, const expr_instruction *in, vec *block, size_t n) {
    for (size_t k = 0; k < n; k++) {
        vec other = element(m, in->operands[0], k);
        block[k] = in->reversed ? operate(op, other, block[k]) : operate(op, block[k], other);
    }
}

static void select_branch(const machine *m, const expr_instruction *in, vec *block, size_t n) {
    for (size_t k = 0; k < n; k++) {
        vec yes = element(m, in->operands[0], k), no = element(m, in->operands[1], k);
        block[k] = choose(is_true(block[k]), yes, choose(is_zero(block[k]), no, block[k]));
    }
}

static void look_up(const machine *m, const expr_instruction *in, vec *block, size_t n) {
    double rows[TABLE_AXES][WIDEST * LANES];
    for (size_t k = 0; k < n; k++) {
        store(rows[0] + k * LANES, block[k]);
        store(rows[1] + k * LANES, element(m, in->operands[0], k));
        store(rows[2] + k * LANES, element(m, in->operands[1], k));
    }
    table_values(in->lookup, (const double *[]){rows[0], rows[1], rows[2]}, n * LANES, rows[0]);
    for (size_t k = 0; k < n; k++)
        block[k] = load(rows[0] + k * LANES);
}

static void call_library(const machine *m, const expr_instruction *in, vec *block, size_t n) {
    const expr_operation *operation = &expr_operations[in->code];
    for (size_t k = 0; k < n; k++) {
        double own[LANES], other[LANES];
        vec quick = block[k];
        const unsigned done = m->program->prefers_speed ? elementary_function(in->code, &quick) : 0;
        if (done == ALL_LANES) {
            block[k] = quick;
            continue;
        }
        store(own, block[k]);
        store(other, operation->unary ? block[k] : element(m, in->operands[0], k));
        const double *left = in->reversed ? other : own, *right = in->reversed ? own : other;
        for (int i = 0; i < LANES; i++)
            own[i] = done >> i & 1      ? quick[i]
                     : operation->unary ? operation->unary(own[i])
                                        : operation->binary(left[i], right[i]);
        block[k] = load(own);
    }
}

/* The rarer instructions work on a copy of the accumulator in memory, which keeps execute() small.
 */
__attribute__((noinline)) static void execute_rare(const machine *m, const expr_instruction *in,
                                                   vec *block, size_t n) {
    switch (in->code) {
    case OP_SIGN:
        for (size_t k = 0; k < n; k++)
            block[k] = operate(OP_SIGN, block[k], block[k]);
        break;
    case OP_LESS:
        combine(m, OP_LESS, in, block, n);
        break;
    case OP_AT_MOST:
        combine(m, OP_AT_MOST, in, block, n);
        break;
    case OP_EQUAL:
        combine(m, OP_EQUAL, in, block, n);
        break;
    case OP_AND:
        combine(m, OP_AND, in, block, n);
        break;
    case OP_OR:
        combine(m, OP_OR, in, block, n);
        break;
    case OP_CHAIN:
        combine(m, OP_CHAIN, in, block, n);
        break;
    case OP_SELECT:
        select_branch(m, in, block, n);
        break;
    case OP_TABLE:
        look_up(m, in, block, n);
        break;
    default:
        call_library(m, in, block, n);
    }
}

INLINE void through_memory(const machine *m, const expr_instruction *in, vec *acc, size_t n) {
    vec block[WIDEST];
    machine copy = *m; /* so that the original stays in registers */
    EACH_REGISTER (k, n)
        block[k] = acc[k];
    execute_rare(&copy, in, block, n);
    EACH_REGISTER (k, n)
        acc[k] = block[k];
}

INLINE void compute(const machine *m, const expr_instruction *in, vec *acc, size_t n) {
    switch (in->code) {
    case CODE_COPY:
        break;
    case OP_NEGATE:
        unary(OP_NEGATE, acc, n);
        break;
    case OP_ABS:
        unary(OP_ABS, acc, n);
        break;
    case OP_SQRT:
        unary(OP_SQRT, acc, n);
        break;
    case CODE_SQUARE:
        unary(CODE_SQUARE, acc, n);
        break;
    case OP_ADD:
        binary(m, OP_ADD, false, in->operands[0], acc, n);
        break;
    case OP_MULTIPLY:
        binary(m, OP_MULTIPLY, false, in->operands[0], acc, n);
        break;
    case OP_MIN:
        binary(m, OP_MIN, false, in->operands[0], acc, n);
        break;
    case OP_MAX:
        binary(m, OP_MAX, false, in->operands[0], acc, n);
        break;
    case OP_SUBTRACT:
        either_way(m, OP_SUBTRACT, in, acc, n);
        break;
    case OP_DIVIDE:
        either_way(m, OP_DIVIDE, in, acc, n);
        break;
    case CODE_ADD_PRODUCT:
        with_product(m, OP_ADD, false, in, acc, n);
        break;
    case CODE_SUBTRACT_PRODUCT:
        if (in->reversed)
            with_product(m, OP_SUBTRACT, true, in, acc, n);
        else
            with_product(m, OP_SUBTRACT, false, in, acc, n);
        break;
    default:
        through_memory(m, in, acc, n);
    }
}

/* Runs the whole program on one block of n vectors. */
INLINE void execute(const machine *m, size_t n) {
    vec acc[WIDEST];
    EACH_REGISTER (k, n)
        acc[k] = splat(0);
    const expr_instruction *in = m->program->instructions;
    for (const expr_instruction *end = in + m->program->instruction_count; in < end; in++) {
        if (in->source.kind != PLACE_NONE)
            fetch(m, in->source, acc, n);
        compute(m, in, acc, n);
        if (in->target.kind != PLACE_NONE) {
            double *row = writable(m, in->target);
            EACH_REGISTER (k, n)
                store(row + k * LANES, acc[k]);
        }
    }
}

/* The length of the next block. Where a little less than a block is left, it is quicker to step
 * back and compute some values twice than to finish with several short blocks. */
INLINE size_t next_block(size_t longest, size_t count, size_t *start) {
    size_t left = count - *start, block = longest;
    while (block > count || 2 * left <= block)
        block /= 2;
    if (block > left)
        *start = count - block;
    return block;
}

static void run(const expr_program *program, const double *const *inputs, double *const *outputs,
                size_t count, double *workspace) {
    size_t widest = (size_t)WIDEST * LANES;
    size_t longest = program->block < widest ? program->block : widest;
    const expr_program local = *program; /* which no store to a row can change */
    machine m = {&local, inputs, outputs, workspace, 0};
    while (m.start < count) {
        size_t block = next_block(longest, count, &m.start);
        if (block == widest)
            execute(&m, WIDEST);
        else if (block == widest / 2)
            execute(&m, WIDEST / 2);
        else if (block == widest / 4 && widest / 4 > EXPR_ROW_UNIT)
            execute(&m, WIDEST / 4);
        else if (block == widest / 8 && widest / 8 > EXPR_ROW_UNIT)
            execute(&m, WIDEST / 8);
        else
            execute(&m, EXPR_ROW_UNIT / LANES);
        m.start += block;
    }
}

const expr_evaluator ISA_NAME(expr_evaluator) = {run};
