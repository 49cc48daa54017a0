#include "grid/differences.h"

#include "law/ranges.h"

static bool find_jumps(const double *from, const double *to, int variables, const double *scale,
                       int count, double *jumps) {
    mask small = equal(splat(0), splat(0));
    EACH_VECTOR (i, count) {
        vec jump = splat(0);
        for (ptrdiff_t c = 0; c < variables; c++)
            jump = vmax(vabs(load(to + c * ROW + i) - load(from + c * ROW + i)) * scale[c], jump);
        store(jumps + i, jump);
        small &= less(jump, splat(2));
    }
    return !all(small);
}

INLINE double sum_lanes(vec a) {
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += a[lane];
    return sum;
}

static row_tally tally(const double *here, const double *above, int count, int variable,
                       extreme_lanes *lanes) {
    vec total = splat(0), along = splat(0), across = splat(0);
    range extrema = empty_range();
    ptrdiff_t i = 0;
    for (; i + LANES < count; i += LANES) {
        vec u = load(here + i);
        total += u;
        along += vabs(load(here + i + 1) - u);
        across += vabs(load(above + i) - u);
        extrema = widened(extrema, u);
    }
    row_tally result = {sum_lanes(total), {sum_lanes(along), sum_lanes(across)}};
    for (; i < count; i++) {
        result.total += here[i];
        result.variation[0] += i + 1 < count ? fabs(here[i + 1] - here[i]) : 0;
        result.variation[1] += fabs(above[i] - here[i]);
        extrema = widened(extrema, splat(here[i]));
    }
    record_range(lanes, variable, 0, extrema);
    return result;
}

const difference_kernel ISA_NAME(differences) = {find_jumps, tally};
