/* Values by field name: initial data, inflow states and exact solutions. */
#include "api/spec/hints.h"
#include "api/spec/reader.h"

#include <string.h>

static const char *const *primitive_names(const spec_reader *reader) {
    return reader->sets[reader->sets[1][0] != NULL];
}

const char *tracer_partner(const spec_reader *reader, const char *name) {
    const cweno_equation *equation = &reader->problem->equation;
    for (int k = 0; k < equation->tracer_count; k++) {
        const cweno_tracer tracer = equation->tracers[k];
        if (name_listed(name, NAMES(tracer.name, tracer.amount)))
            return strcmp(name, tracer.name) == 0 ? tracer.amount : tracer.name;
    }
    return NULL;
}

/* How many of `names` the state gives that `others` lacks. */
static int own_names(const cJSON *state, const char *const *names, const char *const *others) {
    int count = 0;
    for (; *names; names++) {
        const cJSON *value = json_member(state, *names);
        count += value && !cJSON_IsNull(value) && !name_listed(*names, others);
    }
    return count;
}

const char *const *state_names(const spec_reader *reader, const cJSON *state,
                               const char *const *in_doubt) {
    const char *const *conserved = reader->sets[0], *const *primitive = primitive_names(reader);
    int lead = own_names(state, primitive, conserved) - own_names(state, conserved, primitive);
    const bool doubt_by_surface =
        in_doubt == reader->by_surface[0] || in_doubt == reader->by_surface[1];
    const bool is_primitive =
        lead ? lead > 0 : in_doubt == primitive || in_doubt == reader->by_surface[1];
    if (reader->by_surface[0][0] && !own_names(state, NAMES("h"), NAMES("")) &&
        (doubt_by_surface || own_names(state, NAMES("surface"), NAMES(""))))
        return reader->by_surface[is_primitive];
    return is_primitive ? primitive : conserved;
}

static void describe_sets(text_buffer *out, const spec_reader *reader) {
    const char *const *primitive = primitive_names(reader);
    name_list(out, reader->sets[0], "and");
    if (reader->sets[0][1] && primitive != reader->sets[0]) {
        text_add(out, ", or else ");
        name_list(out, primitive, "and");
    }
    if (reader->by_surface[0][0])
        text_add(out, "; \"surface\" may stand for \"h\"");
    const cweno_equation *equation = &reader->problem->equation;
    for (int k = 0; k < equation->tracer_count; k++)
        text_printf(out, "; and \"%s\" or \"%s\"", equation->tracers[k].name,
                    equation->tracers[k].amount);
}

/* The set that the state is given in, and what goes beside either set. */
static void list_members(const spec_reader *reader, const spec_node *node, const char **names) {
    const char *const *set = state_names(reader, node->json, reader->sets[0]);
    first_names(names, set, count_names(set));
    if (reader->optional && node_member(node, reader->optional).json)
        add_name(names, reader->optional);
    const cweno_equation *equation = &reader->problem->equation;
    for (int k = 0; k < equation->tracer_count; k++) {
        const cweno_tracer tracer = equation->tracers[k];
        const bool by_amount =
            node_member(node, tracer.amount).json && !node_member(node, tracer.name).json;
        add_name(names, by_amount ? tracer.amount : tracer.name);
    }
}

/* With the equation in doubt, the expressions can still be checked. */
static void check_expressions(spec_reader *reader, const spec_node *node) {
    for (spec_cursor at = cursor_first(node); at.item; cursor_next(&at))
        if (cJSON_IsString(at.item))
            read_expression(reader, &at.node, NULL);
}

static cweno_field_value read_value(spec_reader *reader, const spec_node *node, const char *name,
                                    bool initial) {
    cweno_field_value value = {.name = name};
    if (initial && (cJSON_IsArray(node->json) || cJSON_IsObject(node->json)))
        value.averages = read_averages(reader, node);
    else
        value.expression =
            read_expression(reader, node, reader->by_surface[0][0] ? NAMES("bottom") : NULL);
    return value;
}

static bool all_arrays(const spec_node *node, const char *const *names) {
    for (; *names; names++)
        if (!cJSON_IsArray(json_member(node->json, *names)))
            return false;
    return true;
}

/* Those of `names` that are given, in that order. */
static cweno_field_list read_given(spec_reader *reader, const spec_node *node,
                                   const char *const *names, bool initial) {
    cweno_field_value *values =
        keep(reader, (size_t)cJSON_GetArraySize(node->json) + 1, sizeof *values);
    int count = 0;
    for (; values && *names; names++) {
        spec_node entry = node_member(node, *names);
        if (entry.json)
            values[count++] = read_value(reader, &entry, *names, initial);
    }
    return (cweno_field_list){values, count};
}

static void check_names(spec_reader *reader, const spec_node *node, const char *const *names,
                        bool from_result) {
    text_buffer sets = {0};
    describe_sets(&sets, reader);
    for (spec_cursor at = cursor_first(node); at.item; cursor_next(&at)) {
        const char *name = at.node.key;
        if (!name_listed(name, reader->fields))
            refuse_name(reader, &at.node, name, "a variable of this equation", names);
        else if (at.node.json && !name_listed(name, names) &&
                 !(from_result && cJSON_IsArray(at.item)))
            refuse(reader, &at.node, "\"%s\" does not go with the others here. Give %s.", name,
                   text_string(&sets));
    }
    for (; *names && !reader->preset_unknown; names++) {
        spec_node entry = node_member(node, *names);
        if (!entry.json)
            refuse(reader, &entry, "\"%s\" is missing. Give %s.", *names, text_string(&sets));
    }
    text_free(&sets);
}

static void read_any_state(spec_reader *reader, const spec_node *node, cweno_field_list *state,
                           bool initial) {
    const char *hint =
        cJSON_IsString(node->json) ? hint_for_expression(node->json->valuestring) : NULL;
    if (hint) {
        refuse(reader, node, "%s %s", json_quote(node->json).text, hint);
        return;
    }
    if (!read_object(reader, node, NULL, "{\"u\": \"sin(pi*x)\"}, with an entry per variable"))
        return;
    if (!reader->equation_known) {
        check_expressions(reader, node);
        return;
    }
    bool from_result = initial && all_arrays(node, reader->conserved);
    const char *members[CWENO_MAX_VARIABLES + 1] = {0};
    list_members(reader, node, members);
    const char *const *names = from_result ? reader->conserved : members;
    check_names(reader, node, names, from_result);
    *state = read_given(reader, node, names, initial);
    if (from_result)
        reader->redundant = read_given(reader, node, reader->fields + state->count, true);
}

void read_state(spec_reader *reader, const spec_node *node, cweno_field_list *state) {
    read_any_state(reader, node, state, false);
}

void read_prescribed(spec_reader *reader, const spec_node *node, cweno_field_list *state) {
    if (!read_object(reader, node, reader->equation_known ? reader->fields : NULL,
                     "{\"hu\": 0.18}") ||
        !reader->equation_known)
        return;
    const char *names[CWENO_MAX_FIELDS + 1] = {0};
    int count = 0;
    for (spec_cursor at = cursor_first(node); at.item; cursor_next(&at))
        if (name_listed(at.node.key, reader->fields) && !name_listed(at.node.key, names))
            names[count++] = reader->fields[name_find(at.node.key, reader->fields)];
    *state = read_given(reader, node, names, false);
    if (state->count == 0 && !node->json->child)
        refuse_value(reader, node, "at least one field, such as {\"hu\": 0.18}");
}

void read_equilibrium(spec_reader *reader, const spec_node *node) {
    if (node->json)
        read_state(reader, node, &reader->problem->equilibrium);
}

void read_initial(spec_reader *reader, const spec_node *node) {
    read_any_state(reader, node, &reader->problem->initial, true);
}

void read_exact(spec_reader *reader, const spec_node *node) {
    cweno_exact *exact = &reader->problem->exact;
    if (!node->json)
        return;
    if (!cJSON_IsObject(node->json)) {
        int choice = read_choice(reader, node, "an object of expressions by variable, or a method",
                                 NAMES("riemann", "characteristics"));
        if (choice >= 0)
            exact->type = choice == 0 ? CWENO_EXACT_RIEMANN : CWENO_EXACT_CHARACTERISTICS;
    } else if (reader->equation_known) {
        read_object(reader, node, reader->fields, "");
        exact->fields = read_given(reader, node, reader->fields, false);
        exact->type = exact->fields.count > 0 ? CWENO_EXACT_EXPRESSIONS : CWENO_EXACT_NONE;
    } else {
        check_expressions(reader, node);
    }
}
