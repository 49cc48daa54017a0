#include "grid/threads.h"

#include "base/isa.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

ISA_DECLARE(extern const difference_kernel, differences);

static void worker_destroy(worker *w) {
    if (w)
        arena_release(&w->memory);
    free(w);
}

static worker *worker_create(thread_pool *pool) {
    worker *w = calloc(1, sizeof *w);
    if (!w)
        return NULL;
    w->threads = pool;
    evaluator_init(&w->evaluator, pool->model, &w->memory);
    ground_reader_init(&w->ground, pool->ground, &w->memory);
    w->scratch = pool->needs->create_scratch(w);
    for (int k = 0; k < 3; k++)
        w->columns[k] = columns_create(&w->memory);
    for (int k = 0; k < WORKER_BLOCKS; k++)
        w->blocks[k] = arena_block(&w->memory, max_int(pool->model->fields, AXES));
    w->gradients = arena_block(&w->memory, pool->model->derived_gradients.count);
    w->operands = arena_block(&w->memory, 5 * pool->model->derived_gradients.operands);
    w->lanes = arena_object(&w->memory, sizeof *w->lanes);
    if (!w->memory.failed)
        return w;
    worker_destroy(w);
    return NULL;
}

static bool add_worker(thread_pool *pool) {
    worker **more = realloc((void *)pool->workers, (size_t)(pool->created + 1) * sizeof(worker *));
    if (!more)
        return false;
    pool->workers = more;
    more[pool->created] = worker_create(pool);
    if (!more[pool->created])
        return false;
    pool->created++;
    return true;
}

bool threads_create(thread_pool *pool, const ground *g, const grid_needs *needs,
                    const cweno_options *options) {
    const model *m = g->model;
    pool->ground = g;
    const measure_kernels *measures = needs->measures(m->isa);
    const cweno_equation_type type = m->built_in && !m->source && !model_has_tracers(m)
                                         ? m->problem->equation.type
                                         : CWENO_CUSTOM;
    pool->model = m;
    pool->needs = needs;
    pool->measure_cells = measures->cells[type][m->dims - 1];
    pool->measure_speeds = measures->speeds[m->dims - 1];
    pool->differences = ISA_SELECT(m->isa, differences);
    pool->interrupted = options->interrupted;
    pool->context = options->context;
    atomic_init(&pool->trouble, CWENO_OK);
    threads_resize(pool, 1, 0);
    return pool->active == 1;
}

void threads_release(thread_pool *pool) {
    for (int k = 0; k < pool->created; k++)
        worker_destroy(pool->workers[k]);
    free((void *)pool->workers);
    pool->workers = NULL;
    pool->created = pool->active = 0;
}

void threads_resize(thread_pool *pool, int threads, double cells) {
    const double cells_per_thread = 3000;
    int wanted = (int)fmax(1, fmin(threads, cells / cells_per_thread));
    while (pool->created < wanted && add_worker(pool))
        continue;
    if (min_int(wanted, pool->created) == pool->active)
        return;
    pool->active = min_int(wanted, pool->created);
    for (int k = 0; k < pool->active; k++)
        pool->workers[k]->share = 1.0 / pool->active;
}

int64_t threads_take_limited(thread_pool *pool) {
    int64_t limited = 0;
    for (int k = 0; k < pool->active; k++) {
        limited += pool->workers[k]->limited_cells;
        pool->workers[k]->limited_cells = 0;
    }
    return limited;
}

place worker_load(worker *w, const domain *d, grid_cell first, int count) {
    const model *m = d->model;
    place where = place_columns(m, w->columns[0], centre_of(first.at[0]), count, d->time);
    place_row(m, &where, first);
    domain_load_from(d, first, count, w->blocks[0]);
    block_pad(w->blocks[0], m->variables, count);
    return where;
}

void worker_measure_fluid(worker *w, double *block, const place *where, grid_cell first,
                          int count) {
    const model *m = w->evaluator.model;
    place fluid = *where;
    if (m->has_solids) {
        const double *solid = ground_load(&w->ground, first, count);
        double *x = w->columns[2].x;
        int kept = 0;
        for (int i = 0; i < count; i++) {
            for (ptrdiff_t c = 0; c < m->variables; c++)
                block[c * ROW + kept] = block[c * ROW + i];
            x[kept] = where->x[i];
            kept += solid[i] == 0;
        }
        if (kept == 0)
            return;
        block_pad(x, 1, kept);
        fluid.x = x;
        fluid.count = padded(count = kept);
    }
    block_pad(block, m->variables, count);
    worker_measure(w, block, &fluid);
}

bool worker_continues(worker *w, int cells) {
    thread_pool *pool = w->threads;
    w->unpolled_cells += cells;
    if (w->unpolled_cells >= 2048) {
        w->unpolled_cells = 0;
        if (pool->interrupted && pool->interrupted(pool->context))
            atomic_store(&pool->trouble, CWENO_INTERRUPTED);
    }
    return atomic_load_explicit(&pool->trouble, memory_order_relaxed) == CWENO_OK;
}

static bool sampling_continues(void *context, int count) {
    return worker_continues(context, count);
}

void worker_watch(worker *w, sampling *s) {
    s->continues = sampling_continues;
    s->context = w;
}

/* The foot of a front decays through the denormal numbers, on which arithmetic can be a hundred
 * times slower. They count as zero while a task runs. */
#if defined(__x86_64__)
static unsigned flush_denormals(void) {
    unsigned before = _mm_getcsr();
    _mm_setcsr(before | 0x8040U);
    return before;
}
static void restore_denormals(unsigned before) { _mm_setcsr(before); }
#else
static unsigned flush_denormals(void) { return 0; }
static void restore_denormals(unsigned before) { (void)before; }
#endif

static double seconds_on(clockid_t clock) {
    struct timespec now;
    if (clock_gettime(clock, &now) != 0)
        return 0;
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

typedef struct {
    tile cells;
    int threads;
    bool paced;
    int tile_width, panel_width;
    int64_t length; /* rows in all the panels together */
} layout;

static int divided_up(int a, int b) { return (a - 1) / b + 1; }

/* Threads side by side would pull each other's cache lines, so there are only as many panels as it
 * takes to give each thread a fair number of rows. */
static layout lay_out(tile cells, int max_columns, int threads) {
    const int fair_rows = 32, tiles = divided_up(cells.columns, max_columns);
    const int panels = min_int(tiles, divided_up(threads * fair_rows, cells.rows));
    layout l = {
        .cells = cells, .threads = threads, .tile_width = padded(divided_up(cells.columns, tiles))};
    l.panel_width = l.tile_width * divided_up(tiles, panels);
    l.length = (int64_t)divided_up(cells.columns, l.panel_width) * cells.rows;
    return l;
}

/* Where a thread's stretch starts. A stub of a few rows would cost more in ghost rows than it
 * evens out, so a start near the end of a panel moves there. */
static int64_t stretch_start(const thread_pool *pool, const layout *l, int thread) {
    if (thread == l->threads)
        return l->length;
    double before = 0;
    for (int k = 0; k < thread; k++)
        before += l->paced ? pool->workers[k]->share : 1.0 / l->threads;
    const int ghost = pool->needs->ghost;
    int64_t start = llround(fmin(before, 1) * (double)l->length);
    int64_t nearest = (start + l->cells.rows / 2) / l->cells.rows * l->cells.rows;
    return l->cells.rows > 8 * ghost && llabs(start - nearest) < ghost ? nearest : start;
}

static void run_stretch(thread_pool *pool, const layout *l, const tile_task *task, int thread) {
    worker *w = pool->workers[thread];
    const int64_t end = stretch_start(pool, l, thread + 1);
    const unsigned mode = flush_denormals();
    const double began = l->threads > 1 ? seconds_on(CLOCK_THREAD_CPUTIME_ID) : 0;
    for (int64_t at = stretch_start(pool, l, thread); at < end;) {
        int left = (int)(at / l->cells.rows) * l->panel_width, row = (int)(at % l->cells.rows);
        int right = min_int(left + l->panel_width, l->cells.columns);
        int rows = end - at < l->cells.rows - row ? (int)(end - at) : l->cells.rows - row;
        for (; left < right && worker_continues(w, 0); left += l->tile_width)
            task->run(w,
                      (tile){l->cells.first_column + left, min_int(l->tile_width, right - left),
                             l->cells.first_row + row, rows},
                      task->context);
        at += rows;
    }
    w->seconds = l->threads > 1 ? seconds_on(CLOCK_THREAD_CPUTIME_ID) - began : 0;
    restore_denormals(mode);
}

/* Moves each share part of the way to the one that would have made all finish together. */
static void rebalance(thread_pool *pool) {
    double mean = 0, total = 0;
    for (int k = 0; k < pool->active; k++)
        mean += pool->workers[k]->seconds / pool->active;
    for (int k = 0; k < pool->active && mean > 0; k++) {
        worker *w = pool->workers[k];
        double lead = fmax(-0.2, fmin(0.2, 1 - w->seconds / mean));
        w->share = fmax(w->share * (1 + 0.3 * lead), 0.02 / pool->active);
        total += w->share;
    }
    for (int k = 0; k < pool->active && mean > 0; k++)
        pool->workers[k]->share /= total;
}

void threads_run(thread_pool *pool, tile cells, tile_task task) {
    if (cells.columns == 0 || cells.rows == 0)
        return;
    const double began = pool->active > 1 ? seconds_on(CLOCK_MONOTONIC) : 0;
    const int threads = contention_allows(&pool->contention, pool->active, began);
    layout l = lay_out(cells, task.max_columns, threads);
    l.paced = task.paced && threads == pool->active;
    if (threads == 1) {
        run_stretch(pool, &l, &task, 0);
        return;
    }
#if defined(_OPENMP)
#pragma omp parallel for num_threads(threads) schedule(static, 1)
#endif
    for (int thread = 0; thread < threads; thread++)
        run_stretch(pool, &l, &task, thread);

    const double ended = seconds_on(CLOCK_MONOTONIC);
    double longest = 0;
    for (int k = 0; k < threads; k++)
        longest = fmax(longest, pool->workers[k]->seconds);
    contention_note(&pool->contention, threads, ended, ended - began, longest);
    if (l.paced)
        rebalance(pool);
}

/* Threads share the layers of the last direction. In 3D there is a stack of those for each band of
 * rows, and the stacks are laid end to end. */
typedef struct {
    brick_task task;
    box cells;
    int last, bands;
} stacks;

static void run_bricks(worker *w, tile share, const void *context) {
    const stacks *all = context;
    const int last = all->last, layers = all->cells.count[last];
    for (int at = share.first_row, end = at + share.rows; at < end;) {
        box stack = box_part(all->cells, 1, at / layers, all->bands);
        stack.first.at[0] += share.first_column;
        stack.count[0] = share.columns;
        stack.first.at[last] += at % layers;
        stack.count[last] = min_int(end - at, layers - at % layers);
        const int bricks = divided_up(stack.count[last], all->task.largest.count[last]);
        for (int k = 0; k < bricks && worker_continues(w, 0); k++)
            all->task.run(w, box_part(stack, last, k, bricks), all->task.context);
        at += stack.count[last];
    }
}

void threads_run_bricks(thread_pool *pool, box cells, brick_task task) {
    const int last = strip_direction(pool->model);
    const stacks all = {task, cells, last,
                        last == 2 ? divided_up(cells.count[1], task.largest.count[1]) : 1};
    threads_run(pool, (tile){0, cells.count[0], 0, all.bands * cells.count[last]},
                (tile_task){run_bricks, &all, task.largest.count[0], task.paced});
}

void worker_derive(worker *w, double *block, const double *gradients, grid_cell first, int count,
                   double time) {
    const model *m = w->threads->model;
    place where = {.count = padded(count), .x = w->columns[0].x, .t = time};
    if (m->derived_uses_position) {
        place_row_unfolded(m, &where, first);
        for (int i = 0; i < count; i++)
            w->columns[0].x[i] = axis_coordinate(m, 0, centre_of(first.at[0] + i));
    }
    evaluate_derived(&w->evaluator, block, gradients, &where);
}
