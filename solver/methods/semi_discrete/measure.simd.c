/* Measures states by this method's limit on the step. */
#include "base/simd.h"

INLINE vec step_rate(int dims, const vec cell_speed[2]) {
    (void)dims;
    return (cell_speed[0] + cell_speed[1]) * (1.0 / 3);
}

#include "law/measure_block.h"

const measure_kernels ISA_NAME(semi_discrete_measures) = MEASURE_KERNELS;
