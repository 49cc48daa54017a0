/* A solver's cell averages, as rows that every member of its team can read. All are collective. */
#ifndef CWENO_STATE_ROWS_H
#define CWENO_STATE_ROWS_H

#include "run/restriction.h"
#include "run/solver.h"

typedef struct {
    cweno_solver *solver;
    const domain *averages;
    double *shared; /* a row on its way to the whole team */
} state_rows;

/* They last until the solver's next step. */
state_rows state_rows_of(cweno_solver *solver, arena *memory);
/* At most 3 TILE cells. */
row_source state_rows_read;

/* For each conserved variable, the integral of the size of its eighth differences, summed over
 * directions. `block` is scratch, with two rows for each variable. */
void state_rows_roughness(const state_rows *rows, double *block, double *roughness);

#endif
