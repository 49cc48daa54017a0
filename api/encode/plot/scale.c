/* Widths are taken in halves throughout, so that a range from -1e308 to 1e308 does not overflow. */
#include "api/encode/plot/scale.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

plot_range plot_range_empty(void) { return (plot_range){.low = INFINITY, .high = -INFINITY}; }

void plot_range_include(plot_range *range, const double *values, int count) {
    plot_range seen = *range;
    for (int i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            seen.gaps = true;
            continue;
        }
        seen.low = values[i] < seen.low ? values[i] : seen.low;
        seen.high = values[i] > seen.high ? values[i] : seen.high;
    }
    *range = seen;
}

static double half_width(const plot_range *range) { return range->high / 2 - range->low / 2; }
static double magnitude(const plot_range *range) {
    return fmax(fabs(range->low), fabs(range->high));
}

plot_range plot_range_widen(plot_range range, double margin) {
    const double smallest = 1e-290, round_off = 1e-13;
    if (range.low > range.high)
        range.low = range.high = 0;
    double size = magnitude(&range), extra = 2 * margin * half_width(&range);
    if (size < smallest)
        extra = 1;
    else if (half_width(&range) < round_off * size)
        extra = size / 10;
    range.low = fmax(range.low - extra, -DBL_MAX);
    range.high = fmin(range.high + extra, DBL_MAX);
    return range;
}

bool plot_range_is_signed(const plot_range *range) {
    return !range->logarithmic && fmin(-range->low, range->high) > 0.05 * magnitude(range);
}

double plot_range_fraction(const plot_range *range, double value) {
    return (value / 2 - range->low / 2) / half_width(range);
}

/* The nearest of 1, 2 and 5 times a power of ten. */
static double round_step(double rough) {
    double power = pow(10, floor(log10(rough))), leading = rough / power;
    return power * (leading < 1.5 ? 1 : leading < 3.3 ? 2 : leading < 7.5 ? 5 : 10);
}

static int decade(double value) { return (int)floor(log10(value) + 1e-9); }

/* The labels of one axis share their exponent and their number of decimals. */
static void write_label(char *label, double value, double step, double size) {
    int exponent = size < 1e6 && step > 0.9e-4 ? 0 : decade(size);
    int decimals = exponent > decade(step) ? exponent - decade(step) : 0;
    if (exponent == 0)
        snprintf(label, PLOT_LABEL_SIZE, "%.*f", decimals, value);
    else if (value == 0)
        snprintf(label, PLOT_LABEL_SIZE, "0");
    else
        snprintf(label, PLOT_LABEL_SIZE, "%.*fe%d", decimals, value / pow(10, exponent), exponent);
}

static plot_ticks linear_ticks(const plot_range *range, double wanted) {
    plot_ticks ticks = {0};
    double step = round_step(half_width(range) / fmin(fmax(wanted, 2.5), 9) * 2);
    double offset = 0;
    /* Labels that would differ only after the fifth digit are counted from a round number. */
    if (magnitude(range) / step > 1e5) {
        double coarse = pow(10, decade(step) + 2);
        offset = round(range->low / coarse) * coarse;
        snprintf(ticks.offset, sizeof ticks.offset, "%+.15g", offset);
    }
    plot_range shifted = {.low = range->low - offset, .high = range->high - offset};
    double first = ceil(shifted.low / step - 1e-6);
    for (; ticks.count < PLOT_MAX_TICKS; ticks.count++) {
        double value = (first + ticks.count) * step;
        double fraction = plot_range_fraction(&shifted, value);
        if (!(fraction <= 1 + 1e-6))
            break;
        ticks.fractions[ticks.count] = fraction;
        write_label(ticks.labels[ticks.count], value, step, magnitude(&shifted));
    }
    return ticks;
}

/* Powers of ten; over few of those, also their doubles and fivefolds. */
static plot_ticks decade_ticks(const plot_range *range, double wanted) {
    static const int leads[] = {1, 2, 5};
    plot_ticks ticks = {0};
    double span = range->high - range->low;
    int step = (int)ceil(span / fmin(fmax(wanted, 2.5), 9)), lead_count = span < 2.5 ? 3 : 1;
    for (int power = step * (int)floor(range->low / step); power <= range->high; power += step) {
        for (int k = 0; k < lead_count && ticks.count < PLOT_MAX_TICKS; k++) {
            double fraction = plot_range_fraction(range, power + log10(leads[k]));
            if (fraction < -1e-6 || fraction > 1 + 1e-6)
                continue;
            char *label = ticks.labels[ticks.count];
            if (power >= -3 && power <= 3)
                snprintf(label, PLOT_LABEL_SIZE, "%g", leads[k] * pow(10, power));
            else
                snprintf(label, PLOT_LABEL_SIZE, "%de%d", leads[k], power);
            ticks.fractions[ticks.count++] = fraction;
        }
    }
    return ticks;
}

plot_ticks plot_ticks_for(const plot_range *range, double wanted) {
    if (!range->logarithmic)
        return linear_ticks(range, wanted);
    plot_range plain = {.low = pow(10, range->low), .high = fmin(pow(10, range->high), DBL_MAX)};
    if (range->high - range->low >= 1 || !(plain.low > 1e-290 && plain.low < plain.high))
        return decade_ticks(range, wanted);
    plot_ticks ticks = linear_ticks(&plain, wanted);
    for (int k = 0; k < ticks.count; k++) {
        double value = plain.low + ticks.fractions[k] * (plain.high - plain.low);
        ticks.fractions[k] = plot_range_fraction(range, log10(value));
    }
    return ticks;
}
