/* The colour map: from dark violet through blue and green to light yellow. */
#ifndef CWENO_API_PLOT_COLOURS_H
#define CWENO_API_PLOT_COLOURS_H

#include <stdint.h>

enum { PLOT_COLOURS = 256 };

/* As 0xRRGGBB. Lightness rises in equal steps. */
void plot_colour_map(uint32_t colours[PLOT_COLOURS]);

#endif
