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
    return primitive ? m->equation->info.primitive[m->dims - 1][variable]
                     : cweno_field_name(m->problem, variable);
}

/* Finds where in the list each variable of a set is. */
static bool find_state(const model *m, const cweno_field_list *list, bool primitive, int *items) {
    if (primitive && !m->from_primitive)
        return false;
    for (int c = 0; c < m->variables; c++) {
        items[c] = find_name(list, state_name(m, primitive, c));
        if (items[c] < 0)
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

bool sampler_create(sampler *s, const model *m, const cweno_field_list *list, cweno_part part,
                    cweno_error *error) {
    *s = (sampler){.model = m, .sample = sample_expressions};
    expr_node nodes[CWENO_MAX_FIELDS] = {0}, outputs[CWENO_MAX_FIELDS] = {0};
    int items[CWENO_MAX_FIELDS];
    if (!parse_list(m, list, part, nodes, error))
        return false;
    s->is_state = find_state(m, list, false, items);
    if (!s->is_state)
        s->is_state = s->primitive = find_state(m, list, true, items);
    if (part != CWENO_PART_EXACT && (!s->is_state || list->count != m->variables))
        return refuse_state(m, part, error);

    s->count = s->is_state ? m->variables : list->count;
    for (int k = 0; k < s->count; k++) {
        int item = s->is_state ? items[k] : k;
        s->fields[k] = s->is_state ? k : find_field(m, list->values[k].name);
        outputs[k] = nodes[item];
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

void sampler_release(sampler *s) {
    expr_program_destroy(s->program);
    s->program = NULL;
    watch_release(&s->watch);
}

void sample_expressions(sampling *s, const points *at, double *block) {
    const sampler *source = s->sampler;
    /* Arrays are averages already, so with them the conversion follows the quadrature. */
    bool convert = source->primitive && !source->has_arrays;
    const double *inputs[EXPR_SLOTS] = {[EXPR_X] = at->x, [EXPR_Y] = at->y, [EXPR_T] = at->t};
    double *outputs[CWENO_MAX_FIELDS] = {0};
    for (ptrdiff_t k = 0; k < source->count; k++)
        outputs[k] = (convert ? s->raw : block) + k * ROW;
    expr_run(source->program, inputs, outputs, (size_t)at->count, s->workspace);
    if (convert)
        evaluate_program(&s->evaluator, source->model->from_primitive, s->raw,
                         &(place){.count = at->count}, block, source->count);
}
