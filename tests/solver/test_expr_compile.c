/* The graph, definitions, derivatives and compiled programs, case by case. */
#include <stdio.h>

#include "test_expr_rows.h"

static int set_up(void **state) {
    *state = graph_with_inputs();
    return 0;
}

static int tear_down(void **state) {
    expr_graph_destroy(*state);
    return 0;
}

/* The node's value at one point, which all instruction sets must agree on. */
static double value_at(const expr_graph *graph, expr_node node, double a, double b) {
    rows r = {.a = {a}, .b = {b}};
    run_nodes(graph, &node, 1, CWENO_ISA_BEST, &r, 1);
    double best = r.out[0][0];
    EACH_ISA(isa) {
        run_nodes(graph, &node, 1, isa, &r, 1);
        assert_true(r.out[0][0] == best || (isnan(best) && isnan(r.out[0][0])));
    }
    return best;
}

static double slope_at(expr_graph *graph, const char *text, double a, double b) {
    return value_at(graph, expr_derivative(graph, parsed(graph, text), 0), a, b);
}

static void equal_parts_are_one_node(void **state) {
    expr_graph *g = *state;
    assert_int_equal(parsed(g, "a*b + sin(x)"), parsed(g, "sin(x) + b*a"));
    assert_int_equal(parsed(g, "x + (-a)*b"), parsed(g, "x - a*b"));
    assert_int_equal(parsed(g, "(3 - 2)*a + (2 > 3 ? b : 0)"), parsed(g, "a"));
    assert_int_not_equal(parsed(g, "a - b"), parsed(g, "b - a"));
    assert_int_equal(expr_slots_used(g, parsed(g, "b*t")), 2U | 1U << EXPR_T);
    double value = 1;
    assert_false(expr_is_constant(g, parsed(g, "0*a"), &value));
    assert_true(expr_is_constant(g, expr_derivative(g, parsed(g, "3*a - b/x"), 0), &value));
    assert_near(value, 3, 0);
}

static void failures_pass_through(void **state) {
    expr_graph *g = *state;
    expr_node none = expr_absolute(g, expr_multiply(g, parsed(g, "a"), EXPR_NONE));
    assert_int_equal(expr_derivative(g, none, 0), EXPR_NONE);
    assert_false(expr_bind(g, "n", none));
    assert_false(expr_bind(g, "pi", parsed(g, "3")));
    assert_null(expr_compile(g, &none, 1, 0, CWENO_ISA_BEST));
}

static void definitions_come_in_any_order(void **state) {
    enum { LINKS = 20000 };
    static char names[LINKS][16], texts[LINKS][24];
    static cweno_definition chain[LINKS];
    static expr_node nodes[LINKS];
    for (int k = 0; k < LINKS; k++) {
        (void)snprintf(names[k], sizeof names[k], "d%d", k);
        (void)snprintf(texts[k], sizeof texts[k], "d%d + a", k + 1);
        chain[k] = (cweno_definition){names[k], k + 1 < LINKS ? texts[k] : "a"};
    }
    assert_true(expr_define(*state, chain, LINKS, nodes, NULL));
    assert_near(value_at(*state, nodes[0], 2, 0), 2 * LINKS, 0);
    assert_near(slope_at(*state, "d0", 2, 0), LINKS, 0);
}

static void bad_definitions_are_blamed(void **state) {
    (void)state;
    static const struct {
        cweno_definition definitions[3];
        int index, column;
        const char *message;
    } cases[] = {
        {{{"p", "q"}, {"q", "r + 1"}, {"r", "2*q"}}, 2, 3, "cycle r -> q -> r"},
        {{{"p", "a"}, {"q", "q"}, {"r", "b"}}, 1, 1, "cycle q -> q"},
        {{{"p", "r"}, {"q", "a"}, {"r", "a + P"}}, 2, 5, "did you mean 'p'"},
        {{{"p", "a"}, {"b", "a"}, {"r", "a"}}, 1, 0, "'b' is already in use"},
        {{{"p", "a"}, {"q", "a"}, {"pi", "3"}}, 2, 0, "reserved"},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        expr_graph *graph = graph_with_inputs();
        cweno_error error;
        assert_false(expr_define(graph, cases[k].definitions, 3, NULL, &error));
        assert_int_equal(error.index, cases[k].index);
        assert_int_equal(error.column, cases[k].column);
        assert_contains(error.message, cases[k].message);
        expr_graph_destroy(graph);
    }
}

static void a_sum_of_100000_terms_compiles(void **state) {
    enum { TERMS = 100000 };
    static char text[TERMS * 12];
    size_t used = 0;
    for (int k = 1; k <= TERMS; k++)
        used += (size_t)snprintf(text + used, sizeof text - used, "+%d*a", k);
    expr_node sum = parsed(*state, text);
    double total = TERMS * (TERMS + 1.0) / 2, slope = 0;
    rows r = {.a = {2}};
    run_nodes(*state, &sum, 1, CWENO_ISA_BEST, &r, 1);
    assert_near(r.out[0][0], 2 * total, 0);
    assert_true(expr_is_constant(*state, expr_derivative(*state, sum, 0), &slope));
    assert_near(slope, total, 0);
}

/* Each term is needed twice, far apart, so all are alive at once and blocks must shrink. */
static void many_temporaries_fit(void **state) {
    enum { TERMS = 5000 };
    static char text[2 * TERMS * 12];
    size_t used = 0;
    for (int k = 0; k < 2 * TERMS; k++)
        used += (size_t)snprintf(text + used, sizeof text - used, "+(a+%d)", k % TERMS);
    expr_node sum = parsed(*state, text);
    rows r = {0};
    for (int i = 0; i < ROW; i++)
        r.a[i] = i;
    EACH_ISA(isa) {
        run_nodes(*state, &sum, 1, isa, &r, ROW);
        for (int i = 0; i < ROW; i++)
            assert_near(r.out[0][i], TERMS * (2.0 * i + TERMS - 1), 0);
    }
}

static void unused_nan_stays_out_of_derivatives(void **state) {
    expr_graph *g = *state;
    assert_near(value_at(g, parsed(g, "a > 0 ? sqrt(a) : 2*a"), -1, 0), -2, 0);
    assert_near(slope_at(g, "a > 0 ? sqrt(a) : 2*a", -1, 0), 2, 0);
    assert_near(slope_at(g, "a > 0 ? b*b/a : 0", 0, 0), 0, 0);
    assert_near(slope_at(g, "sqrt(a > 0 ? a : 0)", -1, 0), 0, 0);
    assert_near(slope_at(g, "max(a, 0)^0.3", -1, 0), 0, 0);
    assert_near(slope_at(g, "a*sqrt(a)", 0, 0), 0, 0);
    assert_near(slope_at(g, "a^1.5", 0, 0), 0, 0);
    assert_near(slope_at(g, "a*hypot(a, b) + b*sqrt(a^2 + b^2)", 0, 0), 0, 0);
    assert_near(slope_at(g, "a^b", -2, 3), 12, 0);
    assert_near(slope_at(g, "b^a", 2, 0), 0, 0);
    assert_true(isinf(slope_at(g, "sqrt(a)", 0, 0)));
}

static void used_nan_is_never_hidden(void **state) {
    static const char *const texts[] = {
        "max(a, b)", "min(a, b)", "max(b*2, a)", "min(b*2, a)", "a < b",   "a >= b",  "a == b",
        "a != b",    "a and b",   "a or !b",     "a ? b : b",   "sign(a)", "0*a + b", "a - a"};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++)
        if (!isnan(value_at(*state, parsed(*state, texts[k]), NAN, 1)))
            fail_msg("%s hides a NaN", texts[k]);
}

/* 49 times its reciprocal is below 1, and a tiny number has no finite reciprocal. */
static void jumps_stay_in_place(void **state) {
    expr_graph *g = *state;
    assert_near(value_at(g, parsed(g, "(a/49 < 1) + (b/49 < 1)"), 49, 49), 0, 0);
    assert_near(value_at(g, parsed(g, "acosh(a/b) + 0/b"), 49, 49), 0, 0);
    assert_near(value_at(g, parsed(g, "floor(a/b) + floor(2*a/b)"), 49, 49), 3, 0);
    assert_near(value_at(g, parsed(g, "b > 0 ? a/b + 2*a/b : 0"), 0x1p-1070, 0x1p-1070), 3, 0);
}

static void mirrored_states_give_mirrored_fluxes(void **state) {
    static const char *const odd[] = {"b", "(x + 0.4*(x - 0.5*b^2/a))*b/a", "b^3/a^1.5",
                                      "min(b, a) + max(b, -a)"};
    expr_node nodes[MOST_OUTPUTS];
    for (int k = 0; k < 4; k++) {
        nodes[k] = parsed(*state, odd[k]);
        nodes[k + 4] = expr_derivative(*state, nodes[k], 0);
    }
    rows r;
    for (int i = 0; i < ROW; i++) {
        double place = i - (ROW - 1) / 2.0;
        r.a[i] = 2 + cos(fabs(place));
        r.b[i] = place / 7;
        r.x[i] = sqrt(fabs(place));
    }
    EACH_ISA(isa) {
        run_nodes(*state, nodes, MOST_OUTPUTS, isa, &r, ROW);
        for (int k = 0; k < MOST_OUTPUTS; k++)
            for (int i = 0; i < ROW; i++)
                assert_near(r.out[k][i], -r.out[k][ROW - 1 - i], 0);
    }
}

static void rows_of_every_length_are_filled_and_no_more(void **state) {
    static const char *const texts[] = {"a*b + t", "a", "t + 1", "a*b + t", "7"};
    expr_node nodes[5];
    for (int k = 0; k < 5; k++)
        nodes[k] = parsed(*state, texts[k]);
    EACH_ISA(isa) {
        for (size_t count = 0; count <= ROW - EXPR_ROW_UNIT; count += count < 20 ? 1 : 7) {
            rows r = {.t = 0.5};
            for (int i = 0; i < ROW; i++)
                r.a[i] = r.b[i] = i + 1;
            run_nodes(*state, nodes, 5, isa, &r, count);
            size_t padded = (count + EXPR_ROW_UNIT - 1) / EXPR_ROW_UNIT * EXPR_ROW_UNIT;
            for (int k = 0; k < 5; k++)
                assert_near(r.out[k][padded], 0, 0);
            for (size_t i = 0; i < count; i++) {
                double expected[] = {r.a[i] * r.a[i] + 0.5, r.a[i], 1.5, r.a[i] * r.a[i] + 0.5, 7};
                for (int k = 0; k < 5; k++)
                    assert_near(r.out[k][i], expected[k], 0);
            }
        }
    }
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(equal_parts_are_one_node),
        TEST(failures_pass_through),
        TEST(definitions_come_in_any_order),
        TEST(bad_definitions_are_blamed),
        TEST(a_sum_of_100000_terms_compiles),
        TEST(many_temporaries_fit),
        TEST(unused_nan_stays_out_of_derivatives),
        TEST(used_nan_is_never_hidden),
        TEST(jumps_stay_in_place),
        TEST(mirrored_states_give_mirrored_fluxes),
        TEST(rows_of_every_length_are_filled_and_no_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
