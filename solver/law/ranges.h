/* Running maxima and minima in the lanes of a vector. */
#ifndef CWENO_RANGES_H
#define CWENO_RANGES_H

#include "base/simd.h"
#include "law/extremes.h"

INLINE void widen_item(extreme_lanes *lanes, int item, vec value) {
    store(lanes->item[item], vmax(value, load(lanes->item[item])));
}

typedef struct {
    vec low, high;
} range;

INLINE range empty_range(void) { return (range){splat(INFINITY), splat(-INFINITY)}; }
INLINE range widened(range r, vec v) { return (range){vmin(v, r.low), vmax(v, r.high)}; }

INLINE void record_range(extreme_lanes *lanes, int variable, int quantity, range r) {
    widen_item(lanes, extremes_range(variable, quantity), r.high);
    widen_item(lanes, extremes_range(variable, quantity) + 1, -r.low);
}

#endif
