/* Orders of convergence, and errors estimated from the differences between grids.
 * Grids run from coarse to fine; `widths` are their cell widths in any one unit. What cannot be
 * known is NaN. */
#ifndef CWENO_STUDY_ORDERS_H
#define CWENO_STUDY_ORDERS_H

/* orders[k] is that between grids k - 1 and k. */
void study_observed_orders(const double *widths, const double *errors, int count, double *orders);

/* differences[k] is that between grids k and k + 1. */
void study_estimate(const double *widths, const double *differences, int count, double *errors,
                    double *orders);

#endif
