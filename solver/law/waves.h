/* What a built-in equation's header starts from. For a law NAME it defines, on vectors of cells,
 * NAME_variables, NAME_flux, NAME_waves and NAME_admissible, and then NAME_equation. */
#ifndef CWENO_WAVES_H
#define CWENO_WAVES_H

#include "base/simd.h"
#include "law/equation.h"

/* In one direction, every wave's speed is within `spread` of `mean`. */
typedef struct {
    vec mean, spread;
} waves;

#endif
