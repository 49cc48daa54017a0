/* Totals stay what they were, to round-off, on any grid. */
#include "problems.h"

static double total(const cweno_problem *problem, const cweno_solver *solver, int variable) {
    long double sum = 0;
    for (size_t k = 0; k < cell_count(problem); k++)
        sum += cweno_solver_state(solver)[variable * cell_count(problem) + k];
    return (double)sum / (double)cell_count(problem);
}

/* Bit c of `variables` says that variable c is conserved. */
static void assert_conserves(const cweno_problem *problem, unsigned variables) {
    cweno_solver *before = started(problem, NULL), *after = solved(problem, NULL);
    assert_true(cweno_solver_progress(after)->steps > 0);
    for (int c = 0; c < cweno_variable_count(problem); c++)
        if (variables >> c & 1U)
            assert_near(total(problem, after, c), total(problem, before, c),
                        2e-14 * fmax(1, total(problem, before, c)));
    cweno_solver_destroy(before);
    cweno_solver_destroy(after);
}

/* Grids narrower than the ghost layer, and wider than a tile. */
static const int grids[][2] = {{4, 4}, {1, 7}, {5, 1}, {37, 22}, {530, 3}};
enum { EVERY_VARIABLE = 15, MASS = 1, MASS_AND_ENERGY = 9 };

static void gas_is_conserved(void **state) {
    (void)state;
    for (int k = 0; k < COUNT(grids); k++)
        for (int variant = 0; variant < 4; variant++) {
            cweno_equation gas = variant == 3 ? custom_euler(2) : built_in(CWENO_EULER);
            for (int walls = 0; walls < 2; walls++) {
                cweno_problem problem =
                    unit_problem(gas, grids[k][0], grids[k][1], walls ? CWENO_WALL : CWENO_PERIODIC,
                                 4.0 / grids[k][0]);
                problem.initial = lopsided_gas();
                problem.scheme.weights = variant == 3 ? CWENO_WEIGHTS_AUTO : (cweno_weights)variant;
                assert_conserves(&problem, walls ? MASS_AND_ENERGY : EVERY_VARIABLE);
            }
        }
}

static void tubes_are_conserved(void **state) {
    (void)state;
    static const int sizes[] = {1, 2, 4, 9, 100, 1100};
    for (int k = 0; k < COUNT(sizes); k++) {
        cweno_problem problem =
            unit_problem(built_in(CWENO_EULER), sizes[k], 0, CWENO_PERIODIC, 0.5);
        problem.initial = sod(1).initial;
        assert_conserves(&problem, EVERY_VARIABLE);
        problem.boundary[CWENO_LEFT].type = problem.boundary[CWENO_RIGHT].type = CWENO_WALL;
        assert_conserves(&problem, 5);
    }
}

static void water_is_conserved_over_a_dry_bed(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(built_in(CWENO_SHALLOW_WATER), 40, 30, CWENO_WALL, 0.4);
    problem.initial = FIELDS(IS("h", "hypot(x - 0.3, y - 0.4) < 0.2"), IS("u", "0"), IS("v", "0"));
    assert_conserves(&problem, MASS);
}

static void a_flux_that_depends_on_position_is_conserved(void **state) {
    (void)state;
    cweno_equation swirl = {.type = CWENO_ADVECTION, .velocity = {"0.5 - y + x/9", "x - 0.5"}};
    for (cweno_boundary_type type = CWENO_PERIODIC; type <= CWENO_WALL; type++) {
        cweno_problem problem = unit_problem(swirl, 30, 21, type, 0.5);
        problem.initial = FIELDS(IS("u", "1 + x*y"));
        assert_conserves(&problem, MASS);
        problem.equation = built_in(CWENO_ADVECTION);
        assert_conserves(&problem, MASS);
    }
}

static void gravity_pulls_no_mass_through_a_wall(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(built_in(CWENO_EULER), 20, 31, CWENO_WALL, 0.3);
    problem.initial = lopsided_gas();
    problem.equation.source[2] = "-rho";
    problem.equation.source[3] = "-rho*v";
    assert_conserves(&problem, MASS);
}

static void a_geometric_source_has_a_value_on_the_axis(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(built_in(CWENO_SHALLOW_WATER), 400, 0, CWENO_WALL, 0.2);
    problem.initial = FIELDS(IS("h", "1 + exp(-50*x^2)/4"), IS("u", "0"));
    problem.equation.source[0] = "-hu/x";
    problem.equation.source[1] = "-hu*u/x";
    cweno_solver *solver = solved(&problem, NULL);
    double volume = 0;
    for (int i = 0; i < 400; i++)
        volume += (cweno_solver_state(solver)[i] - 1) * (i + 0.5) / 400 / 400;
    assert_near(volume, 1.0 / 400, 1e-5);
    cweno_solver_destroy(solver);
}

static void a_uniform_flow_stays_exact_where_boundaries_meet(void **state) {
    (void)state;
    const cweno_field_list flow =
        FIELDS(IS("rho", "1.3"), IS("u", "0.7"), IS("v", "0"), IS("p", "0.9"));
    static const cweno_boundary_type open[] = {CWENO_OUTFLOW, CWENO_INFLOW};
    static const cweno_boundary_type any[] = {CWENO_OUTFLOW, CWENO_INFLOW, CWENO_WALL};
    for (int k = 0; k < 2 * 2 * 3 * 3; k++) {
        cweno_problem problem = unit_problem(built_in(CWENO_EULER), 6, 4, CWENO_OUTFLOW, 0.3);
        const cweno_boundary_type types[] = {open[k % 2], open[k / 2 % 2], any[k / 4 % 3],
                                             any[k / 12]};
        problem.initial = flow;
        for (int side = 0; side < 4; side++)
            problem.boundary[side] = (cweno_boundary){types[side], flow};
        cweno_solver *before = started(&problem, NULL);
        cweno_solver *after = solved(&problem, &(cweno_options){.step_constant_regions = true});
        for (int at = 0; at < 4 * 6 * 4; at++)
            assert_near(cweno_solver_state(after)[at], cweno_solver_state(before)[at], 0);
        cweno_solver_destroy(before);
        cweno_solver_destroy(after);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gas_is_conserved),
        cmocka_unit_test(tubes_are_conserved),
        cmocka_unit_test(water_is_conserved_over_a_dry_bed),
        cmocka_unit_test(a_flux_that_depends_on_position_is_conserved),
        cmocka_unit_test(gravity_pulls_no_mass_through_a_wall),
        cmocka_unit_test(a_geometric_source_has_a_value_on_the_axis),
        cmocka_unit_test(a_uniform_flow_stays_exact_where_boundaries_meet),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
