/* The number and the names of a problem's weights: the paper's, then its method's own. */
#include "methods/method.h"

#include <stdio.h>

static bool has_weights_per_variable(const cweno_problem *problem) {
    return problem->scheme.weights == CWENO_WEIGHTS_PAPER &&
           problem->scheme.indicators == CWENO_COMPONENTWISE && cweno_variable_count(problem) > 1;
}

/* The paper has none for 3D. */
static int weights_per_cell(const cweno_problem *problem) {
    return problem->grid.dimensions == 3 ? 0 : problem->grid.dimensions == 2 ? 5 : 3;
}

int cweno_weight_count(const cweno_problem *problem) {
    return weights_per_cell(problem) *
           (has_weights_per_variable(problem) ? cweno_variable_count(problem) : 1);
}

int cweno_all_weight_count(const cweno_problem *problem) {
    return cweno_weight_count(problem) +
           (method_of(problem)->weights ? WEIGHTS_PER_DIRECTION * problem->grid.dimensions : 0);
}

void cweno_weight_name(const cweno_problem *problem, int weight, char *name, size_t size) {
    static const char *const names[2][5] = {{"left", "center", "right"},
                                            {"ne", "nw", "sw", "se", "center"}};
    int per_cell = weights_per_cell(problem);
    if (weight < 0 || weight >= cweno_all_weight_count(problem)) {
        (void)snprintf(name, size, "%s", "");
        return;
    }
    if (weight >= cweno_weight_count(problem) || per_cell == 0) {
        weight -= cweno_weight_count(problem);
        (void)snprintf(name, size, "%c.%s", "xyz"[weight / WEIGHTS_PER_DIRECTION],
                       method_of(problem) -> weight_names[weight % WEIGHTS_PER_DIRECTION]);
        return;
    }
    const char *own = names[problem->grid.dimensions == 2][weight % per_cell];
    if (has_weights_per_variable(problem))
        (void)snprintf(name, size, "%s.%s", cweno_field_name(problem, weight / per_cell), own);
    else
        (void)snprintf(name, size, "%s", own);
}
