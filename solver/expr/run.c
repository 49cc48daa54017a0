/* Running a program: its scalars here, its rows in rows.simd.c. */
#include "expr/program.h"

void expr_prefer_speed(expr_program *program) { program->prefers_speed = true; }

void expr_run(const expr_program *program, const double *const *inputs, double *const *outputs,
              size_t count, double *workspace) {
    for (int k = 0; k < program->scalar_count; k++) {
        const expr_scalar_step *step = &program->scalars[k];
        const int *from = step->operands;
        if (step->op == OP_CONSTANT)
            workspace[k] = step->value;
        else if (step->op == OP_INPUT)
            workspace[k] = *inputs[from[0]];
        else if (step->op == OP_TABLE)
            workspace[k] =
                table_value(step->lookup,
                            (double[]){workspace[from[0]], workspace[from[1]], workspace[from[2]]});
        else
            workspace[k] =
                expr_operate(step->op, workspace[from[0]], workspace[from[1]], workspace[from[2]]);
    }
    size_t padded = (count + EXPR_ROW_UNIT - 1) / EXPR_ROW_UNIT * EXPR_ROW_UNIT;
    program->evaluator->run(program, inputs, outputs, padded, workspace);
}
