/* The error estimate through the library, against exact solutions. */
#include "problems.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double pi = 3.14159265358979323846;

static double ratio_to_truth(const cweno_problem *problem, cweno_error_estimate *estimates) {
    cweno_field_errors errors[CWENO_MAX_FIELDS];
    cweno_solver *solver = solved(problem, NULL);
    assert_int_equal(cweno_solver_errors(solver, errors, NULL), CWENO_OK);
    assert_int_equal(cweno_solver_estimate_errors(solver, NULL, estimates, NULL), CWENO_OK);
    cweno_solver_destroy(solver);
    assert_true(estimates[0].known && !estimates[0].unresolved);
    return estimates[0].l1 / errors[0].averages.l1;
}

static void prime_counts_keep_the_order_of_either_method(void **state) {
    (void)state;
    cweno_error_estimate estimates[CWENO_MAX_FIELDS];
    cweno_problem wave = unit_problem(scalar_law("u", "-u"), 67, 53, CWENO_PERIODIC, 0.25);
    wave.initial = FIELDS(IS("u", "sin(2*pi*x)*cos(2*pi*y)"));
    wave.exact =
        (cweno_exact){CWENO_EXACT_EXPRESSIONS, FIELDS(IS("u", "sin(2*pi*(x-t))*cos(2*pi*(y+t))"))};
    for (wave.method = 0; wave.method < CWENO_METHOD_AUTO; wave.method++) {
        double ratio = ratio_to_truth(&wave, estimates);
        assert_true(ratio > 0.5 && ratio < 3);
        assert_true(estimates[0].order > (wave.method == CWENO_METHOD_STAGGERED ? 2.5 : 3.5));
        assert_true(fabs(estimates[0].variation - 4 / (pi * pi)) < 0.01);
    }
}

static double sine_average(int cell, int cells) {
    return (cos(2 * pi * cell / cells) - cos(2 * pi * (cell + 1) / cells)) * cells / (2 * pi);
}

/* More columns than one tile holds. */
static void halved_arrays_are_the_coarse_averages_and_keep_their_range(void **state) {
    (void)state;
    enum { NX = 1031, NY = 61, HALF_X = 516, HALF_Y = 31 };
    static double smooth[NY * NX], step[NY * NX];
    for (int k = 0; k < NY * NX; k++) {
        smooth[k] = sine_average(k % NX, NX) + sine_average(k / NX, NY);
        step[k] = k % NX > 300 && k / NX > 20;
    }
    cweno_problem problem = unit_problem(built_in(CWENO_SHALLOW_WATER), NX, NY, CWENO_WALL, 1);
    problem.initial =
        FIELDS({.name = "h", .averages = step}, {.name = "u", .averages = smooth}, IS("v", "0"));
    cweno_problem *half = cweno_problem_halve(&problem, NULL);
    assert_non_null(half);
    assert_int_equal(half->grid.cells[0], HALF_X);
    assert_int_equal(half->grid.cells[1], HALF_Y);
    double error = 0, water = 0;
    for (int k = 0; k < HALF_X * HALF_Y; k++) {
        const double depth = half->initial.values[0].averages[k];
        assert_true(depth >= 0 && depth <= 1);
        water += depth / (HALF_X * HALF_Y);
        error += fabs(half->initial.values[1].averages[k] - sine_average(k % HALF_X, HALF_X) -
                      sine_average(k / HALF_X, HALF_Y));
    }
    assert_true(error / (HALF_X * HALF_Y) < 1e-9);
    assert_true(fabs(water - 730.0 * 40 / (NX * NY)) < 0.25 / NY);
    free(half);
}

static void a_tiny_grid_and_unrelated_solvers_are_refused(void **state) {
    (void)state;
    cweno_error_estimate estimates[CWENO_MAX_FIELDS];
    cweno_error error;
    cweno_problem tiny = sod(7), other = sod(20);
    cweno_solver *solver = solved(&tiny, NULL), *finer = solved(&other, NULL);
    assert_int_equal(cweno_solver_estimate_errors(solver, NULL, estimates, &error), CWENO_INVALID);
    assert_non_null(strstr(error.message, "8 cells"));
    assert_int_equal(cweno_solver_compare(finer, solver, NULL, estimates, NULL), CWENO_INVALID);
    cweno_solver_destroy(solver);
    cweno_solver_destroy(finer);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(prime_counts_keep_the_order_of_either_method),
        cmocka_unit_test(halved_arrays_are_the_coarse_averages_and_keep_their_range),
        cmocka_unit_test(a_tiny_grid_and_unrelated_solvers_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
