/* Running expressions in a, b, x and t on rows, for the tests of the expression compiler. */
#ifndef CWENO_TEST_EXPR_ROWS_H
#define CWENO_TEST_EXPR_ROWS_H

#include <stdlib.h>

#include "check.h"
#include "expr/expr.h"

#define EACH_ISA(isa)                                                                              \
    for (cweno_isa isa = CWENO_ISA_BASELINE; (isa) <= CWENO_ISA_AVX512; (isa)++)                   \
        if (cweno_isa_available(isa))

enum { ROW = 328, MOST_OUTPUTS = 8 };

typedef struct {
    _Alignas(64) double a[ROW], b[ROW], x[ROW], out[MOST_OUTPUTS][ROW];
    double t;
} rows;

static inline expr_graph *graph_with_inputs(void) {
    expr_graph *graph = expr_graph_create();
    assert_true(expr_bind(graph, "a", expr_input(graph, 0)));
    assert_true(expr_bind(graph, "b", expr_input(graph, 1)));
    assert_true(expr_bind(graph, "x", expr_input(graph, EXPR_X)));
    assert_true(expr_bind(graph, "t", expr_input(graph, EXPR_T)));
    return graph;
}

static inline expr_node parsed(expr_graph *graph, const char *text) {
    cweno_error error;
    expr_node node = expr_parse(graph, text, &error);
    if (node == EXPR_NONE)
        fail_msg("%.200s: %s", text, error.message);
    return node;
}

/* Fills the first `count` elements of each output row. */
static inline void run_nodes(const expr_graph *graph, const expr_node *nodes, int node_count,
                             cweno_isa isa, rows *r, size_t count) {
    expr_program *program = expr_compile(graph, nodes, node_count, 1U << EXPR_T, isa);
    assert_non_null(program);
    double *workspace = aligned_alloc(64, expr_workspace_size(program) * sizeof(double));
    assert_non_null(workspace);
    const double *inputs[EXPR_SLOTS] = {r->a, r->b, [EXPR_X] = r->x, [EXPR_T] = &r->t};
    double *outputs[MOST_OUTPUTS];
    for (int k = 0; k < node_count; k++)
        outputs[k] = r->out[k];
    expr_run(program, inputs, outputs, count, workspace);
    free(workspace);
    expr_program_destroy(program);
}

#endif
