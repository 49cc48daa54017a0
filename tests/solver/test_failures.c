/* A run that cannot be right says why, where and when. */
#include "problems.h"

static void bad_initial_data_is_located(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(built_in(CWENO_EULER), 10, 20, CWENO_WALL, 1);
    problem.initial =
        FIELDS(IS("rho", "1"), IS("u", "0"), IS("v", "0"), IS("p", "x > 0.7 and y > 0.4 ? -1 : 1"));
    cweno_error error = failure_of(&problem);
    assert_int_equal(error.status, CWENO_INADMISSIBLE);
    assert_int_equal(error.part, CWENO_PART_INITIAL);
    assert_near(error.position[0], 0.75, 1e-15);
    assert_near(error.position[1], 0.425, 1e-15);
}

static void one_nan_in_any_lane_is_noticed(void **state) {
    (void)state;
    for (int cell = 0; cell < 19; cell++)
        for (int variant = 0; variant < 4; variant++) {
            const cweno_equation equations[] = {built_in(CWENO_ADVECTION), built_in(CWENO_BURGERS),
                                                scalar_law("u", NULL), scalar_law("u", NULL)};
            double u[19] = {1};
            cweno_problem problem = unit_problem(equations[variant], 19, 0, CWENO_PERIODIC, 1);
            /* The last variant's state is finite, and only its speed is not. */
            u[cell] = variant == 3 ? -1 : NAN;
            problem.equation.max_speed[0] = variant == 3 ? "1 + sqrt(u)" : NULL;
            problem.initial = FIELDS({.name = "u", .averages = u});
            cweno_error error = failure_of(&problem);
            assert_int_equal(error.status, CWENO_NOT_FINITE);
            assert_near(error.position[0], (cell + 0.5) / 19, 1e-15);
        }
}

static void a_later_breakdown_is_located(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(scalar_law("u", NULL), 100, 0, CWENO_PERIODIC, 1);
    problem.initial = FIELDS(IS("u", "0"));
    problem.equation.source[0] = "0.6 < x < 0.65 ? sqrt(0.5 - t) : 0";
    cweno_error error = failure_of(&problem);
    assert_int_equal(error.status, CWENO_NOT_FINITE);
    assert_true(error.located);
    assert_near(error.time, 0.5, 1e-3);
    assert_between(error.position[0], 0.55, 0.7);
}

static void a_branch_that_is_not_taken_does_no_harm(void **state) {
    (void)state;
    cweno_problem problem =
        unit_problem(scalar_law("u > 0 ? u*sqrt(u) : 0", NULL), 50, 0, CWENO_PERIODIC, 0.2);
    problem.initial = FIELDS(IS("u", "x > 0.5 ? sqrt(x - 0.5) : -1"));
    cweno_solver *solver = solved(&problem, NULL);
    assert_near(cweno_solver_state(solver)[15], -1, 1e-3);
    cweno_solver_destroy(solver);
}

static void an_undershoot_suggests_a_bound_that_cures_it(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(scalar_law("u^1.5", NULL), 200, 0, CWENO_OUTFLOW, 0.2);
    problem.initial = FIELDS(IS("u", "x < 0.5"));
    cweno_error error = failure_of(&problem);
    assert_contains(error.message, "`positive`");

    problem.equation.positive = (const char *[]){"u"};
    problem.equation.positive_count = 1;
    problem.exact = (cweno_exact){CWENO_EXACT_EXPRESSIONS, FIELDS(IS("u", "x < 0.5 + t"))};
    assert_between(final_error(&problem), 0, 1.0 / 200);
}

static void a_bound_that_the_equation_breaks_is_named(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(scalar_law("u", NULL), 20, 0, CWENO_PERIODIC, 1);
    problem.initial = FIELDS(IS("u", "0.5"));
    problem.equation.source[0] = "-1";
    problem.equation.positive = (const char *[]){"u + 9", "2*u"};
    problem.equation.positive_count = 2;
    cweno_error error = failure_of(&problem);
    assert_int_equal(error.status, CWENO_INADMISSIBLE);
    assert_contains(error.message, "\"2*u\"");
    assert_near(error.time, 0.5, 1e-3);
}

static void courant_numbers_warn_and_then_fail(void **state) {
    (void)state;
    cweno_estimate estimate;
    cweno_problem problem = sod(100);
    problem.time.lambda = 0.21;
    cweno_solver *solver = solved(&problem, NULL);
    assert_contains(cweno_solver_warning(solver, 0), "stability limit");
    cweno_solver_destroy(solver);

    /* The initial speed is 1.18, and the waves that arise reach 2.19. */
    problem.time.lambda = 0.3;
    assert_int_equal(cweno_problem_estimate(&problem, &estimate, NULL), CWENO_OK);
    cweno_error error = failure_of(&problem);
    assert_int_equal(error.status, CWENO_COURANT);
    assert_between(error.time, 1e-3, 0.05);
    assert_near(error.position[0], 0.5, 0.1);

    problem.time.lambda = 0.43;
    assert_int_equal(cweno_problem_estimate(&problem, &estimate, NULL), CWENO_COURANT);
    problem.time = (cweno_time){.end = 1, .cfl = 0.51};
    assert_int_equal(cweno_problem_estimate(&problem, &estimate, NULL), CWENO_COURANT);
}

static void a_source_that_is_too_stiff_says_so(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(built_in(CWENO_ADVECTION), 50, 0, CWENO_PERIODIC, 2);
    problem.initial = FIELDS(IS("u", "1"));
    problem.equation.source[0] = "-1e12*u";
    assert_int_equal(failure_of(&problem).status, CWENO_STIFF_SOURCE);

    problem.equation.source[0] = "u^2"; /* u = 1/(1 - t) */
    cweno_error error = failure_of(&problem);
    assert_int_equal(error.status, CWENO_STIFF_SOURCE);
    assert_near(error.time, 1, 1e-3);

    problem.equation.source[0] = "-1e3*u";
    problem.time.lambda = 0.3;
    assert_int_equal(failure_of(&problem).status, CWENO_STIFF_SOURCE);
}

static void a_bad_inflow_names_its_side(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(built_in(CWENO_SHALLOW_WATER), 8, 8, CWENO_WALL, 1);
    problem.initial = FIELDS(IS("h", "1"), IS("u", "0"), IS("v", "0"));
    problem.boundary[CWENO_TOP] =
        (cweno_boundary){CWENO_INFLOW, FIELDS(IS("h", "-1"), IS("u", "0"), IS("v", "0"))};
    cweno_error error = failure_of(&problem);
    assert_int_equal(error.part, CWENO_PART_BOUNDARY);
    assert_int_equal(error.side, CWENO_TOP);
}

static void a_faulty_problem_names_the_part(void **state) {
    (void)state;
    cweno_problem problem = sod(10);
    problem.equation.source[2] = "rho + preassure";
    cweno_error error = failure_of(&problem);
    assert_int_equal(error.part, CWENO_PART_SOURCE);
    assert_int_equal(error.index, 2);
    assert_int_equal(error.column, 7);

    problem = sod(10);
    problem.initial = FIELDS(IS("rho", "1"), IS("mx", "0"), IS("p", "1"));
    error = failure_of(&problem);
    assert_contains(error.message, "rho, mx, E; or rho, u, p");

    problem = sod(10);
    problem.boundary[CWENO_RIGHT].type = CWENO_PERIODIC;
    assert_int_equal(failure_of(&problem).part, CWENO_PART_BOUNDARY);

    problem = sod(0);
    assert_int_equal(failure_of(&problem).part, CWENO_PART_GRID);
}

static void an_exact_solution_that_does_not_hold_is_not_used(void **state) {
    (void)state;
    cweno_field_errors errors[CWENO_MAX_FIELDS];
    cweno_error error;
    cweno_problem wave = unit_problem(built_in(CWENO_BURGERS), 50, 0, CWENO_PERIODIC, 0.17);
    wave.initial = FIELDS(IS("u", "sin(2*pi*x)")); /* it breaks at 1/(2 pi) */
    wave.exact.type = CWENO_EXACT_CHARACTERISTICS;
    cweno_solver *solver = solved(&wave, NULL);
    assert_int_equal(cweno_solver_errors(solver, errors, &error), CWENO_INVALID);
    assert_contains(error.message, "a shock has formed");
    cweno_solver_destroy(solver);

    cweno_problem tube = sod(50);
    tube.initial = FIELDS(IS("rho", "1 + x"), IS("u", "0"), IS("p", "1"));
    assert_int_equal(failure_of(&tube).part, CWENO_PART_EXACT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_initial_data_is_located),
        cmocka_unit_test(one_nan_in_any_lane_is_noticed),
        cmocka_unit_test(a_later_breakdown_is_located),
        cmocka_unit_test(a_branch_that_is_not_taken_does_no_harm),
        cmocka_unit_test(an_undershoot_suggests_a_bound_that_cures_it),
        cmocka_unit_test(a_bound_that_the_equation_breaks_is_named),
        cmocka_unit_test(courant_numbers_warn_and_then_fail),
        cmocka_unit_test(a_source_that_is_too_stiff_says_so),
        cmocka_unit_test(a_bad_inflow_names_its_side),
        cmocka_unit_test(a_faulty_problem_names_the_part),
        cmocka_unit_test(an_exact_solution_that_does_not_hold_is_not_used),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
