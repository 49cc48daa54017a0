/* The range of an axis or a colour bar, and round numbers to mark on it. */
#ifndef CWENO_API_PLOT_SCALE_H
#define CWENO_API_PLOT_SCALE_H

#include <stdbool.h>

/* Of the finite values seen. It starts as plot_range_empty(). */
typedef struct {
    double low, high;
    bool gaps;        /* some value was not finite */
    bool logarithmic; /* the values are logarithms to base 10, and ticks show what they stand for */
} plot_range;

plot_range plot_range_empty(void);
void plot_range_include(plot_range *range, const double *values, int count);

/* Gives a range that is empty, or constant but for round-off, a width; and adds `margin` of the
 * width at each end of any other. */
plot_range plot_range_widen(plot_range range, double margin);

/* Whether it reaches clearly to both sides of 0, and not just by an undershoot. */
bool plot_range_is_signed(const plot_range *range);

/* 0 at the low end and 1 at the high end. */
double plot_range_fraction(const plot_range *range, double value);

enum { PLOT_MAX_TICKS = 16, PLOT_LABEL_SIZE = 40 };

typedef struct {
    int count;
    double fractions[PLOT_MAX_TICKS];
    char labels[PLOT_MAX_TICKS][PLOT_LABEL_SIZE];
    char offset[PLOT_LABEL_SIZE]; /* such as "+100000", to be added to the labels; or empty */
} plot_ticks;

/* About `wanted` ticks, for a range that has a width. */
plot_ticks plot_ticks_for(const plot_range *range, double wanted);

#endif
