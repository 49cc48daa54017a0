/* Mirroring or transposing a problem mirrors or transposes its solution, to the bit. */
#include "problems.h"

enum { NX = 29, NY = 18, CELLS = NX * NY };
typedef enum { MIRROR_X, MIRROR_Y, TRANSPOSE } symmetry;

static void transform(symmetry how, const double *from, double *to) {
    for (int c = 0; c < 4; c++)
        for (int j = 0; j < NY; j++)
            for (int i = 0; i < NX; i++) {
                double value = from[c * CELLS + j * NX + i];
                if (how == MIRROR_X)
                    to[c * CELLS + j * NX + NX - 1 - i] = c == 1 ? -value : value;
                else if (how == MIRROR_Y)
                    to[c * CELLS + (NY - 1 - j) * NX + i] = c == 2 ? -value : value;
                else
                    to[(c == 1 || c == 2 ? 3 - c : c) * CELLS + i * NY + j] = value;
            }
}

/* Every kind of corner, on cells that are not square. */
static void assert_symmetry_of(cweno_method method, cweno_equation gas, symmetry how) {
    static const int side_images[][4] = {{1, 0, 2, 3}, {0, 1, 3, 2}, {2, 3, 0, 1}};
    const cweno_field_list rest =
        FIELDS(IS("rho", "2"), IS("mx", "0"), IS("my", "0"), IS("E", "7"));
    const cweno_field_list thin =
        FIELDS(IS("rho", "1"), IS("mx", "0"), IS("my", "0"), IS("E", "1"));
    cweno_problem problem = unit_problem(gas, NX, NY, CWENO_WALL, 0.2);
    problem.initial = lopsided_gas();
    problem.boundary[CWENO_LEFT] = (cweno_boundary){CWENO_INFLOW, rest};
    problem.boundary[CWENO_TOP] = (cweno_boundary){CWENO_INFLOW, thin};
    problem.boundary[CWENO_RIGHT].type = CWENO_OUTFLOW;

    double data[4][CELLS], expected[4 * CELLS];
    cweno_solver *solver = started(&problem, NULL);
    transform(how, cweno_solver_state(solver), (double *)data);
    cweno_solver_destroy(solver);
    problem.method = method;
    solver = solved(&problem, NULL);
    transform(how, cweno_solver_averages(solver), expected);
    cweno_solver_destroy(solver);

    cweno_problem image =
        unit_problem(gas, how == TRANSPOSE ? NY : NX, how == TRANSPOSE ? NX : NY, CWENO_WALL, 0.2);
    image.initial =
        FIELDS({.name = "rho", .averages = data[0]}, {.name = "mx", .averages = data[1]},
               {.name = "my", .averages = data[2]}, {.name = "E", .averages = data[3]});
    for (int side = 0; side < 4; side++)
        image.boundary[side_images[how][side]] = problem.boundary[side];
    image.method = method;
    solver = solved(&image, NULL);
    const double *averages = cweno_solver_averages(solver);
    for (int k = 0; k < 4 * CELLS; k++)
        assert_near(averages[k], expected[k], 0);
    cweno_solver_destroy(solver);
}

static void assert_symmetry(cweno_equation gas, symmetry how) {
    assert_symmetry_of(CWENO_METHOD_STAGGERED, gas, how);
    /* A custom flux sums its Jacobian in an order that transposing changes. */
    if (gas.type != CWENO_CUSTOM || how != TRANSPOSE)
        assert_symmetry_of(CWENO_METHOD_SEMI_DISCRETE, gas, how);
}

static void built_in_gas_is_symmetric(void **state) {
    (void)state;
    for (symmetry how = MIRROR_X; how <= TRANSPOSE; how++)
        assert_symmetry(built_in(CWENO_EULER), how);
}

static void custom_gas_is_symmetric(void **state) {
    (void)state;
    cweno_equation gas = custom_euler(2);
    gas.max_speed[0] = "abs(u) + sqrt(1.4*p/rho)";
    gas.max_speed[1] = "abs(v) + sqrt(1.4*p/rho)";
    for (symmetry how = MIRROR_X; how <= TRANSPOSE; how++)
        assert_symmetry(gas, how);
}

static void a_strong_blast_stays_positive_and_symmetric(void **state) {
    (void)state;
    enum { N = 61 };
    cweno_problem problem = unit_problem(built_in(CWENO_EULER), N, N, CWENO_WALL, 0.5);
    problem.initial = FIELDS(IS("rho", "1"), IS("u", "0"), IS("v", "0"),
                             IS("p", "(x - 0.5)^2 + (y - 0.5)^2 < 0.05^2 ? 10 : 1e-8"));
    cweno_solver *solver = solved(&problem, NULL);
    const double(*u)[N][N] = (const double(*)[N][N])cweno_solver_state(solver);
    assert_true(cweno_solver_progress(solver)->limited_cells > 0);
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            assert_true(u[0][j][i] > 0);
            assert_true(2 * u[0][j][i] * u[3][j][i] > pow(u[1][j][i], 2) + pow(u[2][j][i], 2));
            assert_near(u[0][j][i], u[0][i][j], 0);
            assert_near(u[0][j][i], u[0][j][N - 1 - i], 0);
        }
    cweno_solver_destroy(solver);
}

static void a_tube_is_the_same_along_either_direction(void **state) {
    (void)state;
    cweno_problem line = sod(100);
    line.time.lambda = 0.15;
    cweno_problem plane = unit_problem(line.equation, 3, 100, CWENO_OUTFLOW, line.time.end);
    plane.initial = FIELDS(IS("rho", "y < 0.5 ? 1 : 0.125"), IS("u", "0"), IS("v", "0"),
                           IS("p", "y < 0.5 ? 1 : 0.1"));
    plane.time.lambda = line.time.lambda * 3 / 100;
    line.scheme.weights = plane.scheme.weights = CWENO_WEIGHTS_CONSTANT;
    cweno_solver *along_x = solved(&line, NULL), *along_y = solved(&plane, NULL);
    for (int k = 0; k < 300; k++) {
        assert_near(cweno_solver_state(along_y)[k], cweno_solver_state(along_x)[k / 3], 1e-12);
        assert_near(cweno_solver_state(along_y)[300 + k], 0, 0);
    }
    cweno_solver_destroy(along_x);
    cweno_solver_destroy(along_y);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(built_in_gas_is_symmetric),
        cmocka_unit_test(custom_gas_is_symmetric),
        cmocka_unit_test(a_strong_blast_stays_positive_and_symmetric),
        cmocka_unit_test(a_tube_is_the_same_along_either_direction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
