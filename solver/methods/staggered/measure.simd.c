/* Measures states by this scheme's limit on the step. */
#include "base/simd.h"

/* The stability limit falls from 3/7 to 0.367 as the slower direction catches up with the faster.
 * Its inverse is convex, so these chords of it err on the safe side. */
INLINE vec step_rate(int dims, const vec *cell_speed) {
    if (dims == 1)
        return 7.0 / 3 * cell_speed[0];
    vec fast = vmax(cell_speed[0], cell_speed[1]), slow = vmin(cell_speed[0], cell_speed[1]);
    vec near_1d = madd(splat(0.051), slow, 7.0 / 3 * fast);
    vec middle = madd(splat(0.443), slow, 2.137 * fast);
    vec diagonal = madd(splat(1.023), slow, 1.702 * fast);
    return vmax(vmax(near_1d, middle), diagonal);
}

#define MEASURES_OBLIQUE false
#define EACH_MEASURED_KERNEL EACH_PLAIN_KERNEL
#include "law/measure_block.h"

const measure_kernels ISA_NAME(staggered_measures) = MEASURE_KERNELS;
