/* The table of equation types, and the names of a problem's fields. */
#include "law/built_in.h"

static const equation custom = {
    .info = {.name = "custom",
             .description = "Any conservation law of up to 16 variables, given by its flux."},
};

#define ENTRY(type, name, unused) [type] = &name##_equation,

const equation *equation_find(cweno_equation_type type) {
    static const equation *const table[CWENO_EQUATION_TYPES] = {[CWENO_CUSTOM] = &custom,
                                                                EACH_BUILT_IN(ENTRY, 0)};
    return (unsigned)type < CWENO_EQUATION_TYPES ? table[type] : NULL;
}

const cweno_equation_info *cweno_equation_describe(cweno_equation_type type) {
    const equation *found = equation_find(type);
    return found ? &found->info : NULL;
}

static const char *const *built_in_names(const cweno_problem *problem, bool derived) {
    static const char *const none[] = {NULL};
    const cweno_equation_info *info = cweno_equation_describe(problem->equation.type);
    if (!info || problem->grid.dimensions > CWENO_MAX_DIMENSIONS)
        return none;
    return (derived ? info->derived : info->conserved)[max_int(problem->grid.dimensions - 1, 0)];
}

static int name_count(const char *const *names) {
    int count = 0;
    while (names[count])
        count++;
    return count;
}

static int tracer_count(const cweno_equation *law) {
    return law->tracers && law->tracer_count > 0 ? law->tracer_count : 0;
}

int cweno_variable_count(const cweno_problem *problem) {
    if (problem->equation.type == CWENO_CUSTOM)
        return problem->equation.variable_count;
    return name_count(built_in_names(problem, false)) + tracer_count(&problem->equation);
}

int cweno_field_count(const cweno_problem *problem) {
    const cweno_equation *law = &problem->equation;
    if (law->type == CWENO_CUSTOM)
        return law->variable_count + law->definition_count;
    return cweno_variable_count(problem) + name_count(built_in_names(problem, true)) +
           tracer_count(law) + (law->bottom ? 2 : 0);
}

static const char *built_in_field(const cweno_problem *problem, int field) {
    const cweno_equation *law = &problem->equation;
    for (int derived = 0; derived < 2; derived++) {
        const char *const *names = built_in_names(problem, derived);
        if (field < name_count(names))
            return names[field];
        field -= name_count(names);
        if (field < tracer_count(law))
            return derived ? law->tracers[field].name : law->tracers[field].amount;
        field -= tracer_count(law);
    }
    return field == 0 ? "surface" : "bottom";
}

const char *cweno_field_name(const cweno_problem *problem, int field) {
    if (field < 0 || field >= cweno_field_count(problem))
        return NULL;
    if (problem->equation.type != CWENO_CUSTOM)
        return built_in_field(problem, field);
    const int derived = field - cweno_variable_count(problem);
    return derived >= 0 ? problem->equation.definitions[derived].name
                        : problem->equation.variables[field];
}
