/* The colour maps, as 0xRRGGBB. */
#ifndef CWENO_API_PLOT_COLOURS_H
#define CWENO_API_PLOT_COLOURS_H

#include <stdint.h>

enum { PLOT_COLOURS = 256 };

/* From dark violet through blue and green to light yellow. Lightness rises in equal steps. */
void plot_colour_map(uint32_t colours[PLOT_COLOURS]);
/* From blue through white to brown. Lightness falls alike to both sides of the middle. */
void plot_diverging_map(uint32_t colours[PLOT_COLOURS]);

#endif
