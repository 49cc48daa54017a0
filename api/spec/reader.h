/* What the files that read a spec share. Reading goes on past a fault, so that all are reported at
 * once; a value that could not be read is left at zero, and what depends on it is not checked. */
#ifndef CWENO_SPEC_READER_H
#define CWENO_SPEC_READER_H

#include "api/json/tree.h"
#include "api/spec/spec.h"
#include "api/text/suggest.h"

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

enum { SPEC_MAX_PARAMETERS = 256 };

/* A place in the spec. Its pointer is only spelled out when there is a fault. */
typedef struct spec_node {
    const cJSON *json; /* NULL if the value is absent or null */
    const struct spec_node *parent;
    const char *key; /* NULL in an array; with no parent, the whole pointer */
    int index;
} spec_node;

typedef struct {
    spec *spec;
    cweno_problem *problem;
    const spec_options *options;
    fault_list *faults;
    bool trusted;     /* a stored spec, whose expressions were checked before */
    int value_faults; /* faults so far, but for unknown keys, which leave the problem usable */

    cJSON *root;         /* the spec, into which the preset is merged section by section */
    cJSON *preset;       /* what has not been merged yet, or NULL */
    int preset_index;    /* -1 if there is no preset */
    bool preset_unknown; /* so it cannot be said what is missing */
    bool alters_preset;  /* the override touches something that the exact solution rests on */
    int preset_dimensions;
    bool exact_inherited;

    cweno_parameter *parameters; /* one that could not be read is NaN */
    cweno_table *tables;
    size_t table_values; /* in all of them */
    bool extent_known[CWENO_MAX_DIMENSIONS], cells_known, equation_known;
    /* Each ends with NULL. The fields are the conserved variables and then the rest. */
    const char *conserved[CWENO_MAX_VARIABLES + 1];
    const char *fields[CWENO_MAX_FIELDS + 1];
    /* The conserved and the primitive set, which leave out tracers and `optional`; and over a
     * bottom, the same with the surface for the depth. */
    const char *sets[2][CWENO_MAX_VARIABLES + 1], *by_surface[2][CWENO_MAX_VARIABLES + 1];
    const char *optional; /* the variable that a state may leave out, or NULL */
    const char *diffusing[CWENO_MAX_VARIABLES + 1]; /* the conserved, but tracers by their names */
    /* Derived fields given beside the conserved ones, as in a result. They must agree. */
    cweno_field_list redundant;

    cJSON *linked; /* the last spec that a link led to */
    const char *linked_href;
} spec_reader;

/* The words of the spec, by the solver's enumerations. Each list ends with NULL. */
extern const char *const spec_methods[], *const spec_geometries[];
extern const char *const spec_forms[]; /* from CWENO_FORM_CONSERVATIVE on */
extern const char *const spec_fluxes[], *const spec_velocities[]; /* by direction */
extern const char *const spec_axes[], *const spec_sides[], *const spec_boundary_types[],
                                                               *const spec_weights[],
                                                                   *const spec_indicators[];

/* ---- node.c ---- */

spec_node node_member(const spec_node *parent, const char *key);
/* Walks the members of an object or the items of an array. */
typedef struct {
    spec_node node;
    const cJSON *item; /* NULL past the end; unlike node.json, not for a null */
    bool alone;
} spec_cursor;
spec_cursor cursor_first(const spec_node *parent);
void cursor_next(spec_cursor *cursor);
/* Like cursor_first(), but a value that is no array is a list of one. */
spec_cursor cursor_list(const spec_node *list);
int list_length(const spec_node *list);

/* These return false, to be returned in turn. */
bool refuse(spec_reader *reader, const spec_node *node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Says that the value is missing, or quotes it; `wanted` is such as "a number above 0". */
bool refuse_value(spec_reader *reader, const spec_node *node, const char *wanted);
bool refuse_name(spec_reader *reader, const spec_node *node, const char *typed, const char *what,
                 const char *const *names);
bool refuse_limit(spec_reader *reader, const spec_node *node, const char *flag, const char *what,
                  double asked, double limit);
bool refuse_error(spec_reader *reader, const spec_node *node, const cweno_error *error);
void add_warning(spec_reader *reader, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Zeroed memory that lives as long as the spec. NULL, with a fault, if there is none. */
void *keep(spec_reader *reader, size_t count, size_t size);
const char *keep_string(spec_reader *reader, const char *string);
void release_kept(spec *job_spec);

/* Whether the node is an object; `example` shows one. Unless `keys` is NULL, others are faults. */
bool read_object(spec_reader *reader, const spec_node *node, const char *const *keys,
                 const char *example);
/* The index of a name in any letter case, or -1. `what` is such as "a boundary type". */
int read_choice(spec_reader *reader, const spec_node *node, const char *what,
                const char *const *names);
/* False if the tree has too many keys to go on with. */
bool check_repeated_keys(spec_reader *reader, const spec_node *root);

/* ---- value.c ---- */

bool read_number(spec_reader *reader, const spec_node *node, double *value);
bool read_above(spec_reader *reader, const spec_node *node, double bound, double *value);
bool read_integer(spec_reader *reader, const spec_node *node, int low, int high, int *value);
/* A number or an expression in position, t and `fields`, which may be NULL. NULL on a fault. */
const char *read_expression(spec_reader *reader, const spec_node *node, const char *const *fields);
const cweno_parameter *find_parameter(const spec_reader *reader, const char *name);
bool expression_mentions(const char *text, const char *name);
/* Whether `name` may be given to a new variable, definition or parameter. */
bool check_new_name(spec_reader *reader, const spec_node *node, const char *name);

/* ---- entries.c: an expression for each variable or direction ---- */

typedef struct {
    const char *const *names; /* one entry each */
    const char *each;         /* "variable" or "direction" */
    const char *const *scope;
    bool optional; /* an entry may be absent, and one that is 0 is left NULL */
    bool spreads;  /* a lone value serves every name */
} entry_rules;

/* A list in order, an object by name, or a lone value. */
void read_entries(spec_reader *reader, const spec_node *node, const entry_rules *rules,
                  const char **entries);
void read_by_direction(spec_reader *reader, const spec_node *node, entry_rules rules,
                       const char **entries);
int count_names(const char *const *names);
/* Appends to a list that is zeroed beyond its end. */
void add_name(const char **names, const char *name);
/* The first `count` of `names`, and then NULL. Returns `list`. */
const char **first_names(const char **list, const char *const *names, int count);

/* ---- The sections, in the order in which they are read ---- */

void read_parameters(spec_reader *reader, const spec_node *node);
void read_grid(spec_reader *reader, const spec_node *node);
void read_equation(spec_reader *reader, const spec_node *node);
void read_initial(spec_reader *reader, const spec_node *node);
void read_equilibrium(spec_reader *reader, const spec_node *node);
void read_boundary(spec_reader *reader, const spec_node *node);
void read_time(spec_reader *reader, const spec_node *node);
void read_scheme(spec_reader *reader, const spec_node *node);
void read_output(spec_reader *reader, const spec_node *node);
void read_resources(spec_reader *reader, const spec_node *node);
void read_exact(spec_reader *reader, const spec_node *node);

/* -1 if there is none of that name. */
int equation_type_named(const char *name);
/* The keys that an equation of this type takes, and then NULL. */
enum { EQUATION_MAX_KEYS = 16 };
void equation_keys(cweno_equation_type type, const char **keys);
/* The conserved or the primitive variables, whichever `state` names more of. */
const char *const *state_names(const spec_reader *reader, const cJSON *state,
                               const char *const *in_doubt);
/* For a tracer's concentration its amount, and the other way round; else NULL. */
const char *tracer_partner(const spec_reader *reader, const char *name);
/* Any of the fields, in the order given. */
void read_prescribed(spec_reader *reader, const spec_node *node, cweno_field_list *state);
void read_state(spec_reader *reader, const spec_node *node, cweno_field_list *state);
/* Cell averages shaped as in results, or a link to some. NULL on a fault. */
const double *read_averages(spec_reader *reader, const spec_node *node);
bool name_listed(const char *name, const char *const *names);
size_t grid_cell_count(const cweno_grid *grid);
/* By the axes that the section `grid` gives. */
int grid_dimensions(const cJSON *grid);

/* ---- unused.c ---- */

void warn_of_unused_names(spec_reader *reader);

/* ---- check.c ---- */

/* Has the solver check the problem, and fills in the estimate and the warnings. The equation, grid,
 * initial data and boundaries must be sound; `settings_read` says whether the rest is. */
void check_with_solver(spec_reader *reader, bool settings_read);

#endif
