/* Norms of the difference from the exact solution. */
#include "base/error.h"
#include "grid/measure.h"
#include "run/solver.h"
#include "view/field_reader.h"

#include <math.h>
#include <string.h>

/* Each field has two kinds of error, of averages and of centre values, and each kind two sums. */
enum { KINDS = 2, SUMS = 2 };

typedef struct {
    field_reader reader;
    double *computed;
    double *row_sums; /* [row][field][kind][sum] */
    double largest[CWENO_MAX_FIELDS * KINDS];
} comparison;

static void compare_part(comparison *c, int kind, int row, int first, int count) {
    const ptrdiff_t fields = c->reader.partition->model.fields;
    memcpy(c->computed,
           field_reader_block(&c->reader, kind ? CWENO_POINTS : CWENO_AVERAGES, row, first, count),
           ((size_t)(fields - 1) * ROW + count) * sizeof(double));
    const double *exact = field_reader_block(
        &c->reader, kind ? CWENO_EXACT_POINTS : CWENO_EXACT_AVERAGES, row, first, count);
    const model *m = &c->reader.partition->model;
    double weights[TILE];
    for (int i = 0; i < count; i++)
        weights[i] =
            m->radial_power ? cweno_cell_volume(m->problem, first + i) / flat_volume(m) : 1;
    for (ptrdiff_t field = 0; field < fields; field++) {
        double *sums = c->row_sums + ((row * fields + field) * KINDS + kind) * SUMS;
        double l1 = 0, l2 = 0, largest = c->largest[field * KINDS + kind];
        for (ptrdiff_t at = field * ROW; at < field * ROW + count; at++) {
            const ptrdiff_t i = at - field * ROW;
            const bool is_solid = isnan(c->computed[i]);
            double difference = is_solid ? 0 : fabs(c->computed[at] - exact[at]);
            l1 += weights[i] * difference;
            l2 += weights[i] * difference * difference;
            largest = difference > largest ? difference : largest;
        }
        sums[0] += l1;
        sums[1] += l2;
        c->largest[field * KINDS + kind] = largest;
    }
}

static void compare(comparison *c, tile cells) {
    worker *w = c->reader.partition->threads.workers[0];
    worker_watch(w, &c->reader.sampling);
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
    const partition *part = c->reader.partition;
    const model *m = &part->model;
    const double volume = flat_volume(m);
    double totals[CWENO_MAX_FIELDS * KINDS * SUMS];
    partition_sum_rows(part, c->row_sums, m->fields * KINDS * SUMS, totals);
    partition_max(part, c->largest, (size_t)m->fields * KINDS);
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
        if (!finite && field_reader_has_exact(&c->reader, field) &&
            (field < m->variables || !c->reader.exact.sampler.is_state))
            return error_set(error, CWENO_INVALID,
                             "the exact %s is not finite everywhere at t = %g",
                             cweno_field_name(m->problem, field), c->reader.state.domain->time);
        if (finite && field_reader_has_exact(&c->reader, field))
            errors[field] = (cweno_field_errors){true, norms[0], norms[1]};
    }
    return CWENO_OK;
}

cweno_status cweno_solver_errors(cweno_solver *solver, cweno_field_errors *errors,
                                 cweno_error *error) {
    partition *part = &solver->partition;
    const model *m = &part->model;
    const time_level *now = solver->now;
    memset(errors, 0, (size_t)m->fields * sizeof *errors);
    if (m->problem->exact.type == CWENO_EXACT_NONE)
        return CWENO_OK;

    comparison c = {0};
    bool ready = field_reader_create(&c.reader, part, &now->domain, NULL);
    c.computed = arena_block(&c.reader.memory, m->fields);
    c.row_sums = arena_doubles(&c.reader.memory, (size_t)m->rows * m->fields * KINDS * SUMS);
    solver->method->prepare_reader(part, &now->extremes, &c.reader.state);
    if (!ready || c.reader.memory.failed)
        atomic_store(&part->threads.trouble, CWENO_NO_MEMORY);
    else if (c.reader.no_exact.status == CWENO_OK)
        compare(&c, now->domain.own);

    cweno_status status = partition_trouble(part, error);
    if (status == CWENO_OK && c.reader.no_exact.status != CWENO_OK)
        status = error_set(error, CWENO_INVALID, "%s", c.reader.no_exact.message);
    if (status == CWENO_OK)
        status = summarise(&c, errors, error);
    field_reader_release(&c.reader);
    return status;
}
