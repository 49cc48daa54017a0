#ifndef CWENO_BENCH_H
#define CWENO_BENCH_H

#include <time.h>

#include "cweno.h"

static inline double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Solves to the end and prints the measurement as JSON. Unless `path` is NULL, that file gets the
 * first variable's cell averages, as doubles. */
bool bench_run(const cweno_problem *problem, const cweno_options *options, const char *path,
               cweno_error *error);

/* One core's rate of multiply-adds on doubles, counted as two operations each. */
double bench_peak_flops(cweno_isa isa);

#endif
