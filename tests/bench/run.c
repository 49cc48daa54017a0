/* Times one run. Only the stepping loop counts. */
#include <stdio.h>

#include "bench.h"

static size_t cell_count(const cweno_grid *grid) {
    return (size_t)grid->cells[0] * (size_t)cweno_grid_rows(grid);
}

static double volume(const cweno_grid *grid) {
    double product = 1;
    for (int d = 0; d < grid->dimensions; d++)
        product *= grid->high[d] - grid->low[d];
    return product;
}

static bool save(const char *path, const double *values, size_t count, cweno_error *error) {
    FILE *file = fopen(path, "wb");
    bool written = file && fwrite(values, sizeof *values, count, file) == count;
    if (file && fclose(file) == 0 && written)
        return true;
    (void)snprintf(error->message, sizeof error->message, "cannot write %s", path);
    return false;
}

static bool report(const cweno_problem *problem, cweno_solver *solver, double seconds,
                   cweno_error *error) {
    cweno_estimate estimate;
    cweno_field_errors errors[CWENO_MAX_FIELDS] = {0};
    if (cweno_problem_estimate(problem, &estimate, error) != CWENO_OK)
        return false;
    if (problem->exact.type != CWENO_EXACT_NONE &&
        cweno_solver_errors(solver, errors, error) != CWENO_OK)
        return false;
    printf("{\"method\": \"%s\", \"seconds\": %.6g, \"steps\": %lld, \"cells\": %zu",
           estimate.method == CWENO_METHOD_STAGGERED ? "staggered" : "semi_discrete", seconds,
           (long long)cweno_solver_progress(solver)->steps, cell_count(&problem->grid));
    if (errors[0].known)
        printf(", \"error\": %.6g", errors[0].averages.l1 / volume(&problem->grid));
    puts("}");
    return true;
}

bool bench_run(const cweno_problem *problem, const cweno_options *options, const char *path,
               cweno_error *error) {
    cweno_solver *solver = cweno_solver_create(problem, options, error);
    double start = seconds_now();
    bool ok = solver && cweno_solver_advance(solver, problem->time.end, error) == CWENO_OK &&
              report(problem, solver, seconds_now() - start, error);
    if (ok && path)
        ok = save(path, cweno_solver_averages(solver), cell_count(&problem->grid), error);
    cweno_solver_destroy(solver);
    return ok;
}
