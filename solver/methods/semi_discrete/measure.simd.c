/* Measures states by this method's limit on the step. */
#include "base/simd.h"

INLINE vec step_rate(int dims, const vec *cell_speed) {
    (void)dims;
    return sum_of_three(cell_speed[0], cell_speed[1], cell_speed[2]);
}

#define MEASURES_OBLIQUE true
#define EACH_MEASURED_KERNEL EACH_BUILT_IN_KERNEL
#include "law/measure_block.h"

const measure_kernels ISA_NAME(semi_discrete_measures) = MEASURE_KERNELS;
