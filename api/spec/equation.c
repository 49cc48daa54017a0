#include "api/spec/hints.h"
#include "api/spec/reader.h"

#include <stdio.h>
#include <string.h>

const char *const spec_forms[] = {"conservative", "transport", NULL};
const char *const spec_fluxes[] = {"flux_x", "flux_y", "flux_z", NULL};

static const double default_prandtl = 0.72;

/* Those with a density or a depth, which is their first variable. */
static bool carries_tracers(cweno_equation_type type) {
    return cweno_equation_describe(type)->conserved[0][1] != NULL;
}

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
        NAMES("variables", "flux_x", "flux_y", "flux_z", "define", "max_speed", "positive", "odd");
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
    if (type == CWENO_EULER) {
        *keys++ = "viscosity";
        *keys++ = "prandtl";
    }
    if (carries_tracers(type))
        *keys++ = "tracers";
    *keys++ = "diffusion";
    *keys++ = "source";
    *keys = NULL;
}

static void read_by_variable(spec_reader *reader, const spec_node *equation, const char *key,
                             bool optional, const char **entries) {
    spec_node node = node_member(equation, key);
    entry_rules rules = {reader->conserved, "variable", reader->fields, optional, false};
    read_entries(reader, &node, &rules, entries);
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
            add_name(reader->sets[0], name);
            add_name(reader->diffusing, name);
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
    const char *axes[CWENO_MAX_DIMENSIONS + 1];
    first_names(axes, spec_axes, dimensions);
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
              max_speed = node_member(node, "max_speed"), positive = node_member(node, "positive"),
              odd = node_member(node, "odd");
    if (!read_variables(reader, &variables))
        return false;
    read_definitions(reader, &define);
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++) {
        spec_node flux = node_member(node, spec_fluxes[d]);
        if (d < reader->problem->grid.dimensions)
            read_by_variable(reader, node, spec_fluxes[d], false, equation->flux[d]);
        else if (flux.json)
            refuse(reader, &flux, "The flux %s needs a %dD grid. Give grid.%s, or remove \"%s\".",
                   json_quote(flux.json).text, d + 1, spec_axes[d], spec_fluxes[d]);
    }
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
        if (conserved) {
            add_name(reader->conserved, *names);
            add_name(reader->diffusing, *names);
        }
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
    memcpy(reader->by_surface, reader->sets, sizeof reader->sets);
    reader->by_surface[0][0] = reader->by_surface[1][0] = "surface";
}

static bool check_tracer_name(spec_reader *reader, const spec_node *node, const char *name,
                              const char *const *reserved) {
    return check_new_name(reader, node, name) &&
           (!name_listed(name, reserved) ||
            refuse(reader, node, "\"%s\" is a field of the equation. Choose another name.", name));
}

/* Adds the amounts to the fields, and the concentrations to those that come `later`. */
static bool read_tracers(spec_reader *reader, const spec_node *node, const char **later) {
    const int count = list_length(node), faults = reader->value_faults;
    const int most = CWENO_MAX_VARIABLES - count_names(reader->conserved);
    if (count > most)
        return refuse(reader, node, "This equation has room for %d tracers, not %d.", most, count);
    cweno_equation *equation = &reader->problem->equation;
    cweno_tracer *tracers = count > 0 ? keep(reader, (size_t)count, sizeof *tracers) : NULL;
    equation->tracers = tracers;
    for (spec_cursor at = cursor_list(node); tracers && at.item; cursor_next(&at)) {
        const char *name = cJSON_GetStringValue(at.item);
        char amount[2 * CWENO_MAX_NAME + 2];
        if (!name) {
            refuse_value(reader, &at.node, "a name in quotes, as in \"tracers\": [\"dye\"]");
            continue;
        }
        snprintf(amount, sizeof amount, "%s_%s", reader->conserved[0], name);
        if (!check_tracer_name(reader, &at.node, name, later) ||
            !check_tracer_name(reader, &at.node, amount, later))
            continue;
        const cweno_tracer tracer = {keep_string(reader, name), keep_string(reader, amount)};
        tracers[equation->tracer_count++] = tracer;
        add_name(reader->conserved, tracer.amount);
        add_name(reader->fields, tracer.amount);
        add_name(reader->diffusing, tracer.name);
        add_name(later, tracer.name);
    }
    return reader->value_faults == faults;
}

static bool name_fields(spec_reader *reader, const spec_node *node,
                        const cweno_equation_info *info) {
    const int last = reader->problem->grid.dimensions - 1;
    const char *const *sets[] = {info->conserved[last], info->primitive[last]};
    if (!sets[0][0])
        return refuse(reader, node,
                      "\"%s\" has no form in %dD. Remove grid.%s, or choose another equation.",
                      info->name, last + 1, spec_axes[last]);
    reader->optional = name_listed("psi", sets[0]) ? "psi" : NULL;
    for (int set = 0; set < 2; set++)
        for (const char *const *name = sets[set]; *name; name++)
            if (!name_listed(*name, NAMES(reader->optional)))
                add_name(reader->sets[set], *name);
    add_built_in_names(reader, sets[0], true);
    const char *derived[CWENO_MAX_FIELDS + 1] = {0};
    first_names(derived, info->derived[last], count_names(info->derived[last]));
    spec_node tracers = node_member(node, "tracers");
    if (carries_tracers(reader->problem->equation.type) && !read_tracers(reader, &tracers, derived))
        return false;
    add_built_in_names(reader, derived, false);
    return true;
}

static void read_viscosity(spec_reader *reader, const spec_node *node) {
    cweno_equation *equation = &reader->problem->equation;
    spec_node viscosity = node_member(node, "viscosity"), prandtl = node_member(node, "prandtl");
    if (viscosity.json) {
        equation->viscosity = read_expression(reader, &viscosity, reader->fields);
        equation->prandtl = default_prandtl;
    }
    if (prandtl.json && viscosity.json)
        read_above(reader, &prandtl, 0, &equation->prandtl);
    else if (prandtl.json)
        refuse(reader, &prandtl,
               "The Prandtl number %s has no effect without \"viscosity\". Give that too, or "
               "remove it.",
               json_quote(prandtl.json).text);
}

static bool read_built_in(spec_reader *reader, const spec_node *node) {
    cweno_equation *equation = &reader->problem->equation;
    const cweno_equation_info *info = cweno_equation_describe(equation->type);
    if (!name_fields(reader, node, info))
        return false;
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
    if (equation->type == CWENO_EULER)
        read_viscosity(reader, node);
    return true;
}

static void read_diffusion(spec_reader *reader, const spec_node *equation) {
    const char **diffusion = reader->problem->equation.diffusion;
    spec_node node = node_member(equation, "diffusion");
    const entry_rules rules = {reader->diffusing, "variable", reader->fields, true, true};
    read_entries(reader, &node, &rules, diffusion);
    /* The variable that cleans div B is no physical quantity. */
    if (reader->optional && !cJSON_IsArray(node.json) && !cJSON_IsObject(node.json))
        diffusion[name_find(reader->optional, reader->conserved)] = NULL;
}

void read_equation(spec_reader *reader, const spec_node *node) {
    if (!read_object(reader, node, NULL, "{\"type\": \"euler\"}"))
        return;
    const char *types[CWENO_EQUATION_TYPES + 1], *keys[EQUATION_MAX_KEYS];
    list_types(types);
    spec_node type_node = node_member(node, "type");
    const char *hint = hint_for_equation(cJSON_GetStringValue(type_node.json));
    if (hint)
        refuse(reader, &type_node, "%s is not an equation type. %s",
               json_quote(type_node.json).text, hint);
    int type = hint ? -1 : read_choice(reader, &type_node, "an equation type", types);
    if (type < 0)
        return;
    cweno_equation *equation = &reader->problem->equation;
    equation->type = (cweno_equation_type)type;
    equation_keys(equation->type, keys);
    read_object(reader, node, keys, "");

    if (!(type == CWENO_CUSTOM ? read_custom(reader, node) : read_built_in(reader, node)))
        return;
    reader->equation_known = true;
    read_by_variable(reader, node, "source", true, equation->source);
    read_diffusion(reader, node);
}
