#include "run/crew.h"

#include "run/pipeline.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

static void worker_destroy(worker *w) {
    if (w)
        arena_release(&w->memory);
    free(w);
}

static worker *worker_create(crew *c) {
    worker *w = calloc(1, sizeof *w);
    if (!w)
        return NULL;
    w->crew = c;
    evaluator_init(&w->evaluator, c->model, &w->memory);
    pipeline_init(w->steps, &w->evaluator, &w->memory);
    for (int k = 0; k < 3; k++) {
        w->columns[k] = columns_create(&w->memory);
        w->blocks[k] = arena_block(&w->memory, c->model->fields);
    }
    w->lanes = (survey_lanes *)arena_doubles(&w->memory, sizeof(survey_lanes) / sizeof(double));
    if (!w->memory.failed)
        return w;
    worker_destroy(w);
    return NULL;
}

double worker_bytes(const model *m) {
    return sizeof(double) *
           ((130.0 * m->variables + 4 * m->fields) * ROW + (double)m->workspace_size);
}

int crew_tile_columns(const model *m) { return m->dims == 2 && m->variables > 2 ? 144 : TILE; }

static bool hire(crew *c) {
    worker **more = realloc((void *)c->workers, (size_t)(c->hired + 1) * sizeof(worker *));
    if (!more)
        return false;
    c->workers = more;
    more[c->hired] = worker_create(c);
    if (!more[c->hired])
        return false;
    c->hired++;
    return true;
}

bool crew_create(crew *c, const model *m, const cweno_options *options) {
    c->model = m;
    c->interrupted = options->interrupted;
    c->context = options->context;
    atomic_init(&c->trouble, CWENO_OK);
    crew_resize(c, 1, 0);
    return c->active == 1;
}

void crew_release(crew *c) {
    for (int k = 0; k < c->hired; k++)
        worker_destroy(c->workers[k]);
    free((void *)c->workers);
    c->workers = NULL;
    c->hired = c->active = 0;
}

void crew_resize(crew *c, int threads, double cells) {
    const double cells_per_thread = 3000;
    int wanted = (int)fmax(1, fmin(threads, cells / cells_per_thread));
    while (c->hired < wanted && hire(c))
        continue;
    if (min_int(wanted, c->hired) == c->active)
        return;
    c->active = min_int(wanted, c->hired);
    for (int k = 0; k < c->active; k++)
        c->workers[k]->share = 1.0 / c->active;
}

bool worker_continues(worker *w, int cells) {
    crew *c = w->crew;
    w->unpolled_cells += cells;
    if (w->unpolled_cells >= 2048) {
        w->unpolled_cells = 0;
        if (c->interrupted && c->interrupted(c->context))
            atomic_store(&c->trouble, CWENO_INTERRUPTED);
    }
    return atomic_load_explicit(&c->trouble, memory_order_relaxed) == CWENO_OK;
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

static double seconds_now(void) {
    struct timespec now;
    if (clock_gettime(CLOCK_MONOTONIC, &now) != 0)
        return 0;
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

typedef struct {
    tile cells;
    int tile_width, panel_width;
    int64_t length; /* rows in all the panels together */
} layout;

static int divided_up(int a, int b) { return (a - 1) / b + 1; }

/* Threads side by side would pull each other's cache lines, so there are only as many panels as it
 * takes to give each thread a fair number of rows. */
static layout lay_out(tile cells, int max_columns, int threads) {
    const int fair_rows = 32, tiles = divided_up(cells.columns, max_columns);
    const int panels = min_int(tiles, divided_up(threads * fair_rows, cells.rows));
    layout l = {.cells = cells, .tile_width = padded(divided_up(cells.columns, tiles))};
    l.panel_width = l.tile_width * divided_up(tiles, panels);
    l.length = (int64_t)divided_up(cells.columns, l.panel_width) * cells.rows;
    return l;
}

/* Where a thread's stretch starts. A stub of a few rows would cost more in ghost rows than it
 * evens out, so a start near the end of a panel moves there. */
static int64_t stretch_start(const crew *c, const layout *l, int thread, bool paced) {
    if (thread == c->active)
        return l->length;
    double before = 0;
    for (int k = 0; k < thread; k++)
        before += paced ? c->workers[k]->share : 1.0 / c->active;
    int64_t start = llround(fmin(before, 1) * (double)l->length);
    int64_t nearest = (start + l->cells.rows / 2) / l->cells.rows * l->cells.rows;
    return l->cells.rows > 8 * GHOST && llabs(start - nearest) < GHOST ? nearest : start;
}

static void run_stretch(crew *c, const layout *l, const crew_task *task, int thread) {
    worker *w = c->workers[thread];
    const int64_t end = stretch_start(c, l, thread + 1, task->paced);
    const unsigned mode = flush_denormals();
    const double began = c->active > 1 ? seconds_now() : 0;
    for (int64_t at = stretch_start(c, l, thread, task->paced); at < end;) {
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
    w->seconds = c->active > 1 ? seconds_now() - began : 0;
    restore_denormals(mode);
}

/* Moves each share part of the way to the one that would have made all finish together. */
static void repace(crew *c) {
    double mean = 0, total = 0;
    for (int k = 0; k < c->active; k++)
        mean += c->workers[k]->seconds / c->active;
    for (int k = 0; k < c->active && mean > 0; k++) {
        worker *w = c->workers[k];
        double lead = fmax(-0.2, fmin(0.2, 1 - w->seconds / mean));
        w->share = fmax(w->share * (1 + 0.3 * lead), 0.02 / c->active);
        total += w->share;
    }
    for (int k = 0; k < c->active && mean > 0; k++)
        c->workers[k]->share /= total;
}

void crew_run(crew *c, tile cells, crew_task task) {
    if (cells.columns == 0 || cells.rows == 0)
        return;
    const layout l = lay_out(cells, task.max_columns, c->active);
    if (c->active == 1) {
        run_stretch(c, &l, &task, 0);
        return;
    }
#if defined(_OPENMP)
#pragma omp parallel for num_threads(c->active) schedule(static, 1)
#endif
    for (int thread = 0; thread < c->active; thread++)
        run_stretch(c, &l, &task, thread);
    if (task.paced)
        repace(c);
}
