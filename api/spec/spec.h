/* From bytes to a checked problem. A spec is merged over its preset, read with every fault
 * collected, checked by the solver, and written out again with every default filled in. It does not
 * change afterwards, so threads may share it. */
#ifndef CWENO_SPEC_H
#define CWENO_SPEC_H

#include "api/json/fault.h"
#include "api/json/reader.h"
#include "cweno.h"

/* 0 is no limit. Messages name these flags. */
typedef struct {
    json_limits json;         /* --max-json-values, --max-json-depth */
    size_t expression_length; /* --max-expression-length, in bytes */
    int expression_depth;     /* --max-expression-depth */
    int64_t cells;            /* --max-cells, in the whole grid */
    int frames;               /* --max-frames, not counting frame 0 */
    int ranks;                /* --max-ranks */
} spec_limits;

enum {
    SPEC_DEFAULT_JSON_VALUES = 5000000,
    SPEC_DEFAULT_JSON_DEPTH = 32,
    SPEC_DEFAULT_EXPRESSION_LENGTH = 16384,
    SPEC_DEFAULT_EXPRESSION_DEPTH = 100,
    SPEC_DEFAULT_CELLS = 100000000,
    SPEC_DEFAULT_FRAMES = 10000,
    SPEC_DEFAULT_RANKS = 64
};

spec_limits spec_default_limits(void);

typedef struct {
    spec_limits limits;
    /* Follows the links that spec_brief() leaves, so that a job's `spec` can be posted again. It
     * returns that job's resolved spec, to free(), or NULL if there is no such job. Without it a
     * link is a fault. */
    char *(*stored_spec)(void *context, const char *job_id);
    void *context;
    /* Reads a table's `file`, and returns 0 or an errno value. Without it a file is a fault. */
    int (*read_file)(void *context, const char *path, text_buffer *bytes);
} spec_options;

typedef struct {
    double steps;        /* at the wave speeds of a short trial */
    double courant;      /* at the initial wave speeds */
    double cell_updates; /* steps times cells */
    double memory_bytes; /* while it runs */
    double disk_bytes;   /* all frames */
} spec_estimate;

/* Keeps large arrays apart from the specs that have them. Its calls return NULL on failure. */
typedef struct {
    /* Returns the array's name, which need last only until the next call. */
    const char *(*keep)(void *context, const double *values, size_t count);
    /* The numbers last until close(). */
    const double *(*find)(void *context, const char *name, size_t count);
    void (*close)(void *context);
    void *context;
} spec_array_store;

enum { SPEC_MAX_WARNINGS = 8 };

typedef struct spec {
    cweno_problem problem;
    const char *name; /* never NULL: the preset's name or "" if none was given */
    /* Rising, from frame_times[0] = 0 to frame_times[frame_count - 1] = problem.time.end. */
    const double *frame_times;
    int frame_count;
    int ranks;             /* resources.ranks; 1 by default */
    bool estimates_errors; /* output.estimate */

    /* Every default filled in and no preset named; it repeats the run to the bit. */
    const char *resolved;
    size_t resolved_size;

    spec_array_store arrays; /* as given to spec_load_packed(); else all zeros */

    /* spec_load() leaves these empty. */
    spec_estimate estimate;
    const char *method_reason;
    bool method_is_free; /* neither its name nor its settings were given */
    const char *warnings[SPEC_MAX_WARNINGS];
    int warning_count;

    /* The rest is for api/spec alone. */
    const char *description;   /* NULL if none was given */
    int named_parameters;      /* the problem may have one more: gamma or gravity */
    bool times_listed;         /* output.times, not output.frames */
    struct spec_block *memory; /* with `arrays`, owns all that the members point to */
} spec;

/* These return NULL and add to `faults` on failure; fault_list_status() tells malformed JSON from a
 * faulty spec. `options` may be NULL, for no limits. */
spec *spec_parse(const char *bytes, size_t size, const spec_options *options, fault_list *faults);
/* `tree` is left as it is, and is not needed afterwards. */
spec *spec_from_json(const cJSON *tree, const spec_options *options, fault_list *faults);
/* Reads a stored `resolved` text quickly: no limits, no checks by the solver and no estimate.
 * `faults` may be NULL. */
spec *spec_load(const char *resolved, size_t size, fault_list *faults);
/* The same for what spec_pack() wrote, which is then the spec's `resolved`. It takes `arrays`, and
 * closes it with the spec, or at once on failure. */
spec *spec_load_packed(const char *packed, size_t size, const spec_array_store *arrays,
                       fault_list *faults);
void spec_destroy(spec *job_spec);

/* The `resolved` text that this version would give a loaded spec, to free(). NULL if memory runs
 * out. */
char *spec_resolve(const spec *job_spec);
/* The resolved spec with each large array replaced by
 * {"href": "/v1/jobs/ID/spec"}, to free(). NULL if memory runs out. */
char *spec_brief(const spec *job_spec, const char *job_id);

/* The resolved spec with each large array put into `arrays` and replaced by its name there; and
 * the way back. Both are to free(), and NULL on failure. */
char *spec_pack(const spec *job_spec, const spec_array_store *arrays);
char *spec_unpack(const char *packed, const spec_array_store *arrays);

/* Reads a whole number as specs allow it (400.0, "400", "2^9"), for documents that hold a spec. On
 * failure it adds a fault at `pointer`. */
bool spec_read_integer(const cJSON *item, const char *pointer, int low, int high, int *value,
                       fault_list *faults);

/* ---- Documents ---- */

/* POST /v1/validate: {"spec", "estimate", "frames", "fields", "weights", "warnings"}. */
void spec_write_validation(text_buffer *out, const spec *job_spec);
/* GET /v1/presets: {"presets": [{"name", "title", "group", "description", "equation", "dimensions",
 * "spec"}]}, in the order for a gallery. */
void spec_write_presets(text_buffer *out);
/* GET /v1/presets/{name}: the preset as a spec that can be posted. If there is none, it writes a
 * sentence that suggests a name and returns false. */
bool spec_write_preset(text_buffer *out, const char *name);
/* GET /v1/equations: {"equations": [{"type", "description", "settings", "conserved", …}]}. */
void spec_write_equations(text_buffer *out);
/* GET /spec.schema.json: a JSON Schema that stands alone. */
void spec_write_schema(text_buffer *out);

#endif
