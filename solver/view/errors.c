/* Norms of the difference from the exact solution. */
#include "error.h"
#include "run/assess.h"
#include "run/solver.h"
#include "view/lens.h"

#include <math.h>
#include <string.h>

/* Each field has two kinds of error, of averages and of centre values, and each kind two sums. */
enum { KINDS = 2, SUMS = 2 };

typedef struct {
    lens lens;
    double *computed;
    double *row_sums; /* [row][field][kind][sum] */
    double largest[CWENO_MAX_FIELDS * KINDS];
} comparison;

static void compare_part(comparison *c, int kind, int row, int first, int count) {
    const ptrdiff_t fields = c->lens.engine->model.fields;
    memcpy(c->computed,
           lens_look(&c->lens, kind ? CWENO_POINTS : CWENO_AVERAGES, row, first, count),
           ((size_t)(fields - 1) * ROW + count) * sizeof(double));
    const double *exact =
        lens_look(&c->lens, kind ? CWENO_EXACT_POINTS : CWENO_EXACT_AVERAGES, row, first, count);
    for (ptrdiff_t field = 0; field < fields; field++) {
        double *sums = c->row_sums + ((row * fields + field) * KINDS + kind) * SUMS;
        double l1 = 0, l2 = 0, largest = c->largest[field * KINDS + kind];
        for (ptrdiff_t at = field * ROW; at < field * ROW + count; at++) {
            double difference = fabs(c->computed[at] - exact[at]);
            l1 += difference;
            l2 += difference * difference;
            largest = difference > largest ? difference : largest;
        }
        sums[0] += l1;
        sums[1] += l2;
        c->largest[field * KINDS + kind] = largest;
    }
}

static void compare(comparison *c, tile cells) {
    worker *w = c->lens.engine->crew.workers[0];
    worker_watch(w, &c->lens.sampling);
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++)
        for (int first = 0; first < cells.columns; first += TILE) {
            int count = min_int(TILE, cells.columns - first);
            if (!worker_continues(w, count))
                return;
            for (int kind = 0; kind < KINDS; kind++)
                compare_part(c, kind, row, first, count);
        }
}

static cweno_status summarise(comparison *c, cweno_field_errors *errors, cweno_error *error) {
    const engine *e = c->lens.engine;
    const model *m = &e->model;
    const double volume = m->length[0] * m->length[1];
    double totals[CWENO_MAX_FIELDS * KINDS * SUMS];
    engine_sum_rows(e, c->row_sums, m->fields * KINDS * SUMS, totals);
    engine_max(e, c->largest, (size_t)m->fields * KINDS);
    for (int field = 0; field < m->fields; field++) {
        cweno_norms norms[KINDS];
        bool finite = true;
        for (int kind = 0; kind < KINDS; kind++) {
            ptrdiff_t at = field * KINDS + kind;
            norms[kind] = (cweno_norms){totals[at * SUMS] * volume,
                                        sqrt(totals[at * SUMS + 1] * volume), c->largest[at]};
            finite &= isfinite(norms[kind].l2) != 0;
        }
        /* A derived field may have no value in a vacuum; a conserved one always has. */
        if (!finite && lens_has_exact(&c->lens, field) &&
            (field < m->variables || !c->lens.exact.sampler.is_state))
            return error_set(error, CWENO_INVALID,
                             "the exact %s is not finite everywhere at t = %g",
                             cweno_field_name(m->problem, field), c->lens.domain->time);
        if (finite && lens_has_exact(&c->lens, field))
            errors[field] = (cweno_field_errors){true, norms[0], norms[1]};
    }
    return CWENO_OK;
}

cweno_status cweno_solver_errors(cweno_solver *solver, cweno_field_errors *errors,
                                 cweno_error *error) {
    engine *e = &solver->engine;
    const model *m = &e->model;
    const level *now = solver->now;
    memset(errors, 0, (size_t)m->fields * sizeof *errors);
    if (m->problem->exact.type == CWENO_EXACT_NONE)
        return CWENO_OK;

    comparison c = {0};
    bool ready = lens_create(&c.lens, e, &now->domain, NULL);
    c.computed = arena_block(&c.lens.memory, m->fields);
    c.row_sums = arena_doubles(&c.lens.memory, (size_t)m->cells[1] * m->fields * KINDS * SUMS);
    assess_scales(e, &now->domain, &now->survey, &c.lens.scale);
    if (!ready || c.lens.memory.failed)
        atomic_store(&e->crew.trouble, CWENO_NO_MEMORY);
    else if (c.lens.no_exact.status == CWENO_OK)
        compare(&c, now->domain.own);

    cweno_status status = engine_trouble(e, error);
    if (status == CWENO_OK && c.lens.no_exact.status != CWENO_OK)
        status = error_set(error, CWENO_INVALID, "%s", c.lens.no_exact.message);
    if (status == CWENO_OK)
        status = summarise(&c, errors, error);
    lens_release(&c.lens);
    return status;
}
