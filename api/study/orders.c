/* Richardson's model: the error on a grid of width h is C h^p. Three grids give p. */
#include "api/study/orders.h"

#include <math.h>

/* Below this order the model would make a huge error of a small difference, on no evidence. */
static const double least_trusted_order = 0.25;

void study_observed_orders(const double *widths, const double *errors, int count, double *orders) {
    for (int k = 0; k < count; k++) {
        double order = k ? log(errors[k - 1] / errors[k]) / log(widths[k - 1] / widths[k]) : NAN;
        orders[k] = isfinite(order) ? order : NAN;
    }
}

/* (h0^p - h1^p) / (h1^p - h2^p), which rises with p. */
static double difference_ratio(const double widths[3], double order) {
    return expm1(order * log(widths[0] / widths[1])) / -expm1(order * log(widths[2] / widths[1]));
}

static double order_of_three(const double widths[3], const double differences[2]) {
    /* The ends are uneven so that no midpoint is 0, where the ratio is 0/0. */
    double ratio = differences[0] / differences[1], low = -40, high = 41;
    if (!(ratio > difference_ratio(widths, low) && ratio < difference_ratio(widths, high)))
        return NAN;
    for (int halving = 0; halving < 48; halving++) {
        double middle = (low + high) / 2;
        *(difference_ratio(widths, middle) < ratio ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

void study_estimate(const double *widths, const double *differences, int count, double *errors,
                    double *orders) {
    for (int k = 0; k < count; k++)
        orders[k] = errors[k] = NAN;
    for (int k = 1; k < count - 1; k++)
        orders[k] = order_of_three(widths + k - 1, differences + k - 1);
    for (int k = 0; k < count - 1; k++) {
        double order = orders[k ? k : 1];
        errors[k] = differences[k];
        if (!(order >= least_trusted_order))
            continue;
        double shrink = pow(widths[k + 1] / widths[k], order);
        errors[k] /= 1 - shrink;
        if (k == count - 2) {
            errors[k + 1] = errors[k] * shrink;
            orders[k + 1] = order;
        }
    }
}
