/* From a list of named expressions to a program that samples them. */
#include "grid/sampler.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>

static int find_name(const cweno_field_list *list, const char *name) {
    for (int k = 0; k < list->count; k++)
        if (strcmp(list->values[k].name, name) == 0)
            return k;
    return -1;
}

static const char *state_name(const model *m, bool primitive, int variable) {
    if (primitive && variable >= m->flow_variables)
        return cweno_field_name(m->problem, model_concentration(m, variable));
    return primitive ? m->equation->info.primitive[m->dims - 1][variable]
                     : cweno_field_name(m->problem, variable);
}

/* Finds where in the list each variable of a set is; -1 if it is left out. A tracer may be given as
 * either set has it. */
static bool find_state(const model *m, const cweno_field_list *list, bool primitive,
                       bool by_surface, int *items) {
    if (primitive && !m->from_primitive)
        return false;
    for (int c = 0; c < m->variables; c++) {
        items[c] = find_name(list, c == 0 && by_surface ? "surface" : state_name(m, primitive, c));
        if (items[c] < 0 && c >= m->flow_variables)
            items[c] = find_name(list, state_name(m, !primitive, c));
        if (items[c] < 0 && !model_is_psi(m, c))
            return false;
    }
    return true;
}

static bool refuse_state(const model *m, cweno_part part, cweno_error *error) {
    char sets[2][200] = {"", ""};
    for (int primitive = 0; primitive <= (m->from_primitive != NULL); primitive++)
        for (int c = 0; c < m->variables; c++) {
            size_t used = strlen(sets[primitive]);
            (void)snprintf(sets[primitive] + used, sizeof sets[0] - used, "%s%s", c ? ", " : "",
                           state_name(m, primitive, c));
        }
    return error_invalid(error, part, -1, "a state gives exactly %s%s%s", sets[0],
                         sets[1][0] ? "; or " : "", sets[1]);
}

static int find_field(const model *m, const char *name) {
    for (int field = 0; field < m->fields; field++)
        if (strcmp(cweno_field_name(m->problem, field), name) == 0)
            return field;
    return -1;
}

static bool parse_list(const model *m, const cweno_field_list *list, cweno_part part,
                       expr_node *nodes, cweno_error *error) {
    if (list->count < 1 || list->count > m->fields || !list->values)
        return refuse_state(m, part, error);
    for (int k = 0; k < list->count; k++) {
        const cweno_field_value *value = &list->values[k];
        if (!value->name || find_field(m, value->name) < 0)
            return error_invalid(error, part, k, "\"%s\" is not a field of this equation",
                                 value->name ? value->name : "");
        if (find_name(list, value->name) != k)
            return error_invalid(error, part, k, "\"%s\" is given twice", value->name);
        if (value->averages && part != CWENO_PART_INITIAL)
            return error_invalid(error, part, k, "only initial data may be an array");
        nodes[k] = model_parse_given(m, value->averages ? "0" : value->expression, error);
        if (nodes[k] == EXPR_NONE)
            return error_blame(error, part, k);
    }
    return true;
}

static bool create(sampler *s, const model *m, const cweno_field_list *list, cweno_part part,
                   bool as_given, cweno_error *error) {
    *s = (sampler){.model = m, .sample = sample_expressions};
    expr_node nodes[CWENO_MAX_FIELDS] = {0}, outputs[CWENO_MAX_FIELDS] = {0};
    int items[CWENO_MAX_FIELDS];
    if (!parse_list(m, list, part, nodes, error))
        return false;
    const bool whole = !as_given && part != CWENO_PART_EXACT;
    const bool by_surface = whole && m->has_bottom && find_name(list, "h") < 0;
    s->is_state = !as_given && find_state(m, list, false, by_surface, items);
    if (!s->is_state && !as_given)
        s->is_state = s->primitive = find_state(m, list, true, by_surface, items);
    const int left_out = s->is_state && items[m->flow_variables - 1] < 0;
    if (whole && (!s->is_state || list->count != m->variables - left_out))
        return refuse_state(m, part, error);
    if (by_surface && !(s->bottom = expr_compile(m->graph, &m->bottom, 1, 0, m->isa)))
        return error_no_memory(error);

    s->count = s->is_state ? m->variables : list->count;
    for (int k = 0; k < s->count; k++) {
        int item = s->is_state ? items[k] : k;
        s->fields[k] = s->is_state ? k : find_field(m, list->values[k].name);
        outputs[k] = item < 0 ? expr_constant(m->graph, 0) : nodes[item];
        if (item < 0)
            continue;
        if (s->is_state && find_field(m, list->values[item].name) >= m->variables &&
            k >= m->flow_variables)
            s->concentrations |= 1U << k;
        s->slots |= expr_slots_used(m->graph, outputs[k]);
        if (list->values[item].averages) {
            s->arrays[k] = list->values[item].averages;
            s->has_arrays = true;
        }
    }
    memcpy(s->nodes, outputs, sizeof s->nodes);
    s->program = expr_compile(m->graph, outputs, s->count, 0, m->isa);
    const space_time run = region_of_run(m, part == CWENO_PART_INITIAL ? 0 : m->problem->time.end);
    if (s->program && watch_create(&s->watch, m, outputs, s->count, &run) &&
        effort_plan(&s->effort, &s->watch, false))
        return true;
    sampler_release(s);
    return error_no_memory(error);
}

bool sampler_create(sampler *s, const model *m, const cweno_field_list *list, cweno_part part,
                    cweno_error *error) {
    return create(s, m, list, part, false, error);
}

bool sampler_create_fields(sampler *s, const model *m, const cweno_field_list *list,
                           cweno_error *error) {
    return create(s, m, list, CWENO_PART_BOUNDARY, true, error);
}

void sampler_release(sampler *s) {
    expr_program_destroy(s->program);
    expr_program_destroy(s->bottom);
    s->program = s->bottom = NULL;
    watch_release(&s->watch);
}

/* Arrays are averages already, and a level surface must stay level, so with those the conversion
 * follows the quadrature. */
static bool converts_late(const sampler *source) { return source->has_arrays || source->bottom; }

void sampler_keep_flow(const sampler *source, const double *centre, double *average) {
    const model *m = source->model;
    const double ratio = !converts_late(source) && average[0] > 0 ? centre[0] / average[0] : 1;
    for (ptrdiff_t c = 0; c < m->variables; c++)
        average[c * ROW] = c < m->flow_variables ? centre[c * ROW] : ratio * average[c * ROW];
}

void run_at_points(const expr_program *program, const points *at, double *block, int rows,
                   double *workspace) {
    const double *inputs[EXPR_SLOTS] = {[EXPR_X] = at->x, at->y, at->z, at->t};
    double *outputs[CWENO_MAX_FIELDS] = {0};
    for (ptrdiff_t k = 0; k < rows; k++)
        outputs[k] = block + k * ROW;
    expr_run(program, inputs, outputs, (size_t)at->count, workspace);
}

static void convert(sampling *s, int count, double *block) {
    const sampler *source = s->sampler;
    for (ptrdiff_t k = 0; k < source->count && source->concentrations; k++)
        for (int i = 0; i < count && source->concentrations >> k & 1; i++)
            block[k * ROW + i] *= block[i];
    if (!source->primitive)
        return;
    for (ptrdiff_t k = 0; k < source->count; k++)
        memcpy(s->raw + k * ROW, block + k * ROW, (size_t)count * sizeof *block);
    evaluate_program(&s->evaluator, source->model->from_primitive, s->raw, &(place){.count = count},
                     block, source->count);
}

void sample_expressions(sampling *s, const points *at, double *block) {
    const sampler *source = s->sampler;
    run_at_points(source->program, at, block, source->count, s->workspace);
    if (!converts_late(source))
        convert(s, at->count, block);
    for (int power = 0; s->by_volume && power < source->model->radial_power; power++)
        for (ptrdiff_t k = 0; k < source->count; k++)
            for (int i = 0; i < at->count; i++)
                block[k * ROW + i] *= at->x[i];
}

void sample_finish(sampling *s, const points *at, double *block) {
    const sampler *source = s->sampler;
    if (source->bottom) {
        run_at_points(source->bottom, at, s->raw, 1, s->workspace);
        for (int i = 0; i < at->count; i++) {
            block[i] -= s->raw[i];
            for (ptrdiff_t k = source->count - 1; k >= 0 && block[i] <= 0; k--)
                block[k * ROW + i] = 0;
        }
    }
    if (converts_late(source))
        convert(s, at->count, block);
}

void sample_points(sampling *s, const points *at, double *block) {
    s->sampler->sample(s, at, block);
    sample_finish(s, at, block);
}
