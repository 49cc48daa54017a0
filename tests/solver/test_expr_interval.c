/* Interval bounds against sampling, on random expressions and boxes. */
#include "check.h"
#include "expr/graph.h"
#include "expr/interval.h"

#include <stdlib.h>

enum { NODES = 64, SAMPLES = 40 };

static uint64_t seed = 20240611;

static double uniform(void) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(seed >> 11) / 0x1p53;
}

static int below(int count) { return (int)(uniform() * count); }

static expr_node random_expression(expr_graph *g, int operations) {
    expr_node pool[NODES] = {expr_input(g, EXPR_X), expr_input(g, EXPR_T),
                             expr_constant(g, below(9) - 3), expr_constant(g, 4 * uniform() - 2)};
    int count = 4;
    while (count < 4 + operations) {
        expr_node operands[3] = {pool[below(count)], pool[below(count)], pool[below(count)]};
        const expr_op op = (expr_op)(OP_NEGATE + below(OP_ERFC + 1 - OP_NEGATE));
        operands[below(expr_arity(op))] = pool[count > 4 ? count - 1 : below(2)];
        pool[count++] = expr_apply(g, op, operands);
    }
    return pool[count - 1];
}

/* NaN if any part is not finite. */
static double value_at(const expr_graph *g, expr_node root, double x, double t) {
    double values[4 * NODES] = {0};
    for (expr_node k = 0; k <= root; k++) {
        const expr_vertex *v = &g->nodes[k];
        double a[3] = {0};
        for (int j = 0; j < expr_arity(v->op); j++)
            a[j] = values[v->operands[j]];
        values[k] = v->op == OP_CONSTANT ? v->value
                    : v->op == OP_INPUT  ? (v->value == EXPR_X ? x : t)
                                         : expr_operate(v->op, a[0], a[1], a[2]);
        values[k] += 0; /* bounds know nothing of the sign of zero */
        if (!isfinite(values[k]))
            return NAN;
    }
    return values[root];
}

static interval bound(const expr_graph *g, expr_node root, interval x, interval t) {
    interval box[EXPR_SLOTS] = {[EXPR_X] = x, [EXPR_T] = t}, work[4 * NODES];
    expr_bounds *bounds = expr_bounds_create(g, &root, 1);
    assert_non_null(bounds);
    expr_bounds_run(bounds, box, work);
    expr_bounds_destroy(bounds);
    return work[0];
}

static void samples_stay_within_the_bounds(void **state) {
    (void)state;
    int finite = 0;
    for (int trial = 0; trial < 20000; trial++) {
        expr_graph *g = expr_graph_create();
        const expr_node root = random_expression(g, 1 + trial % 5);
        const double x = 8 * uniform() - 4, width = pow(10, 1 - 4 * uniform());
        const double t = 8 * uniform() - 4, span = pow(10, 1 - 4 * uniform());
        const double window = width * uniform();
        const interval b =
            bound(g, root, interval_input(x, x + width, window), interval_input(t, t + span, 0));
        finite += isfinite(b.high - b.low);
        for (int k = 0; k < SAMPLES; k++) {
            const double from = x + (width - window) * uniform(), when = t + span * uniform();
            const double first = value_at(g, root, from, when);
            const double second = value_at(g, root, from + window * uniform(), when);
            const double slack = 1e-9 * (1 + fabs(first));
            if (isnan(first + second))
                continue;
            assert_between(first, b.low - slack, b.high + slack);
            assert_between(fabs(second - first), 0, b.change + slack);
        }
        expr_graph_destroy(g);
    }
    assert_between(finite, 15000, 20000);
}

static interval bound_text(const char *text, double low, double high) {
    expr_graph *g = expr_graph_create();
    assert_true(expr_bind(g, "x", expr_input(g, EXPR_X)));
    const interval result = bound(g, expr_parse(g, text, NULL),
                                  interval_input(low, high, high - low), interval_input(0, 0, 0));
    expr_graph_destroy(g);
    return result;
}

static void only_what_samples_could_miss_is_rough(void **state) {
    (void)state;
    assert_near(bound_text("exp(-((x-0.3)/1e-4)^2)", 0, 1).rough, 1, 1e-12);
    assert_false(bound_text("exp(-((x-0.3)/1e-4)^2)", 0, 1).breaks);
    assert_true(bound_text("mod(x, 24) < 1 ? 3 : 0", 47.5, 48.1).breaks);
    assert_near(bound_text("mod(x, 24) < 1 ? 3 : 0", 49.5, 71).high, 0, 0);
    assert_near(bound_text("x^3 - x*x", -1, 1).rough, 0, 0);
    assert_between(bound_text("sin(x)*exp(cos(x))", 1, 1.1).rough, 0, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(samples_stay_within_the_bounds),
                                       cmocka_unit_test(only_what_samples_could_miss_is_rough)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
