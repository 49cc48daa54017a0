#include "api/encode/plot/canvas.h"

#include <math.h>
#include <stdio.h>

static const double tick_length = 4;

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define LEAKS_ARE_CHECKED
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(LEAKS_ARE_CHECKED)
#include <sanitizer/lsan_interface.h>

/* Fontconfig holds its tables by offsets, which LeakSanitizer cannot follow. */
const char *__lsan_default_suppressions(void) { return "leak:libfontconfig.so"; }
const char *__lsan_default_options(void) { return "print_suppressions=0"; }
#endif

void plot_set_colour(const plot_canvas *canvas, uint32_t colour) {
    cairo_set_source_rgb(canvas->pen, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0,
                         (colour & 255) / 255.0);
}

static double advance(cairo_t *pen, const cairo_glyph_t *glyphs, int count) {
    cairo_text_extents_t extents;
    cairo_glyph_extents(pen, glyphs, count, &extents);
    return extents.x_advance;
}

/* Text goes through glyphs because cairo_show_text() spoils the whole picture if it meets a
 * character that it holds to be invalid. Here only that text is left out. */
double plot_text(const plot_canvas *canvas, double x, double y, plot_style style,
                 const char *text) {
    cairo_t *pen = canvas->pen;
    cairo_select_font_face(pen, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                           style.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(pen, style.size);
    cairo_glyph_t *glyphs = NULL;
    int count = 0;
    if (cairo_scaled_font_text_to_glyphs(cairo_get_scaled_font(pen), 0, 0, text, -1, &glyphs,
                                         &count, NULL, NULL, NULL) != CAIRO_STATUS_SUCCESS)
        return 0;
    while (style.max_width > 0 && count > 0 && glyphs[count - 1].x + style.size > style.max_width)
        count--;
    double width = advance(pen, glyphs, count);
    cairo_save(pen);
    cairo_translate(pen, x - style.align * width, y + 0.36 * style.size);
    plot_set_colour(canvas, style.colour);
    cairo_show_glyphs(pen, glyphs, count);
    cairo_restore(pen);
    cairo_glyph_free(glyphs);
    return width;
}

/* A line one pixel wide that covers whole pixels, and so stays sharp. */
static void hairline(const plot_canvas *canvas, plot_box line, uint32_t colour) {
    double zoom = canvas->zoom;
    plot_set_colour(canvas, colour);
    cairo_rectangle(canvas->pen, round(line.left * zoom) / zoom, round(line.top * zoom) / zoom,
                    (round(line.width * zoom) + 1) / zoom, (round(line.height * zoom) + 1) / zoom);
    cairo_fill(canvas->pen);
}

void plot_outline(const plot_canvas *canvas, plot_box box) {
    hairline(canvas, (plot_box){box.left, box.top, box.width, 0}, PLOT_MUTED);
    hairline(canvas, (plot_box){box.left, box.top + box.height, box.width, 0}, PLOT_MUTED);
    hairline(canvas, (plot_box){box.left, box.top, 0, box.height}, PLOT_MUTED);
    hairline(canvas, (plot_box){box.left + box.width, box.top, 0, box.height}, PLOT_MUTED);
}

/* Centred on the point. An offset belongs to the title, where it cannot be overlooked. */
static void axis_title(const plot_canvas *canvas, double x, double y, bool below, const char *title,
                       const plot_ticks *ticks) {
    char text[2 * PLOT_LABEL_SIZE];
    bool offset = *ticks->offset;
    snprintf(text, sizeof text, "%s%s%s%s", title, offset ? " (labels " : "", ticks->offset,
             offset ? ")" : "");
    cairo_save(canvas->pen);
    cairo_translate(canvas->pen, x, y);
    if (offset && !below)
        cairo_rotate(canvas->pen, -M_PI / 2);
    plot_text(canvas, 0, 0,
              (plot_style){.size = offset ? 11 : 13, .colour = PLOT_INK, .align = 0.5}, text);
    cairo_restore(canvas->pen);
}

static void axis_below(const plot_canvas *canvas, plot_box box, const plot_range *range,
                       const char *title, bool rules) {
    plot_ticks ticks = plot_ticks_for(range, box.width / 85);
    plot_style style = {.size = 11, .colour = PLOT_INK, .align = 0.5};
    double bottom = box.top + box.height, free_from = -INFINITY;
    for (int k = 0; k < ticks.count; k++) {
        double x = box.left + ticks.fractions[k] * box.width;
        if (rules)
            hairline(canvas, (plot_box){x, box.top, 0, box.height}, PLOT_RULE);
        hairline(canvas, (plot_box){x, bottom, 0, tick_length}, PLOT_MUTED);
        /* Neighbouring labels are about equally wide, so this leaves out those that would touch. */
        if (x >= free_from)
            free_from = x + plot_text(canvas, x, bottom + 14, style, ticks.labels[k]) + 8;
    }
    axis_title(canvas, box.left + box.width / 2, bottom + 32, true, title, &ticks);
}

static void axis_beside(const plot_canvas *canvas, plot_box box, bool left, const plot_range *range,
                        const char *title, bool rules) {
    plot_ticks ticks = plot_ticks_for(range, box.height / 55);
    plot_style style = {.size = 11, .colour = PLOT_INK, .align = left};
    double edge = left ? box.left : box.left + box.width, outward = left ? -1 : 1, widest = 0;
    for (int k = 0; k < ticks.count; k++) {
        double y = box.top + (1 - ticks.fractions[k]) * box.height;
        if (rules)
            hairline(canvas, (plot_box){box.left, y, box.width, 0}, PLOT_RULE);
        hairline(canvas, (plot_box){left ? edge - tick_length : edge, y, tick_length, 0},
                 PLOT_MUTED);
        widest = fmax(widest, plot_text(canvas, edge + 7 * outward, y, style, ticks.labels[k]));
    }
    axis_title(canvas, edge + (widest + 19) * outward, box.top + box.height / 2, false, title,
               &ticks);
}

void plot_axis(const plot_canvas *canvas, plot_box box, plot_side side, const plot_range *range,
               const char *title, bool rules) {
    if (side == PLOT_BELOW)
        axis_below(canvas, box, range, title, rules);
    else
        axis_beside(canvas, box, side == PLOT_LEFT, range, title, rules);
}

void plot_heading(const plot_canvas *canvas, plot_box box, const char *name, const char *remark) {
    plot_style style = {.size = 14, .colour = PLOT_INK, .bold = true, .max_width = box.width + 60};
    double y = box.top - 14, width = plot_text(canvas, box.left, y, style, name);
    plot_text(canvas, box.left + width + 10, y + 1, (plot_style){.size = 11, .colour = PLOT_MUTED},
              remark);
}

plot_range plot_domain(const sampler *samples, int axis) {
    const cweno_grid *grid = &samples->source.problem->grid;
    const int direction = samples->directions[axis];
    return (plot_range){.low = grid->low[direction], .high = grid->high[direction]};
}

void plot_failure(const plot_canvas *canvas, plot_box box, const sampler *samples) {
    if (!samples->source.failure_located)
        return;
    cairo_t *pen = canvas->pen;
    const double *position = samples->source.failure_position;
    plot_range across = plot_domain(samples, 0);
    double x =
        box.left + plot_range_fraction(&across, position[samples->directions[0]]) * box.width;
    cairo_save(pen);
    cairo_new_path(pen);
    if (samples->dimensions == 1) {
        cairo_set_dash(pen, (double[]){5, 5}, 2, 0);
        cairo_move_to(pen, x, box.top);
        cairo_rel_line_to(pen, 0, box.height);
    } else {
        plot_range up = plot_domain(samples, 1);
        double y =
            box.top + (1 - plot_range_fraction(&up, position[samples->directions[1]])) * box.height;
        cairo_arc(pen, x, y, 9, 0, 2 * M_PI);
        plot_set_colour(canvas, PLOT_PAPER);
        cairo_set_line_width(pen, 5);
        cairo_stroke_preserve(pen);
    }
    plot_set_colour(canvas, PLOT_ALARM);
    cairo_set_line_width(pen, 2);
    cairo_stroke(pen);
    cairo_restore(pen);
}

plot_range plot_shown_range(const sampler *samples, plot_range values, double margin) {
    values.logarithmic = samples->selection.logarithmic;
    if (samples->selection.quantity == CWENO_WEIGHTS && !values.logarithmic)
        values = (plot_range){.low = 0, .high = 1, .gaps = values.gaps};
    return plot_range_widen(values, margin);
}
