/* The table of methods, and the little that they share. */
#include "methods/method.h"

extern const method staggered_method, semi_discrete_method;

const method *method_of(const cweno_problem *problem) {
    return problem->method == CWENO_METHOD_SEMI_DISCRETE ? &semi_discrete_method
                                                         : &staggered_method;
}

void scale_by_spans(const model *m, const extremes *s, double *scale) {
    for (int c = 0; c < m->variables; c++) {
        double span = extremes_span(s, c, m->dims);
        scale[c] = span > 0 ? 1 / (span * sqrt(m->variables)) : 0;
    }
}
