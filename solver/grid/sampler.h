/* Functions of position and time that a problem gives (initial data, inflow, exact solutions), as
 * values at cell centres and as cell averages. */
#ifndef CWENO_SAMPLER_H
#define CWENO_SAMPLER_H

#include "grid/axis.h"
#include "grid/cell_mean.h"

/* Rows of coordinates, padded. */
typedef struct {
    int count;
    const double *x, *y, *z, *t;
} points;

/* Of a block with a row for each axis. */
static inline points points_in(const double *block, int count) {
    const ptrdiff_t row = ROW;
    return (points){padded(count), block, block + row, block + 2 * row, block + 3 * row};
}

/* Runs a program of position and time, into the rows of a block. */
void run_at_points(const expr_program *program, const points *at, double *block, int rows,
                   double *workspace);

typedef struct sampling sampling;
typedef void sample_function(sampling *s, const points *at, double *block);

typedef struct {
    const model *model;
    sample_function *sample;
    const void *context; /* for a `sample` that is not sample_expressions */

    int count;                    /* rows of the result */
    int fields[CWENO_MAX_FIELDS]; /* the field that each row is */
    bool is_state;                /* the rows are the conserved variables */

    expr_program *program;
    uint32_t slots; /* the inputs that it uses */
    expr_node nodes[CWENO_MAX_FIELDS];
    watch watch;   /* on those */
    effort effort; /* for the mean of a cell that holds something thin; none if no cell can */
    bool shifts;   /* `sample` is the expressions a short way off, so the watch is nearly its own */
    bool primitive;          /* it gives primitive variables, which are converted */
    uint32_t concentrations; /* bit c: that row is a tracer's, which becomes its amount */
    expr_program *bottom;    /* if its first row is the surface, which becomes a depth */
    bool has_arrays;
    const double *arrays[CWENO_MAX_VARIABLES];
} sampler;

/* `part` says what the list is for. Only an exact solution may be less than a whole state, and
 * only initial data may hold arrays. After a failure the sampler needs no release. */
bool sampler_create(sampler *s, const model *m, const cweno_field_list *list, cweno_part part,
                    cweno_error *error);
/* The same for any fields of a side, which stay as they are given. */
bool sampler_create_fields(sampler *s, const model *m, const cweno_field_list *list,
                           cweno_error *error);
void sampler_release(sampler *s);

enum { SAMPLING_LEVELS = 7, SAMPLING_SPARE_ROWS = 10 };

/* One thread's scratch for a sampler. */
struct sampling {
    const sampler *sampler;
    evaluator evaluator;
    double *workspace, *raw;
    double *spare; /* rows for `sample` */
    double *centres;
    bool by_volume;     /* weigh the samples by the geometry */
    bool keeps_centres; /* give the centre value for the average, but in a cell that holds a jump */
    double range[2];    /* of the first row's samples so far */
    bool quick;         /* do not subdivide cells that hold a jump */
    /* If set, told of the points sampled. Once it returns false the results mean nothing. */
    bool (*continues)(void *context, int points);
    void *context;
    cell_scan scan;
    cell_mean thin;
    struct sampling_level {
        double *nodes, *values, *part_centres, *part_averages;
    } levels[SAMPLING_LEVELS];
};

void sampling_init(sampling *s, const sampler *source, arena *memory);

sample_function sample_expressions;
/* The same, but always as the conserved variables if it is a state. */
sample_function sample_points;
/* Turns a block of what the expressions or arrays give into those, if it is not yet. */
sample_function sample_finish;

/* Gives a cell's averages the flow at its centre, and leaves its concentrations. A jump in a tracer
 * alone must not disturb a flow that is in balance. */
void sampler_keep_flow(const sampler *source, const double *centre, double *average);

/* Corrects the averages of the cells in `centres` that hold something too thin for quadrature. */
void sample_thin_cells(sampling *s, grid_cell first, int count, double time, double *block);

/* At most TILE cells of a row, which may lie outside the grid. The block comes back padded. */
void sample_centres(sampling *s, grid_cell first, int count, double time, double *block);
void sample_averages(sampling *s, grid_cell first, int count, double time, double *block);

#endif
