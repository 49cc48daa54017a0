#include "run/inspection.h"

#include "expr/graph.h"
#include "grid/axis.h"

#include <math.h>

bool inspect(inspection *task, const expr_node *nodes, int count, double end, bool repeated,
             bool (*visit)(void *context, const int *half_cells)) {
    const space_time run = region_of_run(task->model, end);
    bool ok = shape_create(&task->shape, task->model, nodes, count, &run, repeated);
    const watch *w = &task->shape.watch;
    if (ok && (task->shape.effort.most > 0 || task->shape.effort.overrun)) {
        cell_scan_init(&task->scan, w, task->reach, &task->memory);
        cell_mean_of_shape(&task->mean, &task->shape, &task->memory);
        ok = !task->memory.failed;
        for (int k = 0; ok && !task->found && !isnan(task->time = watch_moment(w, k)); k++)
            cell_scan_grid(&task->scan, task->time, 2, visit, task);
    }
    shape_release(&task->shape);
    arena_release(&task->memory);
    return ok;
}

location centre_at(const inspection *task, const int *at) {
    location centre = {{[TIME_AXIS] = task->time}};
    for (int d = 0; d < task->model->dims; d++)
        centre.axis[d] = axis_coordinate(task->model, d, at[d]);
    return centre;
}

location cells_on(const model *m, location from, int d, double cells) {
    from.axis[d] += cells * m->length[d];
    return from;
}

bool is_in_grid(const model *m, location where, int d) {
    return where.axis[d] > m->problem->grid.low[d] && where.axis[d] < m->problem->grid.high[d];
}

double mean_along(cell_mean *shape, location middle, int d, double cells) {
    double size[TIME_AXIS] = {0};
    size[d] = cells * shape->watch->model->length[d];
    cell_mean_find(shape, middle.axis, size);
    return shape->rows[0].mean;
}

expr_node inside_solids(const model *m) {
    return expr_select(m->graph, m->solid, expr_constant(m->graph, 1), expr_constant(m->graph, 0));
}
