/* cweno: central WENO schemes for u_t + div f(u, grad u) = s(u).
 *
 * Describe a cweno_problem, create a solver, advance it and read its state. Members left at zero
 * take their defaults, so use designated initialisers. A problem, and all that it points to, must
 * outlive the solvers and views made from it. A handle serves one thread at a time; different
 * handles are independent. Every cweno_error argument may be NULL.
 *
 * A state is a dense array, [variable][row][column], with one row in 1D. In 3D, row k*ny + j is
 * the j-th of plane k. It holds cell averages, or with the semi-discrete method the values at cell
 * centres.
 *
 * Structs keep their size and layout from release to release. A new member takes the place of
 * `reserved` words, which must be left at zero. */
#ifndef CWENO_H
#define CWENO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#if defined(__GNUC__)
#pragma GCC visibility push(default)
#endif

enum {
    CWENO_MAX_DIMENSIONS = 3,
    CWENO_MAX_VARIABLES = 16,
    CWENO_MAX_DEFINITIONS = 64,
    CWENO_MAX_TABLES = 64,
    CWENO_MAX_FIELDS = CWENO_MAX_VARIABLES + CWENO_MAX_DEFINITIONS,
    CWENO_SCALES = 3 * CWENO_MAX_VARIABLES + 2,
    CWENO_MAX_PROBES = 32,
    CWENO_MAX_STRETCHES = 32, /* of one side */
    CWENO_MAX_NAME = 63,      /* bytes in the name of a variable, definition or parameter */
    CWENO_MIN_STRIP_ROWS = 9, /* rows, or in 3D planes, that each member of a team must hold */
    CWENO_MAX_HISTORY_ROWS = 1001
};

const char *cweno_version(void);

/* ---- Errors ---- */

typedef enum {
    CWENO_OK,
    CWENO_INVALID, /* the problem or an argument is wrong */
    CWENO_NO_MEMORY,
    CWENO_INTERRUPTED, /* the interrupt callback asked to stop; the state is unchanged */
    CWENO_NOT_FINITE,
    CWENO_INADMISSIBLE, /* density, pressure, depth or a `positive` expression is out of bounds */
    CWENO_COURANT,      /* a Courant number above 1/2 */
    CWENO_NOT_HYPERBOLIC,
    CWENO_STIFF_SOURCE,
    CWENO_STEP_COLLAPSED, /* the step has become too short ever to reach the end */
    CWENO_NEGATIVE_DIFFUSION
} cweno_status;

/* The part of a problem that an error is about. */
typedef enum {
    CWENO_PART_NONE,
    CWENO_PART_PARAMETER,
    CWENO_PART_EQUATION,
    CWENO_PART_VARIABLE,
    CWENO_PART_DEFINITION,
    CWENO_PART_VELOCITY,
    CWENO_PART_FLUX_X,
    CWENO_PART_FLUX_Y,
    CWENO_PART_SOURCE,
    CWENO_PART_MAX_SPEED,
    CWENO_PART_POSITIVE,
    CWENO_PART_GRID,
    CWENO_PART_INITIAL,
    CWENO_PART_BOUNDARY,
    CWENO_PART_TIME,
    CWENO_PART_SCHEME,
    CWENO_PART_PROBE,
    CWENO_PART_EXACT,
    CWENO_PART_BOTTOM,
    CWENO_PART_FRICTION,
    CWENO_PART_SOLID,
    CWENO_PART_EQUILIBRIUM,
    CWENO_PART_TABLE,
    CWENO_PART_FLUX_Z,
    CWENO_PART_DIFFUSION,
    CWENO_PART_VISCOSITY,
    CWENO_PART_TRACER
} cweno_part;

typedef struct {
    cweno_status status;
    cweno_part part;
    int index;    /* the item within the part, or -1 */
    int side;     /* a cweno_side, for CWENO_PART_BOUNDARY */
    int column;   /* in characters from 1, for a fault in an expression; else 0 */
    bool located; /* whether time and position are set */
    double time;
    double position[CWENO_MAX_DIMENSIONS];
    char message[512];
    uint64_t reserved[4];
} cweno_error;

/* A stable lower-case word, such as "not_finite". */
const char *cweno_status_name(cweno_status status);

/* ---- Expressions ---- */

typedef struct {
    const char *name;
    double value;
} cweno_parameter;

/* The names that an expression may use, beside pi and the functions, and bounds on its size. */
typedef struct {
    const cweno_parameter *parameters;
    int parameter_count;
    const char *const *names;
    int name_count;
    size_t max_length; /* in bytes; 0 for no bound */
    int max_depth;     /* of nesting; 0 for the library's own bound */
} cweno_scope;

cweno_status cweno_expression_check(const char *text, const cweno_scope *scope, cweno_error *error);

/* `values` holds one number for each of the scope's names; NULL if it has none. */
cweno_status cweno_expression_value(const char *text, const cweno_scope *scope,
                                    const double *values, double *result, cweno_error *error);

/* Whether `name` is well formed and is not x, y, t, pi or a keyword. */
cweno_status cweno_name_check(const char *name, cweno_error *error);

/* ---- Tables ---- */

typedef enum { CWENO_AXIS_X, CWENO_AXIS_Y, CWENO_AXIS_Z, CWENO_AXIS_T, CWENO_AXES } cweno_axis;

typedef struct {
    const double *points; /* rising */
    int count;            /* 0 if the table does not vary along this axis */
} cweno_axis_points;

/* With steps, a value holds from its own point up to the next. */
typedef enum { CWENO_LINEAR, CWENO_STEP } cweno_interpolation;

/* Its name stands for its value at the place and time, in any expression of a problem. It has from
 * one to three axes, and beyond their ends the last values hold. */
typedef struct {
    const char *name;
    cweno_axis_points axes[CWENO_AXES];
    const double *values; /* [t][z][y][x] */
    cweno_interpolation interpolation;
    uint64_t reserved[4];
} cweno_table;

/* ---- Equations ---- */

typedef enum {
    CWENO_CUSTOM,
    CWENO_ADVECTION,
    CWENO_BURGERS,
    CWENO_EULER,
    CWENO_SHALLOW_WATER,
    CWENO_MHD,
    CWENO_EQUATION_TYPES
} cweno_equation_type;

/* Name lists end with NULL, are indexed by dimensions - 1, and are empty for CWENO_CUSTOM and for
 * shallow water in 3D. MHD's last conserved variable, psi, cleans div B; a state may leave it out.
 */
typedef struct {
    const char *name;
    const char *description;
    const char *constant_name; /* "gamma", "gravity" or NULL */
    double constant_default;
    double constant_above; /* the constant must exceed this */
    /* A state may be given in the conserved or in the primitive set. */
    const char *conserved[CWENO_MAX_DIMENSIONS][CWENO_MAX_VARIABLES + 1];
    const char *primitive[CWENO_MAX_DIMENSIONS][CWENO_MAX_VARIABLES + 1];
    const char *derived[CWENO_MAX_DIMENSIONS][CWENO_MAX_VARIABLES + 1];
} cweno_equation_info;

/* NULL if there is no such type. */
const cweno_equation_info *cweno_equation_describe(cweno_equation_type type);

/* `count` points on one row of the grid: u[variable][i] at (x[i], y, z). */
typedef struct {
    size_t count;
    const double *const *u;
    const double *x;
    double y, t;
    void *context;
    double z;
} cweno_batch;

/* Fills flux[variable][i]. It is called from several threads at once, and also on padding whose
 * values mean nothing and whose results are not used. */
typedef void cweno_flux_function(const cweno_batch *batch, double *const *flux);

typedef struct {
    const char *name;
    const char *expression;
} cweno_definition;

/* A concentration that moves with the flow. A state gives it, or its amount, beside either set. */
typedef struct {
    const char *name;
    const char *amount; /* the name of the conserved variable: density or depth times it */
} cweno_tracer;

/* Advection is u_t + div(a u) = 0, or in the transport form u_t + a.grad(u) = 0. Unstated, it is
 * the first, with a warning if the two differ. */
typedef enum { CWENO_FORM_UNSTATED, CWENO_FORM_CONSERVATIVE, CWENO_FORM_TRANSPORT } cweno_form;

/* Expressions here may use the parameters, position, t and the fields: the conserved variables,
 * the derived ones of a built-in equation, and the definitions. In a flux or a definition,
 * diff(e, x) is the derivative of any expression of those; elsewhere e may not use the fields. */
typedef struct {
    cweno_equation_type type;
    double constant;                            /* gamma or gravity; 0 for the default */
    const char *velocity[CWENO_MAX_DIMENSIONS]; /* advection; may not use u */
    const char *source[CWENO_MAX_VARIABLES];    /* any type; NULL is 0 */

    /* The rest is for CWENO_CUSTOM. */
    int variable_count;
    const char *variables[CWENO_MAX_VARIABLES];
    const cweno_definition *definitions; /* in any order, without cycles */
    int definition_count;
    const char *flux[CWENO_MAX_DIMENSIONS][CWENO_MAX_VARIABLES]; /* [direction][variable] */
    cweno_flux_function *flux_function[CWENO_MAX_DIMENSIONS];    /* in place of `flux` */
    void *context;                                               /* for flux_function */
    const char *max_speed[CWENO_MAX_DIMENSIONS]; /* NULL: derived from the flux's Jacobian */
    const char *const *positive;                 /* expressions that must not fall below 0 */
    int positive_count;
    /* [direction][variable]: changes sign at such a wall */
    bool odd[CWENO_MAX_DIMENSIONS][CWENO_MAX_VARIABLES];

    cweno_form form; /* for CWENO_ADVECTION */

    /* For CWENO_SHALLOW_WATER: expressions in position, or NULL. A bottom brings the fields
     * `surface` and `bottom`, and lets a state give `surface` in place of h. */
    const char *bottom, *manning, *chezy;

    /* Any type: adds div(nu grad u), or for a tracer c, div(rho nu grad c). NULL is 0. */
    const char *diffusion[CWENO_MAX_VARIABLES];
    const char *viscosity; /* dynamic, for CWENO_EULER; or NULL */
    double prandtl;        /* 0 for 0.72 */
    /* For Euler, shallow water and MHD. Their amounts follow the other conserved variables, and
     * their concentrations the other derived ones, before `surface` and `bottom`. */
    const cweno_tracer *tracers;
    int tracer_count;
    uint64_t reserved[41];
} cweno_equation;

/* ---- Problems ---- */

typedef struct {
    int dimensions;
    int cells[CWENO_MAX_DIMENSIONS];
    double low[CWENO_MAX_DIMENSIONS], high[CWENO_MAX_DIMENSIONS];
} cweno_grid;

/* One field, as an expression in position and t or, in initial data only, as cell averages. */
typedef struct {
    const char *name;
    const char *expression;
    const double *averages; /* [row][column] */
} cweno_field_value;

/* In any order. A state names every conserved variable, or every primitive one. */
typedef struct {
    const cweno_field_value *values;
    int count;
} cweno_field_list;

typedef enum {
    CWENO_LEFT,
    CWENO_RIGHT,
    CWENO_BOTTOM,
    CWENO_TOP,
    CWENO_BACK,
    CWENO_FRONT
} cweno_side;
typedef enum {
    CWENO_OUTFLOW,
    CWENO_PERIODIC,
    CWENO_WALL,
    CWENO_INFLOW,
    CWENO_PRESCRIBED,
    CWENO_NO_SLIP,
    CWENO_STRETCHES /* the problem's `stretches` of that side */
} cweno_boundary_type;

typedef struct {
    cweno_boundary_type type;
    /* An inflow's is the state outside. A prescribed side's is any fields, which take those values
     * on it; where fewer waves enter, the first ones do. A no-slip wall's is any of u, v and w,
     * which are otherwise 0, and "temperature", without which it is insulated. */
    cweno_field_list state;
} cweno_boundary;

typedef struct {
    const char *where; /* an expression in position; NULL holds everywhere */
    cweno_boundary boundary;
} cweno_stretch;

/* Each cell along the side gets the first that holds at its centre, or else outflow. */
typedef struct {
    const cweno_stretch *stretches;
    int count;
} cweno_stretch_list;

/* x is the radius. A cylinder's axis is y, and a sphere is 1D. */
typedef enum { CWENO_CARTESIAN, CWENO_CYLINDRICAL, CWENO_SPHERICAL } cweno_geometry;

/* With neither cfl nor lambda, the step is as long as is safe. The semi-discrete method takes no
 * lambda, and its cfl is that of one stage, summed over directions. */
typedef struct {
    double end;
    double cfl;
    double lambda; /* a fixed dt/dx */
} cweno_time;

/* The paper's staggered scheme is of third order, and is for plain conservation laws; it warns
 * where it is unsound. CWENO_METHOD_AUTO takes the semi-discrete method there. */
typedef enum { CWENO_METHOD_STAGGERED, CWENO_METHOD_SEMI_DISCRETE, CWENO_METHOD_AUTO } cweno_method;

typedef enum { CWENO_WEIGHTS_AUTO, CWENO_WEIGHTS_PAPER, CWENO_WEIGHTS_CONSTANT } cweno_weights;
typedef enum { CWENO_GLOBAL, CWENO_COMPONENTWISE, CWENO_ONE_VARIABLE } cweno_indicators;

/* For the staggered scheme. All but `weights` apply to CWENO_WEIGHTS_PAPER alone. */
typedef struct {
    cweno_weights weights;
    double epsilon; /* 0 for 0.01 */
    double power;   /* 0 for 2; at most 16 */
    cweno_indicators indicators;
    int indicator_variable; /* a conserved variable, for CWENO_ONE_VARIABLE */
} cweno_scheme;

typedef enum {
    CWENO_EXACT_NONE,
    CWENO_EXACT_EXPRESSIONS,    /* for any of the fields */
    CWENO_EXACT_RIEMANN,        /* Euler in 1D from two constant states */
    CWENO_EXACT_CHARACTERISTICS /* a scalar law in 1D, before it forms a shock */
} cweno_exact_type;

typedef struct {
    cweno_exact_type type;
    cweno_field_list fields;
} cweno_exact;

typedef struct {
    const cweno_parameter *parameters;
    int parameter_count;
    cweno_equation equation;
    cweno_grid grid;
    cweno_field_list initial;
    cweno_boundary boundary[2 * CWENO_MAX_DIMENSIONS]; /* by cweno_side */
    cweno_time time;
    cweno_scheme scheme;
    cweno_exact exact;
    double probes[CWENO_MAX_PROBES][CWENO_MAX_DIMENSIONS];
    int probe_count;
    cweno_method method;
    int stops; /* how many times the run is to be advanced to, if many: short steps can smear */

    /* These, and bottoms, friction, prescribed sides and stretches, need the semi-discrete method.
     */
    cweno_geometry geometry;
    const char *solid;            /* true inside a solid, where the state is NaN; or NULL */
    cweno_field_list equilibrium; /* a steady state, to be kept to round-off; or empty */
    cweno_stretch_list stretches[2 * CWENO_MAX_DIMENSIONS];
    bool solid_is_no_slip;
    uint64_t reserved[45];
    const cweno_table *tables;
    int table_count;
} cweno_problem;

/* Fields are the conserved variables, then the derived ones or the definitions. These five need
 * only the problem's equation, scheme and dimensions. */
int cweno_variable_count(const cweno_problem *problem);
int cweno_field_count(const cweno_problem *problem);
const char *cweno_field_name(const cweno_problem *problem, int field);
int cweno_weight_count(const cweno_problem *problem);
/* The paper's weights, and after them those of the problem's method, such as "x.rough". For
 * CWENO_METHOD_AUTO, name the method that the estimate chose to learn of its own. */
int cweno_all_weight_count(const cweno_problem *problem);
/* "center", or "rho.center" with componentwise indicators. CWENO_MAX_NAME + 8 bytes suffice. */
void cweno_weight_name(const cweno_problem *problem, int weight, char *name, size_t size);

/* 1, ny, or ny*nz. */
int cweno_grid_rows(const cweno_grid *grid);
double cweno_grid_centre(const cweno_grid *grid, int direction, int cell);
/* Of any cell in that column, in the problem's geometry. */
double cweno_cell_volume(const cweno_problem *problem, int column);

typedef struct {
    double steps;               /* at the wave speeds of a short trial on few cells */
    double courant;             /* at the initial wave speeds */
    double state_bytes;         /* one state */
    double memory_bytes;        /* a solver at work on one thread */
    char warning[256];          /* empty if there is none */
    cweno_method method;        /* the one that runs */
    const char *method_reason;  /* a sentence that says why */
    const char *method_warning; /* NULL unless the staggered scheme is asked for and is unsound */
    double coarse_memory_bytes; /* what an estimate of the errors adds to memory_bytes */
    uint64_t reserved[4];
} cweno_estimate;

/* Checks the whole problem and samples its initial data on a coarse grid, so it is quick at any
 * size. It reports the first fault, a Courant number above 1/2 among them. */
cweno_status cweno_problem_estimate(const cweno_problem *problem, cweno_estimate *estimate,
                                    cweno_error *error);

/* ---- Solving ---- */

typedef enum { CWENO_ISA_BEST, CWENO_ISA_BASELINE, CWENO_ISA_AVX2, CWENO_ISA_AVX512 } cweno_isa;

bool cweno_isa_available(cweno_isa isa);
/* For CWENO_ISA_BEST, the name of the set that it stands for on this processor. */
const char *cweno_isa_name(cweno_isa isa);

/* Processes that share one grid, each holding a strip of rows: in 3D, of whole planes. Every member
 * makes the same solver calls in the same order and gets the same status, error, progress and
 * history. */
typedef struct {
    int rank, size;
    void *context;
    /* Sends to one rank while receiving from another; -1 is nobody. */
    void (*exchange)(void *context, int to, const double *send, int from, double *receive,
                     size_t count);
    /* Element-wise and in place, with the result on every member. */
    void (*max)(void *context, double *values, size_t count);
    void (*sum)(void *context, double *values, size_t count);
} cweno_team;

/* The rows of a grid that `rank` of `size` holds. */
void cweno_grid_strip(const cweno_grid *grid, int rank, int size, int *first_row, int *row_count);
/* The same for a 2D grid with that many. */
void cweno_team_strip(int rows, int rank, int size, int *first_row, int *row_count);
/* Whether the grid has enough rows for a team of that size. */
bool cweno_team_can_share(const cweno_problem *problem, int size);

/* With the state and the history, all that a run needs to go on to the same bits. */
typedef struct {
    double time;
    double step; /* the length of the last one */
    int64_t steps;
    int64_t limited_cells;
    double carry[8]; /* the step control's memory: store it and hand it back */
} cweno_progress;

typedef struct {
    cweno_progress progress;
    const double *history; /* every row so far */
    int history_rows;
    /* Fills this member's strip, [variable][row][column], and says whether it could. */
    bool (*read_state)(void *context, double *state, int first_row, int row_count);
    void *context;
} cweno_checkpoint;

typedef struct {
    int threads; /* 0 for 1. Results do not depend on it. */
    cweno_isa isa;
    bool step_constant_regions; /* and plane waves, in full: the same result, for benchmarks */
    const cweno_team *team;
    const cweno_checkpoint *resume; /* in place of the initial data */
    /* Polled every few milliseconds of work, from any of the solver's threads. */
    bool (*interrupted)(void *context);
    void *context;
    uint64_t reserved[8];
} cweno_options;

typedef struct cweno_solver cweno_solver;

/* `options` may be NULL. Returns NULL on failure. */
cweno_solver *cweno_solver_create(const cweno_problem *problem, const cweno_options *options,
                                  cweno_error *error);
void cweno_solver_destroy(cweno_solver *solver);

/* The most threads to use from the next step on. Small grids use fewer. */
void cweno_solver_set_threads(cweno_solver *solver, int threads);

/* Takes one step toward `until`, or with the staggered scheme a pair; the last lands on it exactly.
 * After a failure the solver still holds the last good state. */
cweno_status cweno_solver_step(cweno_solver *solver, double until, cweno_error *error);
/* Steps until the time is `until`. */
cweno_status cweno_solver_advance(cweno_solver *solver, double until, cweno_error *error);

/* These five stay valid until the next step. In a team, the state is this member's strip. */
const cweno_progress *cweno_solver_progress(const cweno_solver *solver);
const double *cweno_solver_state(const cweno_solver *solver);
/* The state as cell averages, whatever the method. Collective in a team. */
const double *cweno_solver_averages(cweno_solver *solver);
/* Rows of cweno_history_width() numbers. Rows are only ever appended. */
const double *cweno_solver_history(const cweno_solver *solver, int *rows);
/* What a view would read the whole state to find: store it with the state. */
void cweno_solver_scales(cweno_solver *solver, double values[CWENO_SCALES]);
/* NULL past the last one. */
const char *cweno_solver_warning(cweno_solver *solver, int index);

/* A history row holds the time and the step; then, for each conserved variable, its total,
 * minimum, maximum and total variation; then, for each probe, every field. */
enum { CWENO_HISTORY_HEAD = 2, CWENO_HISTORY_PER_VARIABLE = 4 };
int cweno_history_width(const cweno_problem *problem);

typedef struct {
    double l1, l2, linf; /* l1 and l2 are weighted by cell size */
} cweno_norms;

typedef struct {
    bool known; /* whether the exact solution covers this field */
    cweno_norms averages, points;
} cweno_field_errors;

/* Compares the state with the exact solution: one entry per field. CWENO_INVALID, with the reason,
 * means that the exact solution does not hold at this time; the run itself is sound. */
cweno_status cweno_solver_errors(cweno_solver *solver, cweno_field_errors *errors,
                                 cweno_error *error);

/* ---- Errors without an exact solution ---- */

typedef struct {
    bool known;       /* whether the field is finite anywhere */
    bool unresolved;  /* a conserved variable whose error is above a quarter of its variation */
    double l1;        /* of cell averages, weighted by cell size */
    double order;     /* that three grids show; NaN with two, or if they agree to round-off */
    double variation; /* the same norm of the field less its mean */
    uint64_t reserved[4];
} cweno_error_estimate;

/* Solves again, up to the solver's time, on half and a quarter of the cells in each direction, and
 * fills one entry per field. `options`, which may be NULL, are for those runs; the team is the
 * solver's own. After a failure the solver itself is sound. */
cweno_status cweno_solver_estimate_errors(cweno_solver *solver, const cweno_options *options,
                                          cweno_error_estimate *estimates, cweno_error *error);

/* Its parts, for a caller who steps the coarse runs itself, to keep checkpoints of them.
 *
 * The problem with the same method on half the cells, rounded up, to free(). It points into
 * `problem`. NULL on failure, as for a grid with under 8 cells in every direction. */
cweno_problem *cweno_problem_halve(const cweno_problem *problem, cweno_error *error);
/* The steps after which a coarse run for this solver is best given up. */
int64_t cweno_coarse_step_limit(const cweno_solver *solver);
/* All are at the same time, and `quarter` may be NULL. In a team, a coarse grid is either shared by
 * the same team, or solved whole by every member. */
cweno_status cweno_solver_compare(cweno_solver *solver, cweno_solver *half, cweno_solver *quarter,
                                  cweno_error_estimate *estimates, cweno_error *error);

/* ---- Looking at a stored state ---- */

typedef enum {
    CWENO_AVERAGES,       /* by field; a derived one is computed from the conserved averages */
    CWENO_POINTS,         /* by field: the reconstruction at cell centres */
    CWENO_WEIGHTS,        /* by weight */
    CWENO_EXACT_AVERAGES, /* by field, where cweno_view_has_exact() */
    CWENO_EXACT_POINTS
} cweno_quantity;

typedef struct cweno_view cweno_view;

/* Borrows `state`, as cweno_solver_state gave it, which may be a mapped file, and needs memory for
 * a few rows only. The first row of anything but the state itself reads the whole state once,
 * unless the view has been given its scales. */
cweno_view *cweno_view_create(const cweno_problem *problem, const double *state, double time,
                              cweno_error *error);
void cweno_view_destroy(cweno_view *view);
/* For a 3D state. Averages and weights of a cell then read only the cells within 4 of it along each
 * direction, and those next to prescribed or balanced sides. */
void cweno_view_use_scales(cweno_view *view, const double values[CWENO_SCALES]);
bool cweno_view_has_exact(const cweno_view *view, int field);
/* Fills `values` with one number per column. */
cweno_status cweno_view_row(cweno_view *view, cweno_quantity quantity, int index, int row,
                            double *values, cweno_error *error);
/* The same for `count` columns from the `first`. */
cweno_status cweno_view_cells(cweno_view *view, cweno_quantity quantity, int index, int row,
                              int first, int count, double *values, cweno_error *error);

#if defined(__GNUC__)
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
