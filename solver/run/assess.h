/* Surveys of a whole state, and what follows from them. All are collective in a team. */
#ifndef CWENO_ASSESS_H
#define CWENO_ASSESS_H

#include "run/engine.h"

/* Clears the workers' lanes, for a sweep or assess_cells to fill. */
void assess_begin(engine *e);
void assess_cells(engine *e, const domain *d);
/* Combines the lanes of all workers and members. Returns the crew's trouble, if any. */
cweno_status assess_gather(engine *e, survey *result, cweno_error *error);
/* Adds the inflows and the speeds between neighbours, and gathers. */
cweno_status assess_finish(engine *e, const domain *d, survey *result, cweno_error *error);

/* Refreshes the domain and surveys all of it. */
cweno_status assess(engine *e, domain *d, double time, survey *result, cweno_error *error);

/* A survey of at most TILE cells of a row, by the first worker. They stay in its first block. */
void assess_part(engine *e, const domain *d, int row, int first, int count, survey *result);

void assess_scales(engine *e, const domain *d, const survey *s, scales *scale);

/* Whether some cell's wave speeds are clearly complex, next to a top speed. */
static inline bool survey_is_complex(const survey *s, double top_speed) {
    return s->item[SURVEY_IMAGINARY] > 0.02 * top_speed;
}

static inline bool survey_is_sound(const survey *s, int variables) {
    return !survey_is_broken(s, variables) && !survey_is_complex(s, s->item[SURVEY_SPEED]);
}

#endif
