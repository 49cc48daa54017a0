#include "law/cancelling.h"

#include <math.h>
#include <stdlib.h>

enum { STATES = EXPR_ROW_UNIT, ALIGNMENT = EXPR_ROW_UNIT * sizeof(double) };

static bool is_level(const expr_program *program, double *workspace) {
    _Alignas(ALIGNMENT) double given[EXPR_INPUTS][STATES], sums[STATES], sizes[STATES];
    const double *inputs[EXPR_INPUTS];
    /* Later variables are larger, as an energy has to be. */
    for (int slot = 0; slot < EXPR_INPUTS; slot++) {
        for (int k = 0; k < STATES; k++)
            given[slot][k] =
                slot < CWENO_MAX_VARIABLES ? (1 + slot * slot) * (0.6 + 0.1 * sin(slot + k)) : 0.5;
        inputs[slot] = given[slot];
    }
    expr_run(program, inputs, (double *const[]){sums, sizes}, STATES, workspace);
    for (int k = 1; k < STATES; k++)
        if (!(fabs(sums[k] - sums[0]) <= 1e-12 * (sizes[k] + sizes[0])))
            return false;
    return true;
}

bool ignores_state(const expr_graph *graph, expr_node sum, expr_node size, cweno_isa isa,
                   bool *result) {
    expr_program *program = expr_compile(graph, (expr_node[]){sum, size}, 2, 0, isa);
    if (!program)
        return false;
    double *workspace =
        aligned_alloc(ALIGNMENT, (expr_workspace_size(program) / EXPR_ROW_UNIT + 1) * ALIGNMENT);
    const bool has_room = workspace != NULL;
    if (has_room)
        *result = is_level(program, workspace);
    free(workspace);
    expr_program_destroy(program);
    return has_room;
}
