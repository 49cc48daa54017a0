/* The two clocks: one for dates, and one for durations and deadlines. */
#ifndef CWENO_SUPPORT_CLOCK_H
#define CWENO_SUPPORT_CLOCK_H

#include <stdint.h>

/* Milliseconds since 1970, and seconds on a clock that never jumps. */
int64_t clock_wall_ms(void);
double clock_seconds(void);

#endif
