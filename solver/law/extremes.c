#include "law/extremes.h"

#include <math.h>

static double lowest(int item) { return item < EXTREME_RANGES ? 0 : -INFINITY; }

void extremes_clear(extremes *result) {
    for (int k = 0; k < EXTREME_ITEMS; k++)
        result->item[k] = lowest(k);
}

void extreme_lanes_clear(extreme_lanes *lanes, int variables) {
    for (int k = 0; k < extremes_size(variables); k++)
        for (int lane = 0; lane < ROW_UNIT; lane++)
            lanes->item[k][lane] = lowest(k);
}

void extremes_absorb(extremes *result, const extreme_lanes *lanes, const model *m) {
    for (int k = 0; k < extremes_size(m->variables); k++) {
        double most = result->item[k];
        for (int lane = 0; lane < ROW_UNIT; lane++)
            most = lanes->item[k][lane] > most ? lanes->item[k][lane] : most;
        result->item[k] = most;
    }
    for (int d = 0; d < m->dims; d++) {
        const double speed = result->item[EXTREME_SPEED_X + d];
        result->item[EXTREME_SPEED] = fmax(result->item[EXTREME_SPEED], speed);
        result->item[EXTREME_COURANT] =
            fmax(result->item[EXTREME_COURANT], speed * m->per_length[d]);
    }
}

bool extremes_are_broken(const extremes *s, int variables) {
    for (int k = 0; k < extremes_size(variables); k++)
        if (s->item[k] == INFINITY)
            return true;
    return s->item[EXTREME_BROKEN] > 0;
}

void extremes_of_variable(const extremes *s, int variable, double range[2]) {
    range[0] = 0 - s->item[extremes_range(variable, 0) + 1];
    range[1] = 0 + s->item[extremes_range(variable, 0)];
}

void extremes_of_concentration(const extremes *s, int variable, double range[2]) {
    range[0] = 0 - s->item[extremes_range(variable, CONCENTRATION) + 1];
    range[1] = 0 + s->item[extremes_range(variable, CONCENTRATION)];
}

double extremes_diffusivity(const extremes *s) {
    const double *along = &s->item[EXTREME_DIFFUSIVITY_X];
    return fmax(along[0], fmax(along[1], along[2]));
}

/* A stage then keeps the range of what it diffuses. The first cell of a curved grid has more face
 * for its volume. */
double extremes_diffusion_rate_along(const extremes *s, const model *m, int direction) {
    return (1.5 + (direction ? 0 : 0.5 * m->radial_power)) *
           s->item[EXTREME_DIFFUSIVITY_X + direction] * m->per_length[direction] *
           m->per_length[direction];
}

double extremes_diffusion_rate(const extremes *s, const model *m) {
    double rate = 0;
    for (int d = 0; d < m->dims; d++)
        rate += extremes_diffusion_rate_along(s, m, d);
    return rate;
}

double extremes_spread(const extremes *s, int variable, int quantity) {
    const double *range = &s->item[extremes_range(variable, quantity)];
    return range[0] + range[1];
}

double extremes_magnitude(const extremes *s, int variable, int quantity) {
    const double *range = &s->item[extremes_range(variable, quantity)];
    return fmax(range[0], range[1]);
}

/* The flux counts too, since a variable that is flat now, like the momentum of a gas at rest, is
 * about to vary by the spread of its flux over the wave speed. */
double extremes_span(const extremes *s, int variable, int dims) {
    const double round_off = 1e-11;
    double speed = s->item[EXTREME_SPEED];
    double span = extremes_spread(s, variable, 0), size = extremes_magnitude(s, variable, 0);
    for (int quantity = 1; quantity <= dims && speed > 0; quantity++) {
        span = fmax(span, extremes_spread(s, variable, quantity) / speed);
        size = fmax(size, extremes_magnitude(s, variable, quantity) / speed);
    }
    return span > round_off * size && span > 1e-290 && isfinite(span) ? span : 0;
}
