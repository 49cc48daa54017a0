/* Errors and orders against exact and manufactured solutions. */
#include "problems.h"

/* Between the problem's grid and one twice as fine. */
static double order_of(cweno_problem problem) {
    double coarse = final_error(&problem);
    problem.grid.cells[0] *= 2;
    problem.grid.cells[1] *= 2;
    return log2(coarse / final_error(&problem));
}

static void assert_third_order(cweno_problem problem) {
    double order = order_of(problem);
    /* The nonlinear weights' own error falls faster, and could hide a term of second order. */
    problem.scheme.weights = CWENO_WEIGHTS_CONSTANT;
    double linear_order = order_of(problem);
    print_message("order %.2f, and %.2f with constant weights\n", order, linear_order);
    assert_between(order, 2.8, INFINITY);
    assert_between(linear_order, 2.8, INFINITY);
}

/* The expressions in `solution` serve as initial data, inflow and exact solution. */
static cweno_problem manufactured(cweno_equation equation, int nx, int ny,
                                  cweno_boundary_type boundary, cweno_field_list solution) {
    cweno_problem problem = unit_problem(equation, nx, ny, boundary, 0.3);
    problem.initial = solution;
    problem.exact = (cweno_exact){CWENO_EXACT_EXPRESSIONS, solution};
    for (int side = 0; side < 4; side++)
        problem.boundary[side].state = solution;
    return problem;
}

static void a_source_is_of_third_order(void **state) {
    (void)state;
    cweno_equation decay = built_in(CWENO_ADVECTION);
    decay.source[0] = "-u^2";
    assert_third_order(manufactured(decay, 100, 0, CWENO_PERIODIC,
                                    FIELDS(IS("u", "1/(t + 1/(2 + sin(2*pi*(x - t))))"))));
    assert_third_order(
        manufactured(decay, 60, 40, CWENO_PERIODIC,
                     FIELDS(IS("u", "1/(t + 1/(2 + sin(2*pi*(x - t))*cos(2*pi*(y - t/2))))"))));

    cweno_equation forced = built_in(CWENO_BURGERS);
    forced.source[0] = "cos(2*pi*(x + y) + t)*(1 + 4*pi*(2 + sin(2*pi*(x + y) + t)))";
    assert_third_order(
        manufactured(forced, 64, 80, CWENO_PERIODIC, FIELDS(IS("u", "2 + sin(2*pi*(x + y) + t)"))));
}

static void falling_gas_is_of_third_order(void **state) {
    (void)state;
    cweno_equation gas = built_in(CWENO_EULER);
    gas.source[2] = "-2*rho";
    gas.source[3] = "-2*my";
    assert_third_order(manufactured(gas, 48, 40, CWENO_PERIODIC,
                                    FIELDS(IS("rho", "2 + sin(2*pi*(x - t/2 + y + t^2))/2"),
                                           IS("u", "0.5"), IS("v", "-2*t"), IS("p", "1"))));
}

static void an_inflow_that_changes_is_of_third_order(void **state) {
    (void)state;
    assert_third_order(manufactured(built_in(CWENO_ADVECTION), 100, 0, CWENO_INFLOW,
                                    FIELDS(IS("u", "sin(5*(x - t))"))));
    assert_third_order(manufactured(built_in(CWENO_ADVECTION), 50, 36, CWENO_INFLOW,
                                    FIELDS(IS("u", "sin(5*(x - t))*cos(3*y - 1.5*t)"))));
    assert_third_order(manufactured(built_in(CWENO_EULER), 40, 50, CWENO_INFLOW,
                                    FIELDS(IS("rho", "2 + sin(4*(x - t) + 3*(y + t/2))"),
                                           IS("u", "1"), IS("v", "-0.5"), IS("p", "1"))));
}

static void an_inflow_given_on_the_side_alone_is_of_third_order(void **state) {
    (void)state;
    cweno_problem line = manufactured(built_in(CWENO_ADVECTION), 100, 0, CWENO_INFLOW,
                                      FIELDS(IS("u", "sin(5*(x - t))")));
    line.boundary[CWENO_LEFT].state = FIELDS(IS("u", "sin(-5*t)"));
    assert_third_order(line);

    cweno_problem plane = manufactured(built_in(CWENO_BURGERS), 40, 30, CWENO_INFLOW,
                                       FIELDS(IS("u", "(2 + x + y)/(1 + 2*t)")));
    plane.boundary[CWENO_LEFT].state = FIELDS(IS("u", "(2 + y)/(1 + 2*t)"));
    plane.boundary[CWENO_BOTTOM].state = FIELDS(IS("u", "(2 + x)/(1 + 2*t)"));
    assert_third_order(plane);
}

static void a_flux_that_depends_on_place_and_time_is_of_third_order(void **state) {
    (void)state;
    assert_third_order(manufactured(scalar_law("2*t*u", NULL), 100, 0, CWENO_PERIODIC,
                                    FIELDS(IS("u", "sin(2*pi*(x - t^2))"))));
    cweno_equation stretch = {.type = CWENO_ADVECTION, .velocity = {"x", "-2*y"}};
    assert_third_order(manufactured(stretch, 40, 56, CWENO_INFLOW,
                                    FIELDS(IS("u", "exp(t)*sin(4*x*exp(-t) + y*exp(2*t))"))));
}

static void a_smooth_hypersonic_flow_is_of_third_order(void **state) {
    (void)state;
    cweno_problem problem = manufactured(built_in(CWENO_EULER), 72, 72, CWENO_PERIODIC,
                                         FIELDS(IS("rho", "2 + sin(2*pi*(x + y - 2*t))"),
                                                IS("u", "1"), IS("v", "1"), IS("p", "0.01")));
    assert_third_order(problem);
}

/* The middle state of Sod's problem, from Toro's "Riemann Solvers and Numerical Methods for Fluid
 * Dynamics". */
static void the_exact_riemann_solution_has_the_known_middle_state(void **state) {
    (void)state;
    cweno_problem problem = sod(100);
    double rows[5][100];
    cweno_solver *solver = started(&problem, NULL);
    cweno_view *view = cweno_view_create(&problem, cweno_solver_state(solver), 0.16, NULL);
    for (int field = 0; field < 5; field++)
        assert_int_equal(cweno_view_row(view, CWENO_EXACT_POINTS, field, 0, rows[field], NULL),
                         CWENO_OK);
    assert_near(rows[0][55], 0.42632, 1e-5);
    assert_near(rows[0][70], 0.26557, 1e-5);
    assert_near(rows[3][70], 0.92745, 1e-5);
    assert_near(rows[4][55], 0.30313, 1e-5);
    cweno_view_destroy(view);
    cweno_solver_destroy(solver);
}

static void the_default_scheme_has_no_units(void **state) {
    (void)state;
    cweno_problem plain = sod(200), scaled = plain;
    scaled.grid.high[0] = 1e3;
    scaled.initial =
        FIELDS(IS("rho", "x < 500 ? 1e-6 : 1.25e-7"), IS("u", "0"), IS("p", "x < 500 ? 1e4 : 1e3"));
    scaled.time.end = 0.16 * 1e3 / 1e5;
    assert_near(final_error(&scaled) / 1e-3 / final_error(&plain), 1, 1e-6);
}

static void characteristics_fill_a_rarefaction_fan(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(scalar_law("u*(1 - u)", NULL), 200, 0, CWENO_OUTFLOW, 0.3);
    problem.initial = FIELDS(IS("u", "x < 0.5"));
    problem.exact.type = CWENO_EXACT_CHARACTERISTICS;
    double traced = final_error(&problem);
    problem.exact = (cweno_exact){CWENO_EXACT_EXPRESSIONS,
                                  FIELDS(IS("u", "max(0, min(1, (1 - (x - 0.5)/t)/2))"))};
    assert_near(traced, final_error(&problem), 1e-9);
}

static void cubic_flux(const cweno_batch *batch, double *const *flux) {
    for (size_t i = 0; i < batch->count; i++)
        flux[0][i] = *(const double *)batch->context * pow(batch->u[0][i], 3);
}

static void a_flux_function_gives_what_its_expression_does(void **state) {
    (void)state;
    double factor = 0.5;
    cweno_problem written = unit_problem(scalar_law("0.5*u^3", NULL), 100, 0, CWENO_PERIODIC, 0.4);
    written.initial = FIELDS(IS("u", "1 + sin(2*pi*x)/2"));
    cweno_problem compiled = written;
    compiled.equation.flux_function[0] = cubic_flux;
    compiled.equation.context = &factor;
    assert_between(difference(&written, NULL, &compiled, NULL), 0, 1e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_source_is_of_third_order),
        cmocka_unit_test(falling_gas_is_of_third_order),
        cmocka_unit_test(an_inflow_that_changes_is_of_third_order),
        cmocka_unit_test(an_inflow_given_on_the_side_alone_is_of_third_order),
        cmocka_unit_test(a_flux_that_depends_on_place_and_time_is_of_third_order),
        cmocka_unit_test(a_smooth_hypersonic_flow_is_of_third_order),
        cmocka_unit_test(the_exact_riemann_solution_has_the_known_middle_state),
        cmocka_unit_test(the_default_scheme_has_no_units),
        cmocka_unit_test(characteristics_fill_a_rarefaction_fan),
        cmocka_unit_test(a_flux_function_gives_what_its_expression_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
