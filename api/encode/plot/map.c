/* A 2D field as a colour map with y upward, and its colour bar. */
#include <math.h>
#include <stdlib.h>

#include "api/encode/plot/canvas.h"
#include "api/encode/plot/colours.h"
#include "api/encode/writer.h"

/* The field on at most one tile for each pixel. A tile is the mean of its cells, and so is not
 * finite if one of them is not. The range is that of the cells. */
typedef struct {
    int size[2];
    double *means;
    plot_range range;
    const uint32_t *colours;
} mosaic;

static int first_cell(int tile, int tiles, int cells) {
    return (int)((int64_t)tile * cells / tiles);
}

static void add_row(const mosaic *tiles, double *means, const double *values, int cells, int rows) {
    for (int i = 0, first = 0; i < tiles->size[0]; i++) {
        int end = first_cell(i + 1, tiles->size[0], cells);
        double share = 1.0 / (end - first) / rows;
        for (; first < end; first++)
            means[i] += share * values[first];
    }
}

static bool gather(mosaic *tiles, sampler *samples, int field, encode_error *error) {
    for (int j = 0, row = 0; j < tiles->size[1]; j++) {
        int end = first_cell(j + 1, tiles->size[1], samples->size[1]), rows = end - row;
        for (; row < end; row++) {
            const double *values = sampler_row(samples, field, row, error);
            if (!values)
                return false;
            plot_range_include(&tiles->range, values, samples->size[0]);
            add_row(tiles, tiles->means + (size_t)j * (size_t)tiles->size[0], values,
                    samples->size[0], rows);
        }
    }
    return true;
}

static uint32_t colour_of(const mosaic *tiles, double value) {
    if (!isfinite(value))
        return PLOT_ALARM;
    double place = plot_range_fraction(&tiles->range, value) * (PLOT_COLOURS - 1) + 0.5;
    return tiles->colours[place < 0 ? 0 : place < PLOT_COLOURS ? (int)place : PLOT_COLOURS - 1];
}

/* Stretches the tiles over `extent`, and shows the part that is inside `box`. */
static bool paint(const plot_canvas *canvas, plot_box box, plot_box extent, const mosaic *tiles) {
    int columns = tiles->size[0], rows = tiles->size[1];
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, columns, rows);
    uint32_t *pixels = (uint32_t *)cairo_image_surface_get_data(image);
    size_t pitch = (size_t)cairo_image_surface_get_stride(image) / sizeof *pixels;
    const double *mean = tiles->means;
    for (int j = rows - 1; pixels && j >= 0; j--)
        for (int i = 0; i < columns; i++)
            pixels[(size_t)j * pitch + (size_t)i] = colour_of(tiles, *mean++);
    cairo_surface_mark_dirty(image);

    cairo_t *pen = canvas->pen;
    cairo_save(pen);
    cairo_rectangle(pen, box.left, box.top, box.width, box.height);
    cairo_translate(pen, extent.left, extent.top);
    cairo_scale(pen, extent.width / columns, extent.height / rows);
    cairo_set_source_surface(pen, image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(pen), CAIRO_FILTER_NEAREST);
    cairo_pattern_set_extend(cairo_get_source(pen), CAIRO_EXTEND_PAD);
    cairo_fill(pen);
    cairo_restore(pen);
    cairo_surface_destroy(image);
    return pixels != NULL;
}

static bool colour_bar(const plot_canvas *canvas, plot_box box, const mosaic *tiles) {
    double steps[PLOT_COLOURS];
    for (int k = 0; k < PLOT_COLOURS; k++)
        steps[k] = k;
    mosaic ramp = {{1, PLOT_COLOURS}, steps, {.low = 0, .high = PLOT_COLOURS - 1}, tiles->colours};
    plot_box bar = {box.left + box.width + 14, box.top, 14, box.height};
    bool painted = paint(canvas, bar, bar, &ramp);
    plot_axis(canvas, bar, PLOT_RIGHT, &tiles->range, "", false);
    plot_outline(canvas, bar);
    return painted;
}

/* Where the samples lie. With a stride that is not quite the domain. */
static plot_box sampled_extent(const sampler *samples, plot_box box) {
    double start[2] = {0, 0}, length[2] = {1, 1};
    for (int direction = 0; direction < 2; direction++) {
        if (samples->size[direction] == 1)
            continue;
        plot_range domain = plot_domain(samples, direction);
        start[direction] = plot_range_fraction(&domain, sampler_origin(samples, direction));
        length[direction] = sampler_spacing(samples, direction) * samples->size[direction] /
                            (domain.high - domain.low);
    }
    return (plot_box){box.left + start[0] * box.width,
                      box.top + (1 - start[1] - length[1]) * box.height, length[0] * box.width,
                      length[1] * box.height};
}

/* A signed field has 0 in the middle of a map that diverges. */
static void choose_colours(mosaic *tiles, const sampler *samples, uint32_t colours[PLOT_COLOURS]) {
    plot_range *range = &tiles->range;
    range->logarithmic = samples->selection.logarithmic;
    if (plot_range_is_signed(range)) {
        range->high = fmax(-range->low, range->high);
        range->low = -range->high;
        plot_diverging_map(colours);
    } else {
        plot_colour_map(colours);
    }
    *range = plot_shown_range(samples, *range, 0);
}

static bool draw(const plot_canvas *canvas, plot_box box, const sampler *samples, int field,
                 const mosaic *tiles) {
    const char *gaps = samples->selection.logarithmic ? "red: not above 0" : "red: not finite";
    plot_heading(canvas, box, samples->names[field], tiles->range.gaps ? gaps : "");
    if (!paint(canvas, box, sampled_extent(samples, box), tiles))
        return false;
    plot_range x = plot_domain(samples, 0), y = plot_domain(samples, 1);
    plot_axis(canvas, box, PLOT_BELOW, &x, "x", false);
    plot_axis(canvas, box, PLOT_LEFT, &y, "y", false);
    plot_outline(canvas, box);
    return colour_bar(canvas, box, tiles);
}

bool plot_map(const plot_canvas *canvas, plot_box box, sampler *samples, int field,
              encode_error *error) {
    uint32_t colours[PLOT_COLOURS];
    mosaic tiles = {.size = {(int)fmin(samples->size[0], round(box.width * canvas->zoom)),
                             (int)fmin(samples->size[1], round(box.height * canvas->zoom))},
                    .range = plot_range_empty(),
                    .colours = colours};
    tiles.means = calloc((size_t)tiles.size[0] * (size_t)tiles.size[1], sizeof(double));
    if (!tiles.means)
        return encode_no_memory(error);
    bool done = gather(&tiles, samples, field, error);
    if (done) {
        choose_colours(&tiles, samples, colours);
        done = draw(canvas, box, samples, field, &tiles) || encode_no_memory(error);
    }
    free(tiles.means);
    return done;
}
