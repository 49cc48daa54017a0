/* Wave speeds derived from the flux alone. */
#include "problems.h"

/* The speed that the solver finds in the initial data. */
static double derived_speed(cweno_problem problem) {
    cweno_estimate estimate;
    cweno_error error;
    problem.time.lambda = 1e-6;
    if (cweno_problem_estimate(&problem, &estimate, &error) != CWENO_OK)
        fail_msg("%s", error.message);
    return estimate.courant / problem.time.lambda;
}

static void the_bound_for_a_gas_is_safe_and_tight(void **state) {
    (void)state;
    static const double velocities[] = {0, 0.01, -1, 3, 1000};
    for (int k = 0; k < COUNT(velocities); k++) {
        cweno_problem problem = unit_problem(custom_euler(2), 4, 4, CWENO_PERIODIC, 1);
        problem.parameters = &(cweno_parameter){"w", velocities[k]};
        problem.parameter_count = 1;
        problem.initial = FIELDS(IS("rho", "1e-5"), IS("mx", "1e-5*w"), IS("my", "0"),
                                 IS("E", "1e-5*(2.5 + w^2/2)"));
        double exact = fabs(velocities[k]) + sqrt(1.4);
        assert_between(derived_speed(problem), exact, 1.06 * exact);
    }
}

static void a_flux_can_be_fastest_between_two_cells(void **state) {
    (void)state;
    cweno_equation oil = scalar_law("u^2/(u^2 + (1 - u)^2/2)", "u^2/(u^2 + (1 - u)^2/2)");
    double fastest = 0;
    for (int k = 0; k <= 1000; k++) {
        double u = k / 1000.0;
        fastest = fmax(fastest, u * (1 - u) / pow(u * u + (1 - u) * (1 - u) / 2, 2));
    }
    cweno_problem problem = unit_problem(oil, 8, 0, CWENO_OUTFLOW, 1);
    problem.initial = FIELDS(IS("u", "x < 0.5"));
    assert_near(derived_speed(problem), fastest, 0.01 * fastest);

    problem = unit_problem(oil, 8, 8, CWENO_OUTFLOW, 1);
    problem.initial = FIELDS(IS("u", "y < 0.5"));
    assert_near(derived_speed(problem), fastest, 0.01 * fastest);

    problem.initial = FIELDS(IS("u", "0"));
    problem.boundary[CWENO_TOP] = (cweno_boundary){CWENO_INFLOW, FIELDS(IS("u", "1"))};
    assert_near(derived_speed(problem), fastest, 0.01 * fastest);
}

static cweno_problem linear_system(int count, const char *const *flux) {
    static const char *const names[] = {"a", "b", "c", "d", "e"};
    static const cweno_field_value initial[] = {IS("a", "sin(2*pi*x)"), IS("b", "0"), IS("c", "1"),
                                                IS("d", "x"), IS("e", "0")};
    cweno_equation system = {.variable_count = count};
    for (int c = 0; c < count; c++) {
        system.variables[c] = names[c];
        system.flux[0][c] = flux[c];
    }
    cweno_problem problem = unit_problem(system, 32, 0, CWENO_PERIODIC, 0.1);
    problem.initial = (cweno_field_list){initial, count};
    return problem;
}

static void complex_speeds_are_reported(void **state) {
    (void)state;
    cweno_problem laplace = linear_system(2, (const char *[]){"b", "-a"});
    assert_int_equal(failure_of(&laplace).status, CWENO_NOT_HYPERBOLIC);
    laplace.equation.max_speed[0] = "1";
    assert_int_equal(failure_of(&laplace).status, CWENO_NOT_HYPERBOLIC);

    cweno_problem masked = linear_system(5, (const char *[]){"b", "-a", "9*c", "7*e", "7*d"});
    cweno_error error = failure_of(&masked);
    assert_int_equal(error.status, CWENO_NOT_HYPERBOLIC);
    assert_contains(error.message, "not hyperbolic");
}

static void repeated_speeds_are_hyperbolic(void **state) {
    (void)state;
    cweno_problem chain = linear_system(5, (const char *[]){"a + b", "b + c", "c", "d", "e"});
    assert_near(derived_speed(chain), 1, 1e-6);
}

static void nothing_happens_at_zero_speed(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(scalar_law("0*u + 3", NULL), 10, 0, CWENO_OUTFLOW, 5);
    problem.initial = FIELDS(IS("u", "x < 0.5"));
    cweno_solver *solver = solved(&problem, NULL);
    assert_near(cweno_solver_progress(solver)->time, 5, 0);
    for (int i = 0; i < 10; i++)
        assert_near(cweno_solver_state(solver)[i], i < 5, 0);
    cweno_solver_destroy(solver);
}

static void an_inflow_wakes_a_state_at_rest(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(built_in(CWENO_BURGERS), 200, 0, CWENO_OUTFLOW, 1);
    problem.initial = FIELDS(IS("u", "0"));
    problem.boundary[CWENO_LEFT] = (cweno_boundary){CWENO_INFLOW, FIELDS(IS("u", "t > 0.5"))};
    problem.exact = (cweno_exact){CWENO_EXACT_EXPRESSIONS, FIELDS(IS("u", "x < (t - 0.5)/2"))};
    assert_between(final_error(&problem), 0, 1.0 / 200);
}

static void a_derivative_without_a_value_is_no_failure(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(scalar_law("u*sqrt(u^2)", NULL), 10, 0, CWENO_OUTFLOW, 1);
    problem.initial = FIELDS(IS("u", "x < 0.5"));
    assert_near(derived_speed(problem), 2, 1e-9);
}

static void a_max_speed_that_is_too_low_earns_a_warning(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(scalar_law("3*u", NULL), 10, 0, CWENO_PERIODIC, 1);
    problem.initial = FIELDS(IS("u", "x"));
    problem.equation.max_speed[0] = "2";
    cweno_solver *solver = started(&problem, NULL);
    assert_contains(cweno_solver_warning(solver, 0), "max_speed is too low");
    cweno_solver_destroy(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bound_for_a_gas_is_safe_and_tight),
        cmocka_unit_test(a_flux_can_be_fastest_between_two_cells),
        cmocka_unit_test(complex_speeds_are_reported),
        cmocka_unit_test(repeated_speeds_are_hyperbolic),
        cmocka_unit_test(nothing_happens_at_zero_speed),
        cmocka_unit_test(an_inflow_wakes_a_state_at_rest),
        cmocka_unit_test(a_derivative_without_a_value_is_no_failure),
        cmocka_unit_test(a_max_speed_that_is_too_low_earns_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
