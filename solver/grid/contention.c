#include "grid/contention.h"

#include <math.h>

/* A verdict needs several of the scheduler's time slices. */
static const double evidence = 0.02, waking = 2e-5, first_pause = 0.1, longest_pause = 3;

int contention_allows(contention *c, int threads, double now) {
    if (c->limit && now >= c->resume)
        *c = (contention){.pause = c->pause};
    return c->limit && c->limit < threads ? c->limit : threads;
}

void contention_note(contention *c, int threads, double now, double taken, double needed) {
    c->taken += taken;
    c->needed += needed + waking;
    if (c->taken < evidence)
        return;
    const double speed = c->needed / c->taken;
    c->taken = c->needed = 0;
    if (speed > 0.6) {
        c->pause = c->limit ? c->pause : c->pause / 2;
        return;
    }
    c->limit = (int)fmax(1, threads * fmax(speed, 0.25));
    c->pause = fmin(longest_pause, fmax(first_pause, 2 * c->pause));
    c->resume = now + c->pause;
}
