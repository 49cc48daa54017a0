#include "kernel/survey.h"

#include <math.h>

static double lowest(int item) { return item < SURVEY_RANGES ? 0 : -INFINITY; }

void survey_clear(survey *result) {
    for (int k = 0; k < SURVEY_ITEMS; k++)
        result->item[k] = lowest(k);
}

void survey_lanes_clear(survey_lanes *lanes, int variables) {
    for (int k = 0; k < survey_size(variables); k++)
        for (int lane = 0; lane < ROW_UNIT; lane++)
            lanes->item[k][lane] = lowest(k);
}

void survey_absorb(survey *result, const survey_lanes *lanes, int variables) {
    for (int k = 0; k < survey_size(variables); k++) {
        double most = result->item[k];
        for (int lane = 0; lane < ROW_UNIT; lane++)
            most = lanes->item[k][lane] > most ? lanes->item[k][lane] : most;
        result->item[k] = most;
    }
}

bool survey_is_broken(const survey *s, int variables) {
    for (int k = 0; k < survey_size(variables); k++)
        if (s->item[k] == INFINITY)
            return true;
    return s->item[SURVEY_BROKEN] > 0;
}

double survey_spread(const survey *s, int variable, int quantity) {
    const double *range = &s->item[survey_range(variable, quantity)];
    return range[0] + range[1];
}

double survey_magnitude(const survey *s, int variable, int quantity) {
    const double *range = &s->item[survey_range(variable, quantity)];
    return fmax(range[0], range[1]);
}

/* The flux counts too, since a variable that is flat now, like the momentum of a gas at rest, is
 * about to vary by the spread of its flux over the wave speed. */
double survey_span(const survey *s, int variable, int dims) {
    const double round_off = 1e-11;
    double speed = s->item[SURVEY_SPEED];
    double span = survey_spread(s, variable, 0), size = survey_magnitude(s, variable, 0);
    for (int quantity = 1; quantity <= dims && speed > 0; quantity++) {
        span = fmax(span, survey_spread(s, variable, quantity) / speed);
        size = fmax(size, survey_magnitude(s, variable, quantity) / speed);
    }
    return span > round_off * size && span > 1e-290 && isfinite(span) ? span : 0;
}
