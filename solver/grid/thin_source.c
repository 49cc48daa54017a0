#include "grid/thin_source.h"

#include "base/error.h"
#include "expr/array.h"
#include "grid/axis.h"

#include <math.h>
#include <string.h>

/* Centre values and means have different errors, which only cancel in a total if one kind covers
 * the whole of a feature. So means reach this many cells past the rough ones. */
enum { REACH = 4 };

static bool moves(const thin_shape *s) { return watch_uses(&s->shape.watch, TIME_AXIS); }

/* ---- The mean of one cell ---- */

typedef struct {
    cell_scan scan;
    cell_mean mean;
    double time;
} averaging;

static void averaging_init(averaging *a, const compiled_shape *s, arena *memory) {
    cell_scan_init(&a->scan, &s->watch, REACH, memory);
    cell_mean_of_shape(&a->mean, s, memory);
}

/* A staggered cell on a side is half inside, or has its other half at the opposite side. */
static double mean_of_halves(averaging *a, const int *at) {
    const model *m = a->scan.watch->model;
    double sum = 0, pieces = 0;
    for (unsigned corner = 0; corner < 1U << m->dims; corner++) {
        double centre[AXES] = {[TIME_AXIS] = a->time}, size[TIME_AXIS] = {0};
        bool exists = true;
        for (int d = 0; d < m->dims; d++) {
            const int end = 2 * m->cells[d];
            const bool on_side = at[d] == 0 || at[d] == end, opposite = corner >> d & 1;
            const int middle = opposite ? end - at[d] : at[d];
            exists &= !opposite ||
                      (on_side && m->problem->boundary[2 * (ptrdiff_t)d].type == CWENO_PERIODIC);
            size[d] = on_side ? m->length[d] / 2 : m->length[d];
            centre[d] = axis_coordinate(m, d, middle) +
                        (on_side ? axis_snap(m, d, (middle ? -0.5 : 0.5) * size[d]) : 0);
        }
        if (exists) {
            cell_mean_find(&a->mean, centre, size);
            sum += a->mean.rows[0].mean;
            pieces++;
        }
    }
    return sum / pieces;
}

static bool is_on_seam(const model *m, const int *at, int first_direction) {
    bool on_seam = false;
    for (int d = first_direction; d < m->dims; d++)
        on_seam |= at[d] == 0 && m->problem->boundary[2 * (ptrdiff_t)d].type == CWENO_PERIODIC;
    return on_seam;
}

/* NaN where the centre value is to stand. Beside a pole, as of u/r, the state makes up for it. */
static double mean_of(averaging *a, const int *at) {
    const watch *w = a->scan.watch;
    const interval *bounds = a->mean.workspace;
    if (!watch_is_bounded(w, at, 0, a->time, a->mean.workspace) ||
        (bounds->low == bounds->high && !is_on_seam(w->model, at, 0)) ||
        !watch_is_bounded(w, at, REACH, a->time, a->mean.workspace))
        return NAN;
    const model *m = w->model;
    return mean_of_halves(a, at) /
           (m->radial_power ? radial_weights_of(m->problem, at[0] / 2).cell : 1);
}

static int64_t half_row_of(const model *m, const int *at) {
    int64_t row = 0;
    for (int d = m->dims - 1; d > 0; d--)
        row = row * (2 * (int64_t)m->cells[d] + 1) + at[d];
    return row;
}

/* ---- Storing those of a shape that stands still ---- */

typedef struct {
    thin_shape *shape;
    averaging averaging;
    bool failed;
} storing;

static bool store_mean(void *context, const int *at) {
    storing *task = context;
    thin_shape *s = task->shape;
    const double mean = mean_of(&task->averaging, at);
    if (!isfinite(mean))
        return true;
    struct stored_mean *stored = array_with_room(s->stored, s->count, &s->capacity, sizeof *stored);
    task->failed = !stored;
    if (stored) {
        s->stored = stored;
        stored[s->count++] =
            (struct stored_mean){half_row_of(s->shape.watch.model, at), at[0], mean};
    }
    return !task->failed;
}

/* What is rough at the far side is rough in the cell on the seam too. */
static bool store_mean_on_seam(void *context, const int *at) {
    const model *m = ((storing *)context)->shape->shape.watch.model;
    int folded[AXES] = {0};
    double flip = 0;
    for (int d = 0; d < m->dims; d++)
        folded[d] = at[d] == 2 * m->cells[d] && axis_fold(m, d, at[d], &flip) == 0 ? 0 : at[d];
    return store_mean(context, folded);
}

static int compare_places(const void *first, const void *second) {
    const struct stored_mean *a = first, *b = second;
    return a->row != b->row ? (a->row > b->row ? 1 : -1)
                            : (a->column > b->column) - (a->column < b->column);
}

bool thin_source_start(thin_source *source, bool staggered, cweno_error *error) {
    for (thin_shape *s = source->shapes; s < source->shapes + source->count; s++) {
        if (moves(s) || s->shape.effort.overrun)
            continue;
        arena memory = {0};
        storing task = {.shape = s};
        averaging_init(&task.averaging, &s->shape, &memory);
        task.failed = memory.failed;
        if (!task.failed)
            cell_scan_grid(&task.averaging.scan, 0, staggered ? 1 : 2, store_mean_on_seam, &task);
        arena_release(&memory);
        if (task.failed)
            return error_no_memory(error);
        if (s->count > 0)
            qsort(s->stored, (size_t)s->count, sizeof *s->stored, compare_places);
    }
    source->in_use = true;
    return true;
}

/* ---- Giving them to the source's programs ---- */

typedef struct {
    const thin_source *source;
    double *rows, *workspace;
    averaging averagings[EXPR_MEANS];
} scratch;

static void *create_scratch(const void *context, arena *memory) {
    const thin_source *source = context;
    scratch *own = arena_object(memory, sizeof *own);
    if (!own)
        return NULL;
    own->source = source;
    own->rows = arena_block(memory, source->count);
    own->workspace = arena_doubles(memory, expr_workspace_size(source->at_centres));
    for (int k = 0; k < source->count; k++)
        if (moves(&source->shapes[k]))
            averaging_init(&own->averagings[k], &source->shapes[k].shape, memory);
    return own;
}

/* -1 outside the grid. */
static int half_cells_at(const model *m, int d, double coordinate) {
    const double at = (coordinate - m->problem->grid.low[d]) * (2 / m->length[d]) + 0.5;
    return at >= 0 && at < 2.0 * m->cells[d] + 1 ? (int)at : -1;
}

static int first_of_row(const thin_shape *s, int64_t row) {
    int low = 0;
    for (int high = s->count; low < high;) {
        const int middle = low + (high - low) / 2;
        if (s->stored[middle].row < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void fill_stored(const thin_shape *s, const place *where, int64_t row, double *values) {
    const int first = first_of_row(s, row), last = first_of_row(s, row + 1) - 1;
    for (int i = 0, k = first; i < where->count && first <= last; i++) {
        const int column = half_cells_at(s->shape.watch.model, 0, where->x[i]);
        while (k > first && s->stored[k].column > column)
            k--;
        while (k < last && s->stored[k].column < column)
            k++;
        values[i] = s->stored[k].column == column ? s->stored[k].mean : values[i];
    }
}

static void fill_moving(averaging *a, const place *where, int *at, double *values) {
    const model *m = a->scan.watch->model;
    const bool rough = cell_scan_row(&a->scan, at, where->t);
    a->time = where->t;
    for (int i = 0; i < where->count; i++) {
        at[0] = half_cells_at(m, 0, where->x[i]);
        if (at[0] < 0 || !(is_on_seam(m, at, 0) || (rough && cell_scan_finds(&a->scan, at[0]))))
            continue;
        const double mean = mean_of(a, at);
        values[i] = isfinite(mean) ? mean : values[i];
    }
}

static void fill(void *context, const void *at_place, const double **rows) {
    scratch *own = context;
    const place *where = at_place;
    const thin_source *source = own->source;
    const model *m = source->model;
    const double *inputs[EXPR_SLOTS] = {
        [EXPR_X] = where->x, [EXPR_Y] = &where->y, [EXPR_Z] = &where->z, [EXPR_T] = &where->t};
    double *outputs[EXPR_MEANS];
    for (ptrdiff_t k = 0; k < source->count; k++)
        rows[k] = outputs[k] = own->rows + k * ROW;
    expr_run(source->at_centres, inputs, outputs, (size_t)where->count, own->workspace);

    int at[AXES] = {0};
    bool inside = source->in_use;
    for (int d = 1; d < m->dims; d++) {
        at[d] = half_cells_at(m, d, *inputs[EXPR_X + d]);
        inside &= at[d] >= 0;
    }
    for (int k = 0; k < source->count && inside; k++) {
        const thin_shape *s = &source->shapes[k];
        if (!moves(s))
            fill_stored(s, where, half_row_of(m, at), outputs[k]);
        else if (!s->shape.effort.overrun)
            fill_moving(&own->averagings[k], where, at, outputs[k]);
    }
}

/* ---- Finding the shapes that need it ---- */

/* Centre values add up to the true total unless a smooth shape is narrower than about two cells.
 * One that is small beside the rest has to be narrower still. */
static bool is_thin(const watch *w, arena *memory) {
    interval *workspace = watch_workspace(w, memory);
    return workspace && (watch_is_ever_rough(w, 0.5, 1e-3, REACH, workspace) ||
                         watch_is_ever_rough(w, 0.25, 0, REACH, workspace));
}

/* What stands for a shape in the source: an input if it is thin, or else the shape itself. */
static expr_node stand_in_for(thin_source *source, expr_node node) {
    const model *m = source->model;
    for (int k = 0; k < source->count; k++)
        if (source->shapes[k].node == node)
            return expr_input(m->graph, EXPR_MEAN + k);
    const space_time run = region_of_run(m, m->problem->time.end);
    arena memory = {0};
    watch w;
    bool ok = watch_create(&w, m, &node, 1, &run);
    const bool thin = ok && is_thin(&w, &memory);
    ok &= !memory.failed;
    watch_release(&w);
    arena_release(&memory);
    if (!ok || !thin)
        return ok ? node : EXPR_NONE;
    if (source->count == EXPR_MEANS)
        return expr_list_shapes(m->graph, &node, 1, 0, &source->unaveraged) ? node : EXPR_NONE;
    thin_shape *s = &source->shapes[source->count++];
    s->node = node;
    /* In curved geometry a mean is by volume. */
    for (int power = 0; power < m->radial_power; power++)
        node = expr_multiply(m->graph, node, expr_input(m->graph, EXPR_X));
    return shape_create(&s->shape, m, &node, 1, &run,
                        expr_slots_used(m->graph, node) & EXPR_TIME_SLOT)
               ? expr_input(m->graph, EXPR_MEAN + source->count - 1)
               : EXPR_NONE;
}

static expr_node with_means(thin_source *source, expr_node node) {
    expr_graph *graph = source->model->graph;
    expr_sum sum = {0};
    if (expr_slots_used(graph, node) & EXPR_POSITION_SLOTS && !expr_separate(graph, &node, 1, &sum))
        return EXPR_NONE;
    expr_node total = expr_constant(graph, 0);
    bool changed = false;
    for (int k = 0; k < sum.count; k++) {
        const expr_node stand_in = stand_in_for(source, sum.terms[k].shape);
        changed |= stand_in != sum.terms[k].shape;
        total = expr_add(graph, total, expr_masked(graph, stand_in, sum.terms[k].factor));
    }
    return changed ? total : node;
}

bool thin_source_create(thin_source *source, model *m, cweno_error *error) {
    expr_node nodes[CWENO_MAX_VARIABLES], shapes[EXPR_MEANS];
    source->model = m;
    bool ok = expr_list_entangled(m->graph, m->source_nodes, m->variables, &source->unaveraged);
    for (int c = 0; ok && c < m->variables; c++) {
        nodes[c] = with_means(source, m->source_nodes[c]);
        ok = nodes[c] != EXPR_NONE;
    }
    if (!ok || source->count == 0)
        return ok || error_no_memory(error);
    for (int k = 0; k < source->count; k++)
        shapes[k] = source->shapes[k].node;
    const uint32_t along_row = 1U << EXPR_X;
    source->at_centres = expr_compile(m->graph, shapes, source->count,
                                      (EXPR_POSITION_SLOTS | EXPR_TIME_SLOT) & ~along_row, m->isa);
    if (!source->at_centres)
        return error_no_memory(error);
    m->means = (source_means){source, create_scratch, fill};
    return model_set_source(m, nodes, error);
}

void thin_source_release(thin_source *source) {
    for (int k = 0; k < source->count; k++) {
        shape_release(&source->shapes[k].shape);
        free(source->shapes[k].stored);
    }
    expr_program_destroy(source->at_centres);
    free(source->unaveraged.nodes);
}
