#include "run/resolution.h"

#include "base/error.h"
#include "expr/graph.h"
#include "run/inspection.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char axis_names[] = "xyz";

typedef struct {
    char text[96];
} place_name;

/* To a tenth of a cell. */
static place_name name_place(const model *m, const double *at) {
    place_name name = {""};
    for (int d = 0, used = 0; d < m->dims; d++) {
        const double unit = pow(10, floor(log10(m->length[d])) - 1);
        used += snprintf(name.text + used, sizeof name.text - (size_t)used, "%s%c = %.12g",
                         d ? ", " : "", axis_names[d], rint(at[d] / unit) * unit + 0);
    }
    return name;
}

static char *next_warning(resolution_warnings *found) {
    found->count = min_int(found->count + 1, MOST_RESOLUTION_WARNINGS);
    return found->warnings[found->count - 1];
}

/* ---- Features that fall between cell centres ---- */

static double value_at(inspection *task, const double *point) {
    cell_mean_find(&task->mean, point, (double[TIME_AXIS]){0});
    return task->mean.rows[0].mean;
}

/* Of the centres around a cell, along one direction or, if that is negative, in a block. Where the
 * shape is smooth, a side stands in for the centres beyond it. */
static interval range_around(inspection *task, const int *at, int along, int reach, bool smooth) {
    const model *m = task->model;
    interval range = {.low = INFINITY, .high = -INFINITY};
    int count = 1;
    for (int d = 0; d < m->dims; d++)
        count *= 2 * reach + 1;
    for (int k = 0; k < count; k++) {
        double point[AXES] = {[TIME_AXIS] = task->time};
        bool counts = along < 0 || 2 * k + 1 != count;
        for (int d = 0, rest = k; d < m->dims; d++, rest /= 2 * reach + 1) {
            const int away = rest % (2 * reach + 1) - reach, half = at[d] + 2 * away;
            const int inside = max_int(0, min_int(half, 2 * m->cells[d]));
            counts &= (along < 0 || along == d || away == 0) && (smooth || inside == half);
            point[d] = axis_coordinate(m, d, inside);
        }
        const double value = counts ? value_at(task, point) : NAN;
        range.low = fmin(range.low, value);
        range.high = fmax(range.high, value);
    }
    return range;
}

/* How far a value stands out of a range, if that is by more than the range itself. */
static double prominence(const inspection *task, double value, interval range) {
    const double beyond = fmax(value - range.high, range.low - value);
    const double least = fmax(range.high - range.low, 1e-2 * task->shape.watch.spread[0]);
    return range.low <= range.high && beyond > least ? beyond : 0;
}

/* In cells, of the feature whose peak is task->at. */
static double width_along(inspection *task, int d, double peak, interval background) {
    double size[TIME_AXIS] = {0};
    size[d] = 2 * task->model->length[d];
    cell_mean_find(&task->mean, task->at, size);
    const double base = (background.low + background.high) / 2;
    return fmax(2 * fabs((task->mean.rows[0].mean - base) / (peak - base)), 1e-9);
}

static void note_width(inspection *task, int d, double width, double most) {
    if (width < most && (!task->found || width < task->width)) {
        task->found = true;
        task->direction = d;
        task->width = width;
    }
}

/* A centre that happens to hit a feature makes it a whole cell wide. */
static void look_at_centre(inspection *task, const int *at, bool smooth) {
    const model *m = task->model;
    for (int d = 0; d < m->dims; d++)
        task->at[d] = axis_coordinate(m, d, at[d]);
    const double value = value_at(task, task->at);
    for (int d = 0; d < m->dims; d++) {
        const interval beside = range_around(task, at, d, 1, smooth);
        if (prominence(task, value, beside) > 0)
            note_width(task, d, width_along(task, d, value, beside), m->dims > 1 ? 0.25 : 0.5);
    }
}

/* In more dimensions the centres further off count too, or the tip of any wedge would be missed. */
static void look_between_centres(inspection *task, const int *at, bool smooth) {
    const model *m = task->model;
    const interval bounds = task->scan.workspace[0];
    interval seen = {0};
    for (int reach = 1; reach <= (m->dims > 1 ? 4 : 1); reach += 3) {
        seen = range_around(task, at, -1, reach, smooth);
        if (prominence(task, bounds.low, seen) == 0 && prominence(task, bounds.high, seen) == 0)
            return;
    }
    cell_mean_of_cell(&task->mean, at, task->time);
    const mean_of_row row = task->mean.rows[0];
    const bool is_dip = prominence(task, row.least, seen) > prominence(task, row.most, seen);
    const double peak = is_dip ? row.least : row.most;
    for (int d = 0; d < m->dims; d++)
        task->at[d] = is_dip ? row.least_at[d] : row.most_at[d];
    for (int d = 0; d < m->dims && prominence(task, peak, seen) > 0; d++)
        note_width(task, d, fmin(width_along(task, d, peak, seen), 1), INFINITY);
}

static bool look_for_feature(void *context, const int *at) {
    inspection *task = context;
    const bool smooth = !task->scan.workspace[0].breaks;
    task->at[TIME_AXIS] = task->time;
    if (!watch_is_bounded(&task->shape.watch, at, 1, task->time, task->mean.workspace))
        return true;
    look_between_centres(task, at, smooth);
    if (!task->found)
        look_at_centre(task, at, smooth);
    return !task->found && ++task->cells_seen < MOST_CELLS;
}

/* For nodes that are only ever sampled at cell centres. `what` is such as "the flux". */
static bool check_centres(resolution_warnings *found, const model *m, const char *what,
                          const expr_node *nodes, int count) {
    expr_list shapes = {0};
    bool ok = expr_list_shapes(m->graph, nodes, count, 0, &shapes);
    inspection task = {0};
    for (int k = 0; ok && k < shapes.count && !task.found; k++) {
        task = (inspection){.model = m};
        ok = inspect(&task, &shapes.nodes[k], 1, m->problem->time.end, false, look_for_feature);
    }
    free(shapes.nodes);
    if (!ok || !task.found)
        return ok;
    const int d = task.direction;
    const double cells = 2 * m->cells[d] / task.width, unit = pow(10, floor(log10(cells)) - 1);
    (void)snprintf(next_warning(found), WARNING_SIZE,
                   "A feature of %s near %s is only about %.2g wide, so cell centres miss it or "
                   "make it a whole cell wide. About %.0f cells along %c would see it.",
                   what, name_place(m, task.at).text, task.width * m->length[d],
                   ceil(cells / unit - 0.01) * unit, axis_names[d]);
    return true;
}

/* ---- What solid cells lose: walls that leak, and sources that are buried ---- */

static bool is_solid(const inspection *task, location where) {
    return mean_along(task->solid, where, 0, 0) > 0;
}

/* A corner or a rod may also come between two centres, but a wall goes on to every side. A slanted
 * one is looked for within 45 degrees, as it also crosses the other direction if it is steeper. */
static bool goes_on_as_a_wall(const inspection *task, location face, int d) {
    static const double asides[] = {-2, 2, -1, 1, -0.5, 0.5};
    const model *m = task->model;
    for (int other = 0; other < m->dims; other++)
        for (size_t k = 0; k < sizeof asides / sizeof *asides && other != d; k++) {
            const location beside = cells_on(m, face, other, asides[k]);
            if (is_in_grid(m, beside, other) &&
                mean_along(task->solid, beside, d, 1 + 2 * fabs(asides[k])) == 0)
                return false;
        }
    return true;
}

/* Goes on after a find, since the advice is for the thinnest place. */
static bool look_for_leak(void *context, const int *at) {
    inspection *task = context;
    const model *m = task->model;
    const location centre = centre_at(task, at);
    if (is_solid(task, centre))
        return true;
    for (int side = 0; side < 2 * m->dims; side++) {
        const int d = side / 2;
        const location face = cells_on(m, centre, d, side % 2 - 0.5),
                       next = cells_on(m, centre, d, 2 * (side % 2) - 1);
        if (!is_in_grid(m, next, d) || is_solid(task, next))
            continue;
        const double width = mean_along(task->solid, face, d, 1);
        if (width < 1e-9 || (task->found && width > 0.99 * task->width) ||
            !goes_on_as_a_wall(task, face, d))
            continue;
        note_width(task, d, width, INFINITY);
        memcpy(task->at, face.axis, sizeof task->at);
    }
    return ++task->cells_seen < MOST_CELLS;
}

static double mean_in_cell(inspection *task, location centre) {
    cell_mean_find(&task->mean, centre.axis, task->model->length);
    return task->mean.rows[0].mean;
}

enum { PEAK_REACH = 3 };

/* The level on both sides of a cell, or NaN unless the cell's own mean stands well out of it. A
 * side of the grid stands in for a cell beyond it. */
static double level_around(inspection *task, location centre, double own, int d, bool by_means) {
    const model *m = task->model;
    const cweno_grid *grid = &m->problem->grid;
    double ends[2];
    for (int k = 0; k < 2; k++) {
        location end = cells_on(m, centre, d, k ? PEAK_REACH : -PEAK_REACH);
        end.axis[d] = fmax(grid->low[d], fmin(end.axis[d], grid->high[d]));
        ends[k] =
            by_means && is_in_grid(m, end, d) ? mean_in_cell(task, end) : value_at(task, end.axis);
    }
    const double level = (ends[0] + ends[1]) / 2;
    return fabs(own - level) > 5 * fabs(ends[1] - ends[0]) + 1e-9 * fabs(level) ? level : NAN;
}

/* Whether the source is a narrow peak along d, of which solid cells hold over a tenth. What falls
 * evenly on solids and around them, as rain does, is not missed, nor is the rim of a wide patch. */
static bool is_buried_along(inspection *task, location centre, double own, int d) {
    const model *m = task->model;
    /* Centres are quicker, and rule out most cells. */
    if (isnan(level_around(task, centre, own, d, false)))
        return false;
    const double base = level_around(task, centre, own, d, true), excess = fabs(own - base);
    if (isnan(base))
        return false;
    double buried = 0, total = 0;
    for (int side = 0; side < 2 * m->dims; side++) {
        const location next = cells_on(m, centre, side / 2, 2 * (side % 2) - 1);
        if (side / 2 != d && is_in_grid(m, next, side / 2) &&
            fabs(mean_in_cell(task, next) - base) > 1.5 * excess)
            return false;
    }
    for (int k = 1 - PEAK_REACH; k < PEAK_REACH; k++) {
        const location cell = cells_on(m, centre, d, k);
        const double part = is_in_grid(m, cell, d) ? fabs(mean_in_cell(task, cell) - base) : 0;
        total += part;
        buried += is_solid(task, cell) ? part : 0;
    }
    return buried > total / 10;
}

static bool look_for_buried_source(void *context, const int *at) {
    inspection *task = context;
    const location centre = centre_at(task, at);
    if (!is_solid(task, centre) ||
        !watch_is_bounded(&task->shape.watch, at, 1, task->time, task->mean.workspace))
        return true;
    const double own = mean_in_cell(task, centre);
    for (int d = 0; d < task->model->dims && !task->found; d++)
        task->found = is_buried_along(task, centre, own, d);
    memcpy(task->at, centre.axis, sizeof task->at);
    return !task->found && ++task->cells_seen < MOST_CELLS;
}

static bool check_walls(resolution_warnings *found, const model *m, expr_node inside,
                        cell_mean *solid) {
    inspection task = {.model = m, .solid = solid};
    if (!inspect(&task, &inside, 1, 0, false, look_for_leak))
        return false;
    if (!task.found)
        return check_centres(found, m, "the solid", &m->solid, 1);
    (void)snprintf(next_warning(found), WARNING_SIZE,
                   "A solid wall leaks near %s: it is only about %.2g thick along %c, and passes "
                   "between the centres of cells. Make it thicker than a cell along each axis, or "
                   "use %.3g times the cells in each direction.",
                   name_place(m, task.at).text, task.width * m->length[task.direction],
                   axis_names[task.direction], ceil(11 / task.width) / 10);
    return true;
}

static bool check_buried_sources(resolution_warnings *found, const thin_source *source,
                                 cell_mean *solid) {
    const model *m = source->model;
    for (int k = 0; k < source->count + source->unaveraged.count; k++) {
        /* A source that fills whole cells is rough in none of them. */
        inspection task = {.model = m, .solid = solid, .reach = 1};
        const expr_node *node = k < source->count ? &source->shapes[k].node
                                                  : &source->unaveraged.nodes[k - source->count];
        if (!inspect(&task, node, 1, m->problem->time.end, false, look_for_buried_source))
            return false;
        if (!task.found)
            continue;
        (void)snprintf(next_warning(found), WARNING_SIZE,
                       "A source near %s is lost, wholly or in part: it lies in a cell whose "
                       "centre is in a solid. Move it a cell away from the solid, or use more "
                       "cells.",
                       name_place(m, task.at).text);
        break;
    }
    return true;
}

static bool check_solids(resolution_warnings *found, const partition *part) {
    const model *m = &part->model;
    if (m->solid == EXPR_NONE)
        return true;
    const expr_node inside = inside_solids(m);
    const space_time start = region_of_run(m, 0);
    compiled_shape shape = {0};
    cell_mean solid;
    arena memory = {0};
    bool ok = inside != EXPR_NONE && shape_create(&shape, m, &inside, 1, &start, false);
    if (ok)
        cell_mean_of_shape(&solid, &shape, &memory);
    ok = ok && !memory.failed && check_walls(found, m, inside, &solid) &&
         check_buried_sources(found, &part->thin_source, &solid);
    shape_release(&shape);
    arena_release(&memory);
    return ok;
}

/* ---- Means that take more work than they are given ---- */

/* In spreads, how far apart the cells near one are that hold nothing rough. */
static double contrast_around(inspection *task, const int *at) {
    enum { REACH = 2, ACROSS = 2 * REACH + 1 };
    const model *m = task->model;
    const watch *w = &task->shape.watch;
    const interval *bounds = task->mean.workspace;
    double contrast = 0;
    for (int node = 0; node < w->count; node++) {
        double least = INFINITY, most = -INFINITY;
        for (int k = 0; k < (int)pow(ACROSS, m->dims); k++) {
            int near[TIME_AXIS] = {0};
            for (int d = 0, rest = k; d < m->dims; d++, rest /= ACROSS)
                near[d] =
                    max_int(1, min_int(at[d] + 2 * (rest % ACROSS - REACH), 2 * m->cells[d] - 1));
            const space_time cell = region_of_cell(m, near, 0, 0.5, task->time);
            if (watch_roughness(w, &cell, task->mean.workspace) > 0)
                continue;
            least = fmin(least, bounds[node].high);
            most = fmax(most, bounds[node].low);
        }
        if (most > least)
            contrast = fmax(contrast, (most - least) / w->spread[node]);
    }
    return contrast;
}

/* The first few rough cells are tried, and then ever fewer. A sliver that is hard to measure does
 * not matter beside a cell that holds much more, and nor does the rim of a wide body. */
static bool try_mean(void *context, const int *at) {
    inspection *task = context;
    const int tried = ++task->cells_seen;
    const bool overrun = task->shape.effort.overrun;
    if (!overrun) {
        if ((tried > 4 && tried & (tried - 1)) ||
            !watch_is_bounded(&task->shape.watch, at, 1, task->time, task->mean.workspace))
            return true;
        cell_mean_of_cell(&task->mean, at, task->time);
        task->most_seen = fmax(task->most_seen, task->mean.seen);
        if (task->mean.doubt <= task->most_doubt ||
            task->mean.doubt <= (1 + 1e-9) * contrast_around(task, at))
            return true;
    }
    task->most_doubt = overrun ? INFINITY : task->mean.doubt;
    for (int d = 0; d < task->model->dims; d++)
        task->at[d] = axis_coordinate(task->model, d, at[d]);
    return !overrun;
}

static bool check_means(resolution_warnings *found, const model *m, const char *what,
                        const expr_node *nodes, int count, double end, bool repeated) {
    inspection task = {.model = m};
    if (!inspect(&task, nodes, count, end, repeated, try_mean))
        return false;
    if (task.most_doubt > task.most_seen + 1e-7)
        (void)snprintf(next_warning(found), WARNING_SIZE,
                       "Near %s, %s has more detail within a cell than can be integrated with "
                       "bounded work, so its total may be wrong. Use more cells, or wider features "
                       "with the same total.",
                       name_place(m, task.at).text, what);
    return true;
}

static bool check_initial_data(resolution_warnings *found, const model *m, cweno_error *error) {
    sampler initial;
    if (!sampler_create(&initial, m, &m->problem->initial, CWENO_PART_INITIAL, error))
        return false;
    const bool ok =
        check_means(found, m, "the initial data", initial.nodes, initial.count, 0, false);
    sampler_release(&initial);
    return ok || error_no_memory(error);
}

/* ---- A velocity that is too abrupt for the transport form ---- */

static bool check_transport(resolution_warnings *found, const model *m) {
    const space_time run = region_of_run(m, m->problem->time.end);
    bool ok = true, abrupt = false;
    for (int d = 0; d < m->dims && m->transport != EXPR_NONE && ok && !abrupt; d++) {
        const expr_node velocity = expr_derivative(m->graph, m->flux_nodes[d], 0);
        if (!(expr_slots_used(m->graph, velocity) >> (EXPR_X + d) & 1))
            continue;
        arena memory = {0};
        watch w;
        ok = watch_create(&w, m, &velocity, 1, &run);
        interval *workspace = watch_workspace(&w, &memory);
        ok &= !memory.failed;
        abrupt = ok && watch_is_ever_rough(&w, 0.5, 0.2, 0, workspace);
        watch_release(&w);
        arena_release(&memory);
    }
    if (abrupt)
        (void)snprintf(next_warning(found), WARNING_SIZE, "%s",
                       "The velocity changes within about one cell, where the transport form can "
                       "oscillate or grow. Spread the change over a few cells, or use more cells.");
    return ok;
}

/* ---- A stretch of a side whose ends are far from cell edges ---- */

static void check_stretches(resolution_warnings *found, const partition *part) {
    for (int side = 0; side < 2 * part->model.dims; side++) {
        const side_rules *rules = &part->sides.rules[side];
        for (int k = 0; k < rules->count - 1; k++) {
            const stretch *own = &rules->stretches[k];
            if (own->lines > 0 && fabs(own->lines - own->true_lines) <= 0.1 * own->true_lines)
                continue;
            (void)snprintf(next_warning(found), WARNING_SIZE,
                           "Stretch %d of the %s side is %.2g cells %s, but holds at the centres "
                           "of %d. Put its ends on cell edges, or use more cells along the side.",
                           k + 1, side_name(side), own->true_lines,
                           part->model.dims == 3 ? "in area" : "long", own->lines);
            return;
        }
    }
}

bool check_resolution(resolution_warnings *found, const partition *part, cweno_error *error) {
    const model *m = &part->model;
    const thin_source *source = &part->thin_source;
    bool ok =
        check_centres(found, m, "the flux", m->flux_nodes, m->flux ? m->dims * m->variables : 0) &&
        check_centres(found, m, "the bottom", &m->bottom, m->has_bottom) &&
        check_centres(found, m, "the friction", &m->friction, m->has_friction) &&
        check_solids(found, part) &&
        check_centres(found, m, "the source", source->unaveraged.nodes, source->unaveraged.count);
    for (int k = 0, before = found->count; ok && k < source->count && found->count == before; k++)
        ok = check_means(found, m, "the source", &source->shapes[k].node, 1, m->problem->time.end,
                         watch_uses(&source->shapes[k].shape.watch, TIME_AXIS));
    for (int side = 0; side < 2 * m->dims && m->dims > 1; side++)
        for (int k = 0; ok && k < part->sides.rules[side].count; k++) {
            const sampler *given = &part->sides.rules[side].stretches[k].sampler;
            ok = check_centres(found, m, "a side's state", given->nodes, given->count);
        }
    ok = ok && check_transport(found, m);
    check_stretches(found, part);
    return ok ? check_initial_data(found, m, error) : error_no_memory(error);
}
