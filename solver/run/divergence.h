/* Checks the magnetic field that a run of MHD starts from. */
#ifndef CWENO_DIVERGENCE_H
#define CWENO_DIVERGENCE_H

#include "grid/measure.h"

/* Whether the terms of div B mostly fail to cancel. Collective in a team. */
bool field_diverges(partition *part, const time_level *at);

#endif
