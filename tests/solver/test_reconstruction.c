/* Identities of the weights, the centre values and the quadrature of initial data. */
#include "problems.h"

enum { NX = 12, NY = 10, LEFT = 0, CENTER = 1, RIGHT = 2, NE = 0, NW, SW, SE, CENTER_2D };

static double initial_value(const cweno_problem *problem, cweno_quantity quantity, int index,
                            int column, int row) {
    double values[NX];
    cweno_solver *solver = started(problem, NULL);
    cweno_view *view = cweno_view_create(problem, cweno_solver_state(solver), 0, NULL);
    assert_non_null(view);
    assert_int_equal(cweno_view_row(view, quantity, index, row, values, NULL), CWENO_OK);
    cweno_view_destroy(view);
    cweno_solver_destroy(solver);
    return values[column];
}

static cweno_problem scalar(int ny, cweno_weights weights, cweno_field_list initial) {
    cweno_problem problem = unit_problem(built_in(CWENO_BURGERS), NX, ny, CWENO_OUTFLOW, 1);
    problem.scheme.weights = weights;
    problem.initial = initial;
    return problem;
}

static void linear_data_has_the_ideal_weights(void **state) {
    (void)state;
    for (cweno_weights kind = CWENO_WEIGHTS_AUTO; kind <= CWENO_WEIGHTS_CONSTANT; kind++) {
        cweno_problem line = scalar(0, kind, FIELDS(IS("u", "3*x")));
        cweno_problem plane = scalar(NY, kind, FIELDS(IS("u", "3*x - y")));
        for (int k = LEFT; k <= RIGHT; k++)
            assert_near(initial_value(&line, CWENO_WEIGHTS, k, 5, 0), k == CENTER ? 0.5 : 0.25,
                        1e-12);
        for (int k = NE; k <= CENTER_2D; k++)
            assert_near(initial_value(&plane, CWENO_WEIGHTS, k, 5, 4), k == CENTER_2D ? 0.5 : 0.125,
                        1e-12);
    }
}

static void ideal_weights_recover_a_quadratic(void **state) {
    (void)state;
    cweno_problem line = scalar(0, CWENO_WEIGHTS_CONSTANT, FIELDS(IS("u", "1 + x - 4*x^2")));
    cweno_problem plane =
        scalar(NY, CWENO_WEIGHTS_CONSTANT, FIELDS(IS("u", "x^2 + 3*x*y - 5*y^2")));
    double x = 5.5 / NX, y = 3.5 / NY;
    assert_near(initial_value(&line, CWENO_POINTS, 0, 5, 0), 1 + x - 4 * x * x, 1e-14);
    assert_near(initial_value(&plane, CWENO_POINTS, 0, 5, 3), x * x + 3 * x * y - 5 * y * y, 1e-14);
}

static void weight_goes_to_the_smooth_side(void **state) {
    (void)state;
    for (cweno_weights kind = CWENO_WEIGHTS_AUTO; kind <= CWENO_WEIGHTS_PAPER; kind++) {
        cweno_problem step = scalar(0, kind, FIELDS(IS("u", "x < 0.5 ? 1 : 0")));
        assert_between(initial_value(&step, CWENO_WEIGHTS, LEFT, 5, 0), 0.999, 1);
        assert_between(initial_value(&step, CWENO_WEIGHTS, RIGHT, 6, 0), 0.999, 1);
        cweno_problem box = scalar(NY, kind, FIELDS(IS("u", "0.25 < x < 0.75 and 0.2 < y < 0.8")));
        assert_between(initial_value(&box, CWENO_WEIGHTS, NE, 3, 2), 0.999, 1);
        assert_between(initial_value(&box, CWENO_WEIGHTS, NW, 8, 2), 0.999, 1);
        assert_between(initial_value(&box, CWENO_WEIGHTS, SW, 8, 7), 0.999, 1);
        assert_between(initial_value(&box, CWENO_WEIGHTS, SE, 3, 7), 0.999, 1);
    }
}

static void paper_weights_follow_its_formula(void **state) {
    (void)state;
    const double u[NX] = {0, 0.3, 0.1, 0.9, 0.5}, epsilon = 0.03, power = 1.5;
    cweno_problem problem = scalar(0, CWENO_WEIGHTS_PAPER, FIELDS({.name = "u", .averages = u}));
    problem.scheme.epsilon = epsilon;
    problem.scheme.power = power;
    double left = 0.25 / pow(epsilon + pow(u[2] - u[1], 2), power);
    double right = 0.25 / pow(epsilon + pow(u[3] - u[2], 2), power);
    double centre =
        0.5 /
        pow(epsilon + 13.0 / 3 * pow(u[3] - 2 * u[2] + u[1], 2) + pow(u[3] - u[1], 2) / 4, power);
    double total = left + centre + right;
    assert_near(initial_value(&problem, CWENO_WEIGHTS, LEFT, 2, 0), left / total, 1e-14);
    assert_near(initial_value(&problem, CWENO_WEIGHTS, CENTER, 2, 0), centre / total, 1e-14);
    assert_near(initial_value(&problem, CWENO_WEIGHTS, RIGHT, 2, 0), right / total, 1e-14);
}

static void indicators_choose_which_variables_count(void **state) {
    (void)state;
    cweno_problem problem = sod(NX);
    problem.scheme = (cweno_scheme){.weights = CWENO_WEIGHTS_PAPER, .epsilon = 1e-6};
    assert_between(initial_value(&problem, CWENO_WEIGHTS, CENTER, 5, 0), 0, 1e-6);

    problem.scheme.indicators = CWENO_ONE_VARIABLE;
    problem.scheme.indicator_variable = 1; /* the momentum, which is flat */
    assert_near(initial_value(&problem, CWENO_WEIGHTS, CENTER, 5, 0), 0.5, 1e-15);

    char name[CWENO_MAX_NAME + 8];
    problem.scheme.indicators = CWENO_COMPONENTWISE;
    assert_int_equal(cweno_weight_count(&problem), 9);
    cweno_weight_name(&problem, 3 + CENTER, name, sizeof name);
    assert_string_equal(name, "mx.center");
    assert_between(initial_value(&problem, CWENO_WEIGHTS, CENTER, 5, 0), 0, 1e-6);
    assert_near(initial_value(&problem, CWENO_WEIGHTS, 3 + CENTER, 5, 0), 0.5, 1e-15);
}

static void a_jump_inside_a_cell_is_averaged(void **state) {
    (void)state;
    static const double parts[] = {0.01, 0.3, 0.5, 0.77, 0.97};
    for (int k = 0; k < COUNT(parts); k++) {
        cweno_problem problem = scalar(0, CWENO_WEIGHTS_AUTO, FIELDS(IS("u", "12*x < 4 + part")));
        problem.parameters = &(cweno_parameter){"part", parts[k]};
        problem.parameter_count = 1;
        assert_near(initial_value(&problem, CWENO_AVERAGES, 0, 4, 0), parts[k], 1e-5);
    }
    cweno_problem corner = scalar(NY, CWENO_WEIGHTS_AUTO, FIELDS(IS("u", "12*x + 10*y < 0.4")));
    assert_near(initial_value(&corner, CWENO_AVERAGES, 0, 0, 0), 0.4 * 0.4 / 2, 3e-3);
}

static void primitive_data_is_converted_before_it_is_averaged(void **state) {
    (void)state;
    cweno_problem problem = unit_problem(built_in(CWENO_EULER), NX, 0, CWENO_OUTFLOW, 1);
    problem.initial = FIELDS(IS("p", "1"), IS("u", "-x^2"), IS("rho", "1 + x"));
    double h = 1.0 / NX;
    assert_near(initial_value(&problem, CWENO_AVERAGES, 1, 0, 0), -(h * h / 3 + h * h * h / 4),
                1e-15);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(linear_data_has_the_ideal_weights),
        cmocka_unit_test(ideal_weights_recover_a_quadratic),
        cmocka_unit_test(weight_goes_to_the_smooth_side),
        cmocka_unit_test(paper_weights_follow_its_formula),
        cmocka_unit_test(indicators_choose_which_variables_count),
        cmocka_unit_test(a_jump_inside_a_cell_is_averaged),
        cmocka_unit_test(primitive_data_is_converted_before_it_is_averaged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
