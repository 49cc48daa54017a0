/* What a picture shows in place of a field's values: solids, and dry land. */
#ifndef CWENO_API_PLOT_GROUND_H
#define CWENO_API_PLOT_GROUND_H

#include "api/encode/plot/scale.h"
#include "api/encode/sampler.h"

typedef enum { COVER_FLUID, COVER_LAND, COVER_SOLID, COVERS } plot_cover;

enum { PLOT_SOLID = 0x52606d, PLOT_LAND = 0xcdb58c, PLOT_WATER = 0xd3e5f8 };

typedef struct {
    sampler *samples;
    bool shows_land;    /* with the field that is drawn */
    double dry;         /* the depth up to which a cell is land */
    plot_range heights; /* of the bottom */
    bool seen[COVERS];  /* in the rows so far */

    /* Of the last row read. `bottom` is there if land is shown. */
    unsigned char *cover;
    double *first_variable, *bottom;
} plot_ground;

/* Close it whether or not this succeeds. */
bool plot_ground_open(plot_ground *ground, sampler *samples, int field, encode_error *error);
void plot_ground_close(plot_ground *ground);
bool plot_ground_read(plot_ground *ground, int row, encode_error *error);

/* Lighter where it is higher. */
uint32_t plot_land_colour(const plot_ground *ground, double height);

/* A key to the colours that were seen, after `gaps` unless that is NULL. */
typedef struct {
    char text[96];
} plot_remark;
plot_remark plot_ground_remark(const plot_ground *ground, const char *gaps);

#endif
