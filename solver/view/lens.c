#include "view/lens.h"

#include "error.h"

#include <string.h>

bool lens_create(lens *l, engine *e, const domain *d, cweno_error *error) {
    const model *m = &e->model;
    *l = (lens){.engine = e, .domain = d};
    l->fields = arena_block(&l->memory, m->fields);
    l->weights = arena_block(&l->memory, cweno_weight_count(m->problem));
    if (m->problem->exact.type == CWENO_EXACT_NONE) {
        error_invalid(&l->no_exact, CWENO_PART_EXACT, -1, "the problem has no exact solution");
    } else if (exact_create(&l->exact, m, d->time, &l->no_exact)) {
        sampling_init(&l->sampling, &l->exact.sampler, &l->memory);
        l->samples = arena_block(&l->memory, l->exact.sampler.count);
    }
    return (!l->memory.failed && l->no_exact.status != CWENO_NO_MEMORY) || error_no_memory(error);
}

void lens_release(lens *l) {
    sampler_release(&l->exact.sampler);
    arena_release(&l->memory);
}

bool lens_has_exact(const lens *l, int field) {
    const sampler *exact = &l->exact.sampler;
    if (l->no_exact.status != CWENO_OK || field < 0 || field >= l->engine->model.fields)
        return false;
    bool covered = exact->is_state;
    for (int k = 0; k < exact->count; k++)
        covered |= exact->fields[k] == field;
    return covered;
}

static void reconstruct(lens *l, int row, int first, int count) {
    const model *m = &l->engine->model;
    double *const *rows = l->engine->crew.workers[0]->blocks;
    const int reach = m->dims - 1;
    for (int k = -reach; k <= reach; k++)
        domain_load(l->domain, row + k, first - 1, count + 2, rows[1 + k] - 1);
    m->general->inspect(m, &l->scale, (stencil){rows[1 - reach], rows[1], rows[1 + reach]},
                        padded(count), l->fields, l->weights);
}

static void sample_exact(lens *l, cweno_quantity quantity, int row, int first, int count) {
    const sampler *exact = &l->exact.sampler;
    if (quantity == CWENO_EXACT_POINTS)
        sample_centres(&l->sampling, row, first, count, l->domain->time, l->samples);
    else
        sample_averages(&l->sampling, row, first, count, l->domain->time, l->samples);
    for (ptrdiff_t k = 0; k < exact->count; k++)
        memcpy(l->fields + (ptrdiff_t)exact->fields[k] * ROW, l->samples + k * ROW,
               (size_t)count * sizeof(double));
}

static void derive(lens *l, int row, int first, int count) {
    const model *m = &l->engine->model;
    worker *w = l->engine->crew.workers[0];
    place where = {.count = padded(count), .x = w->columns[0].x, .t = l->domain->time};
    if (m->derived_uses_position) {
        where.y = axis_coordinate(m, 1, centre_of(row));
        for (int i = 0; i < count; i++)
            w->columns[0].x[i] = axis_coordinate(m, 0, centre_of(first + i));
    }
    evaluate_derived(&w->evaluator, l->fields, &where);
}

const double *lens_look(lens *l, cweno_quantity quantity, int row, int first, int count) {
    bool exact = quantity == CWENO_EXACT_AVERAGES || quantity == CWENO_EXACT_POINTS;
    if (exact)
        sample_exact(l, quantity, row, first, count);
    else if (quantity == CWENO_AVERAGES)
        domain_load(l->domain, row, first, count, l->fields);
    else
        reconstruct(l, row, first, count);
    if (quantity == CWENO_WEIGHTS)
        return l->weights;
    if (!exact || l->exact.sampler.is_state)
        derive(l, row, first, count);
    return l->fields;
}
