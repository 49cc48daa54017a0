/* What must not change a result: threads, skipping, stopping and resuming, the instruction set. */
#include "problems.h"

enum { STAGGERED_PROBLEMS = 6, PROBLEMS = 14 };

/* Large enough for five threads, with constant regions, and between them on every code path. */
static cweno_problem staggered_problem(int k) {
    static const cweno_field_value blast[] = {
        IS("rho", "1"), IS("mx", "0"), IS("my", "0"),
        IS("E", "hypot(x - 0.4, y - 0.7) < 0.1 ? 2500 : 1e-5")};
    static const cweno_field_value dam[] = {IS("h", "x < 0.3"), IS("u", "0")};
    if (k == 4) {
        cweno_problem tube = sod(16000);
        tube.time.end = 0.002;
        return tube;
    }
    if (k == 5) {
        cweno_problem flood =
            unit_problem(built_in(CWENO_SHALLOW_WATER), 16000, 0, CWENO_WALL, 5e-4);
        flood.initial = (cweno_field_list){dam, COUNT(dam)};
        return flood;
    }
    cweno_problem problem = unit_problem(k == 1 ? custom_euler(2) : built_in(CWENO_EULER), 230, 70,
                                         k == 0 ? CWENO_WALL : CWENO_PERIODIC, k < 2 ? 3e-4 : 6e-3);
    problem.initial = k < 2 ? (cweno_field_list){blast, COUNT(blast)} : lopsided_gas();
    problem.scheme.weights = k == 2 ? CWENO_WEIGHTS_PAPER : CWENO_WEIGHTS_AUTO;
    problem.equation.source[1] = k == 3 ? "rho*sin(x + y + t)" : NULL;
    problem.probes[0][0] = problem.probes[0][1] = 0.45;
    problem.probe_count = 1;
    return problem;
}

/* The same with the other method, then a lens of another material and a non-convex scalar. */
static cweno_problem problem_number(int k) {
    static const cweno_field_value pulse[] = {IS("e", "exp(-90*((x - 0.3)^2 + (y - 0.4)^2))"),
                                              IS("a", "0"), IS("b", "0")};
    static const cweno_field_value patch[] = {IS("u", "x + y < 0.8 ? 1 : -1")};
    static const cweno_field_value entering[] = {IS("u", "1 + x*y")};
    static const cweno_definition lens[] = {{"k", "hypot(x - 0.5, y - 0.5) < 0.2 ? 30 : 1"}};
    if (k < STAGGERED_PROBLEMS)
        return staggered_problem(k);
    cweno_problem problem = staggered_problem(k % STAGGERED_PROBLEMS);
    if (k == PROBLEMS - 2) {
        problem = unit_problem((cweno_equation){.variable_count = 3,
                                                .variables = {"e", "a", "b"},
                                                .definitions = lens,
                                                .definition_count = 1,
                                                .flux = {{"a/k", "k*e", "0"}, {"b/k", "0", "k*e"}},
                                                .odd = {{[1] = true}, {[2] = true}}},
                               230, 70, CWENO_WALL, 0.01);
        problem.initial = (cweno_field_list){pulse, COUNT(pulse)};
    } else if (k == PROBLEMS - 1) {
        problem = unit_problem(scalar_law("u^3", "u^2"), 600, 26, CWENO_OUTFLOW, 3e-3);
        problem.initial = (cweno_field_list){patch, COUNT(patch)};
        problem.boundary[CWENO_BOTTOM] = (cweno_boundary){CWENO_INFLOW, {entering, 1}};
    }
    problem.equation.source[1] = problem.equation.source[1] ? "rho*x*y" : NULL;
    problem.method = CWENO_METHOD_SEMI_DISCRETE;
    problem.scheme.weights = CWENO_WEIGHTS_AUTO;
    return problem;
}

static void assert_same_bits(const cweno_problem *problem, cweno_solver *a, cweno_solver *b) {
    int rows_a = 0, rows_b = 0;
    const double *history_a = cweno_solver_history(a, &rows_a);
    const double *history_b = cweno_solver_history(b, &rows_b);
    assert_memory_equal(cweno_solver_state(a), cweno_solver_state(b),
                        cell_count(problem) * cweno_variable_count(problem) * sizeof(double));
    assert_memory_equal(cweno_solver_progress(a), cweno_solver_progress(b), sizeof(cweno_progress));
    assert_int_equal(rows_a, rows_b);
    assert_memory_equal(history_a, history_b,
                        sizeof(double) * rows_a * cweno_history_width(problem));
}

static void threads_and_skipping_change_no_bit(void **state) {
    (void)state;
    static const cweno_options variants[] = {
        {.threads = 2}, {.threads = 5}, {.threads = 3, .step_constant_regions = true}};
    for (int k = 0; k < PROBLEMS; k++) {
        cweno_problem problem = problem_number(k);
        cweno_solver *alone = solved(&problem, NULL);
        for (int v = 0; v < COUNT(variants); v++) {
            cweno_solver *other = solved(&problem, &variants[v]);
            assert_same_bits(&problem, alone, other);
            cweno_solver_destroy(other);
        }
        cweno_solver_destroy(alone);
    }
}

static void plane_waves_are_skipped_with_the_same_count_of_limited_cells(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(built_in(CWENO_EULER), 150, 140, CWENO_OUTFLOW, 1.5e-4);
    problem.initial = FIELDS(IS("rho", "1"), IS("u", "0"), IS("v", "0"),
                             IS("p", "x < 0.5 and y < 0.5 ? 1000 : 1e-6"));
    problem.equation.source[2] = "-rho*t";
    cweno_solver *skipping = solved(&problem, NULL);
    cweno_solver *stepping = solved(&problem, &(cweno_options){.step_constant_regions = true});
    assert_true(cweno_solver_progress(stepping)->limited_cells > 0);
    assert_same_bits(&problem, skipping, stepping);
    cweno_solver_destroy(skipping);
    cweno_solver_destroy(stepping);
}

static void rows_between_shocks_are_skipped_with_the_same_bits(void **state) {
    (void)state;
    for (int is_custom = 0; is_custom < 2; is_custom++) {
        cweno_problem problem = unit_problem(is_custom ? custom_euler(2) : built_in(CWENO_EULER),
                                             300, 90, CWENO_OUTFLOW, 0.02);
        problem.method = CWENO_METHOD_SEMI_DISCRETE;
        problem.initial = FIELDS(IS("rho", "1"), IS("mx", "0"), IS("my", "0.1"),
                                 IS("E", "x < 0.5 and y < 0.6 ? 9 : x > 0.97 ? 5 : 1"));
        problem.boundary[CWENO_LEFT] =
            (cweno_boundary){CWENO_INFLOW, FIELDS(IS("rho", "y < 0.3 ? 2 : 1"), IS("mx", "1"),
                                                  IS("my", "0"), IS("E", "9"))};
        cweno_solver *skipping = solved(&problem, &(cweno_options){.threads = 2});
        cweno_solver *stepping = solved(&problem, &(cweno_options){.step_constant_regions = true});
        assert_same_bits(&problem, skipping, stepping);
        cweno_solver_destroy(skipping);
        cweno_solver_destroy(stepping);
    }
}

typedef struct {
    const double *state;
    size_t bytes;
} saved_state;

static bool read_saved(void *context, double *state, int first_row, int row_count) {
    const saved_state *saved = context;
    memcpy(state, saved->state, saved->bytes);
    return first_row == 0 && row_count > 0;
}

static cweno_solver *resumed(const cweno_problem *problem, const cweno_solver *from) {
    saved_state saved = {cweno_solver_state(from),
                         cell_count(problem) * cweno_variable_count(problem) * sizeof(double)};
    cweno_checkpoint checkpoint = {
        .progress = *cweno_solver_progress(from), .read_state = read_saved, .context = &saved};
    checkpoint.history = cweno_solver_history(from, &checkpoint.history_rows);
    return started(problem, &(cweno_options){.resume = &checkpoint});
}

static void resuming_after_every_pair_changes_no_bit(void **state) {
    (void)state;
    for (int k = 0; k < PROBLEMS; k++) {
        cweno_problem problem = problem_number(k);
        cweno_solver *unbroken = solved(&problem, NULL), *solver = started(&problem, NULL);
        while (cweno_solver_progress(solver)->time < problem.time.end) {
            assert_int_equal(cweno_solver_step(solver, problem.time.end, NULL), CWENO_OK);
            cweno_solver *next = resumed(&problem, solver);
            cweno_solver_destroy(solver);
            solver = next;
        }
        assert_same_bits(&problem, unbroken, solver);
        cweno_solver_destroy(unbroken);
        cweno_solver_destroy(solver);
    }
}

static bool interrupts_now_and_then(void *context) {
    int *polls = context;
    return *polls >= 0 && ++*polls % 25 == 0;
}

static void an_interrupted_pair_leaves_no_trace(void **state) {
    (void)state;
    cweno_problem problem = problem_number(3);
    int polls = -1, interruptions = 0;
    cweno_solver *unbroken = solved(&problem, NULL);
    cweno_solver *solver = started(
        &problem, &(cweno_options){.interrupted = interrupts_now_and_then, .context = &polls});
    polls = 5;
    while (cweno_solver_advance(solver, problem.time.end, NULL) == CWENO_INTERRUPTED)
        interruptions++;
    assert_true(interruptions > 0);
    assert_same_bits(&problem, unbroken, solver);
    cweno_solver_destroy(unbroken);
    cweno_solver_destroy(solver);
}

/* The baseline has no fused multiply-add, so it agrees to round-off; the others agree exactly. */
static void instruction_sets_agree(void **state) {
    (void)state;
    const cweno_options baseline = {.isa = CWENO_ISA_BASELINE}, avx2 = {.isa = CWENO_ISA_AVX2};
    if (!cweno_isa_available(CWENO_ISA_AVX2))
        skip();
    for (int k = 0; k < PROBLEMS; k++) {
        cweno_problem problem = problem_number(k);
        /* The semi-discrete method's switches can turn round-off into an error of truncation. */
        if (k < STAGGERED_PROBLEMS || k == PROBLEMS - 2)
            assert_between(difference(&problem, &baseline, &problem, &avx2), 0,
                           k < 2 ? 2500 * 1e-11 : 1e-11);
        assert_near(difference(&problem, NULL, &problem, &avx2), 0, 0);
    }
}

static void the_general_kernel_agrees_with_the_specialised_ones(void **state) {
    (void)state;
    cweno_problem gas = unit_problem(built_in(CWENO_EULER), 41, 33, CWENO_WALL, 0.1);
    gas.initial = lopsided_gas();
    gas.time.lambda = 0.08;
    cweno_problem custom = gas;
    custom.equation = custom_euler(2);
    custom.equation.max_speed[0] = "abs(u) + sqrt(1.4*p/rho)";
    custom.equation.max_speed[1] = "abs(v) + sqrt(1.4*p/rho)";
    assert_between(difference(&gas, NULL, &custom, NULL), 0, 1e-11);

    cweno_problem wave = unit_problem(built_in(CWENO_BURGERS), 33, 20, CWENO_PERIODIC, 0.4);
    wave.initial = FIELDS(IS("u", "sin(2*pi*x) + cos(2*pi*y)/2"));
    custom = wave;
    custom.equation = scalar_law("u^2/2", "u^2/2");
    assert_between(difference(&wave, NULL, &custom, NULL), 0, 1e-11);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_and_skipping_change_no_bit),
        cmocka_unit_test(plane_waves_are_skipped_with_the_same_count_of_limited_cells),
        cmocka_unit_test(rows_between_shocks_are_skipped_with_the_same_bits),
        cmocka_unit_test(resuming_after_every_pair_changes_no_bit),
        cmocka_unit_test(an_interrupted_pair_leaves_no_trace),
        cmocka_unit_test(instruction_sets_agree),
        cmocka_unit_test(the_general_kernel_agrees_with_the_specialised_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
