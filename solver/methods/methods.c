/* The table of methods. */
#include "methods/method.h"

extern const method staggered_method;

const method *method_of(const cweno_problem *problem) {
    (void)problem;
    return &staggered_method;
}
