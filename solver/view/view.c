/* Rows of a stored state, and of what is computed from it. */
#include "error.h"
#include "run/assess.h"
#include "view/lens.h"

#include <stdlib.h>
#include <string.h>

struct cweno_view {
    engine engine;
    domain domain;
    lens lens;
    bool assessed;
};

static bool prepare(cweno_view *view, const cweno_problem *problem, const double *state,
                    double time, cweno_error *error) {
    engine *e = &view->engine;
    if (!state)
        return error_invalid(error, CWENO_PART_NONE, -1, "the state is NULL");
    if (!engine_create(e, problem, &(cweno_options){0}, error))
        return false;
    domain_init(&view->domain, &e->model, NULL, e->inflows, state, &e->memory);
    view->domain.time = time;
    return e->memory.failed ? error_no_memory(error)
                            : lens_create(&view->lens, e, &view->domain, error);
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
    lens_release(&view->lens);
    engine_release(&view->engine);
    free(view);
}

bool cweno_view_has_exact(const cweno_view *view, int field) {
    return lens_has_exact(&view->lens, field);
}

static cweno_status check_request(const cweno_view *view, cweno_quantity quantity, int index,
                                  int row, cweno_error *error) {
    const model *m = &view->engine.model;
    int count = quantity == CWENO_WEIGHTS ? cweno_weight_count(m->problem) : m->fields;
    if ((unsigned)quantity > CWENO_EXACT_POINTS || index < 0 || index >= count || row < 0 ||
        row >= m->cells[1])
        return error_set(error, CWENO_INVALID, "there is no row %d of item %d of quantity %d", row,
                         index, (int)quantity);
    if (quantity < CWENO_EXACT_AVERAGES || cweno_view_has_exact(view, index))
        return CWENO_OK;
    if (view->lens.no_exact.status != CWENO_OK)
        return error_set(error, CWENO_INVALID, "%s", view->lens.no_exact.message);
    return error_set(error, CWENO_INVALID, "the exact solution does not give %s",
                     cweno_field_name(m->problem, index));
}

static cweno_status find_scales(cweno_view *view, cweno_error *error) {
    survey whole;
    cweno_status status = assess(&view->engine, &view->domain, view->domain.time, &whole, error);
    view->assessed = status == CWENO_OK;
    if (view->assessed)
        assess_scales(&view->engine, &view->domain, &whole, &view->lens.scale);
    return status;
}

cweno_status cweno_view_row(cweno_view *view, cweno_quantity quantity, int index, int row,
                            double *values, cweno_error *error) {
    const model *m = &view->engine.model;
    cweno_status status = check_request(view, quantity, index, row, error);
    if (status == CWENO_OK && !view->assessed &&
        (quantity == CWENO_POINTS || quantity == CWENO_WEIGHTS))
        status = find_scales(view, error);
    if (status != CWENO_OK)
        return status;
    for (int first = 0; first < m->cells[0]; first += TILE) {
        int count = min_int(TILE, m->cells[0] - first);
        const double *part =
            quantity == CWENO_AVERAGES && index < m->variables
                ? domain_row(&view->domain, row, index) + first
                : lens_look(&view->lens, quantity, row, first, count) + (ptrdiff_t)index * ROW;
        memcpy(values + first, part, (size_t)count * sizeof *values);
    }
    return CWENO_OK;
}
