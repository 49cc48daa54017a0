#include "run/misplacement.h"

#include "expr/graph.h"
#include "expr/separate.h"
#include "run/inspection.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    inspection task;                    /* first, since that is what a visit is given */
    double *sums[CWENO_MAX_DIMENSIONS]; /* in cells, over each layer across the direction */
} offsets;

/* The share of a cell that lies beyond a jump from its centre, or 0 if it has no jump. */
static double share_beyond_jump(cell_mean *shape, const model *m, location centre, int d) {
    const double own = mean_along(shape, centre, d, 0);
    const double below = fabs(mean_along(shape, cells_on(m, centre, d, -1), d, 0) - own),
                 above = fabs(mean_along(shape, cells_on(m, centre, d, 1), d, 0) - own);
    if (!(fmax(below, above) > 4 * fmin(below, above)))
        return 0;
    const double share = fabs(mean_along(shape, centre, d, 1) - own) / fmax(below, above);
    return isfinite(share) ? fmin(share, 0.5) : 0;
}

static bool add_offsets(void *context, const int *at) {
    offsets *found = context;
    inspection *task = &found->task;
    for (int d = 0; d < task->model->dims; d++)
        found->sums[d][at[d] / 2] +=
            share_beyond_jump(&task->mean, task->model, centre_at(task, at), d);
    return ++task->cells_seen < MOST_CELLS;
}

static bool widen_by_shape(const model *m, expr_node shape, double *distance) {
    arena memory = {0};
    offsets found = {.task = {.model = m}};
    for (int d = 0; d < m->dims; d++)
        found.sums[d] = arena_object(&memory, (size_t)m->cells[d] * sizeof(double));
    const bool ok = shape != EXPR_NONE && !memory.failed &&
                    inspect(&found.task, &shape, 1, 0, false, add_offsets);
    for (int d = 0; d < m->dims && ok; d++) {
        const double across = (double)m->cells[0] * m->rows / m->cells[d];
        for (int i = 0; i < m->cells[d]; i++)
            distance[d] = fmax(distance[d], found.sums[d][i] / across * m->length[d]);
    }
    arena_release(&memory);
    return ok;
}

bool find_misplacement(const model *m, double distance[CWENO_MAX_DIMENSIONS]) {
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++)
        distance[d] = 0;
    expr_list shapes = {0};
    const int count = m->dims * m->variables;
    bool ok = expr_list_shapes(m->graph, m->flux_nodes, m->flux ? count : 0, 0, &shapes) &&
              expr_list_shapes(m->graph, m->diffusion.coefficients, m->has_diffusion ? count : 0, 0,
                               &shapes);
    /* A jump that moves is as often early as late. */
    for (int k = 0; ok && k < shapes.count; k++)
        ok = expr_slots_used(m->graph, shapes.nodes[k]) >> EXPR_T & 1 ||
             widen_by_shape(m, shapes.nodes[k], distance);
    free(shapes.nodes);
    return ok && (m->solid == EXPR_NONE || widen_by_shape(m, inside_solids(m), distance));
}
