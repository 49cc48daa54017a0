/* The map is a spiral in Björn Ottosson's Oklab space, where distance is perceived difference.
 * Lightness and hue change at steady rates, and the chroma keeps it inside the sRGB gamut. */
#include "api/encode/plot/colours.h"

#include <math.h>

typedef struct {
    double lightness, a, b;
} oklab;

static oklab spiral(double t) {
    double hue = (305 - 203 * t) * M_PI / 180;
    double chroma = 0.094 + 0.12 * (t - 0.35) * (t - 0.35);
    return (oklab){0.27 + 0.655 * t, chroma * cos(hue), chroma * sin(hue)};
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
    for (int k = 0; k < PLOT_COLOURS; k++)
        colours[k] = to_srgb(spiral(k / (PLOT_COLOURS - 1.0)));
}

void plot_diverging_map(uint32_t colours[PLOT_COLOURS]) {
    for (int k = 0; k < PLOT_COLOURS; k++) {
        double signed_size = 2 * k / (PLOT_COLOURS - 1.0) - 1, size = fabs(signed_size);
        double hue = (signed_size < 0 ? 255 : 50) * M_PI / 180;
        double chroma = 0.13 * sin(0.66 * M_PI * size);
        colours[k] = to_srgb((oklab){0.97 - 0.52 * size, chroma * cos(hue), chroma * sin(hue)});
    }
}
