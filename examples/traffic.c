/* Cars pull away from a light that turns green: q_t + (q (1 - q))_x = 0. Prints x and q. */
#include <cweno.h>
#include <stdio.h>

static void flux(const cweno_batch *batch, double *const *f) {
    for (size_t i = 0; i < batch->count; i++)
        f[0][i] = batch->u[0][i] * (1 - batch->u[0][i]);
}

int main(void) {
    const cweno_field_value queue = {.name = "q", .expression = "x < 0 ? 1 : 0"};
    const cweno_problem problem = {
        .equation = {.variable_count = 1, .variables = {"q"}, .flux_function = {flux}},
        .grid = {.dimensions = 1, .cells = {400}, .low = {-1}, .high = {1}},
        .initial = {.values = &queue, .count = 1},
        .time = {.end = 0.5},
    };
    cweno_error error;
    cweno_solver *solver = cweno_solver_create(&problem, NULL, &error);
    if (!solver || cweno_solver_advance(solver, problem.time.end, &error) != CWENO_OK) {
        fprintf(stderr, "%s\n", error.message);
        cweno_solver_destroy(solver);
        return 1;
    }
    const double *q = cweno_solver_state(solver);
    for (int i = 0; i < problem.grid.cells[0]; i++)
        printf("%g %.6f\n", cweno_grid_centre(&problem.grid, 0, i), q[i]);
    cweno_solver_destroy(solver);
    return 0;
}
