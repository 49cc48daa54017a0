/* The specs of a study with a tolerance. */
#include "api/json/tree.h"
#include "api/study/refine.h"
#include "api/text/utf8.h"

#include <math.h>
#include <string.h>

enum { NAME_BYTES = 90 };

/* Few enough to cost nothing beside any later grid, and enough to be halved twice. */
static const double first_cells[CWENO_MAX_DIMENSIONS] = {96, 40 * 40, 24 * 24 * 24};

static const char *method_name(cweno_method method) {
    return method == CWENO_METHOD_SEMI_DISCRETE ? "semi_discrete" : "staggered";
}

/* Takes `value`. A place that the spec's own fault takes away is left for that fault to explain. */
static void put(cJSON *tree, const char *pointer, cJSON *value, fault_list *faults) {
    if (value)
        (void)json_pointer_set(tree, pointer, value);
    else
        fault_no_memory(faults);
    cJSON_Delete(value);
}

/* Takes `tree`. */
static spec *read_tree(cJSON *tree, const spec_options *options, fault_list *faults) {
    fault_list inner = {0};
    spec *job_spec = tree ? spec_from_json(tree, options, &inner) : NULL;
    if (!tree)
        fault_no_memory(faults);
    fault_list_merge(faults, "/spec", &inner);
    fault_list_free(&inner);
    cJSON_Delete(tree);
    return job_spec;
}

/* Cells that are as near to square as multiples of 4 allow, with enough rows for the ranks. */
static void choose_cells(const cweno_grid *extent, double ranks, study_grid *grid) {
    const int last = extent->dimensions - 1;
    double side = 1;
    for (int d = 0; d <= last; d++)
        side *= pow((extent->high[d] - extent->low[d]) / pow(first_cells[last], 1.0 / (last + 1)),
                    1.0 / (last + 1));
    if (last > 0 && ranks > 1)
        side = fmin(side,
                    (extent->high[last] - extent->low[last]) / (CWENO_MIN_STRIP_ROWS * ranks + 2));
    for (int d = 0; d <= last; d++) {
        double fours = round((extent->high[d] - extent->low[d]) / side / 4);
        grid->cells[d] = 4 * (int)fmax(2, fmin(fours, fmax(first_cells[last] / 32, 24 * ranks)));
    }
}

static bool has_arrays(const spec *job_spec, fault_list *faults) {
    const cweno_field_list *initial = &job_spec->problem.initial;
    for (int k = 0; k < initial->count; k++)
        if (initial->values[k].averages) {
            fault_add(faults, "/spec/initial",
                      "\"%s\" is an array, which fits one grid only. To refine the grid, give "
                      "expressions.",
                      initial->values[k].name);
            return true;
        }
    return false;
}

/* Cells that the user gave are the start, since they may be what it takes to see the problem. */
bool study_first_grid(const cJSON *base, const spec_options *options, study_grid *grid,
                      bool *either_method, fault_list *faults) {
    const cJSON *given = json_pointer_get(base, "/grid/cells");
    const bool has_cells = given && !cJSON_IsNull(given);
    int ranks = 1;
    cJSON *tree = cJSON_Duplicate(base, true);
    if (tree && !has_cells) {
        const cJSON *asked = json_pointer_get(base, "/resources/ranks");
        if (cJSON_IsNumber(asked) || cJSON_IsString(asked))
            spec_read_integer(asked, "/spec/resources/ranks", 1, 1 << 20, &ranks, faults);
        cJSON_DeleteItemFromObjectCaseSensitive(tree, "resources");
        put(tree, "/grid/cells", cJSON_CreateNumber(32), faults);
    }
    spec *trial = read_tree(tree, options, faults);
    const bool sound = trial && !has_arrays(trial, faults);
    if (sound) {
        const cweno_problem *problem = &trial->problem;
        *either_method = trial->method_is_free && problem->method == CWENO_METHOD_STAGGERED &&
                         problem->time.cfl == 0;
        *grid =
            (study_grid){.dimensions = problem->grid.dimensions,
                         .method = *either_method ? CWENO_METHOD_SEMI_DISCRETE : CWENO_METHOD_AUTO};
        memcpy(grid->cells, problem->grid.cells, sizeof grid->cells);
        if (!has_cells)
            choose_cells(&problem->grid, ranks, grid);
    }
    spec_destroy(trial);
    return sound;
}

spec *study_spec_on_grid(const cJSON *base, const char *name, const study_grid *grid,
                         const spec_options *options, fault_list *faults) {
    cJSON *tree = cJSON_Duplicate(base, true);
    text_buffer title = {0};
    text_append(&title, name, utf8_prefix(name, NAME_BYTES));
    text_add(&title, *name ? " (cells = " : "tolerance (cells = ");
    for (int d = 0; d < grid->dimensions; d++)
        text_printf(&title, "%d%s", grid->cells[d], d + 1 < grid->dimensions ? " x " : ")");
    if (tree) {
        put(tree, "/name", title.failed ? NULL : cJSON_CreateString(title.data), faults);
        put(tree, "/grid/cells", cJSON_CreateIntArray(grid->cells, grid->dimensions), faults);
        put(tree, "/output/estimate", cJSON_CreateTrue(), faults);
    }
    if (tree && grid->method != CWENO_METHOD_AUTO)
        put(tree, "/scheme", cJSON_CreateString(method_name(grid->method)), faults);
    text_free(&title);
    spec *job_spec = read_tree(tree, options, faults);
    if (job_spec && grid->method != CWENO_METHOD_AUTO)
        job_spec->method_reason =
            "The method was chosen in a search for the cheapest way to a tolerance.";
    return job_spec;
}

spec *study_next_spec(const char *resolved, const char *name, study_move *move) {
    fault_list faults = {0};
    cJSON *base = json_read(resolved, strlen(resolved), NULL, &faults);
    spec *job_spec = base ? study_spec_on_grid(base, name, &move->next, NULL, &faults) : NULL;
    if (!job_spec)
        study_refuse_move(move, faults.count ? faults.items[0].detail : "Memory ran out.");
    else if (move->next.method == CWENO_METHOD_AUTO)
        job_spec->method_reason = "The method is that of the first grid, so that errors compare.";
    cJSON_Delete(base);
    fault_list_free(&faults);
    return job_spec;
}

void study_write_grid(text_buffer *out, const cweno_problem *problem) {
    json_writer json = {.out = out};
    json_begin_object(&json, NULL);
    json_begin_array(&json, "cells");
    for (int d = 0; d < problem->grid.dimensions; d++)
        json_integer(&json, NULL, problem->grid.cells[d]);
    json_end_array(&json);
    json_string(&json, "method", method_name(problem->method));
    json_end_object(&json);
}
