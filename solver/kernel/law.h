/* What an equation's file starts from. It defines law_variables, law_flux, law_speed and
 * law_admissible on vectors of cells, then includes specialise.h to get its kernels. */
#ifndef CWENO_LAW_H
#define CWENO_LAW_H

#include "equations/equation.h"
#include "kernel/kernel.h"
#include "kernel/simd.h"

enum { LAW_MAX_VARIABLES = 4 };

/* Unrolled, these keep a small system's state in registers. */
#define EACH_VARIABLE(c, count) _Pragma("GCC unroll 4") for (ptrdiff_t c = 0; (c) < (count); (c)++)
#define EACH_DIRECTION(d, dims) _Pragma("GCC unroll 2") for (int d = 0; (d) < (dims); (d)++)
#define EACH_VECTOR(i, count) for (ptrdiff_t i = 0, end_ = (count); (i) < end_; (i) += LANES)

#endif
