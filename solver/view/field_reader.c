#include "view/field_reader.h"

#include "base/error.h"

#include <string.h>

bool field_reader_create(field_reader *reader, partition *part, const domain *d,
                         cweno_error *error) {
    const model *m = &part->model;
    *reader = (field_reader){.partition = part,
                             .state = {.method = method_of(m->problem),
                                       .worker = part->threads.workers[0],
                                       .domain = d}};
    reader->fields = arena_block(&reader->memory, m->fields);
    reader->state.bottom = m->has_bottom ? arena_block(&reader->memory, 1) : NULL;
    reader->weights = arena_block(&reader->memory, cweno_all_weight_count(m->problem));
    if (m->problem->exact.type == CWENO_EXACT_NONE) {
        error_invalid(&reader->no_exact, CWENO_PART_EXACT, -1, "the problem has no exact solution");
    } else if (exact_create(&reader->exact, m, d->time, &reader->no_exact)) {
        sampling_init(&reader->sampling, &reader->exact.sampler, &reader->memory);
        reader->samples = arena_block(&reader->memory, reader->exact.sampler.count);
    }
    return (!reader->memory.failed && reader->no_exact.status != CWENO_NO_MEMORY) ||
           error_no_memory(error);
}

void field_reader_release(field_reader *reader) {
    sampler_release(&reader->exact.sampler);
    arena_release(&reader->memory);
}

bool field_reader_has_exact(const field_reader *reader, int field) {
    const sampler *exact = &reader->exact.sampler;
    if (reader->no_exact.status != CWENO_OK || field < 0 ||
        field >= reader->partition->model.fields)
        return false;
    bool covered = exact->is_state && !reader->partition->model.field_has_gradient[field];
    for (int k = 0; k < exact->count; k++)
        covered |= exact->fields[k] == field;
    return covered;
}

static void sample_exact(field_reader *reader, cweno_quantity quantity, int row, int first,
                         int count) {
    const sampler *exact = &reader->exact.sampler;
    const grid_cell cell = cell_of(exact->model, first, row);
    if (quantity == CWENO_EXACT_POINTS)
        sample_centres(&reader->sampling, cell, count, reader->state.domain->time, reader->samples);
    else
        sample_averages(&reader->sampling, cell, count, reader->state.domain->time,
                        reader->samples);
    for (ptrdiff_t k = 0; k < exact->count; k++)
        memcpy(reader->fields + (ptrdiff_t)exact->fields[k] * ROW, reader->samples + k * ROW,
               (size_t)count * sizeof(double));
}

static void blank_solids(field_reader *reader, int row, int first, int count, double *block,
                         int rows) {
    if (!reader->partition->model.has_solids)
        return;
    const double *solid = ground_load(&reader->state.worker->ground,
                                      cell_of(&reader->partition->model, first, row), count);
    for (int i = 0; i < count; i++)
        for (ptrdiff_t r = 0; r < rows && solid[i] != 0; r++)
            block[r * ROW + i] = NAN;
}

const double *field_reader_block(field_reader *reader, cweno_quantity quantity, int row, int first,
                                 int count) {
    const state_reader *state = &reader->state;
    bool exact = quantity == CWENO_EXACT_AVERAGES || quantity == CWENO_EXACT_POINTS;
    if (exact)
        sample_exact(reader, quantity, row, first, count);
    else if (quantity == CWENO_AVERAGES)
        state->method->averages(state, row, first, count, reader->fields);
    else
        state->method->centres(state, row, first, count, reader->fields);
    const model *m = &reader->partition->model;
    const grid_cell cell = cell_of(m, first, row);
    const double *gradients =
        exact ? NULL : worker_gradients(state->worker, state->domain, cell, count);
    if (!exact || reader->exact.sampler.is_state)
        worker_derive(state->worker, reader->fields, gradients, cell, count, state->domain->time);
    double *bottom = reader->fields + (ptrdiff_t)(m->fields - 1) * ROW, *surface = bottom - ROW;
    for (int i = 0; i < count && m->has_bottom && quantity == CWENO_AVERAGES; i++) {
        bottom[i] = state->bottom[i];
        surface[i] = reader->fields[i] + bottom[i];
    }
    blank_solids(reader, row, first, count, reader->fields, m->fields);
    return reader->fields;
}

const double *field_reader_weight(field_reader *reader, int weight, int row, int first, int count) {
    const int papers = cweno_weight_count(reader->partition->model.problem);
    row_function *weigh = weight < papers ? paper_weights : reader->state.method->weights;
    weigh(&reader->state, row, first, count, reader->weights);
    double *values =
        reader->weights + (ptrdiff_t)(weight < papers ? weight : weight - papers) * ROW;
    blank_solids(reader, row, first, count, values, 1);
    return values;
}
