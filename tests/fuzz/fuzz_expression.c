/* Parses, differentiates, compiles and runs. Lines before the last are definitions p, q and r.
 * Beside memory faults it looks for a message without a place, and for instruction sets that
 * disagree. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "expr/expr.h"

enum { ROW = 24, OUTPUTS = 3, DEFINITIONS = 3 };

static void require(bool condition) {
    if (!condition)
        abort();
}

static void run(const expr_graph *graph, const expr_node *nodes, cweno_isa isa,
                double results[OUTPUTS][ROW]) {
    static const double samples[] = {0, -0.0, 1, -1, 0.5, 3, -2.5, 1e-310, 1e300, INFINITY, NAN};
    _Alignas(64) double a[ROW], b[ROW];
    for (size_t i = 0; i < ROW; i++) {
        a[i] = samples[i % 11];
        b[i] = samples[i % 7];
    }
    const double t = 0.25, *inputs[EXPR_SLOTS] = {a, b, [EXPR_T] = &t};
    double *outputs[OUTPUTS] = {results[0], results[1], results[2]};

    expr_program *program = expr_compile(graph, nodes, OUTPUTS, 1U << EXPR_T, isa);
    require(program != NULL);
    double *workspace = aligned_alloc(64, expr_workspace_size(program) * sizeof(double));
    require(workspace != NULL);
    expr_run(program, inputs, outputs, ROW, workspace);
    free(workspace);
    expr_program_destroy(program);
}

static void exercise(expr_graph *graph, expr_node node) {
    expr_node slope = expr_derivative(graph, node, 0);
    expr_node nodes[OUTPUTS] = {node, slope, expr_derivative(graph, slope, 1)};
    _Alignas(64) double plain[OUTPUTS][ROW], best[OUTPUTS][ROW];
    run(graph, nodes, CWENO_ISA_BASELINE, plain);
    run(graph, nodes, CWENO_ISA_BEST, best);
    for (int k = 0; k < OUTPUTS; k++)
        for (int i = 0; i < ROW; i++)
            require(plain[k][i] == best[k][i] || (isnan(plain[k][i]) && isnan(best[k][i])));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *copy = strndup((const char *)data, size), *text = copy;
    require(copy != NULL);
    cweno_definition definitions[DEFINITIONS] = {{"p", NULL}, {"q", NULL}, {"r", NULL}};
    int count = 0;
    while (count < DEFINITIONS && strchr(text, '\n'))
        definitions[count++].expression = strsep(&text, "\n");

    expr_graph *graph = expr_graph_create();
    require(expr_bind(graph, "a", expr_input(graph, 0)) &&
            expr_bind(graph, "b", expr_input(graph, 1)) &&
            expr_bind(graph, "t", expr_input(graph, EXPR_T)));
    cweno_error error = {0};
    expr_node node = expr_define(graph, definitions, count, NULL, &error)
                         ? expr_parse(graph, text, &error)
                         : EXPR_NONE;
    if (node != EXPR_NONE)
        exercise(graph, node);
    else
        require(error.status == CWENO_INVALID && error.message[0] && error.column >= 1 &&
                (size_t)error.column <= size + 1);

    double value;
    (void)cweno_expression_value(text, NULL, NULL, &value, &error);
    (void)cweno_name_check(text, &error);
    expr_graph_destroy(graph);
    free(copy);
    return 0;
}
