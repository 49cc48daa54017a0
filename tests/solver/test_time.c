/* Step lengths, output times and the history. */
#include "problems.h"

static cweno_problem sine_wave(int cells, double end) {
    static const cweno_field_value wave[] = {IS("u", "sin(2*pi*(x - t))")};
    cweno_problem problem = unit_problem(built_in(CWENO_ADVECTION), cells, 0, CWENO_PERIODIC, end);
    problem.initial = (cweno_field_list){wave, 1};
    problem.exact = (cweno_exact){CWENO_EXACT_EXPRESSIONS, problem.initial};
    return problem;
}

static void a_fixed_step_takes_no_extra_pair(void **state) {
    (void)state;
    for (int pairs = 1; pairs < 400; pairs += 7) {
        cweno_problem problem = sine_wave(30, pairs * 2 * 0.1 / 30);
        problem.time.lambda = 0.1;
        cweno_solver *solver = solved(&problem, NULL);
        assert_int_equal(cweno_solver_progress(solver)->steps, 2 * pairs);
        assert_near(cweno_solver_progress(solver)->time, problem.time.end, 0);
        cweno_solver_destroy(solver);
    }
}

static void frames_land_on_their_times(void **state) {
    (void)state;
    cweno_problem problem = sine_wave(200, 1);
    cweno_solver *solver = started(&problem, NULL);
    for (int frame = 1; frame <= 7; frame++) {
        cweno_field_errors errors;
        assert_int_equal(cweno_solver_advance(solver, frame / 7.0, NULL), CWENO_OK);
        assert_near(cweno_solver_progress(solver)->time, frame / 7.0, 0);
        /* A frame that is off by a hundredth of a step would be out by 8e-5. */
        assert_int_equal(cweno_solver_errors(solver, &errors, NULL), CWENO_OK);
        assert_between(errors.averages.l1, 0, 4e-5);
    }
    assert_null(cweno_solver_warning(solver, 0));
    cweno_solver_destroy(solver);
}

static void almost_equal_times_give_almost_equal_frames(void **state) {
    (void)state;
    cweno_problem problem = sod(100);
    double before[300];
    cweno_solver *solver = started(&problem, NULL);
    assert_int_equal(cweno_solver_advance(solver, 0.1, NULL), CWENO_OK);
    memcpy(before, cweno_solver_state(solver), sizeof before);
    const double times[] = {nextafter(0.1, 1), 0.1 + 1e-12, 0.1 + 1e-9};
    for (int k = 0; k < COUNT(times); k++) {
        assert_int_equal(cweno_solver_advance(solver, times[k], NULL), CWENO_OK);
        assert_near(cweno_solver_progress(solver)->time, times[k], 0);
        for (int i = 0; i < 300; i++)
            assert_near(cweno_solver_state(solver)[i], before[i], 1e-7);
    }
    cweno_solver_destroy(solver);
}

static void crowded_frames_earn_a_warning(void **state) {
    (void)state;
    cweno_problem problem = sod(50);
    cweno_solver *solver = started(&problem, NULL);
    for (int frame = 1; frame <= 200; frame++)
        assert_int_equal(cweno_solver_advance(solver, 0.16 * frame / 200, NULL), CWENO_OK);
    assert_contains(cweno_solver_warning(solver, 0), "Frames are closer together");
    cweno_solver_destroy(solver);
}

static void the_default_step_follows_the_direction_of_the_flow(void **state) {
    (void)state;
    static const char *const across[] = {"0", "0.5", "0.75", "1"};
    static const double limits[] = {3.0 / 7, 0.424, 0.405, 0.367};
    for (int k = 0; k < COUNT(across); k++) {
        cweno_estimate estimate;
        cweno_problem problem =
            unit_problem(built_in(CWENO_ADVECTION), 500, 500, CWENO_PERIODIC, 1);
        problem.equation.velocity[1] = across[k];
        problem.initial = FIELDS(IS("u", "x"));
        assert_int_equal(cweno_problem_estimate(&problem, &estimate, NULL), CWENO_OK);
        assert_near(estimate.courant, 0.9 * limits[k], 1e-3);
        assert_near(estimate.steps, 500 / estimate.courant, 2);
    }
}

static void a_stiff_source_shortens_the_step(void **state) {
    (void)state;
    cweno_problem problem = sine_wave(50, 0.1);
    problem.equation.source[0] = "5000*(1 - u)";
    cweno_solver *solver = solved(&problem, NULL);
    for (int i = 0; i < 50; i++)
        assert_near(cweno_solver_state(solver)[i], 1, 1e-12);
    assert_contains(cweno_solver_warning(solver, 0), "stiff");
    cweno_solver_destroy(solver);
}

static void the_history_is_bounded_and_true(void **state) {
    (void)state;
    enum { TIME, STEP, TOTAL, MINIMUM, MAXIMUM, VARIATION, PROBE, WIDTH };
    cweno_problem problem = sine_wave(400, 5);
    problem.probes[0][0] = 0.3;
    problem.probe_count = 1;
    cweno_solver *solver = solved(&problem, NULL);
    int rows = 0;
    const double *row = cweno_solver_history(solver, &rows);
    assert_true(cweno_solver_progress(solver)->steps > 2 * (int64_t)CWENO_MAX_HISTORY_ROWS);
    assert_int_equal(rows, CWENO_MAX_HISTORY_ROWS);
    assert_int_equal(cweno_history_width(&problem), WIDTH);
    for (int k = 0; k < rows; k++, row += WIDTH) {
        assert_near(row[TIME], 5.0 * k / (rows - 1), k == 0 || k == rows - 1 ? 0 : 2 * row[STEP]);
        assert_near(row[TOTAL], 0, 1e-14);
        assert_near(row[MINIMUM], -1, 1e-4);
        assert_near(row[MAXIMUM], 1, 1e-4);
        assert_near(row[VARIATION], 4, 4e-4);
        assert_near(row[PROBE], sin(2 * M_PI * (0.3 - row[TIME])), 1e-4);
    }
    cweno_solver_destroy(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fixed_step_takes_no_extra_pair),
        cmocka_unit_test(frames_land_on_their_times),
        cmocka_unit_test(almost_equal_times_give_almost_equal_frames),
        cmocka_unit_test(crowded_frames_earn_a_warning),
        cmocka_unit_test(the_default_step_follows_the_direction_of_the_flow),
        cmocka_unit_test(a_stiff_source_shortens_the_step),
        cmocka_unit_test(the_history_is_bounded_and_true),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
