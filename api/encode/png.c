/* A picture: a title over a grid of panels, one for each field. Its size in pixels is bounded, so
 * unlike the other formats it is held in memory. */
#include <math.h>
#include <stdio.h>

#include "api/encode/plot/canvas.h"
#include "api/encode/slice.h"
#include "api/encode/writer.h"
#include "api/text/utf8.h"

static const double title_height = 58, left_margin = 82, top_margin = 34, bottom_margin = 50;
static const double max_pixels = 5e6, max_aspect = 8;

typedef struct {
    double plot_width, plot_height; /* inside a panel's axes */
    double panel_width, panel_height;
    int columns;
    double width, height;
    bool to_scale;
} layout;

static void shape_map(layout *page, const sampler *samples) {
    plot_range x = plot_domain(samples, 0), y = plot_domain(samples, 1);
    double true_aspect = (x.high - x.low) / (y.high - y.low);
    double aspect = fmin(fmax(true_aspect, 1 / max_aspect), max_aspect);
    double side = samples->selection.field_count == 1 ? 520 : 320;
    page->plot_width = round(side * sqrt(aspect));
    page->plot_height = round(side / sqrt(aspect));
    page->to_scale = aspect == true_aspect;
}

/* Seeks a page somewhat wider than high, with few empty places. */
static int choose_columns(const layout *page, int panels) {
    int best = 1;
    double least = INFINITY;
    for (int columns = 1; columns <= panels; columns++) {
        int rows = (panels + columns - 1) / columns;
        double aspect = columns * page->panel_width / (rows * page->panel_height);
        double cost = fabs(log(aspect / 1.8)) + 3.0 * (rows * columns - panels) / panels;
        if (cost < least) {
            least = cost;
            best = columns;
        }
    }
    return best;
}

static layout lay_out(const sampler *samples) {
    int panels = samples->selection.field_count;
    bool map = samples->dimensions == 2;
    layout page = {.plot_width = panels == 1 ? 680 : 420,
                   .plot_height = panels == 1 ? 380 : 240,
                   .to_scale = true};
    if (map)
        shape_map(&page, samples);
    page.panel_width = left_margin + page.plot_width + (map ? 108 : 24);
    page.panel_height = top_margin + page.plot_height + bottom_margin;
    page.columns = choose_columns(&page, panels);
    int rows = (panels + page.columns - 1) / page.columns;
    page.width = fmax(page.columns * page.panel_width, 520);
    page.height = title_height + rows * page.panel_height + 4;
    return page;
}

static void draw_title(const plot_canvas *canvas, const layout *page, const sampler *samples) {
    static const char *const captions[] = {[CWENO_AVERAGES] = "Cell averages",
                                           [CWENO_POINTS] = "Centre values",
                                           [CWENO_WEIGHTS] = "Weights",
                                           [CWENO_EXACT_AVERAGES] = "Exact cell averages",
                                           [CWENO_EXACT_POINTS] = "Exact centre values"};
    const cweno_grid *grid = &samples->source.problem->grid;
    const encode_slice *slice = &samples->selection.slice;
    const char *across = encode_direction_name(slice->direction);
    text_buffer line = {0};
    text_printf(&line, "%s at t = %.6g", captions[samples->selection.quantity], samples->time);
    if (slice->cuts)
        text_printf(&line, " and %s = %.6g", across, sampler_slice_position(samples));
    for (int direction = 0; direction < grid->dimensions; direction++)
        text_printf(&line, "%s%d", direction ? " \u00d7 " : ", ", grid->cells[direction]);
    text_add(&line, " cells");
    if (samples->selection.stride > 1)
        text_printf(&line, ", stride %d", samples->selection.stride);
    if (!page->to_scale)
        text_add(&line, ", not to scale");
    if (samples->selection.logarithmic)
        text_add(&line, ", log scale");
    if (samples->source.failure_located)
        text_add(&line, "; the run failed at the red mark");
    if (samples->source.failure_located && slice->cuts)
        text_printf(&line, ", at %s = %.4g", across,
                    samples->source.failure_position[slice->direction]);

    char name[256];
    const char *given = samples->source.name;
    given = given && *given ? given : "cweno";
    size_t length = utf8_prefix(given, sizeof name - 1);
    for (size_t i = 0; i < length; i++)
        name[i] = (char)((unsigned char)given[i] < ' ' ? ' ' : given[i]);
    name[length] = '\0';
    plot_style style = {.size = 17, .colour = PLOT_INK, .bold = true};
    style.max_width = page->width - left_margin;
    plot_text(canvas, left_margin, 24, style, name);
    plot_text(canvas, left_margin, 45, (plot_style){.size = 12, .colour = PLOT_MUTED},
              text_string(&line));
    text_free(&line);
}

static bool draw(plot_canvas *canvas, const layout *page, sampler *samples, encode_error *error) {
    cairo_font_options_t *font = cairo_font_options_create();
    cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(font, CAIRO_HINT_STYLE_SLIGHT);
    cairo_set_font_options(canvas->pen, font);
    cairo_font_options_destroy(font);
    cairo_scale(canvas->pen, canvas->zoom, canvas->zoom);
    cairo_set_line_join(canvas->pen, CAIRO_LINE_JOIN_ROUND);
    cairo_set_line_cap(canvas->pen, CAIRO_LINE_CAP_ROUND);
    plot_set_colour(canvas, PLOT_PAPER);
    cairo_paint(canvas->pen);

    draw_title(canvas, page, samples);
    for (int field = 0; field < samples->selection.field_count; field++) {
        int column = field % page->columns, row = field / page->columns;
        plot_box box = {column * page->panel_width + left_margin,
                        title_height + row * page->panel_height + top_margin, page->plot_width,
                        page->plot_height};
        if (!(samples->dimensions == 2 ? plot_map : plot_line)(canvas, box, samples, field, error))
            return false;
        plot_failure(canvas, box, samples);
    }
    return true;
}

static cairo_status_t append(void *context, const unsigned char *bytes, unsigned int size) {
    text_buffer *out = context;
    text_append(out, bytes, size);
    return out->failed ? CAIRO_STATUS_NO_MEMORY : CAIRO_STATUS_SUCCESS;
}

static bool png_open(encoder *stream, encode_error *error) {
    layout page = lay_out(&stream->samples);
    double zoom = fmin(1.5, sqrt(max_pixels / (page.width * page.height)));
    cairo_surface_t *surface = cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, (int)ceil(page.width * zoom), (int)ceil(page.height * zoom));
    plot_canvas canvas = {.pen = cairo_create(surface), .zoom = zoom};
    bool drawn = draw(&canvas, &page, &stream->samples, error);
    cairo_status_t status = cairo_status(canvas.pen);
    if (drawn && status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(surface, append, &stream->out);
    cairo_destroy(canvas.pen);
    cairo_surface_destroy(surface);
    sampler_release_frame(&stream->samples);
    stream->size = (int64_t)stream->out.length;
    return drawn && (status == CAIRO_STATUS_SUCCESS ||
                     encode_fail(error, ENCODE_FAILED, "the picture could not be drawn: %s",
                                 cairo_status_to_string(status)));
}

const encode_writer encode_png_writer = {.open = png_open};
