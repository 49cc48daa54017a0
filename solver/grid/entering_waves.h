/* The state on a prescribed side: the one that has the given fields, and that differs from the
 * state just inside only by waves that enter. */
#ifndef CWENO_ENTERING_WAVES_H
#define CWENO_ENTERING_WAVES_H

#include "grid/sides.h"

/* Both turn work->state, which starts as work->edge, into that state on the lines that apply.
 * work->given holds the stretch's values. `where` is the batch's place on the side. */
void meet_any_fields(const side_rules *rules, const sampler *given, const bool *applies,
                     const place *where, side_work *work);
/* Shallow water may be dry, so it has a rule of its own. `bottom` is a row. */
void meet_water_fields(const side_rules *rules, const sampler *given, const bool *applies,
                       const double *bottom, side_work *work);

/* Changes the variables of work->state that diffuse, so that it has the given fields. */
void meet_fields_by_diffusion(const side_rules *rules, const sampler *given, const bool *applies,
                              const place *where, side_work *work);

/* The value given for a field on line i, or NaN. */
double given_field(const sampler *given, const side_work *work, int i, int field);

/* For line i of any law, which no small wave enters. work->fields[0] holds the fields of its state,
 * and `speed` is its fastest wave. */
void admit_large_wave(const side_rules *rules, const sampler *given, const place *where, int i,
                      double speed, side_work *work);

#endif
