/* The table of equation types, and the names of a problem's fields and weights. */
#include "equations/equation.h"
#include "kernel/isa.h"

#include <stdio.h>

ISA_DECLARE(extern const equation, advection);
ISA_DECLARE(extern const equation, burgers);
ISA_DECLARE(extern const equation, euler);
ISA_DECLARE(extern const equation, shallow_water);

static const equation custom = {
    .info = {.name = "custom",
             .description = "Any conservation law of up to 16 variables, given by its flux."},
};

const equation *equation_find(cweno_equation_type type, cweno_isa isa) {
    const equation *const table[CWENO_EQUATION_TYPES] = {
        [CWENO_CUSTOM] = &custom,
        [CWENO_ADVECTION] = ISA_SELECT(isa, advection),
        [CWENO_BURGERS] = ISA_SELECT(isa, burgers),
        [CWENO_EULER] = ISA_SELECT(isa, euler),
        [CWENO_SHALLOW_WATER] = ISA_SELECT(isa, shallow_water),
    };
    return (unsigned)type < CWENO_EQUATION_TYPES ? table[type] : NULL;
}

const cweno_equation_info *cweno_equation_describe(cweno_equation_type type) {
    const equation *found = equation_find(type, CWENO_ISA_BASELINE);
    return found ? &found->info : NULL;
}

static const char *const *built_in_names(const cweno_problem *problem, bool derived) {
    static const char *const none[] = {NULL};
    const cweno_equation_info *info = cweno_equation_describe(problem->equation.type);
    if (!info)
        return none;
    return (derived ? info->derived : info->conserved)[problem->grid.dimensions == 2];
}

static int name_count(const char *const *names) {
    int count = 0;
    while (names[count])
        count++;
    return count;
}

int cweno_variable_count(const cweno_problem *problem) {
    if (problem->equation.type == CWENO_CUSTOM)
        return problem->equation.variable_count;
    return name_count(built_in_names(problem, false));
}

int cweno_field_count(const cweno_problem *problem) {
    if (problem->equation.type == CWENO_CUSTOM)
        return problem->equation.variable_count + problem->equation.definition_count;
    return cweno_variable_count(problem) + name_count(built_in_names(problem, true));
}

const char *cweno_field_name(const cweno_problem *problem, int field) {
    if (field < 0 || field >= cweno_field_count(problem))
        return NULL;
    int derived = field - cweno_variable_count(problem);
    if (problem->equation.type != CWENO_CUSTOM)
        return built_in_names(problem, derived >= 0)[derived >= 0 ? derived : field];
    return derived >= 0 ? problem->equation.definitions[derived].name
                        : problem->equation.variables[field];
}

static bool has_weights_per_variable(const cweno_problem *problem) {
    return problem->scheme.weights == CWENO_WEIGHTS_PAPER &&
           problem->scheme.indicators == CWENO_COMPONENTWISE && cweno_variable_count(problem) > 1;
}

static int weights_per_cell(const cweno_problem *problem) {
    return problem->grid.dimensions == 2 ? 5 : 3;
}

int cweno_weight_count(const cweno_problem *problem) {
    return weights_per_cell(problem) *
           (has_weights_per_variable(problem) ? cweno_variable_count(problem) : 1);
}

void cweno_weight_name(const cweno_problem *problem, int weight, char *name, size_t size) {
    static const char *const names[2][5] = {{"left", "center", "right"},
                                            {"ne", "nw", "sw", "se", "center"}};
    int per_cell = weights_per_cell(problem);
    if (weight < 0 || weight >= cweno_weight_count(problem)) {
        (void)snprintf(name, size, "%s", "");
        return;
    }
    const char *own = names[problem->grid.dimensions == 2][weight % per_cell];
    if (has_weights_per_variable(problem))
        (void)snprintf(name, size, "%s.%s", cweno_field_name(problem, weight / per_cell), own);
    else
        (void)snprintf(name, size, "%s", own);
}
