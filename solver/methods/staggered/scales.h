/* The factors on each variable's differences in the smoothness indicators. */
#ifndef CWENO_SCALES_H
#define CWENO_SCALES_H

#include "methods/method.h"

/* Collective in a team. */
void staggered_scales(partition *part, const domain *d, const extremes *s, scales *scale);

#endif
