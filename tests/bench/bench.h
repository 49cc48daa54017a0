#ifndef CWENO_BENCH_H
#define CWENO_BENCH_H

#include <time.h>

#include "cweno.h"

static inline double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* "quadrants", "vortex" or "sod". False if there is no such problem. */
bool bench_problem(const char *name, int cells, cweno_problem *problem);

/* Turns the quadrants problem's built-in equation into expressions. */
void bench_make_custom(cweno_problem *problem, bool with_max_speed);

/* One core's rate of multiply-adds on doubles, counted as two operations each. */
double bench_peak_flops(cweno_isa isa);

#endif
