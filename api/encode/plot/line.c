/* A 1D field as a line, over the exact solution where that is known, and over any ground. */
#include <math.h>

#include "api/encode/plot/canvas.h"
#include "api/encode/plot/ground.h"

enum { COMPUTED = 0x1c64c8, EXACT = 0xe8590c };
enum { EXACT_POINTS = 2000 };

typedef struct {
    const plot_canvas *canvas;
    const sampler *samples;
    plot_box box;
    plot_range x, y;
} chart;

static double x_of(const chart *view, int cell) {
    double centre = sampler_centre(view->samples, 0, cell);
    return view->box.left + plot_range_fraction(&view->x, centre) * view->box.width;
}

static double y_of(const chart *view, double value) {
    return view->box.top + (1 - plot_range_fraction(&view->y, value)) * view->box.height;
}

/* Cells that share a pixel are drawn by their extremes, so that no spike is lost and the cost does
 * not grow with the grid. A value that is not finite breaks the line. */
static void trace(const chart *view, const double *values, uint32_t colour, double width) {
    cairo_t *pen = view->canvas->pen;
    int count = view->samples->size[0];
    int group = (int)ceil(count / (2 * view->box.width * view->canvas->zoom));
    cairo_new_path(pen);
    for (int first = 0; first < count; first += group) {
        int size = count - first < group ? count - first : group;
        plot_range extremes = plot_range_empty();
        plot_range_include(&extremes, values + first, size);
        if (extremes.low <= extremes.high) {
            bool rising = values[first] < values[first + size - 1];
            double x = x_of(view, first + size / 2);
            cairo_line_to(pen, x, y_of(view, rising ? extremes.low : extremes.high));
            cairo_line_to(pen, x, y_of(view, rising ? extremes.high : extremes.low));
        }
        if (extremes.gaps)
            cairo_new_sub_path(pen);
    }
    plot_set_colour(view->canvas, colour);
    cairo_set_line_width(pen, width);
    cairo_stroke(pen);
}

static void mark_cells(const chart *view, const double *values) {
    cairo_t *pen = view->canvas->pen;
    for (int i = 0; i < view->samples->size[0]; i++) {
        if (!isfinite(values[i]))
            continue;
        cairo_arc(pen, x_of(view, i), y_of(view, values[i]), 2, 0, 2 * M_PI);
        cairo_fill(pen);
    }
}

/* From the foot of the box up to the highest value in each column of pixels. */
static void fill_below(const chart *view, const double *values, uint32_t colour) {
    cairo_t *pen = view->canvas->pen;
    const plot_box box = view->box;
    const int count = view->samples->size[0];
    const int group = (int)ceil(count / (box.width * view->canvas->zoom));
    double y = box.top + box.height;
    cairo_move_to(pen, box.left, y);
    for (int first = 0; first < count; first += group) {
        plot_range extremes = plot_range_empty();
        plot_range_include(&extremes, values + first,
                           count - first < group ? count - first : group);
        if (extremes.low <= extremes.high)
            y = y_of(view, extremes.high);
        if (first == 0)
            cairo_line_to(pen, box.left, y);
        cairo_line_to(pen, x_of(view, first), y);
    }
    cairo_line_to(pen, box.left + box.width, y);
    cairo_line_to(pen, box.left + box.width, box.top + box.height);
    plot_set_colour(view->canvas, colour);
    cairo_fill(pen);
}

static void fill_solids(const chart *view, const unsigned char *cover) {
    const plot_box box = view->box;
    const int count = view->samples->size[0];
    const double half = box.width / count / 2;
    for (int first = 0, end = 1; first < count; first = end++) {
        while (end < count && cover[end] == cover[first])
            end++;
        const double left = x_of(view, first) - half, right = x_of(view, end - 1) + half;
        if (cover[first] == COVER_SOLID)
            cairo_rectangle(view->canvas->pen, left, box.top, fmax(right - left, 1), box.height);
    }
    plot_set_colour(view->canvas, PLOT_SOLID);
    cairo_fill(view->canvas->pen);
}

/* Returns the values that are left to draw, in place of the ground's depths. */
static const double *draw_ground(const chart *view, plot_ground *ground, const double *values) {
    if (ground->shows_land) {
        fill_below(view, values, PLOT_WATER);
        fill_below(view, ground->bottom, PLOT_LAND);
    }
    fill_solids(view, ground->cover);
    for (int i = 0; i < view->samples->size[0]; i++)
        ground->first_variable[i] = ground->cover[i] == COVER_FLUID ? values[i] : NAN;
    return ground->first_variable;
}

/* Returns where the entry to its left may end. */
static double legend_entry(const chart *view, double right, uint32_t colour, const char *name) {
    cairo_t *pen = view->canvas->pen;
    double y = view->box.top - 13;
    plot_style style = {.size = 11, .colour = PLOT_MUTED, .align = 1};
    double left = right - plot_text(view->canvas, right, y, style, name) - 22;
    plot_set_colour(view->canvas, colour);
    cairo_rectangle(pen, left, y - 1, 17, 2);
    cairo_fill(pen);
    return left - 12;
}

/* The exact solution at a point for each pixel or more, so that its shocks are sharp on any grid.
 * NULL where there is none. Close `exact` either way. */
static const double *sample_exact(sampler *exact, const sampler *samples, int field) {
    encode_selection selection = samples->selection;
    const cweno_problem *problem = samples->source.problem;
    if ((selection.quantity != CWENO_AVERAGES && selection.quantity != CWENO_POINTS) ||
        !cweno_view_has_exact(samples->view, selection.fields[field]))
        return NULL;
    selection.quantity = CWENO_EXACT_POINTS;
    selection.fields[0] = selection.fields[field];
    selection.field_count = 1;
    if (encode_fits_any_grid(problem) && samples->size[0] < EXACT_POINTS) {
        selection.exact_cells = EXACT_POINTS;
        selection.stride = 1;
    }
    encode_source source = samples->source;
    encode_source_hold(&source, samples->frame.state);
    encode_error ignored;
    return sampler_open(exact, &source, &selection, &ignored) ? sampler_row(exact, 0, 0, &ignored)
                                                              : NULL;
}

static void draw(const plot_canvas *canvas, plot_box box, plot_ground *ground, int field,
                 const double *values) {
    const sampler *samples = ground->samples;
    sampler exact_samples = {0};
    const double *exact = sample_exact(&exact_samples, samples, field);
    plot_range range = plot_range_empty();
    for (int i = 0; i < samples->size[0]; i++)
        plot_range_include(&range, values + i, ground->cover[i] != COVER_SOLID);
    const char *gaps = samples->selection.logarithmic ? "gaps: not above 0" : "gaps: not finite";
    plot_heading(canvas, box, samples->names[field],
                 plot_ground_remark(ground, range.gaps ? gaps : NULL).text);
    if (ground->shows_land)
        plot_range_include(&range, ground->bottom, samples->size[0]);
    if (exact)
        plot_range_include(&range, exact, exact_samples.size[0]);

    chart view = {canvas, samples, box, plot_domain(samples, 0),
                  plot_shown_range(samples, range, 0.05)};
    plot_axis(canvas, box, PLOT_BELOW, &view.x, "x", true);
    plot_axis(canvas, box, PLOT_LEFT, &view.y, "", true);
    values = draw_ground(&view, ground, values);
    if (exact) {
        trace(&(chart){canvas, &exact_samples, box, view.x, view.y}, exact, EXACT, 1.3);
        legend_entry(&view, legend_entry(&view, box.left + box.width, EXACT, "exact"), COMPUTED,
                     "computed");
    }
    sampler_close(&exact_samples);
    bool sparse = box.width / samples->size[0] >= 4;
    trace(&view, values, COMPUTED, sparse ? 1 : 1.6);
    if (sparse)
        mark_cells(&view, values);
    plot_outline(canvas, box);
}

bool plot_line(const plot_canvas *canvas, plot_box box, sampler *samples, int field,
               encode_error *error) {
    plot_ground ground;
    const double *values =
        plot_ground_open(&ground, samples, field, error) && plot_ground_read(&ground, 0, error)
            ? sampler_row(samples, field, 0, error)
            : NULL;
    if (values)
        draw(canvas, box, &ground, field, values);
    plot_ground_close(&ground);
    return values != NULL;
}
