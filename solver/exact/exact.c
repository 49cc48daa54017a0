#include "exact/exact.h"

#include "base/error.h"

static bool from_initial_data(exact_solution *exact, const model *m, double time,
                              cweno_error *error) {
    const bool riemann = m->problem->exact.type == CWENO_EXACT_RIEMANN;
    if (!sampler_create(&exact->sampler, m, &m->problem->initial, CWENO_PART_INITIAL, error))
        return false;
    if (m->dims != 1 || m->source || exact->sampler.has_arrays)
        return error_invalid(
            error, CWENO_PART_EXACT, -1,
            "the exact solution \"%s\" needs one dimension, no source, and initial "
            "data given as expressions",
            riemann ? "riemann" : "characteristics");
    if (problem_needs_semi_discrete(m->problem))
        return error_invalid(
            error, CWENO_PART_EXACT, -1, "the exact solution \"%s\" does not hold with %s",
            riemann ? "riemann" : "characteristics", problem_needs_semi_discrete(m->problem));
    arena memory = {0};
    sampling initial;
    sampling_init(&initial, &exact->sampler, &memory);
    bool holds = memory.failed ? error_no_memory(error)
                 : riemann     ? riemann_prepare(exact, &initial, time, error)
                               : characteristics_prepare(exact, &initial, time, error);
    arena_release(&memory);
    exact->sampler.context = exact;
    return holds;
}

bool exact_create(exact_solution *exact, const model *m, double time, cweno_error *error) {
    const cweno_exact *given = &m->problem->exact;
    *exact = (exact_solution){0};
    if (given->type == CWENO_EXACT_EXPRESSIONS)
        return sampler_create(&exact->sampler, m, &given->fields, CWENO_PART_EXACT, error);
    if (given->type == CWENO_EXACT_RIEMANN || given->type == CWENO_EXACT_CHARACTERISTICS)
        return from_initial_data(exact, m, time, error);
    return error_invalid(error, CWENO_PART_EXACT, -1, "%d is not a kind of exact solution",
                         (int)given->type);
}

bool exact_check(const model *m, cweno_error *error) {
    if (m->problem->exact.type == CWENO_EXACT_NONE)
        return true;
    exact_solution exact;
    bool holds = exact_create(&exact, m, 0, error);
    sampler_release(&exact.sampler);
    return holds;
}
