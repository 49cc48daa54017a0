#include "api/spec/reader.h"

#include <string.h>

const char *const spec_forms[] = {"conservative", "transport", NULL};

static void list_types(const char **names) {
    for (int type = 0; type < CWENO_EQUATION_TYPES; type++)
        names[type] = cweno_equation_describe((cweno_equation_type)type)->name;
    names[CWENO_EQUATION_TYPES] = NULL;
}

int equation_type_named(const char *name) {
    const char *names[CWENO_EQUATION_TYPES + 1];
    list_types(names);
    return name ? name_find(name, names) : -1;
}

void equation_keys(cweno_equation_type type, const char **keys) {
    const char *constant = cweno_equation_describe(type)->constant_name;
    const char *const *custom =
        NAMES("variables", "flux_x", "flux_y", "define", "max_speed", "positive", "odd");
    *keys++ = "type";
    if (constant)
        *keys++ = constant;
    if (type == CWENO_ADVECTION) {
        *keys++ = "velocity";
        *keys++ = "form";
    }
    for (const char *const *own = NAMES("bottom", "manning", "chezy");
         *own && type == CWENO_SHALLOW_WATER; own++)
        *keys++ = *own;
    while (type == CWENO_CUSTOM && *custom)
        *keys++ = *custom++;
    *keys++ = "source";
    *keys = NULL;
}

static int count_names(const char *const *names) {
    int count = 0;
    while (names[count])
        count++;
    return count;
}

static void add_name(const char **names, const char *name) { names[count_names(names)] = name; }

typedef struct {
    const char *const *names; /* one entry each */
    const char *each;         /* "variable" or "direction" */
    const char *const *scope;
    bool optional; /* an entry may be absent */
    bool spreads;  /* a lone value serves every name */
} entry_rules;

static void read_entry(spec_reader *reader, const spec_node *node, const entry_rules *rules,
                       const char **entry) {
    if (node->json || !rules->optional)
        *entry = read_expression(reader, node, rules->scope);
}

/* A list in order, an object by name, or a lone value. */
static void read_entries(spec_reader *reader, const spec_node *node, const entry_rules *rules,
                         const char **entries) {
    int count = count_names(rules->names);
    if (!node->json && rules->optional)
        return;
    if (cJSON_IsObject(node->json)) {
        read_object(reader, node, rules->names, "");
        for (int i = 0; i < count; i++) {
            spec_node entry = node_member(node, rules->names[i]);
            read_entry(reader, &entry, rules, &entries[i]);
        }
    } else if (rules->spreads && !cJSON_IsArray(node->json)) {
        read_entry(reader, node, rules, &entries[0]);
        for (int i = 1; i < count; i++)
            entries[i] = entries[0];
    } else if (list_length(node) == count) {
        for (spec_cursor at = cursor_list(node); at.item; cursor_next(&at))
            read_entry(reader, &at.node, rules, entries++);
    } else {
        text_buffer wanted = {0};
        text_printf(&wanted, "a list of %d, with a number or expression for each %s (", count,
                    rules->each);
        name_list(&wanted, rules->names, "and");
        text_add_char(&wanted, ')');
        refuse_value(reader, node, text_string(&wanted));
        text_free(&wanted);
    }
}

static void read_by_variable(spec_reader *reader, const spec_node *equation, const char *key,
                             bool optional, const char **entries) {
    spec_node node = node_member(equation, key);
    entry_rules rules = {reader->conserved, "variable", reader->fields, optional, false};
    read_entries(reader, &node, &rules, entries);
}

static void read_by_direction(spec_reader *reader, const spec_node *node, entry_rules rules,
                              const char **entries) {
    const char *axes[] = {"x", reader->problem->grid.dimensions == 2 ? "y" : NULL, NULL};
    rules.names = axes;
    rules.each = "direction";
    read_entries(reader, node, &rules, entries);
}

/* ---- Custom equations ---- */

static bool read_variables(spec_reader *reader, const spec_node *node) {
    cweno_equation *equation = &reader->problem->equation;
    int count = list_length(node), faults = reader->value_faults;
    if (count < 1 || count > CWENO_MAX_VARIABLES)
        return refuse_value(reader, node, "a list of 1 to 16 names, such as [\"p\", \"u\"]");
    for (spec_cursor at = cursor_list(node); at.item; cursor_next(&at)) {
        const char *name = cJSON_GetStringValue(at.item);
        if (!name) {
            refuse_value(reader, &at.node, "a name in quotes");
        } else if (check_new_name(reader, &at.node, name)) {
            name = keep_string(reader, name);
            equation->variables[equation->variable_count++] = name;
            add_name(reader->conserved, name);
            add_name(reader->fields, name);
        }
    }
    return reader->value_faults == faults;
}

static void read_definitions(spec_reader *reader, const spec_node *node) {
    if (!node->json || !read_object(reader, node, NULL, "{\"u\": \"m/rho\"}"))
        return;
    cweno_definition *definitions = keep(reader, CWENO_MAX_DEFINITIONS, sizeof *definitions);
    int count = 0;
    for (spec_cursor at = cursor_first(node); definitions && at.item; cursor_next(&at)) {
        bool repeated = json_member(node->json, at.node.key) != at.item;
        if (!at.node.json || repeated || !check_new_name(reader, &at.node, at.node.key))
            continue;
        if (count == CWENO_MAX_DEFINITIONS) {
            refuse(reader, node, "An equation may have at most %d definitions.", count);
            break;
        }
        definitions[count].name = keep_string(reader, at.node.key);
        add_name(reader->fields, definitions[count++].name);
    }
    for (int i = 0; i < count; i++) {
        spec_node entry = node_member(node, definitions[i].name);
        definitions[i].expression = read_expression(reader, &entry, reader->fields);
    }
    reader->problem->equation.definitions = definitions;
    reader->problem->equation.definition_count = count;
}

static void read_positive(spec_reader *reader, const spec_node *node) {
    int count = list_length(node);
    if (count > CWENO_MAX_DEFINITIONS) {
        refuse(reader, node, "At most %d expressions can be kept positive, not %d.",
               CWENO_MAX_DEFINITIONS, count);
        return;
    }
    const char **positive = count > 0 ? keep(reader, (size_t)count, sizeof *positive) : NULL;
    if (!positive)
        return;
    reader->problem->equation.positive = positive;
    reader->problem->equation.positive_count = count;
    for (spec_cursor at = cursor_list(node); at.item; cursor_next(&at))
        *positive++ = read_expression(reader, &at.node, reader->fields);
}

static void read_odd(spec_reader *reader, const spec_node *node) {
    int dimensions = reader->problem->grid.dimensions;
    const char *axes[] = {"x", dimensions == 2 ? "y" : NULL, NULL};
    if (!node->json || !read_object(reader, node, axes, "{\"x\": [\"u\"]}"))
        return;
    for (int direction = 0; direction < dimensions; direction++) {
        spec_node list = node_member(node, spec_axes[direction]);
        for (spec_cursor at = cursor_list(&list); at.item; cursor_next(&at)) {
            int variable = read_choice(reader, &at.node, "a variable", reader->conserved);
            if (variable >= 0)
                reader->problem->equation.odd[direction][variable] = true;
        }
    }
}

static bool read_custom(spec_reader *reader, const spec_node *node) {
    cweno_equation *equation = &reader->problem->equation;
    spec_node variables = node_member(node, "variables"), define = node_member(node, "define"),
              flux_y = node_member(node, "flux_y"), max_speed = node_member(node, "max_speed"),
              positive = node_member(node, "positive"), odd = node_member(node, "odd");
    if (!read_variables(reader, &variables))
        return false;
    read_definitions(reader, &define);
    read_by_variable(reader, node, "flux_x", false, equation->flux[0]);
    if (reader->problem->grid.dimensions == 2)
        read_by_variable(reader, node, "flux_y", false, equation->flux[1]);
    else if (flux_y.json)
        refuse(reader, &flux_y, "The flux %s needs a 2D grid. Give grid.y, or remove \"flux_y\".",
               json_quote(flux_y.json).text);
    if (max_speed.json)
        read_by_direction(reader, &max_speed,
                          (entry_rules){.scope = reader->fields, .spreads = true},
                          equation->max_speed);
    read_positive(reader, &positive);
    read_odd(reader, &odd);
    return true;
}

/* ---- Built-in equations ---- */

/* Expressions may use gamma or gravity by name, unless a parameter has taken it. */
static void read_constant(spec_reader *reader, const spec_node *equation,
                          const cweno_equation_info *info) {
    spec_node node = node_member(equation, info->constant_name);
    double value = info->constant_default;
    if (node.json)
        read_above(reader, &node, info->constant_above, &value);
    reader->problem->equation.constant = value;
    const cweno_parameter *namesake = find_parameter(reader, info->constant_name);
    if (!namesake && reader->parameters)
        reader->parameters[reader->problem->parameter_count++] =
            (cweno_parameter){info->constant_name, value};
    else if (namesake && namesake->value != value)
        add_warning(reader,
                    "The parameter \"%s\" is %g, but the equation uses %g. Set equation.%s too.",
                    namesake->name, namesake->value, value, namesake->name);
}

static void add_built_in_names(spec_reader *reader, const char *const *names, bool conserved) {
    spec_node root = {.json = reader->root, .key = ""}, all = node_member(&root, "parameters");
    for (; *names; names++) {
        spec_node parameter = node_member(&all, *names);
        if (find_parameter(reader, *names))
            refuse(reader, &parameter, "\"%s\" is a field of the equation. Choose another name.",
                   *names);
        if (conserved)
            add_name(reader->conserved, *names);
        add_name(reader->fields, *names);
    }
}

static void read_bed(spec_reader *reader, const spec_node *node) {
    cweno_equation *equation = &reader->problem->equation;
    const char *const *keys = NAMES("bottom", "manning", "chezy");
    const char **const settings[] = {&equation->bottom, &equation->manning, &equation->chezy};
    for (int k = 0; keys[k]; k++) {
        spec_node setting = node_member(node, keys[k]);
        if (setting.json)
            *settings[k] = read_expression(reader, &setting, NULL);
    }
    if (!node_member(node, "bottom").json)
        return;
    add_built_in_names(reader, NAMES("surface", "bottom"), false);
    for (int c = 0; reader->conserved[c]; c++) {
        reader->by_surface[0][c] = c ? reader->conserved[c] : "surface";
        reader->by_surface[1][c] = c ? primitive_names(reader)[c] : "surface";
    }
}

static void read_built_in(spec_reader *reader, const spec_node *node) {
    cweno_equation *equation = &reader->problem->equation;
    const cweno_equation_info *info = cweno_equation_describe(equation->type);
    int last_direction = reader->problem->grid.dimensions - 1;
    add_built_in_names(reader, info->conserved[last_direction], true);
    add_built_in_names(reader, info->derived[last_direction], false);
    if (info->constant_name)
        read_constant(reader, node, info);
    if (equation->type == CWENO_SHALLOW_WATER)
        read_bed(reader, node);
    spec_node velocity = node_member(node, "velocity");
    if (equation->type == CWENO_ADVECTION)
        read_by_direction(reader, &velocity, (entry_rules){0}, equation->velocity);
    spec_node form = node_member(node, "form");
    if (equation->type == CWENO_ADVECTION && form.json)
        equation->form = (cweno_form)(1 + read_choice(reader, &form, "a form", spec_forms));
}

void read_equation(spec_reader *reader, const spec_node *node) {
    if (!read_object(reader, node, NULL, "{\"type\": \"euler\"}"))
        return;
    const char *types[CWENO_EQUATION_TYPES + 1], *keys[EQUATION_MAX_KEYS];
    list_types(types);
    spec_node type_node = node_member(node, "type");
    int type = read_choice(reader, &type_node, "an equation type", types);
    if (type < 0)
        return;
    cweno_equation *equation = &reader->problem->equation;
    equation->type = (cweno_equation_type)type;
    equation_keys(equation->type, keys);
    read_object(reader, node, keys, "");

    if (type != CWENO_CUSTOM)
        read_built_in(reader, node);
    else if (!read_custom(reader, node))
        return;
    reader->equation_known = true;
    read_by_variable(reader, node, "source", true, equation->source);
    /* A resolved spec spells out the zeros, and must take the same path through the solver. */
    for (int i = 0; i < CWENO_MAX_VARIABLES; i++)
        if (equation->source[i] && strcmp(equation->source[i], "0") == 0)
            equation->source[i] = NULL;
}
