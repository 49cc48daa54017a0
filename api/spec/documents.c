/* The replies of the routes that validate a spec and that list presets and equations. */
#include "api/spec/preset.h"
#include "api/spec/spec.h"

#include <stdio.h>
#include <string.h>

static void write_names(json_writer *json, const char *key, const char *const *names) {
    json_begin_array(json, key);
    for (; *names; names++)
        json_string(json, NULL, *names);
    json_end_array(json);
}

/* ---- Validation ---- */

static void write_estimate(json_writer *json, const spec_estimate *estimate) {
    json_begin_object(json, "estimate");
    json_number(json, "steps", estimate->steps);
    json_number(json, "courant", estimate->courant);
    json_number(json, "cell_updates", estimate->cell_updates);
    json_number(json, "memory_bytes", estimate->memory_bytes);
    json_number(json, "disk_bytes", estimate->disk_bytes);
    json_end_object(json);
}

static void write_outputs(json_writer *json, const spec *job_spec) {
    const cweno_problem *problem = &job_spec->problem;
    json_begin_array(json, "frames");
    for (int i = 0; i < job_spec->frame_count; i++) {
        json_begin_object(json, NULL);
        json_integer(json, "index", i);
        json_number(json, "time", job_spec->frame_times[i]);
        json_end_object(json);
    }
    json_end_array(json);
    json_begin_array(json, "fields");
    for (int i = 0; i < cweno_field_count(problem); i++)
        json_string(json, NULL, cweno_field_name(problem, i));
    json_end_array(json);
    json_begin_array(json, "weights");
    for (int i = 0; i < cweno_weight_count(problem); i++) {
        char name[CWENO_MAX_NAME + 8];
        cweno_weight_name(problem, i, name, sizeof name);
        json_string(json, NULL, name);
    }
    json_end_array(json);
}

void spec_write_validation(text_buffer *out, const spec *job_spec) {
    json_writer json = {.out = out};
    json_begin_object(&json, NULL);
    json_raw(&json, "spec", job_spec->resolved);
    json_string(&json, "method_reason", job_spec->method_reason);
    write_estimate(&json, &job_spec->estimate);
    write_outputs(&json, job_spec);
    json_begin_array(&json, "warnings");
    for (int i = 0; i < job_spec->warning_count; i++)
        json_string(&json, NULL, job_spec->warnings[i]);
    json_end_array(&json);
    json_end_object(&json);
}

/* ---- Presets ---- */

typedef enum { GAS, WATER, CUSTOM, PAPER, SCALAR, GROUPS } preset_group;

static const char *text_at(const cJSON *preset, const char *pointer) {
    const char *text = cJSON_GetStringValue(json_pointer_get(preset, pointer));
    return text ? text : "";
}

static preset_group group_of(const cJSON *preset) {
    int type = equation_type_named(text_at(preset, "/equation/type"));
    if (json_member(preset, "scheme"))
        return PAPER;
    if (json_pointer_get(preset, "/initial/rho") && type != CWENO_CUSTOM)
        return GAS;
    return type == CWENO_SHALLOW_WATER ? WATER : type == CWENO_CUSTOM ? CUSTOM : SCALAR;
}

static int dimensions_of(const cJSON *preset) {
    return grid_dimensions(json_member(preset, "grid"));
}

/* The place to start, and then each group with its 1D problems first. */
static int gallery_rank(const cJSON *preset) {
    if (strcmp(text_at(preset, "/name"), "sod") == 0)
        return 0;
    return CWENO_MAX_DIMENSIONS * (int)group_of(preset) + dimensions_of(preset);
}

/* A preset's description reads "Title. What it shows." */
static void write_preset_entry(json_writer *json, const cJSON *preset) {
    static const char *const groups[GROUPS] = {[GAS] = "Gas dynamics",
                                               [WATER] = "Shallow water",
                                               [CUSTOM] = "Only the flux",
                                               [PAPER] = "From the paper",
                                               [SCALAR] = "Scalar laws"};
    const char *description = text_at(preset, "/description"), *stop = strstr(description, ". ");
    char title[128];
    snprintf(title, sizeof title, "%.*s", stop ? (int)(stop - description) : 0, description);
    json_begin_object(json, NULL);
    json_string(json, "name", text_at(preset, "/name"));
    json_string(json, "title", title);
    json_string(json, "group", groups[group_of(preset)]);
    json_string(json, "description", stop ? stop + 2 : description);
    json_string(json, "equation", text_at(preset, "/equation/type"));
    json_integer(json, "dimensions", dimensions_of(preset));
    json_tree(json, "spec", preset);
    json_end_object(json);
}

void spec_write_presets(text_buffer *out) {
    preset_list list;
    preset_names(&list);
    cJSON *presets[MAX_PRESETS];
    int ranks[MAX_PRESETS], count = 0;
    for (; list.names[count]; count++) {
        presets[count] = preset_load(count);
        ranks[count] = gallery_rank(presets[count]);
        out->failed |= !presets[count];
    }
    json_writer json = {.out = out};
    json_begin_object(&json, NULL);
    json_begin_array(&json, "presets");
    for (int rank = 0; rank <= CWENO_MAX_DIMENSIONS * GROUPS; rank++)
        for (int i = 0; i < count; i++)
            if (ranks[i] == rank)
                write_preset_entry(&json, presets[i]);
    json_end_array(&json);
    json_end_object(&json);
    for (int i = 0; i < count; i++)
        cJSON_Delete(presets[i]);
}

bool spec_write_preset(text_buffer *out, const char *name) {
    preset_list list;
    preset_names(&list);
    int index = name_find(name, list.names);
    if (index < 0) {
        text_printf(out, "%s is not a preset.", json_quote_string(name).text);
        name_suggest(out, name, list.names);
        return false;
    }
    cJSON *preset = preset_load(index);
    out->failed |= !preset;
    json_tree(&(json_writer){.out = out}, NULL, preset);
    cJSON_Delete(preset);
    return true;
}

/* ---- Equations ---- */

static void write_name_sets(json_writer *json, const char *key,
                            const char *const sets[][CWENO_MAX_VARIABLES + 1]) {
    json_begin_object(json, key);
    write_names(json, "1d", sets[0]);
    write_names(json, "2d", sets[1]);
    write_names(json, "3d", sets[2]);
    json_end_object(json);
}

static void write_equation(json_writer *json, cweno_equation_type type) {
    const cweno_equation_info *info = cweno_equation_describe(type);
    const char *keys[EQUATION_MAX_KEYS];
    equation_keys(type, keys);
    json_begin_object(json, NULL);
    json_string(json, "type", info->name);
    json_string(json, "description", info->description);
    write_names(json, "settings", keys + 1);
    json_begin_object(json, "defaults");
    if (info->constant_name)
        json_number(json, info->constant_name, info->constant_default);
    json_end_object(json);
    write_name_sets(json, "conserved", info->conserved);
    write_name_sets(json, "primitive", info->primitive);
    write_name_sets(json, "derived", info->derived);
    json_end_object(json);
}

void spec_write_equations(text_buffer *out) {
    json_writer json = {.out = out};
    json_begin_object(&json, NULL);
    json_begin_array(&json, "equations");
    for (int type = CWENO_CUSTOM + 1; type < CWENO_EQUATION_TYPES; type++)
        write_equation(&json, (cweno_equation_type)type);
    write_equation(&json, CWENO_CUSTOM);
    json_end_array(&json);
    json_end_object(&json);
}
