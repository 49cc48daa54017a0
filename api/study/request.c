/* Reading and checking a study's request. */
#include "api/study/request.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/json/tree.h"
#include "api/text/suggest.h"

enum { ECHOED_SPEC_BYTES = 16384, MAX_NAME_BYTES = 200 };

/* What checking finds out, to be stored with the request. */
typedef struct {
    const char *values;
    char field[CWENO_MAX_NAME + 1];
    bool exact, either_method;
    text_buffer note;
} findings;

/* Starts `pointer` afresh, at a member of the object at `parent`. */
static const char *point_at(text_buffer *pointer, const char *parent, const char *key) {
    text_truncate(pointer, 0);
    text_add(pointer, parent);
    json_pointer_append(pointer, key);
    return text_string(pointer);
}

static void add_with_choices(fault_list *faults, const char *pointer, const cJSON *item,
                             const char *what, const char *const *names) {
    text_buffer advice = {0};
    name_suggest(&advice, cJSON_IsString(item) ? item->valuestring : "", names);
    fault_add(faults, pointer, "%s is not %s.%s", json_quote(item).text, what,
              text_string(&advice));
    text_free(&advice);
}

static void check_keys(const cJSON *tree, fault_list *faults) {
    static const char *const keys[] = {"name",      "spec",  "cells",  "sweep",
                                       "tolerance", "field", "values", NULL};
    text_buffer pointer = {0};
    const cJSON *item;
    cJSON_ArrayForEach (item, tree) {
        int key = name_find(item->string, keys);
        point_at(&pointer, "", item->string);
        if (key < 0 || strcmp(keys[key], item->string) != 0)
            add_with_choices(faults, text_string(&pointer),
                             &(cJSON){.type = cJSON_String, .valuestring = item->string},
                             "a key of a study", keys);
        else if (json_member(tree, item->string) != item)
            fault_add(faults, text_string(&pointer), "\"%s\" is given twice. Keep one.", keys[key]);
    }
    text_free(&pointer);
}

static void read_spec_and_name(study_request *study, fault_list *faults) {
    const cJSON *base = json_member(study->tree, "spec"), *name = json_member(study->tree, "name");
    if (cJSON_IsObject(base))
        study->base = base;
    else
        fault_add(faults, "/spec",
                  "The spec is %s. Give a job spec, such as {\"preset\": \"sod\"}.",
                  base ? json_quote(base).text : "missing");
    if (name && (!cJSON_IsString(name) || strlen(name->valuestring) > MAX_NAME_BYTES))
        fault_add(faults, "/name", "The name is %s. Give text of at most %d bytes.",
                  json_quote(name).text, MAX_NAME_BYTES);
    const cJSON *candidates[] = {name, json_member(base, "name"), json_member(base, "preset")};
    study->name = "";
    for (size_t k = 0; k < sizeof candidates / sizeof(cJSON *) && !*study->name; k++)
        if (candidates[k] && cJSON_IsString(candidates[k]))
            study->name = candidates[k]->valuestring;
}

static void read_cells(study_request *study, const cJSON *cells, fault_list *faults) {
    int count = cJSON_IsArray(cells) ? cJSON_GetArraySize(cells) : 0;
    if (count >= 2 && count <= STUDY_MAX_GRIDS)
        study->axes[study->axis_count++] = (study_axis){"/grid/cells", cells, count};
    else
        fault_add(faults, "/cells",
                  "The cells are %s. Give a list of 2 to %d grids, such as [20, 40, 80] or "
                  "[[20, 10], [40, 20]].",
                  json_quote(cells).text, STUDY_MAX_GRIDS);
}

static bool is_pointer(const char *text) {
    for (const char *tilde = text; (tilde = strchr(tilde, '~')); tilde++)
        if (tilde[1] != '0' && tilde[1] != '1')
            return false;
    return text[0] == '/';
}

/* An earlier axis at the same place as `pointer`, above it or below it. */
static const char *overlapping_axis(const study_request *study, const char *pointer) {
    for (int axis = 0; axis < study->axis_count; axis++) {
        const char *other = study->axes[axis].pointer;
        size_t common = 0;
        while (other[common] && other[common] == pointer[common])
            common++;
        char a = other[common], b = pointer[common];
        if ((!a && (!b || b == '/')) || (!b && a == '/'))
            return other;
    }
    return NULL;
}

static void read_axis(study_request *study, const cJSON *item, const char *at, fault_list *faults) {
    const char *other = overlapping_axis(study, item->string);
    if (!is_pointer(item->string))
        fault_add(faults, at, "%s is not a JSON pointer. Write it like \"/parameters/a\".",
                  json_quote_string(item->string).text);
    else if (other)
        fault_add(faults, at, "%s would overwrite the values of %s. Keep one.",
                  json_quote_string(item->string).text, json_quote_string(other).text);
    else if (!cJSON_IsArray(item) || !item->child)
        fault_add(faults, at, "The values are %s. Give a list of one or more, such as [1, 2].",
                  json_quote(item).text);
    else
        study->axes[study->axis_count++] =
            (study_axis){item->string, item, cJSON_GetArraySize(item)};
}

static void read_sweep(study_request *study, const cJSON *sweep, fault_list *faults) {
    if (!cJSON_IsObject(sweep) || !sweep->child || cJSON_GetArraySize(sweep) > STUDY_MAX_AXES) {
        fault_add(faults, "/sweep",
                  "The sweep is %s. Give 1 to %d JSON pointers with their values, such as "
                  "{\"/parameters/a\": [1, 2]}.",
                  json_quote(sweep).text, STUDY_MAX_AXES);
        return;
    }
    text_buffer pointer = {0};
    const cJSON *item;
    cJSON_ArrayForEach (item, sweep)
        read_axis(study, item, point_at(&pointer, "/sweep", item->string), faults);
    static const char *const others[] = {"field", "values"};
    for (size_t k = 0; k < sizeof others / sizeof *others; k++)
        if (json_member(study->tree, others[k]))
            fault_add(faults, point_at(&pointer, "", others[k]),
                      "\"%s\" belongs to a convergence study. A sweep reports every field.",
                      others[k]);
    text_free(&pointer);
}

static void read_tolerance(study_request *study, const cJSON *item, fault_list *faults) {
    study->kind = STUDY_TOLERANCE;
    if (cJSON_IsNumber(item) && item->valuedouble > 0 && isfinite(item->valuedouble)) {
        study->tolerance = item->valuedouble;
        study->member_count = 1;
    } else {
        fault_add(faults, "/tolerance", "The tolerance is %s. Give a number above 0, such as 1e-4.",
                  json_quote(item).text);
    }
    static const char *const others[] = {"/cells", "/sweep", "/values"};
    for (size_t k = 0; k < sizeof others / sizeof *others; k++)
        if (json_pointer_get(study->tree, others[k]))
            fault_add(faults, others[k],
                      "\"%s\" does not go with \"tolerance\", which chooses its own grids and "
                      "measures cell averages.",
                      others[k] + 1);
}

static void read_axes(study_request *study, int max_members, fault_list *faults) {
    const cJSON *cells = json_member(study->tree, "cells");
    const cJSON *sweep = json_member(study->tree, "sweep");
    const cJSON *tolerance = json_member(study->tree, "tolerance");
    if (tolerance) {
        read_tolerance(study, tolerance, faults);
        return;
    }
    study->convergence = cells != NULL;
    study->kind = cells ? STUDY_CONVERGENCE : STUDY_SWEEP;
    if (!cells == !sweep)
        fault_add(faults, cells ? "/sweep" : "",
                  "A study takes either \"cells\", such as [20, 40, 80], or \"sweep\", such as "
                  "{\"/parameters/a\": [1, 2]}, or else a \"tolerance\". This one has %s.",
                  cells ? "both" : "neither");
    else if (cells)
        read_cells(study, cells, faults);
    else
        read_sweep(study, sweep, faults);

    double members = study->axis_count > 0;
    for (int axis = 0; axis < study->axis_count; axis++)
        members *= study->axes[axis].count;
    int limit = max_members ? max_members : INT_MAX;
    if (members <= limit)
        study->member_count = (int)members;
    else
        fault_add_limit(faults, cells ? "/cells" : "/sweep", "--max-study-jobs",
                        "The study has %.15g jobs, and may have at most %d.", members, limit);
}

static void read_values(const study_request *study, findings *found, fault_list *faults) {
    static const char *const names[] = {"points", "averages", NULL};
    const cJSON *item = json_member(study->tree, "values");
    int index = !item ? 0 : cJSON_IsString(item) ? name_find(item->valuestring, names) : -1;
    if (index < 0)
        add_with_choices(faults, "/values", item, "a kind of values", names);
    found->values = names[index < 0 ? 0 : index];
}

static bool exact_covers(const cweno_problem *problem, const char *field) {
    const cweno_exact *exact = &problem->exact;
    for (int k = 0; k < exact->fields.count; k++)
        if (strcmp(exact->fields.values[k].name, field) == 0)
            return true;
    return exact->type != CWENO_EXACT_NONE && exact->type != CWENO_EXACT_EXPRESSIONS;
}

/* By default the first field, or for convergence the first that the exact solution covers. */
static void read_field(const study_request *study, const cweno_problem *problem, findings *found,
                       fault_list *faults) {
    const char *names[CWENO_MAX_FIELDS + 1] = {0};
    int index = 0;
    for (int field = cweno_field_count(problem) - 1; field >= 0; field--) {
        names[field] = cweno_field_name(problem, field);
        index = study->convergence && exact_covers(problem, names[field]) ? field : index;
    }
    const cJSON *item = json_member(study->tree, "field");
    if (item)
        index = cJSON_IsString(item) ? name_find(item->valuestring, names) : -1;
    if (index < 0) {
        add_with_choices(faults, "/field", item, "a field of this equation", names);
        return;
    }
    snprintf(found->field, sizeof found->field, "%s", names[index]);
    found->exact = exact_covers(problem, found->field);
}

static void check_finer(const study_request *study, int member, const cweno_grid *grid,
                        const cweno_grid *previous, fault_list *faults) {
    bool finer = false, coarser = false;
    for (int direction = 0; direction < previous->dimensions; direction++) {
        finer |= grid->cells[direction] > previous->cells[direction];
        coarser |= grid->cells[direction] < previous->cells[direction];
    }
    if (!previous->dimensions || (finer && !coarser))
        return;
    char pointer[32];
    snprintf(pointer, sizeof pointer, "/cells/%d", member);
    fault_add(faults, pointer,
              "%s is not finer than the grid before it. List grids coarsest first.",
              json_quote(cJSON_GetArrayItem(study->axes[0].values, member)).text);
}

/* Members share most of their spec, and so their faults. Each place is reported once. */
static void merge_new(fault_list *faults, const fault_list *more) {
    int earlier = faults->count;
    if (more->kind == FAULT_NO_MEMORY)
        fault_no_memory(faults);
    for (int k = 0; k < more->count; k++) {
        bool known = false;
        for (int old = 0; old < earlier; old++)
            known |= strcmp(faults->items[old].pointer, more->items[k].pointer) == 0;
        fault_list one = {more->kind, &more->items[k], 1, .limit = more->limit};
        if (!known)
            fault_list_merge(faults, "", &one);
    }
}

/* Orders mean nothing across methods, so if one grid needs the semi-discrete one, all take it. */
static void check_grids(study_request *study, findings *found, fault_list *faults) {
    cweno_grid previous = {0};
    bool takes[2] = {false, false};
    for (int member = 0; member < study->member_count; member++) {
        fault_list own = {0};
        spec *job_spec = study_member_spec(study, member, &own);
        merge_new(faults, &own);
        fault_list_free(&own);
        if (!job_spec)
            continue;
        if (!previous.dimensions)
            read_field(study, &job_spec->problem, found, faults);
        check_finer(study, member, &job_spec->problem.grid, &previous, faults);
        previous = job_spec->problem.grid;
        takes[job_spec->problem.method == CWENO_METHOD_SEMI_DISCRETE] = true;
        spec_destroy(job_spec);
    }
    study->all_semi_discrete = takes[0] && takes[1];
}

static void check_first_grid(study_request *study, findings *found, fault_list *faults) {
    if (!study_first_grid(study->base, study->options, &study->first_grid, &found->either_method,
                          faults))
        return;
    spec *job_spec = study_member_spec(study, 0, faults);
    if (job_spec)
        read_field(study, &job_spec->problem, found, faults);
    spec_destroy(job_spec);
}

/* A mistyped parameter is a sound spec, and would give a table of equal rows in silence. */
static void note_new_parameters(const study_request *study, findings *found) {
    static const char prefix[] = "/parameters/";
    for (int axis = 0; study->resolved && axis < study->axis_count; axis++) {
        const char *pointer = study->axes[axis].pointer;
        if (strncmp(pointer, prefix, strlen(prefix)) == 0 &&
            !json_pointer_get(study->resolved, pointer))
            text_printf(&found->note, "%sThe spec neither defines nor uses the parameter %s.",
                        found->note.length ? " " : "",
                        json_quote_string(pointer + strlen(prefix)).text);
    }
}

/* One sound combination is enough. If there is none, the spec itself is most likely at fault. */
static void check_sweep(study_request *study, findings *found, fault_list *faults) {
    fault_list ignored = {0}, seen = {0};
    spec *alone = spec_from_json(study->base, study->options, &ignored);
    if (alone && !(study->resolved = json_read(alone->resolved, alone->resolved_size, NULL, NULL)))
        fault_no_memory(faults);
    spec_destroy(alone);
    fault_list_free(&ignored);
    note_new_parameters(study, found);

    bool sound = false;
    for (int member = 0; member < study->member_count && !sound; member++) {
        fault_list own = {0};
        spec *job_spec = study_member_spec(study, member, &own);
        sound = job_spec != NULL;
        spec_destroy(job_spec);
        merge_new(&seen, &own);
        fault_list_free(&own);
    }
    if (!sound)
        fault_list_merge(faults, "", &seen);
    fault_list_free(&seen);
}

/* FNV-1a. It tells apart two large specs that come with one idempotency key. */
static uint64_t digest(const char *text) {
    uint64_t hash = 0xcbf29ce484222325;
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001b3;
    return hash;
}

/* A spec with bulk arrays is left out, to keep polling cheap. Each job still has its own. */
static char *write_definition(const study_request *study, const findings *found) {
    text_buffer out = {0};
    json_writer json = {.out = &out};
    char *base = json_print(study->base), hash[24];
    if (!base)
        return NULL;
    snprintf(hash, sizeof hash, "%016" PRIx64, digest(base));
    json_begin_object(&json, NULL);
    json_begin_object(&json, "request");
    const cJSON *item;
    cJSON_ArrayForEach (item, study->tree) {
        bool bulky = item == study->base && strlen(base) > ECHOED_SPEC_BYTES;
        json_tree(&json, item->string, bulky ? NULL : item);
    }
    json_end_object(&json);
    json_string(&json, "spec_digest", hash);
    json_string(&json, "note", found->note.data);
    if (study->tolerance > 0) {
        json_number(&json, "tolerance", study->tolerance);
        json_string(&json, "field", found->field);
        json_bool(&json, "either_method", found->either_method);
    }
    if (study->convergence) {
        json_string(&json, "field", found->field);
        json_string(&json, "values", found->values);
        json_bool(&json, "exact", found->exact);
    }
    json_end_object(&json);
    free(base);
    return text_take(&out);
}

static void read_request(study_request *study, int max_members, fault_list *faults) {
    findings found = {0};
    check_keys(study->tree, faults);
    read_spec_and_name(study, faults);
    read_axes(study, max_members, faults);
    if (study->convergence)
        read_values(study, &found, faults);
    if (study->base && study->member_count && study->convergence)
        check_grids(study, &found, faults);
    else if (study->base && study->tolerance > 0)
        check_first_grid(study, &found, faults);
    else if (study->base && study->member_count)
        check_sweep(study, &found, faults);
    if (faults->kind == FAULT_NONE &&
        (found.note.failed || !(study->definition = write_definition(study, &found))))
        fault_no_memory(faults);
    text_free(&found.note);
}

study_request *study_parse(const char *bytes, size_t size, const spec_options *options,
                           int max_members, fault_list *faults) {
    study_request *study = calloc(1, sizeof *study);
    if (!study) {
        fault_no_memory(faults);
        return NULL;
    }
    study->options = options;
    study->tree = json_read(bytes, size, options ? &options->limits.json : NULL, faults);
    if (cJSON_IsObject(study->tree))
        read_request(study, max_members, faults);
    else if (study->tree)
        fault_add(faults, "",
                  "The study is %s. Give an object, such as {\"spec\": {\"preset\": \"sod\"}, "
                  "\"cells\": [100, 200, 400]}.",
                  json_quote(study->tree).text);
    if (study->definition)
        return study;
    study_request_destroy(study);
    return NULL;
}

void study_request_destroy(study_request *study) {
    if (!study)
        return;
    cJSON_Delete(study->tree);
    cJSON_Delete(study->resolved);
    free(study->definition);
    free(study);
}
