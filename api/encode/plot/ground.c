#include "api/encode/plot/ground.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/encode/writer.h"

/* Of the greatest depth. Water that recedes leaves a film. */
static const double dry_share = 1e-4;

static int bottom_field(const cweno_problem *problem) {
    int field = cweno_field_count(problem) - 1;
    while (field > 0 && strcmp(cweno_field_name(problem, field), "bottom") != 0)
        field--;
    return field;
}

bool plot_ground_read(plot_ground *ground, int row, encode_error *error) {
    sampler *samples = ground->samples;
    const cweno_problem *problem = samples->source.problem;
    const cweno_quantity quantity =
        samples->selection.quantity == CWENO_POINTS ? CWENO_POINTS : CWENO_AVERAGES;
    if (!ground->shows_land && !problem->solid)
        return true;
    if (!sampler_read(samples, quantity, 0, row, ground->first_variable, error) ||
        (ground->shows_land &&
         !sampler_read(samples, quantity, bottom_field(problem), row, ground->bottom, error)))
        return false;
    for (int i = 0; i < samples->size[0]; i++) {
        const double value = ground->first_variable[i];
        ground->cover[i] = isnan(value)                                 ? COVER_SOLID
                           : ground->shows_land && value <= ground->dry ? COVER_LAND
                                                                        : COVER_FLUID;
        ground->seen[ground->cover[i]] = true;
    }
    return true;
}

static bool measure_water(plot_ground *ground, encode_error *error) {
    const sampler *samples = ground->samples;
    plot_range depths = plot_range_empty();
    for (int row = 0; row < samples->size[1]; row++) {
        if (!plot_ground_read(ground, row, error))
            return false;
        plot_range_include(&depths, ground->first_variable, samples->size[0]);
        plot_range_include(&ground->heights, ground->bottom, samples->size[0]);
    }
    ground->dry = dry_share * fmax(depths.high, 0);
    return true;
}

bool plot_ground_open(plot_ground *ground, sampler *samples, int field, encode_error *error) {
    const cweno_problem *problem = samples->source.problem;
    const cweno_quantity quantity = samples->selection.quantity;
    const size_t columns = sampler_row_room(samples);
    const bool has_bottom =
        problem->equation.bottom && (quantity == CWENO_AVERAGES || quantity == CWENO_POINTS);
    const bool is_surface = has_bottom && strcmp(samples->names[field], "surface") == 0;
    *ground = (plot_ground){.samples = samples,
                            .shows_land =
                                samples->dimensions == 1
                                    ? is_surface && !samples->selection.logarithmic
                                    : has_bottom && strcmp(samples->names[field], "bottom") != 0,
                            .heights = plot_range_empty(),
                            .cover = calloc(columns, sizeof *ground->cover),
                            .first_variable = calloc(columns, sizeof(double)),
                            .bottom = calloc(columns, sizeof(double))};
    if (!ground->cover || !ground->first_variable || !ground->bottom)
        return encode_no_memory(error);
    return !ground->shows_land || measure_water(ground, error);
}

void plot_ground_close(plot_ground *ground) {
    free(ground->cover);
    free(ground->first_variable);
    free(ground->bottom);
}

uint32_t plot_land_colour(const plot_ground *ground, double height) {
    static const uint32_t lowest = 0x9c8660, highest = 0xeee2c9;
    const plot_range range = plot_range_widen(ground->heights, 0);
    const double share = fmin(fmax(plot_range_fraction(&range, height), 0), 1);
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8)
        colour |= (uint32_t)lround((1 - share) * (lowest >> shift & 0xff) +
                                   share * (highest >> shift & 0xff))
                  << shift;
    return colour;
}

plot_remark plot_ground_remark(const plot_ground *ground, const char *gaps) {
    const char *const parts[] = {gaps, ground->seen[COVER_SOLID] ? "grey: solid" : NULL,
                                 !ground->shows_land                ? NULL
                                 : ground->samples->dimensions == 1 ? "sand: the bottom"
                                 : ground->seen[COVER_LAND]         ? "sand: dry land"
                                                                    : NULL};
    plot_remark remark = {""};
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++) {
        const size_t used = strlen(remark.text);
        if (parts[k])
            snprintf(remark.text + used, sizeof remark.text - used, "%s%s", used ? "; " : "",
                     parts[k]);
    }
    return remark;
}
