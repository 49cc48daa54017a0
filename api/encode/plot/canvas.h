/* Text, axes and panels of a picture. Lengths are in points, of which a pixel may be a fraction. */
#ifndef CWENO_API_PLOT_CANVAS_H
#define CWENO_API_PLOT_CANVAS_H

#include <cairo.h>

#include "api/encode/plot/scale.h"
#include "api/encode/sampler.h"

typedef struct {
    cairo_t *pen;
    double zoom; /* pixels to the point */
} plot_canvas;

typedef struct {
    double left, top, width, height;
} plot_box;

typedef struct {
    double size;
    uint32_t colour;
    double align; /* 0 puts the left end at the point, 1 the right end */
    bool bold;
    double max_width; /* 0 for any; longer text is cut */
} plot_style;

enum { PLOT_INK = 0x1f2933, PLOT_MUTED = 0x616e7c, PLOT_RULE = 0xe4e7eb, PLOT_PAPER = 0xffffff };
enum { PLOT_ALARM = 0xe03131 };

void plot_set_colour(const plot_canvas *canvas, uint32_t colour);
/* Centred on `y`. Returns the width. */
double plot_text(const plot_canvas *canvas, double x, double y, plot_style style, const char *text);

typedef enum { PLOT_BELOW, PLOT_LEFT, PLOT_RIGHT } plot_side;

/* Ticks and their labels along one side of `box`; with `rules`, also lines across it. */
void plot_axis(const plot_canvas *canvas, plot_box box, plot_side side, const plot_range *range,
               const char *title, bool rules);
void plot_outline(const plot_canvas *canvas, plot_box box);
/* Above the box: the field's name, then a remark. */
void plot_heading(const plot_canvas *canvas, plot_box box, const char *name, const char *remark);

/* Where the run failed, if it did: a dashed line in 1D and a ring in 2D. */
void plot_failure(const plot_canvas *canvas, plot_box box, const sampler *samples);
/* The range that a panel shows, for the range of its values. */
plot_range plot_shown_range(const sampler *samples, plot_range values, double margin);

/* Each draws one field in and around `box`. */
bool plot_line(const plot_canvas *canvas, plot_box box, sampler *samples, int field,
               encode_error *error);
bool plot_map(const plot_canvas *canvas, plot_box box, sampler *samples, int field,
              encode_error *error);

/* The job's domain along one axis. */
plot_range plot_domain(const sampler *samples, int axis);

#endif
