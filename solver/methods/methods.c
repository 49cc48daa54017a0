/* The table of methods, and the little that they share. */
#include "methods/method.h"

extern const method staggered_method, semi_discrete_method;

const method *method_of(const cweno_problem *problem) {
    return problem->method == CWENO_METHOD_SEMI_DISCRETE ? &semi_discrete_method
                                                         : &staggered_method;
}

tracer_ranges tracer_ranges_of(const model *m, const extremes *s, const tracer_ranges *also) {
    tracer_ranges ranges = {0};
    for (int c = m->flow_variables; c < m->variables; c++) {
        double *own = ranges.of[c];
        extremes_of_concentration(s, c, own);
        own[0] = also ? fmin(own[0], also->of[c][0]) : own[0];
        own[1] = also ? fmax(own[1], also->of[c][1]) : own[1];
    }
    return ranges;
}

void scale_by_spans(const model *m, const extremes *s, double *scale) {
    for (int c = 0; c < m->variables; c++) {
        double span = extremes_span(s, c, m->dims);
        scale[c] =
            span > 0 && model_is_physical_flow(m, c) ? 1 / (span * sqrt(m->flow_variables)) : 0;
    }
}
