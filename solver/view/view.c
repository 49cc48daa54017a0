/* Rows of a stored state, and of what is computed from it. */
#include "base/error.h"
#include "grid/measure.h"
#include "run/choice.h"
#include "view/field_reader.h"

#include <stdlib.h>
#include <string.h>

struct cweno_view {
    cweno_problem problem; /* with its method settled */
    partition partition;
    domain domain;
    field_reader reader;
    bool has_scales;
};

static bool prepare(cweno_view *view, const cweno_problem *problem, const double *state,
                    double time, cweno_error *error) {
    partition *part = &view->partition;
    if (!state)
        return error_invalid(error, CWENO_PART_NONE, -1, "the state is NULL");
    if (!settle_method(problem, &view->problem, error))
        return false;
    const grid_needs *needs = &method_of(&view->problem)->needs;
    if (!partition_create(part, &view->problem, needs, &(cweno_options){0}, error))
        return false;
    if (!partition_balance_outflows(part, error))
        return false;
    partition_domain(part, &view->domain, 0);
    view->domain.state = state;
    view->domain.time = time;
    return part->memory.failed ? error_no_memory(error)
                               : field_reader_create(&view->reader, part, &view->domain, error);
}

cweno_view *cweno_view_create(const cweno_problem *problem, const double *state, double time,
                              cweno_error *error) {
    cweno_view *view = calloc(1, sizeof *view);
    if (view ? prepare(view, problem, state, time, error) : error_no_memory(error))
        return view;
    cweno_view_destroy(view);
    return NULL;
}

void cweno_view_destroy(cweno_view *view) {
    if (!view)
        return;
    field_reader_release(&view->reader);
    partition_release(&view->partition);
    free(view);
}

void cweno_view_use_scales(cweno_view *view, const double values[CWENO_SCALES]) {
    state_reader *reader = &view->reader.state;
    if (view->partition.model.dims < 3)
        return;
    domain_refresh(&view->domain, view->domain.time);
    reader->top_speed = values[SCALE_SPEED];
    memcpy(reader->scale.state, values + SCALE_STATE, sizeof reader->scale.state);
    memcpy(&reader->concentrations, values + SCALE_CONCENTRATIONS, sizeof reader->concentrations);
    view->has_scales = true;
}

bool cweno_view_has_exact(const cweno_view *view, int field) {
    return field_reader_has_exact(&view->reader, field);
}

static cweno_status check_request(const cweno_view *view, cweno_quantity quantity, int index,
                                  int row, cweno_error *error) {
    const model *m = &view->partition.model;
    int count = quantity == CWENO_WEIGHTS ? cweno_all_weight_count(m->problem) : m->fields;
    if ((unsigned)quantity > CWENO_EXACT_POINTS || index < 0 || index >= count || row < 0 ||
        row >= m->rows)
        return error_set(error, CWENO_INVALID, "there is no row %d of item %d of quantity %d", row,
                         index, (int)quantity);
    if (quantity < CWENO_EXACT_AVERAGES || cweno_view_has_exact(view, index))
        return CWENO_OK;
    if (view->reader.no_exact.status != CWENO_OK)
        return error_set(error, CWENO_INVALID, "%s", view->reader.no_exact.message);
    return error_set(error, CWENO_INVALID, "the exact solution does not give %s",
                     cweno_field_name(m->problem, index));
}

static cweno_status find_scales(cweno_view *view, cweno_error *error) {
    extremes whole;
    cweno_status status =
        measure_state(&view->partition, &view->domain, view->domain.time, &whole, error);
    view->has_scales = status == CWENO_OK;
    if (view->has_scales)
        view->reader.state.method->prepare_reader(&view->partition, &whole, &view->reader.state);
    return status;
}

cweno_status cweno_view_cells(cweno_view *view, cweno_quantity quantity, int index, int row,
                              int first, int count, double *values, cweno_error *error) {
    const model *m = &view->partition.model;
    cweno_status status = check_request(view, quantity, index, row, error);
    if (status == CWENO_OK && (first < 0 || count < 0 || count > m->cells[0] - first))
        status = error_set(error, CWENO_INVALID, "there are no %d columns from %d", count, first);
    const bool is_held =
        quantity == (view->partition.threads.needs->holds_centres ? CWENO_POINTS : CWENO_AVERAGES);
    const bool reads_ghosts = !is_held || (index >= m->variables && m->derived_gradients.count > 0);
    if (status == CWENO_OK && !view->has_scales && reads_ghosts && quantity < CWENO_EXACT_AVERAGES)
        status = find_scales(view, error);
    if (status != CWENO_OK)
        return status;
    for (const int end = first + count; first < end; first += TILE, values += TILE) {
        count = min_int(TILE, end - first);
        const double *part;
        if (is_held && index < m->variables)
            part = domain_row(&view->domain, row, index) + first;
        else if (quantity == CWENO_WEIGHTS)
            part = field_reader_weight(&view->reader, index, row, first, count);
        else
            part = field_reader_block(&view->reader, quantity, row, first, count) +
                   (ptrdiff_t)index * ROW;
        memcpy(values, part, (size_t)count * sizeof *values);
    }
    return CWENO_OK;
}

cweno_status cweno_view_row(cweno_view *view, cweno_quantity quantity, int index, int row,
                            double *values, cweno_error *error) {
    return cweno_view_cells(view, quantity, index, row, 0, view->partition.model.cells[0], values,
                            error);
}
