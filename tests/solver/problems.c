#include "problems.h"

cweno_problem unit_problem(cweno_equation equation, int nx, int ny, cweno_boundary_type boundary,
                           double end) {
    cweno_problem problem = {
        .equation = equation,
        .grid = {.dimensions = ny ? 2 : 1, .cells = {nx, ny}, .high = {1, 1}},
        .time = {.end = end},
    };
    for (int side = 0; side < 4; side++)
        problem.boundary[side].type = boundary;
    return problem;
}

cweno_equation built_in(cweno_equation_type type) {
    return (cweno_equation){.type = type, .velocity = {"1", "0.5"}};
}

cweno_equation scalar_law(const char *flux_x, const char *flux_y) {
    return (cweno_equation){.variable_count = 1, .variables = {"u"}, .flux = {{flux_x}, {flux_y}}};
}

cweno_equation custom_euler(int dims) {
    static const cweno_definition in_1d[] = {{"u", "mx/rho"}, {"p", "0.4*(E - mx*u/2)"}};
    static const cweno_definition in_2d[] = {
        {"u", "mx/rho"}, {"v", "my/rho"}, {"p", "0.4*(E - (mx*u + my*v)/2)"}};
    static const char *const positive[] = {"rho", "p"};
    static const cweno_equation equations[] = {
        {.variable_count = 3,
         .variables = {"rho", "mx", "E"},
         .definitions = in_1d,
         .definition_count = 2,
         .flux = {{"mx", "mx*u + p", "(E + p)*u"}},
         .positive = positive,
         .positive_count = 2,
         .odd = {{[1] = true}}},
        {.variable_count = 4,
         .variables = {"rho", "mx", "my", "E"},
         .definitions = in_2d,
         .definition_count = 3,
         .flux = {{"mx", "mx*u + p", "my*u", "(E + p)*u"}, {"my", "mx*v", "my*v + p", "(E + p)*v"}},
         .positive = positive,
         .positive_count = 2,
         .odd = {{[1] = true}, {[2] = true}}}};
    return equations[dims - 1];
}

cweno_problem sod(int cells) {
    static const cweno_field_value initial[] = {IS("rho", "x < 0.5 ? 1 : 0.125"), IS("mx", "0"),
                                                IS("E", "x < 0.5 ? 2.5 : 0.25")};
    cweno_problem problem = unit_problem(built_in(CWENO_EULER), cells, 0, CWENO_OUTFLOW, 0.16);
    problem.initial = (cweno_field_list){initial, COUNT(initial)};
    problem.exact.type = CWENO_EXACT_RIEMANN;
    return problem;
}

cweno_field_list lopsided_gas(void) {
    static const cweno_field_value values[] = {
        IS("rho", "x + 2*y < 0.9 ? 2 : 1 + x*y"), IS("mx", "0.3*sin(7*x + y)"),
        IS("my", "0.2*cos(3*x) - y/4"), IS("E", "(x - 0.6)^2 + (y - 0.3)^2 < 0.04 ? 9 : 2.5")};
    return (cweno_field_list){values, COUNT(values)};
}

size_t cell_count(const cweno_problem *problem) {
    return (size_t)problem->grid.cells[0] *
           (problem->grid.dimensions == 2 ? problem->grid.cells[1] : 1);
}

cweno_solver *started(const cweno_problem *problem, const cweno_options *options) {
    cweno_error error;
    cweno_solver *solver = cweno_solver_create(problem, options, &error);
    if (!solver)
        fail_msg("%s", error.message);
    return solver;
}

cweno_solver *solved(const cweno_problem *problem, const cweno_options *options) {
    cweno_error error;
    cweno_solver *solver = started(problem, options);
    if (cweno_solver_advance(solver, problem->time.end, &error) != CWENO_OK)
        fail_msg("%s", error.message);
    return solver;
}

double final_error(const cweno_problem *problem) {
    cweno_field_errors errors[CWENO_MAX_FIELDS];
    cweno_error error;
    cweno_solver *solver = solved(problem, NULL);
    if (cweno_solver_errors(solver, errors, &error) != CWENO_OK)
        fail_msg("%s", error.message);
    cweno_solver_destroy(solver);
    assert_true(errors[0].known);
    return errors[0].averages.l1;
}

double difference(const cweno_problem *a, const cweno_options *a_options, const cweno_problem *b,
                  const cweno_options *b_options) {
    cweno_solver *first = solved(a, a_options), *second = solved(b, b_options);
    double largest = 0;
    for (size_t k = 0; k < cell_count(a) * cweno_variable_count(a); k++) {
        double apart = fabs(cweno_solver_state(first)[k] - cweno_solver_state(second)[k]);
        largest = apart > largest || isnan(apart) ? apart : largest;
    }
    cweno_solver_destroy(first);
    cweno_solver_destroy(second);
    return largest;
}

cweno_error failure_of(const cweno_problem *problem) {
    cweno_error error = {0};
    cweno_solver *solver = cweno_solver_create(problem, NULL, &error);
    if (solver)
        assert_int_not_equal(cweno_solver_advance(solver, problem->time.end, &error), CWENO_OK);
    cweno_solver_destroy(solver);
    return error;
}
