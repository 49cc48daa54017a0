#include "grid/watch.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of a node's spread. */
static const double negligible = 1e-9;

space_time region_of_run(const model *m, double end) {
    space_time whole = {0};
    for (int d = 0; d < m->dims; d++)
        whole.axis[d] = interval_input(m->problem->grid.low[d], m->problem->grid.high[d], 0);
    whole.axis[TIME_AXIS] = interval_input(0, end, 0);
    return whole;
}

static void bound(const watch *w, const space_time *where, interval *workspace) {
    interval box[EXPR_SLOTS];
    memcpy(box + EXPR_X, where->axis, sizeof where->axis);
    expr_bounds_run(w->bounds, box, workspace);
}

/* With a pole, those pieces of the whole count whose bounds are finite. */
static double spread_of_pieces(const watch *w, int node, interval *workspace) {
    enum { PIECES = 8 };
    double low = INFINITY, high = -INFINITY;
    int count = 1;
    for (int a = 0; a < AXES; a++)
        count *= watch_uses(w, a) ? PIECES : 1;
    for (int k = 0; k < count; k++) {
        space_time piece = w->whole;
        for (int a = 0, rest = k; a < AXES; a++) {
            if (!watch_uses(w, a))
                continue;
            const double length = (piece.axis[a].high - piece.axis[a].low) / PIECES;
            piece.axis[a].low += rest % PIECES * length;
            piece.axis[a].high = piece.axis[a].low + length;
            rest /= PIECES;
        }
        bound(w, &piece, workspace);
        if (isfinite(workspace[node].high - workspace[node].low)) {
            low = fmin(low, workspace[node].low);
            high = fmax(high, workspace[node].high);
        }
    }
    return fmax(high - low, 0);
}

typedef struct {
    space_time where;
    interval bounds;
} bounded_piece;

/* Also widens `attained` by the value in its middle. */
static bounded_piece bound_piece(const watch *w, int node, space_time where, interval *attained,
                                 interval *workspace) {
    space_time middle = where;
    for (int a = 0; a < AXES; a++)
        middle.axis[a].low = middle.axis[a].high = (where.axis[a].low + where.axis[a].high) / 2;
    bound(w, &middle, workspace);
    if (isfinite(workspace[node].high - workspace[node].low)) {
        attained->low = fmin(attained->low, workspace[node].low);
        attained->high = fmax(attained->high, workspace[node].high);
    }
    bound(w, &where, workspace);
    return (bounded_piece){where, workspace[node]};
}

/* Bounds over the whole can be far too wide, as for a polynomial that only holds in a narrow
 * window, and the window would then seem negligible. So the piece whose bounds reach furthest is
 * halved until values like them are found. Too small a spread only costs work. */
static double spread_of(const watch *w, int node, interval *workspace) {
    enum { MOST_PIECES = 160 };
    bounded_piece pieces[MOST_PIECES];
    interval attained = {.low = INFINITY, .high = -INFINITY};
    double units[AXES], excess = INFINITY;
    for (int a = 0; a < AXES; a++)
        units[a] = 1e-13 * (w->whole.axis[a].high - w->whole.axis[a].low);
    pieces[0] = bound_piece(w, node, w->whole, &attained, workspace);
    for (int count = 1; count < MOST_PIECES; count++) {
        int worst = 0;
        excess = 0;
        for (int k = 0; k < count; k++) {
            const interval own = pieces[k].bounds;
            const double beyond = fmax(own.high - attained.high, attained.low - own.low);
            worst = beyond >= excess ? k : worst;
            excess = fmax(excess, beyond);
        }
        if (excess <= 2 * (attained.high - attained.low))
            return attained.high - attained.low + excess;
        space_time halves[2];
        if (!region_halve(w, &pieces[worst].where, units, halves))
            break;
        pieces[worst] = bound_piece(w, node, halves[0], &attained, workspace);
        pieces[count] = bound_piece(w, node, halves[1], &attained, workspace);
    }
    if (!isfinite(excess))
        return spread_of_pieces(w, node, workspace);
    return attained.high > attained.low ? attained.high - attained.low : excess;
}

bool watch_create(watch *w, const model *m, const expr_node *nodes, int count,
                  const space_time *whole) {
    *w = (watch){.model = m,
                 .bounds = expr_bounds_create(m->graph, nodes, count),
                 .count = count,
                 .whole = *whole};
    interval *workspace =
        w->bounds ? calloc(expr_bounds_size(w->bounds) + 1, sizeof *workspace) : NULL;
    if (!workspace)
        return false;
    for (int k = 0; k < count; k++)
        w->slots |= expr_slots_used(m->graph, nodes[k]);
    w->oblique = expr_bounds_break_across(w->bounds, EXPR_POSITION_SLOTS);
    for (int k = 0; k < count; k++)
        w->spread[k] = spread_of(w, k, workspace);
    free(workspace);
    return true;
}

void watch_release(watch *w) {
    expr_bounds_destroy(w->bounds);
    w->bounds = NULL;
}

interval *watch_workspace(const watch *w, arena *memory) {
    return arena_object(memory, (w->bounds ? expr_bounds_size(w->bounds) : 0) * sizeof(interval));
}

double watch_roughness_of(const watch *w, const interval *results, int node) {
    const double rough = results[node].rough, spread = w->spread[node];
    return rough <= negligible * spread ? 0 : rough < spread ? rough / spread : 1;
}

double watch_roughness(const watch *w, const space_time *where, interval *workspace) {
    double most = 0;
    bound(w, where, workspace);
    for (int k = 0; k < w->count; k++) {
        const double own = watch_roughness_of(w, workspace, k);
        most = own > most ? own : most;
    }
    return most;
}

bool region_halve(const watch *w, const space_time *whole, const double units[AXES],
                  space_time halves[2]) {
    int longest = -1;
    double most = 1;
    for (int a = 0; a < AXES; a++) {
        const double length = whole->axis[a].high - whole->axis[a].low;
        if (watch_uses(w, a) && length > most * units[a]) {
            most = length / units[a];
            longest = a;
        }
    }
    if (longest < 0)
        return false;
    halves[0] = halves[1] = *whole;
    halves[0].axis[longest].high = halves[1].axis[longest].low =
        (whole->axis[longest].low + whole->axis[longest].high) / 2;
    return true;
}

int watch_search_budget(const watch *w) {
    double budget = 4096;
    for (int d = 0; d < w->model->dims && w->model->dims > 1; d++)
        budget += 32.0 * w->model->cells[d];
    return (int)fmin(budget, 1e7);
}

typedef struct {
    const watch *watch;
    interval *workspace;
    double units[AXES], least;
    int reach, budget;
} inquiry;

static bool has_finite_bounds(const watch *w, const space_time *where, interval *workspace) {
    bool finite = true;
    bound(w, where, workspace);
    for (int k = 0; k < w->count; k++)
        finite &= isfinite(workspace[k].high - workspace[k].low) != 0;
    return finite;
}

static bool is_rough_in(inquiry *task, space_time where) {
    space_time halves[2];
    if (watch_roughness(task->watch, &where, task->workspace) <= task->least)
        return false;
    if (--task->budget < 0)
        return true;
    if (region_halve(task->watch, &where, task->units, halves))
        return is_rough_in(task, halves[0]) || is_rough_in(task, halves[1]);
    for (int d = 0; d < task->watch->model->dims; d++) {
        where.axis[d].low -= task->reach * task->units[d];
        where.axis[d].high += task->reach * task->units[d];
    }
    return has_finite_bounds(task->watch, &where, task->workspace);
}

bool watch_is_ever_rough(const watch *w, double window, double least, int reach,
                         interval *workspace) {
    const model *m = w->model;
    inquiry task = {w, workspace, {0}, least, reach, watch_search_budget(w)};
    space_time whole = w->whole;
    for (int d = 0; d < m->dims; d++) {
        whole.axis[d].change = window * m->length[d];
        task.units[d] = m->length[d];
    }
    task.units[TIME_AXIS] = whole.axis[TIME_AXIS].high / m->cells[0] / 4;
    return is_rough_in(&task, whole);
}

double watch_moment(const watch *w, int k) {
    const double end = w->whole.axis[TIME_AXIS].high;
    const int moments = watch_uses(w, TIME_AXIS) && end > 0 ? 4 : 1;
    return k < moments ? (k + 0.382) / moments * end : NAN;
}

/* ---- Finding the cells that samples do not resolve ---- */

static interval span_of_cells(const model *m, int d, double first, double last, int reach,
                              double window) {
    const double low = m->problem->grid.low[d], high = m->problem->grid.high[d];
    const double half = m->length[d] / 2, beyond = 1 + 2.0 * reach;
    const double hair = 1e-9 * half + 4 * DBL_EPSILON * (fabs(low) + fabs(high));
    return interval_input(low + (first - beyond) * half + hair, low + (last + beyond) * half - hair,
                          window * m->length[d]);
}

space_time region_of_cell(const model *m, const int *half_cells, int reach, double window,
                          double time) {
    space_time cell = {0};
    for (int d = 0; d < m->dims; d++)
        cell.axis[d] = span_of_cells(m, d, half_cells[d], half_cells[d], reach, window);
    cell.axis[TIME_AXIS] = interval_input(time, time, 0);
    return cell;
}

bool watch_is_bounded(const watch *w, const int *half_cells, int reach, double time,
                      interval *workspace) {
    const space_time around = region_of_cell(w->model, half_cells, reach, 0, time);
    return has_finite_bounds(w, &around, workspace);
}

/* Gauss's rule is good on what is resolved over half a cell. */
void cell_scan_init(cell_scan *scan, const watch *w, int reach, arena *memory) {
    *scan = (cell_scan){
        .watch = w, .workspace = watch_workspace(w, memory), .reach = reach, .window = 0.5};
}

enum { OUTSIDE = 4 * MAX_GHOST };

static bool is_rough(cell_scan *scan, double first, double last) {
    scan->where.axis[0] =
        span_of_cells(scan->watch->model, 0, first, last, scan->reach, scan->window);
    return watch_roughness(scan->watch, &scan->where, scan->workspace) > scan->least;
}

bool cell_scan_row(cell_scan *scan, const int *half_cells, double time) {
    const model *m = scan->watch->model;
    scan->where = region_of_cell(m, half_cells, scan->reach, scan->window, time);
    for (int level = 0; level < SCAN_LEVELS; level++)
        scan->known[level].block = INT_MIN;
    return is_rough(scan, -OUTSIDE, 2.0 * m->cells[0] + OUTSIDE);
}

/* The half cells from this one on that are known not to be rough. */
static int smooth_run(cell_scan *scan, int half_column) {
    const int offset = half_column + OUTSIDE;
    for (int level = SCAN_LEVELS - 1; level >= 0; level--) {
        const int size = 16 << 3 * level, block = offset / size;
        const double first = (double)block * size - OUTSIDE;
        if (scan->known[level].block != block)
            scan->known[level].rough = is_rough(scan, first, first + size - 1);
        scan->known[level].block = block;
        if (!scan->known[level].rough)
            return size - offset % size;
    }
    return !is_rough(scan, half_column, half_column);
}

bool cell_scan_finds(cell_scan *scan, int half_column) {
    return half_column >= -OUTSIDE && smooth_run(scan, half_column) == 0;
}

static bool next_row(const model *m, int stride, int *half_cells) {
    for (int d = 1; d < m->dims && d < TIME_AXIS; d++) {
        half_cells[d] += stride;
        if (half_cells[d] <= 2 * m->cells[d])
            return true;
        half_cells[d] = stride - 1;
    }
    return false;
}

void cell_scan_grid(cell_scan *scan, double time, int stride,
                    bool (*visit)(void *context, const int *half_cells), void *context) {
    const model *m = scan->watch->model;
    int at[TIME_AXIS] = {0};
    for (int d = 0; d < TIME_AXIS; d++)
        at[d] = stride - 1;
    do {
        at[0] = stride - 1;
        for (const bool rough = cell_scan_row(scan, at, time); rough && at[0] <= 2 * m->cells[0];) {
            const int run = smooth_run(scan, at[0]);
            if (run == 0 && !visit(context, at))
                return;
            at[0] += (max_int(run, 1) + stride - 1) / stride * stride;
        }
    } while (next_row(m, stride, at));
}
