/* What is short or thin delivers its true total, wherever it falls and however narrow it is. */
#include "problems.h"

#include <stdio.h>
#include <stdlib.h>

static const cweno_method methods[] = {CWENO_METHOD_STAGGERED, CWENO_METHOD_SEMI_DISCRETE};

static uint64_t seed = 7;

static double uniform(double low, double high) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * ((double)(seed >> 11) / 0x1p53);
}

typedef struct {
    char text[256];
} formula;

/* A box or a Gaussian with the integral 1, from a thousandth of `unit` wide to three. */
static formula bump(const char *coordinate, bool gaussian, double unit) {
    const double middle = uniform(0.4, 0.6), width = unit * pow(10, uniform(-3, 0.5));
    formula f;
    if (gaussian)
        snprintf(f.text, sizeof f.text, "exp(-((%s - %.17g)/%.17g)^2)/(%.17g*sqrt(pi))", coordinate,
                 middle, width, width);
    else
        snprintf(f.text, sizeof f.text, "(abs(%s - %.17g) < %.17g/2 ? 1/%.17g : 0)", coordinate,
                 middle, width, width);
    return f;
}

static formula product(formula a, formula b) {
    formula f;
    snprintf(f.text, sizeof f.text, "%.120s*%.120s", a.text, b.text);
    return f;
}

static double total_of(cweno_solver *solver, const cweno_problem *problem) {
    const double *averages = cweno_solver_averages(solver);
    double sum = 0;
    for (size_t k = 0; k < cell_count(problem); k++)
        sum += averages[k];
    for (int k = 0; cweno_solver_warning(solver, k); k++)
        assert_contains(cweno_solver_warning(solver, k), "staggered scheme is not sound");
    cweno_solver_destroy(solver);
    return sum / (double)cell_count(problem);
}

static const cweno_field_value empty = IS("u", "0");

static cweno_problem carried(int dims, int trial, const char *source) {
    cweno_problem problem = unit_problem(scalar_law("0.3*u", dims == 2 ? "0.2*u" : NULL), 40,
                                         dims == 2 ? 36 : 0, CWENO_PERIODIC, 1);
    problem.equation.source[0] = source;
    problem.initial = (cweno_field_list){&empty, 1};
    problem.method = methods[trial % 2];
    return problem;
}

static double delivered(const cweno_problem *problem) {
    return total_of(solved(problem, NULL), problem);
}

static void windows_and_pulses_in_time(void **state) {
    (void)state;
    for (int trial = 0; trial < 120; trial++) {
        const bool gaussian = trial / 2 % 2;
        const formula source = bump("t", gaussian, 0.025);
        const cweno_problem problem = carried(1, trial, source.text);
        assert_near(delivered(&problem), 1, gaussian ? 1e-3 : 1e-8);
    }
}

static void a_pulse_with_kinks_and_no_jump(void **state) {
    (void)state;
    static const char *const sources[] = {"max(0, 1 - abs(t - 0.413)/1e-4)*1e4",
                                          "max(0.5, 0.5 + 7500*(1 - ((t - 0.413)/1e-4)^2)) - 0.5",
                                          "(t > 0.5 and t < 0.5001)*sin(pi*(t - 0.5)/1e-4)^2*2e4"};
    for (int trial = 0; trial < 2 * COUNT(sources); trial++) {
        const cweno_problem problem = carried(1, trial, sources[trial / 2]);
        assert_near(delivered(&problem), 1, 1e-3);
    }
}

static void a_schedule_whose_switches_fall_on_frames(void **state) {
    (void)state;
    for (int trial = 0; trial < 2; trial++) {
        const cweno_problem problem = carried(1, trial, "mod(t, 0.1) < 1e-4 ? 1e3 : 0");
        cweno_solver *solver = started(&problem, NULL);
        for (int frame = 1; frame <= 10; frame++) {
            assert_int_equal(cweno_solver_advance(solver, frame / 10.0, NULL), CWENO_OK);
            assert_true(cweno_solver_progress(solver)->time == frame / 10.0);
        }
        assert_near(total_of(solver, &problem), 1, 1e-8);
    }
}

static formula bump_in_space(int dims, bool gaussian) {
    const formula along_x = bump("x", gaussian, 0.025);
    return dims == 2 ? product(along_x, bump("y", gaussian, 0.025)) : along_x;
}

static void initial_data(void **state) {
    (void)state;
    for (int trial = 0; trial < 160; trial++) {
        const int dims = trial < 128 ? 1 : 2;
        const formula data = bump_in_space(dims, trial / 2 % 2);
        cweno_problem problem = carried(dims, trial, NULL);
        problem.initial = FIELDS(IS("u", data.text));
        assert_near(total_of(started(&problem, NULL), &problem), 1, 1e-4);
    }
}

static void sources(void **state) {
    (void)state;
    for (int trial = 0; trial < 100; trial++) {
        const int dims = trial < 88 ? 1 : 2;
        const formula source = bump_in_space(dims, trial / 2 % 2);
        const cweno_problem problem = carried(dims, trial, source.text);
        assert_near(delivered(&problem), 1, 1e-4);
    }
}

/* Outside its window the polynomial is vast, and so are the bounds on it. */
static void a_polynomial_in_a_window(void **state) {
    (void)state;
    for (int trial = 0; trial < 36; trial++) {
        const char *coordinate = trial < 12 ? "t" : "x";
        const double middle = uniform(0.1, 0.9), width = 0.025 * pow(10, uniform(-3, 0));
        formula f;
        snprintf(f.text, sizeof f.text, "abs(%s - %g) < %.17g ? (1 - ((%s - %g)/%.17g)^2)^2 : 0",
                 coordinate, middle, width, coordinate, middle, width);
        cweno_problem problem = carried(1, trial, trial < 24 ? f.text : NULL);
        problem.initial = FIELDS(IS("u", trial < 24 ? "0" : f.text));
        assert_near(delivered(&problem) / (width * 16 / 15), 1, trial < 12 ? 1e-3 : 1e-4);
    }
}

static void small_discs(void **state) {
    (void)state;
    for (int trial = 0; trial < 12; trial++) {
        const double radius = 0.025 * pow(10, uniform(-3, 0));
        formula disc;
        snprintf(disc.text, sizeof disc.text, "hypot(x - %g, y - %g) < %.17g", uniform(0.1, 0.9),
                 uniform(0.1, 0.9), radius);
        cweno_problem problem = carried(2, trial, trial / 2 % 2 ? disc.text : NULL);
        problem.initial = FIELDS(IS("u", trial / 2 % 2 ? "0" : disc.text));
        assert_near(delivered(&problem) / (M_PI * radius * radius), 1, 5e-3);
    }
}

static void thin_sources_that_switch_or_move(void **state) {
    (void)state;
    for (int trial = 0; trial < 24; trial++) {
        const bool gaussian = trial / 2 % 2;
        const formula in_space = bump(trial < 12 ? "x" : "x - 0.2*t + 0.1", gaussian, 0.025);
        const formula source = product(in_space, bump("t", false, 0.1));
        const cweno_problem problem = carried(1, trial, source.text);
        assert_near(delivered(&problem), 1, 1e-3);
    }
}

static void a_flash_that_cannot_be_taken_apart(void **state) {
    (void)state;
    for (int trial = 0; trial < 2; trial++) {
        const cweno_problem problem =
            carried(1, trial, "exp(-((x - 0.313)/1e-4)^2 - ((t - 0.77)/1e-4)^2)/(pi*1e-8)");
        assert_near(delivered(&problem), 1, 2e-3);
    }
}

static void a_source_on_the_sides(void **state) {
    (void)state;
    for (int trial = 0; trial < 6; trial++) {
        cweno_problem problem = carried(1, trial, "(x < 1e-4)*2500 + (x > 1 - 1e-4)*7500");
        if (trial >= 2)
            problem.boundary[0].type = problem.boundary[1].type = CWENO_WALL;
        if (trial >= 4)
            problem.equation.flux[0][0] = "0";
        assert_near(delivered(&problem), 1, 1e-6);
    }
}

/* With u = 1 at rest, the total first falls at the integral of the rate. */
static void a_thin_sink_that_depends_on_the_state(void **state) {
    (void)state;
    static const char *const sinks[] = {"abs(x - 0.513) < 1e-5 ? -u : 0",
                                        "x > 0.51299 and u > 0 and x < 0.51301 ? -u : 0",
                                        "x < 0.51299 ? 0 : x < 0.51301 ? -u : 0"};
    for (int trial = 0; trial < 2 * COUNT(sinks); trial++) {
        cweno_problem problem = carried(1, trial, sinks[trial / 2]);
        problem.initial = FIELDS(IS("u", "1"));
        assert_near((1 - delivered(&problem)) / 2e-5, 1, 1e-3);
    }
}

static void pulses_at_an_inflow(void **state) {
    (void)state;
    for (int trial = 0; trial < 16; trial++) {
        const formula pulse = bump("t", trial % 2, 0.01);
        cweno_problem problem = carried(1, trial, NULL);
        problem.method = CWENO_METHOD_AUTO;
        problem.boundary[CWENO_LEFT] = (cweno_boundary){CWENO_INFLOW, FIELDS(IS("u", pulse.text))};
        problem.boundary[CWENO_RIGHT].type = CWENO_OUTFLOW;
        assert_near(delivered(&problem) / 0.3, 1, 2e-2);
    }
}

static void threads_change_no_bit(void **state) {
    (void)state;
    for (int trial = 0; trial < 2; trial++) {
        cweno_problem problem =
            carried(2, trial,
                    "(hypot(x - 0.3 - t, y - 0.5) < 1e-3) - u*(abs(y - 0.7) < 1e-3 and t > 0.01)");
        problem.grid.cells[0] = problem.grid.cells[1] = 160;
        problem.time.end = 0.02;
        assert_near(difference(&problem, NULL, &problem, &(cweno_options){.threads = 3}), 0, 0);
    }
}

static bool read_state(void *context, double *state, int first_row, int row_count) {
    (void)first_row, (void)row_count;
    memcpy(state, context, 40 * sizeof *state);
    return true;
}

/* It stops after every step, and so on both sides of each switch. */
static void restarts_change_no_bit(void **state) {
    (void)state;
    for (int trial = 0; trial < 2; trial++) {
        cweno_problem problem = carried(1, trial, "(abs(x - t) < 1e-3)*(t > 0.05) - u^2");
        problem.equation.flux[0][0] = "(mod(t, 0.1) < 0.03 ? 2 : 0.1)*u";
        problem.time.end = 0.25;
        cweno_solver *whole = solved(&problem, NULL), *part = started(&problem, NULL);
        while (cweno_solver_progress(part)->time < problem.time.end) {
            assert_int_equal(cweno_solver_step(part, problem.time.end, NULL), CWENO_OK);
            cweno_checkpoint saved = {.progress = *cweno_solver_progress(part),
                                      .read_state = read_state,
                                      .context = (void *)cweno_solver_state(part)};
            saved.history = cweno_solver_history(part, &saved.history_rows);
            cweno_solver *resumed = started(&problem, &(cweno_options){.resume = &saved});
            cweno_solver_destroy(part);
            part = resumed;
        }
        assert_memory_equal(cweno_solver_state(part), cweno_solver_state(whole),
                            40 * sizeof(double));
        assert_memory_equal(cweno_solver_progress(part), cweno_solver_progress(whole),
                            sizeof(cweno_progress));
        cweno_solver_destroy(whole);
        cweno_solver_destroy(part);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(windows_and_pulses_in_time),
        cmocka_unit_test(a_pulse_with_kinks_and_no_jump),
        cmocka_unit_test(a_schedule_whose_switches_fall_on_frames),
        cmocka_unit_test(initial_data),
        cmocka_unit_test(sources),
        cmocka_unit_test(a_polynomial_in_a_window),
        cmocka_unit_test(small_discs),
        cmocka_unit_test(thin_sources_that_switch_or_move),
        cmocka_unit_test(a_flash_that_cannot_be_taken_apart),
        cmocka_unit_test(a_source_on_the_sides),
        cmocka_unit_test(a_thin_sink_that_depends_on_the_state),
        cmocka_unit_test(pulses_at_an_inflow),
        cmocka_unit_test(threads_change_no_bit),
        cmocka_unit_test(restarts_change_no_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
