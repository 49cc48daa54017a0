#include "api/spec/spec.h"

#include "api/spec/data.h"
#include "api/spec/preset.h"
#include "api/spec/reader.h"
#include "api/spec/resolve.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_NAME_BYTES = 1000, MAX_DESCRIPTION_BYTES = 10000 };

typedef struct {
    const char *key;
    preset_rule *inherit;
    void (*read)(spec_reader *reader, const spec_node *node);
} section;

/* Each may rely on those before it. A table ends with an empty entry. */
static const section physics[] = {
    {"parameters", NULL, read_parameters},
    {"data", inherit_data, read_data},
    {"grid", inherit_grid, read_grid},
    {"equation", inherit_equation, read_equation},
    {"initial", inherit_initial, read_initial},
    {"equilibrium", inherit_initial, read_equilibrium},
    {"boundary", inherit_boundary, read_boundary},
    {0},
};
static const section settings[] = {
    {"time", inherit_time, read_time},
    {"scheme", inherit_scheme, read_scheme},
    {"output", inherit_output, read_output},
    {"resources", NULL, read_resources},
    {"exact", NULL, read_exact},
    {0},
};

static const spec_options no_limits = {0};

spec_limits spec_default_limits(void) {
    return (spec_limits){
        .json = {.values = SPEC_DEFAULT_JSON_VALUES, .nesting = SPEC_DEFAULT_JSON_DEPTH},
        .expression_length = SPEC_DEFAULT_EXPRESSION_LENGTH,
        .expression_depth = SPEC_DEFAULT_EXPRESSION_DEPTH,
        .cells = SPEC_DEFAULT_CELLS,
        .frames = SPEC_DEFAULT_FRAMES,
        .ranks = SPEC_DEFAULT_RANKS,
    };
}

static spec_node root_node(const spec_reader *reader) {
    return (spec_node){.json = reader->root, .key = ""};
}

static void read_sections(spec_reader *reader, const section *sections) {
    spec_node root = root_node(reader);
    for (; sections->key && reader->faults->kind != FAULT_NO_MEMORY; sections++) {
        cJSON *base = json_member(reader->preset, sections->key);
        if (base && sections->inherit)
            sections->inherit(reader, base, json_member(reader->root, sections->key));
        preset_merge(reader, sections->key);
        spec_node node = node_member(&root, sections->key);
        sections->read(reader, &node);
    }
}

/* "equation": "euler" is short for {"type": "euler"}. */
static void expand_short_form(spec_reader *reader, const char *key, const char *inner) {
    const char *word = cJSON_GetStringValue(json_member(reader->root, key));
    if (!word)
        return;
    cJSON *object = cJSON_CreateObject();
    bool filled = cJSON_AddStringToObject(object, inner, word);
    if (!json_set_member(reader->root, key, object) || !filled)
        fault_no_memory(reader->faults);
}

/* "scheme": WORD names a method, or the staggered scheme's weights. */
static void expand_scheme(spec_reader *reader) {
    const char *const *words = NAMES("auto", "staggered", "semi_discrete", "paper", "constant");
    spec_node root = root_node(reader), scheme = node_member(&root, "scheme");
    if (!cJSON_IsString(scheme.json))
        return;
    int word = read_choice(reader, &scheme, "a method or a kind of weights", words);
    if (word < 0)
        cJSON_DeleteItemFromObjectCaseSensitive(reader->root, "scheme");
    else
        expand_short_form(reader, "scheme",
                          name_find(words[word], spec_methods) < 0 ? "weights" : "method");
}

static const char *read_text(spec_reader *reader, const char *key, size_t limit) {
    spec_node root = root_node(reader), node = node_member(&root, key);
    const char *text = cJSON_GetStringValue(node.json);
    if (text && strlen(text) <= limit)
        return keep_string(reader, text);
    if (text)
        refuse(reader, &node, "%s is too long. Give at most %zu bytes.", json_quote(node.json).text,
               limit);
    else if (node.json)
        refuse_value(reader, &node, "text in quotes");
    return NULL;
}

/* Compares what was read with the preset as it stands, so that "Euler" or "1.4" alters nothing. */
static bool exact_still_holds(const spec_reader *reader, const cJSON *exact) {
    spec original = {0};
    fault_list faults = {0};
    spec_reader again = {.spec = &original,
                         .problem = &original.problem,
                         .options = &no_limits,
                         .faults = &faults,
                         .trusted = true,
                         .root = preset_load(reader->preset_index)};
    if (again.root)
        read_sections(&again, physics);
    bool read = again.root && faults.kind == FAULT_NONE;
    if (!read)
        fault_no_memory(reader->faults);
    bool holds = read && exact_carries_over(&original.problem, exact, reader->problem);
    cJSON_Delete(again.root);
    release_kept(&original);
    fault_list_free(&faults);
    return holds;
}

static void settle_inherited_exact(spec_reader *reader, bool physics_read) {
    const cJSON *exact = json_member(reader->preset, "exact");
    if (exact && (!physics_read || (reader->alters_preset && !exact_still_holds(reader, exact))))
        cJSON_DeleteItemFromObjectCaseSensitive(reader->preset, "exact");
    else if (exact)
        reader->exact_inherited = !json_member(reader->root, "exact");
}

static void read_spec(spec_reader *reader) {
    spec_node root = root_node(reader), preset = node_member(&root, "preset");
    const char *const *keys =
        NAMES("preset", "name", "description", "parameters", "data", "equation", "grid", "initial",
              "equilibrium", "boundary", "time", "scheme", "output", "exact", "resources");
    /* Editors find the schema by it. */
    if (cJSON_IsObject(reader->root))
        cJSON_DeleteItemFromObjectCaseSensitive(reader->root, "$schema");
    if (!read_object(reader, &root, keys, "{\"preset\": \"sod\"}") ||
        (!reader->trusted && !check_repeated_keys(reader, &root)))
        return;
    preset_choose(reader, &preset);
    preset_merge(reader, "name");
    const char *name = read_text(reader, "name", MAX_NAME_BYTES);
    reader->spec->name = name ? name : "";
    reader->spec->description = read_text(reader, "description", MAX_DESCRIPTION_BYTES);
    expand_short_form(reader, "equation", "type");
    expand_scheme(reader);

    reader->value_faults = reader->preset_unknown;
    read_sections(reader, physics);
    bool physics_read = reader->value_faults == 0 && reader->faults->kind != FAULT_NO_MEMORY;
    settle_inherited_exact(reader, physics_read);
    read_sections(reader, settings);
    if (!physics_read || reader->trusted || reader->faults->kind == FAULT_NO_MEMORY)
        return;
    const int faults_before = reader->value_faults;
    check_table_coverage(reader);
    if (reader->value_faults > faults_before)
        return;
    check_with_solver(reader, reader->value_faults == 0);
    warn_of_unused_names(reader);
}

static bool set_resolved(spec *job_spec, text_buffer *text) {
    job_spec->resolved_size = text->length;
    job_spec->resolved = text_take(text);
    return job_spec->resolved != NULL;
}

static void close_arrays(const spec_array_store *arrays) {
    if (arrays && arrays->close)
        arrays->close(arrays->context);
}

/* Takes `tree` and `arrays`. A `stored` text is the spec's resolved form already. */
static spec *build(cJSON *tree, const spec_options *options, const char *stored, size_t size,
                   const spec_array_store *arrays, fault_list *faults) {
    fault_list found = {0};
    spec *job_spec = calloc(1, sizeof *job_spec);
    spec_reader reader = {.spec = job_spec,
                          .options = options ? options : &no_limits,
                          .faults = &found,
                          .trusted = stored != NULL,
                          .root = tree};
    if (job_spec && arrays)
        job_spec->arrays = *arrays;
    else
        close_arrays(arrays);
    if (job_spec && tree) {
        reader.problem = &job_spec->problem;
        read_spec(&reader);
    }
    cJSON_Delete(tree);
    cJSON_Delete(reader.preset);
    cJSON_Delete(reader.linked);

    text_buffer text = {0};
    bool sound = job_spec && tree && found.kind == FAULT_NONE;
    if (sound && stored)
        text_append(&text, stored, size);
    else if (sound)
        resolve_spec(&text, job_spec, NULL);
    if (sound && set_resolved(job_spec, &text))
        return job_spec;
    if (found.kind == FAULT_NONE)
        fault_no_memory(&found);
    if (faults)
        fault_list_merge(faults, "", &found);
    fault_list_free(&found);
    spec_destroy(job_spec);
    return NULL;
}

spec *spec_parse(const char *bytes, size_t size, const spec_options *options, fault_list *faults) {
    cJSON *tree = json_read(bytes, size, options ? &options->limits.json : NULL, faults);
    return tree ? build(tree, options, NULL, 0, NULL, faults) : NULL;
}

spec *spec_from_json(const cJSON *tree, const spec_options *options, fault_list *faults) {
    return build(tree ? cJSON_Duplicate(tree, true) : cJSON_CreateNull(), options, NULL, 0, NULL,
                 faults);
}

spec *spec_load(const char *resolved, size_t size, fault_list *faults) {
    return spec_load_packed(resolved, size, NULL, faults);
}

spec *spec_load_packed(const char *packed, size_t size, const spec_array_store *arrays,
                       fault_list *faults) {
    cJSON *tree = json_read(packed, size, NULL, faults);
    if (!tree)
        close_arrays(arrays);
    return tree ? build(tree, NULL, packed, size, arrays, faults) : NULL;
}

void spec_destroy(spec *job_spec) {
    if (!job_spec)
        return;
    release_kept(job_spec);
    close_arrays(&job_spec->arrays);
    free((char *)job_spec->resolved);
    free(job_spec);
}
