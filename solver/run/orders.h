/* The error on cells of width h is taken to be C h^p. This finds p from three grids. */
#ifndef CWENO_ORDERS_H
#define CWENO_ORDERS_H

#include "cweno.h"

static const double round_off = 1e-13; /* of a field's magnitude */

/* Integrals of a field over the cells where both of two grids have it. */
typedef struct {
    double volume, total, magnitude;
    double difference, largest_difference;
    double variation; /* about the mean that was given */
    double displaced; /* what a jump that is felt at the wrong place may change */
} field_sums;

typedef struct {
    double observed; /* NaN with two grids, or if they agree to round-off */
    double lasting;  /* to count on from the fine grid onward */
} field_order;

/* How many times wider the coarse cells are, in the direction with the most. */
double width_ratio(const cweno_solver *fine, const cweno_solver *coarse);

/* `near` compares `fine` with `half`, and `far` that with `quarter`, which may be NULL. Each has an
 * entry per field. Collective in a team. */
void find_orders(cweno_solver *fine, cweno_solver *half, const cweno_solver *quarter,
                 const field_sums *near, const field_sums *far, field_order *orders);

#endif
