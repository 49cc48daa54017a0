/* The same problem on half the cells. */
#include "base/error.h"
#include "run/choice.h"
#include "run/restriction.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_CELLS = 8 };

typedef struct {
    const double *values;
    int columns;
} array;

static void read_array(const void *context, int row, int first, int count, double *values,
                       ptrdiff_t stride) {
    const array *from = context;
    (void)stride;
    memcpy(values, from->values + (ptrdiff_t)row * from->columns + first, count * sizeof *values);
}

static bool restrict_array(const cweno_problem *fine, const double *from, const cweno_problem *half,
                           double *to) {
    const int columns = half->grid.cells[0], rows = cweno_grid_rows(&half->grid);
    const array source = {from, fine->grid.cells[0]};
    restriction r = {
        .fine = fine, .coarse = half, .variables = 1, .read = read_array, .context = &source};
    arena memory = {0};
    restriction_init(&r, &memory);
    const bool done = !memory.failed;
    for (int first = 0; first < columns && done; first += TILE) {
        restriction_choose_columns(&r, first, min_int(TILE, columns - first));
        for (int row = 0; row < rows; row++)
            restriction_row(&r, row, to + (ptrdiff_t)row * columns + first);
    }
    arena_release(&memory);
    return done;
}

/* The shortest side of a cell over its side in x. */
static double shortest_side(const cweno_grid *grid) {
    double shortest = INFINITY;
    for (int d = 0; d < grid->dimensions; d++)
        shortest = fmin(shortest, (grid->high[d] - grid->low[d]) / grid->cells[d]);
    return shortest / ((grid->high[0] - grid->low[0]) / grid->cells[0]);
}

static bool halve_grid(cweno_problem *problem, cweno_error *error) {
    cweno_grid *grid = &problem->grid;
    const double shortest = shortest_side(grid);
    int most = 0;
    for (int d = 0; d < grid->dimensions; d++) {
        most = max_int(most, grid->cells[d]);
        grid->cells[d] = (grid->cells[d] + 1) / 2;
    }
    /* Odd counts change a cell's shape, and a fixed step must not outgrow its shortest side. */
    problem->time.lambda *= fmin(1, shortest_side(grid) / shortest);
    return most >= FEWEST_CELLS ||
           error_invalid(
               error, CWENO_PART_GRID, -1,
               "a grid needs %d cells in some direction to be compared with a coarser one",
               FEWEST_CELLS);
}

/* One block holds the problem, its list of initial data and their arrays. */
cweno_problem *cweno_problem_halve(const cweno_problem *problem, cweno_error *error) {
    cweno_problem settled;
    if (!settle_method(problem, &settled, error) || !halve_grid(&settled, error))
        return NULL;
    settled.exact = (cweno_exact){0};
    settled.probe_count = 0;
    /* Stops shorten steps, which changes the error. Half as many shorten them in proportion. */
    settled.stops = max_int(1, (settled.stops + 1) / 2);
    const cweno_field_value *given = problem->initial.values;
    const size_t count = given ? max_int(0, problem->initial.count) : 0,
                 cells = (size_t)settled.grid.cells[0] * cweno_grid_rows(&settled.grid);
    size_t size = sizeof settled + count * sizeof *given;
    for (size_t k = 0; k < count; k++)
        size += given[k].averages ? cells * sizeof(double) : 0;
    cweno_problem *half = malloc(size);
    if (!half) {
        error_no_memory(error);
        return NULL;
    }
    cweno_field_value *values = (cweno_field_value *)(half + 1);
    double *room = (double *)(values + count);
    *half = settled;
    half->initial = (cweno_field_list){values, (int)count};
    for (size_t k = 0; k < count; k++) {
        values[k] = given[k];
        if (!given[k].averages)
            continue;
        if (!restrict_array(problem, given[k].averages, half, room)) {
            free(half);
            error_no_memory(error);
            return NULL;
        }
        values[k].averages = room;
        room += cells;
    }
    return half;
}
