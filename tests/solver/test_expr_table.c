/* A table's slopes and bounds against its sampled values, on random tables and boxes. */
#include "check.h"
#include "expr/graph.h"
#include "expr/interval.h"

#include <stdlib.h>

enum { MOST_POINTS = 14 };
static const int slots[CWENO_AXES] = {EXPR_X, EXPR_Y, -1, EXPR_T};
static const int axes[] = {CWENO_AXIS_X, CWENO_AXIS_Y, CWENO_AXIS_T};
static unsigned short seed[3] = {1, 2, 3};

static cweno_table random_table(int mask, cweno_interpolation interpolation) {
    static double points[3][MOST_POINTS], values[MOST_POINTS * MOST_POINTS * MOST_POINTS];
    cweno_table table = {.values = values, .interpolation = interpolation};
    for (int a = 0; a < 3; a++) {
        const int count = 1 + (int)(erand48(seed) * MOST_POINTS);
        for (int k = 0; k < count; k++)
            points[a][k] = (k + 0.9 * erand48(seed)) / count;
        table.axes[axes[a]] = (cweno_axis_points){points[a], mask >> a & 1 ? count : 0};
    }
    for (size_t k = 0; k < sizeof values / sizeof *values; k++)
        values[k] = erand48(seed);
    return table;
}

/* With `uniform` slots, the table is read once for the row, and not by the rows' kernel. */
static double value_at(const expr_graph *g, expr_node node, const double *at, uint32_t uniform) {
    _Alignas(64) double rows[4][EXPR_ROW_UNIT] = {{at[0]}, {at[1]}, {at[2]}}, work[4096];
    const double *inputs[EXPR_SLOTS] = {[EXPR_X] = rows[0], [EXPR_Y] = rows[1], [EXPR_T] = rows[2]};
    expr_program *program = expr_compile(g, &node, 1, uniform, CWENO_ISA_BASELINE);
    assert_non_null(program);
    expr_run(program, inputs, (double *[]){rows[3]}, 1, work);
    expr_program_destroy(program);
    return rows[3][0];
}

static void samples_keep_to_the_slopes_and_the_bounds(void **state) {
    (void)state;
    for (int trial = 0; trial < 2800; trial++) {
        const cweno_table table =
            random_table(1 + trial % 7, trial % 4 ? CWENO_LINEAR : CWENO_STEP);
        const int along = trial % 3;
        expr_graph *g = expr_graph_create();
        const expr_node f = expr_table_node(g, &table, slots);
        const expr_node roots[] = {f, expr_derivative(g, f, slots[axes[along]])};
        interval box[EXPR_SLOTS] = {0}, work[64];
        double at[3];
        for (int a = 0; a < 3; a++) {
            const double low = 1.4 * erand48(seed) - 0.3, width = pow(10, -2 * erand48(seed));
            box[slots[axes[a]]] = interval_input(low, low + width, a == along ? width / 2 : 0);
            at[a] = low + width * erand48(seed) / (a == along ? 2 : 1);
        }
        expr_bounds *bounds = expr_bounds_create(g, roots, 2);
        expr_bounds_run(bounds, box, work);
        const double here = value_at(g, f, at, 0), slope = value_at(g, roots[1], at, 0);
        assert_near(value_at(g, f, at, UINT32_MAX), here, 0);
        assert_between(here, work[0].low - 1e-12, work[0].high + 1e-12);
        assert_between(slope, work[1].low - 1e-9, work[1].high + 1e-9);
        at[along] += 1e-8;
        assert_near((value_at(g, f, at, 0) - here) / 1e-8, slope, 1e-4);
        at[along] += box[slots[axes[along]]].change * 0.99;
        assert_between(fabs(value_at(g, f, at, 0) - here), 0, work[0].change + 1e-12);
        expr_bounds_destroy(bounds);
        expr_graph_destroy(g);
    }
}

static void the_library_checks_a_table(void **state) {
    (void)state;
    double points[] = {0, 1, 2};
    const cweno_table table = {.name = "f", .axes[CWENO_AXIS_X] = {points, 3}, .values = points};
    const cweno_problem problem = {.equation.type = CWENO_BURGERS,
                                   .grid = {1, {4}, {0}, {2}},
                                   .initial = {&(cweno_field_value){"u", "f", NULL}, 1},
                                   .time.end = 1,
                                   .tables = &table,
                                   .table_count = 1};
    cweno_error error;
    cweno_solver *solver = cweno_solver_create(&problem, NULL, &error);
    assert_non_null(solver);
    assert_near(cweno_solver_state(solver)[2], 1.25, 1e-14);
    cweno_solver_destroy(solver);
    points[2] = 1;
    assert_null(cweno_solver_create(&problem, NULL, &error));
    assert_int_equal(error.part, CWENO_PART_TABLE);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(samples_keep_to_the_slopes_and_the_bounds),
                                       cmocka_unit_test(the_library_checks_a_table)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
