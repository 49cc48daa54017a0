/* The map is a spiral in Björn Ottosson's Oklab space, where distance is perceived difference,
 * cut into arcs of equal length. Its chroma keeps it inside the sRGB gamut. */
#include "api/encode/plot/colours.h"

#include <math.h>

typedef struct {
    double lightness, a, b;
} oklab;

enum { ARCS = 8 * PLOT_COLOURS };

static oklab spiral(double t) {
    double hue = (305 - 203 * t) * M_PI / 180;
    double chroma = 0.092 + 0.25 * (t - 0.42) * (t - 0.42);
    return (oklab){0.27 + 0.655 * t, chroma * cos(hue), chroma * sin(hue)};
}

static double arc_length(int arc) {
    oklab from = spiral((double)arc / ARCS), to = spiral((arc + 1.0) / ARCS);
    return hypot(to.lightness - from.lightness, hypot(to.a - from.a, to.b - from.b));
}

static uint32_t channel(double linear) {
    double encoded = linear <= 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
    return (uint32_t)lround(255 * fmin(fmax(encoded, 0), 1));
}

static uint32_t to_srgb(oklab colour) {
    double l = pow(colour.lightness + 0.3963377774 * colour.a + 0.2158037573 * colour.b, 3);
    double m = pow(colour.lightness - 0.1055613458 * colour.a - 0.0638541728 * colour.b, 3);
    double s = pow(colour.lightness - 0.0894841775 * colour.a - 1.2914855480 * colour.b, 3);
    return channel(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s) << 16 |
           channel(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s) << 8 |
           channel(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s);
}

void plot_colour_map(uint32_t colours[PLOT_COLOURS]) {
    double total = 0, walked = 0;
    for (int arc = 0; arc < ARCS; arc++)
        total += arc_length(arc);
    for (int k = 0, arc = 0; k < PLOT_COLOURS; k++) {
        while (arc < ARCS && walked < total * k / (PLOT_COLOURS - 1))
            walked += arc_length(arc++);
        colours[k] = to_srgb(spiral((double)arc / ARCS));
    }
}
