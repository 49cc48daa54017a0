/* Exact solutions, as samplers. */
#ifndef CWENO_EXACT_H
#define CWENO_EXACT_H

#include "grid/sampler.h"

typedef struct {
    double density, velocity, pressure, sound;
} gas;

/* The middle velocities differ only if a vacuum opens between them. */
typedef struct {
    double gamma, split;
    gas side[2];
    double middle_pressure, middle_velocity[2];
} riemann_fan;

typedef struct {
    sampler sampler;
    riemann_fan fan;
    double slowest, fastest; /* of a scalar law's characteristics */
} exact_solution;

/* Fails, with the reason, if the problem's exact solution does not hold at this time. The solution
 * must not move; release its sampler after a failure too. */
bool exact_create(exact_solution *exact, const model *m, double time, cweno_error *error);

/* Whether the problem has no exact solution, or one that holds at the start. */
bool exact_check(const model *m, cweno_error *error);

/* These turn a sampler of the initial data, ready to use in `initial`, into one of the solution. */
bool riemann_prepare(exact_solution *exact, sampling *initial, double time, cweno_error *error);
bool characteristics_prepare(exact_solution *exact, sampling *initial, double time,
                             cweno_error *error);

#endif
