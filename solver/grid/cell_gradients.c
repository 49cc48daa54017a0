/* Derivatives at the centres of cells, for the derived fields that take them. They are of fourth
 * order, and of second beside a solid or an open side. */
#include "grid/threads.h"

#include <math.h>

enum { AROUND = 2, LINE = 2 * AROUND + 1 };

/* Whether the ghost cells there continue the solution. */
static bool is_known(const model *m, int direction, int index) {
    const cweno_boundary_type type = m->sides[2 * direction + (index > 0)];
    return (index >= 0 && index < m->cells[direction]) || type == CWENO_PERIODIC ||
           type == CWENO_WALL || type == CWENO_NO_SLIP;
}

static void load_operands(worker *w, const domain *d, int direction, grid_cell first, int count,
                          double *operands) {
    const model *m = d->model;
    const gradient_set *set = &m->derived_gradients;
    double *state = w->blocks[WORKER_BLOCKS - 1];
    place where = place_columns(m, w->columns[1], centre_of(first.at[0]), count, d->time);
    place_row(m, &where, first);
    domain_load_from(d, first, count, state);
    block_pad(state, m->variables, count);
    evaluate_program(&w->evaluator, set->program, state, &where, operands, set->operands);
    for (int i = 0; i < count; i++) {
        const int index = first.at[direction] + (direction ? 0 : i);
        for (ptrdiff_t k = 0; k < set->operands; k++)
            if (isnan(state[i]) || !is_known(m, direction, index))
                operands[k * ROW + i] = NAN;
    }
}

/* Per cell. */
static double slope_of(const double e[LINE]) {
    const double slopes[] = {(8 * (e[3] - e[1]) - (e[4] - e[0])) / 12,
                             (e[3] - e[1]) / 2,
                             (4 * (e[3] - e[2]) - (e[4] - e[2])) / 2,
                             (4 * (e[2] - e[1]) - (e[2] - e[0])) / 2,
                             e[3] - e[2],
                             e[2] - e[1]};
    for (size_t k = 0; k < sizeof slopes / sizeof *slopes; k++)
        if (!isnan(slopes[k]))
            return slopes[k];
    return 0 * e[2];
}

const double *worker_gradients(worker *w, const domain *d, grid_cell first, int count) {
    const model *m = d->model;
    const gradient_set *set = &m->derived_gradients;
    const ptrdiff_t next = (ptrdiff_t)set->operands * ROW;
    for (int direction = 0; direction < m->dims && set->count > 0; direction++) {
        for (int k = 0; k < LINE; k++)
            load_operands(w, d, direction, moved(first, direction, k - AROUND), count,
                          w->operands + k * next);
        for (ptrdiff_t g = 0; g < set->count; g++)
            for (int i = 0; i < count && set->each[g].direction == direction; i++) {
                double line[LINE];
                for (int k = 0; k < LINE; k++)
                    line[k] = w->operands[k * next + (ptrdiff_t)set->each[g].operand * ROW + i];
                w->gradients[g * ROW + i] = slope_of(line) / m->length[direction];
            }
    }
    return set->count > 0 ? w->gradients : NULL;
}
