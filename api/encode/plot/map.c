/* A 2D field or a slice as a colour map with its second axis upward, and its colour bar. */
#include <math.h>
#include <stdlib.h>

#include "api/encode/plot/canvas.h"
#include "api/encode/plot/colours.h"
#include "api/encode/plot/ground.h"
#include "api/encode/writer.h"

/* The cells of one pixel, by their cover. A sum is not finite if one of its cells is not. */
typedef struct {
    double sums[COVERS]; /* of the field over fluid, and of the bottom over land */
    int cells[COVERS];
} tile;

/* The field on at most one tile for each pixel. The range is that of the cells of fluid. */
typedef struct {
    int size[2];
    tile *all;
    plot_range range;
    const uint32_t *colours;
    plot_ground ground;
} mosaic;

static int first_cell(int index, int tiles, int cells) {
    return (int)((int64_t)index * cells / tiles);
}

/* So that no sum overflows. */
static const double sum_scale = 0x1p-32;

static void add_row(mosaic *tiles, tile *row, const double *values, int cells) {
    const plot_ground *ground = &tiles->ground;
    for (int i = 0, cell = 0; i < tiles->size[0]; i++)
        for (int end = first_cell(i + 1, tiles->size[0], cells); cell < end; cell++) {
            const int cover = ground->cover[cell];
            row[i].sums[cover] +=
                sum_scale * (cover == COVER_FLUID ? values : ground->bottom)[cell];
            row[i].cells[cover]++;
            if (cover == COVER_FLUID)
                plot_range_include(&tiles->range, values + cell, 1);
        }
}

static bool gather(mosaic *tiles, sampler *samples, int field, encode_error *error) {
    for (int j = 0, row = 0; j < tiles->size[1]; j++)
        for (int end = first_cell(j + 1, tiles->size[1], samples->size[1]); row < end; row++) {
            const double *values = sampler_row(samples, field, row, error);
            if (!values || !plot_ground_read(&tiles->ground, row, error))
                return false;
            add_row(tiles, tiles->all + (size_t)j * (size_t)tiles->size[0], values,
                    samples->size[0]);
        }
    return true;
}

static double mean_of(const tile *own, plot_cover cover) {
    return own->sums[cover] / own->cells[cover] / sum_scale;
}

/* A wall or a stream that is thinner than a pixel still shows. */
static uint32_t colour_of(const mosaic *tiles, const tile *own) {
    if (own->cells[COVER_SOLID])
        return PLOT_SOLID;
    if (!own->cells[COVER_FLUID])
        return plot_land_colour(&tiles->ground, mean_of(own, COVER_LAND));
    const double value = mean_of(own, COVER_FLUID);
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
    const tile *next = tiles->all;
    for (int j = rows - 1; pixels && j >= 0; j--)
        for (int i = 0; i < columns; i++)
            pixels[(size_t)j * pitch + (size_t)i] = colour_of(tiles, next++);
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
    tile steps[PLOT_COLOURS];
    for (int k = 0; k < PLOT_COLOURS; k++)
        steps[k] = (tile){.sums[COVER_FLUID] = sum_scale * k, .cells[COVER_FLUID] = 1};
    mosaic ramp = {.size = {1, PLOT_COLOURS},
                   .all = steps,
                   .range.high = PLOT_COLOURS - 1,
                   .colours = tiles->colours};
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
    plot_heading(canvas, box, samples->names[field],
                 plot_ground_remark(&tiles->ground, tiles->range.gaps ? gaps : NULL).text);
    if (!paint(canvas, box, sampled_extent(samples, box), tiles))
        return false;
    plot_range x = plot_domain(samples, 0), y = plot_domain(samples, 1);
    plot_axis(canvas, box, PLOT_BELOW, &x, sampler_axis_name(samples, 0), false);
    plot_axis(canvas, box, PLOT_LEFT, &y, sampler_axis_name(samples, 1), false);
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
    tiles.all = calloc((size_t)tiles.size[0] * (size_t)tiles.size[1], sizeof *tiles.all);
    if (!tiles.all)
        return encode_no_memory(error);
    bool done = plot_ground_open(&tiles.ground, samples, field, error) &&
                gather(&tiles, samples, field, error);
    if (done) {
        choose_colours(&tiles, samples, colours);
        done = draw(canvas, box, samples, field, &tiles) || encode_no_memory(error);
    }
    plot_ground_close(&tiles.ground);
    free(tiles.all);
    return done;
}
