#include "run/initial_jumps.h"

#include "run/solver.h"

#include <math.h>
#include <string.h>

enum { LINES = 12, WINDOW = 5 };

typedef struct {
    const model *model;
    sampling sampling;
    double *block;
    double least[CWENO_MAX_VARIABLES];          /* jump that counts */
    double recent[CWENO_MAX_VARIABLES][WINDOW]; /* along the line, newest last */
} search;

/* A jump in an array may be shared between two differences. */
static bool shows_jump(search *s, int column, int seen) {
    bool found = false;
    for (int c = 0; c < s->model->variables; c++) {
        double *u = s->recent[c];
        memmove(u, u + 1, (WINDOW - 1) * sizeof *u);
        u[WINDOW - 1] = s->block[(ptrdiff_t)c * ROW + column];
        found |= seen >= WINDOW &&
                 fabs(u[3] - u[1]) > s->least[c] + 8 * (fabs(u[4] - u[3]) + fabs(u[1] - u[0]));
    }
    return found;
}

static bool line_has_jump(search *s, int direction, int line) {
    const cweno_grid *grid = &s->model->problem->grid;
    const int cells = grid->cells[direction], together = direction == 0 ? TILE : 1;
    for (int along = 0; along < cells; along += together) {
        const int count = min_int(together, cells - along);
        grid_cell first = {{0}};
        for (int d = 0; d < grid->dimensions; d++)
            first.at[d] = d == direction ? along : (int)((line + 0.5) / LINES * grid->cells[d]);
        (s->sampling.sampler->has_arrays ? sample_averages : sample_centres)(&s->sampling, first,
                                                                             count, 0, s->block);
        for (int i = 0; i < count; i++)
            if (shows_jump(s, i, along + i + 1))
                return true;
    }
    return false;
}

bool starts_with_jump(const cweno_solver *solver) {
    const model *m = &solver->partition.model;
    search s = {.model = m};
    for (ptrdiff_t c = 0; c < m->variables && solver->history_rows > 0; c++) {
        const double *first = history_entries(solver, 0, c);
        s.least[c] = 0.01 * (first[MAXIMUM] - first[MINIMUM]) +
                     1e-12 * (fabs(first[MINIMUM]) + fabs(first[MAXIMUM]));
    }
    sampler initial;
    if (!sampler_create(&initial, m, &solver->problem.initial, CWENO_PART_INITIAL, NULL))
        return true;
    arena memory = {0};
    sampling_init(&s.sampling, &initial, &memory);
    s.sampling.quick = true;
    s.block = arena_block(&memory, m->fields);
    bool found = memory.failed;
    for (int d = 0; d < m->dims; d++)
        for (int line = 0; line < (m->dims > 1 ? LINES : 1) && !found; line++)
            found = line_has_jump(&s, d, line);
    arena_release(&memory);
    sampler_release(&initial);
    return found;
}
