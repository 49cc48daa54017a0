#include "api/spec/preset.h"

#include "api/spec/resolve.h"

#include <stdio.h>
#include <string.h>

extern const embedded_file preset_files[];

void preset_names(preset_list *list) {
    int count = 0;
    for (; count < MAX_PRESETS && preset_files[count].name; count++) {
        const char *file = preset_files[count].name;
        snprintf(list->storage[count], sizeof list->storage[count], "%.*s", (int)strcspn(file, "."),
                 file);
        list->names[count] = list->storage[count];
    }
    list->names[count] = NULL;
}

cJSON *preset_load(int index) {
    return json_read(preset_files[index].data, preset_files[index].size, NULL, NULL);
}

static bool gives(const cJSON *object, const char *key) {
    const cJSON *value = json_member(object, key);
    return value && !cJSON_IsNull(value);
}

static void drop(cJSON *object, const char *key) {
    if (cJSON_IsObject(object))
        cJSON_DeleteItemFromObjectCaseSensitive(object, key);
}

static void put(spec_reader *reader, cJSON *object, const char *key, cJSON *value) {
    if (!json_set_member(object, key, value))
        fault_no_memory(reader->faults);
}

void preset_choose(spec_reader *reader, const spec_node *node) {
    reader->preset_index = -1;
    if (!node->json)
        return;
    preset_list list;
    preset_names(&list);
    reader->preset_index = read_choice(reader, node, "a preset", list.names);
    reader->preset_unknown = reader->preset_index < 0;
    if (reader->preset_unknown)
        return;
    reader->preset = preset_load(reader->preset_index);
    if (!reader->preset)
        fault_no_memory(reader->faults);
    reader->preset_dimensions = grid_dimensions(json_member(reader->preset, "grid"));
    for (const char *const *part = NAMES("/equation", "/initial", "/boundary", "/grid/x", "/grid/y",
                                         "/grid/z", "/parameters", "/data");
         *part; part++)
        reader->alters_preset |= json_pointer_get(reader->root, *part) != NULL;
}

/* RFC 7396, but it moves values, since they may be bulk arrays, and it keeps a null that deletes
 * nothing, so that a misspelled key is still reported. Takes `value`. */
static void merge_member(spec_reader *reader, cJSON *target, const char *key, cJSON *value) {
    cJSON *old = json_member(target, key);
    if (old && cJSON_IsObject(old) && cJSON_IsObject(value)) {
        while (value->child) {
            cJSON *member = cJSON_DetachItemViaPointer(value, value->child);
            merge_member(reader, old, member->string, member);
        }
    } else if (old && cJSON_IsNull(value)) {
        drop(target, key);
    } else {
        put(reader, target, key, value);
        return;
    }
    cJSON_Delete(value);
}

void preset_merge(spec_reader *reader, const char *key) {
    if (!json_member(reader->preset, key))
        return;
    cJSON *patch = cJSON_DetachItemFromObjectCaseSensitive(reader->root, key);
    if (patch)
        merge_member(reader, reader->preset, key, patch);
    cJSON *merged = cJSON_DetachItemFromObjectCaseSensitive(reader->preset, key);
    if (merged)
        put(reader, reader->root, key, merged);
}

/* ---- What an override makes wrong ---- */

/* What the patch sets to null stays, for the merge to delete along with that null. */
static void drop_all_but_deleted(cJSON *base, const cJSON *patch) {
    for (cJSON *item = base->child, *next; item; item = next) {
        next = item->next;
        if (!cJSON_IsNull(json_member(patch, item->string)))
            cJSON_Delete(cJSON_DetachItemViaPointer(base, item));
    }
}

void inherit_grid(spec_reader *reader, cJSON *base, const cJSON *patch) {
    bool changed = false;
    for (int d = 1; d < CWENO_MAX_DIMENSIONS; d++)
        changed |= json_member(patch, spec_axes[d]) &&
                   gives(patch, spec_axes[d]) != (d < reader->preset_dimensions);
    const cJSON *across = json_pointer_get(base, "/cells/0");
    if (changed && across)
        put(reader, base, "cells", cJSON_Duplicate(across, false));
}

void inherit_equation(spec_reader *reader, cJSON *base, const cJSON *patch) {
    const char *type = cJSON_GetStringValue(json_member(patch, "type"));
    const char *old_type = cJSON_GetStringValue(json_member(base, "type"));
    (void)reader;
    if (type && equation_type_named(type) != equation_type_named(old_type)) {
        drop_all_but_deleted(base, patch);
        return;
    }
    for (const char *const *flux = spec_fluxes; *flux; flux++)
        if (gives(patch, *flux))
            drop(base, "max_speed");
    if (cJSON_IsNull(json_member(patch, "viscosity")))
        drop(base, "prandtl");
}

void inherit_initial(spec_reader *reader, cJSON *base, const cJSON *patch) {
    if (!reader->equation_known)
        return;
    const char *const *names =
        state_names(reader, patch, state_names(reader, base, reader->sets[0]));
    for (cJSON *item = base->child, *next; item; item = next) {
        next = item->next;
        const char *partner = tracer_partner(reader, item->string);
        const bool fits = partner ? !gives(patch, partner) : name_listed(item->string, names);
        if (!fits && !json_member(patch, item->string))
            cJSON_Delete(cJSON_DetachItemViaPointer(base, item));
    }
    /* A problem has no motion in the directions that are added to it. */
    const char *const *const motions[] = {NAMES("v", "my", "hv"), NAMES("w", "mz")};
    for (int d = 1; d < CWENO_MAX_DIMENSIONS; d++) {
        if (d < reader->preset_dimensions || d >= reader->problem->grid.dimensions ||
            reader->problem->equation.type == CWENO_CUSTOM)
            continue;
        for (const char *const *name = motions[d - 1]; *name; name++)
            if (name_listed(*name, names) && !gives(base, *name))
                put(reader, base, *name, cJSON_CreateNumber(0));
    }
}

static bool is_no_slip(const cJSON *side) {
    const char *type = cJSON_GetStringValue(json_member(side, "type"));
    return type && name_matches(type, spec_boundary_types[CWENO_NO_SLIP]);
}

/* Sides that the override leaves out keep the preset's type. */
void inherit_boundary(spec_reader *reader, cJSON *base, const cJSON *patch) {
    int sides = 2 * reader->problem->grid.dimensions;
    for (int side = sides; spec_sides[side]; side++)
        if (!json_member(patch, spec_sides[side]))
            drop(base, spec_sides[side]);
    for (int side = 0; side < sides; side++) {
        const cJSON *given = json_member(patch, spec_sides[side]);
        if (gives(given, "type") &&
            is_no_slip(given) != is_no_slip(json_member(base, spec_sides[side])))
            drop(base, spec_sides[side]);
    }
    if (!cJSON_IsString(base) || !cJSON_IsObject(patch))
        return;
    cJSON *by_side = cJSON_CreateObject();
    for (int side = 0; by_side && side < sides; side++)
        put(reader, by_side, spec_sides[side], cJSON_Duplicate(base, false));
    put(reader, reader->preset, "boundary", by_side);
}

static void drop_rival(cJSON *base, const cJSON *patch, const char *one, const char *other) {
    if (gives(patch, one))
        drop(base, other);
    if (gives(patch, other))
        drop(base, one);
}

static bool names_method(const cJSON *scheme, cweno_method method) {
    const char *name = cJSON_GetStringValue(json_member(scheme, "method"));
    return name && name_matches(name, spec_methods[method]);
}

void inherit_time(spec_reader *reader, cJSON *base, const cJSON *patch) {
    if (names_method(json_member(reader->root, "scheme"), CWENO_METHOD_SEMI_DISCRETE))
        drop(base, "lambda");
    drop_rival(base, patch, "cfl", "lambda");
}

void inherit_output(spec_reader *reader, cJSON *base, const cJSON *patch) {
    (void)reader;
    drop_rival(base, patch, "frames", "times");
}

void inherit_scheme(spec_reader *reader, cJSON *base, const cJSON *patch) {
    const char *weights = cJSON_GetStringValue(json_member(patch, "weights"));
    (void)reader;
    if (json_member(patch, "weights")
            ? !(weights && name_matches(weights, "paper"))
            : json_member(patch, "method") && !names_method(patch, CWENO_METHOD_STAGGERED))
        drop_all_but_deleted(base, patch);
}

static bool tree_mentions(const cJSON *tree, const char *name) {
    if (cJSON_IsString(tree))
        return expression_mentions(tree->valuestring, name);
    for (const cJSON *item = tree ? tree->child : NULL; item; item = item->next)
        if (tree_mentions(item, name))
            return true;
    return false;
}

static bool same_physics(const cweno_problem *a, const cweno_problem *b) {
    text_buffer first = {0}, second = {0};
    resolve_physics(&(json_writer){.out = &first}, a, NULL);
    resolve_physics(&(json_writer){.out = &second}, b, NULL);
    bool same = !first.failed && !second.failed && strcmp(first.data, second.data) == 0;
    text_free(&first);
    text_free(&second);
    return same;
}

/* Whether a parameter has taken the name of the equation's constant, with another value. */
static bool shadowed(const cweno_problem *problem, const char *constant) {
    for (int i = 0; i < problem->parameter_count; i++)
        if (strcmp(problem->parameters[i].name, constant) == 0)
            return problem->parameters[i].value != problem->equation.constant;
    return false;
}

/* A preset's expressions hold for all values of its parameters, and of gamma or gravity if they
 * name it. "riemann" and "characteristics" work from whatever initial data and domain there are;
 * the solver says later whether they can. */
bool exact_carries_over(const cweno_problem *original, const cJSON *exact,
                        const cweno_problem *problem) {
    if (problem->grid.dimensions != original->grid.dimensions ||
        problem->equation.type != original->equation.type)
        return false;
    for (int i = 0; i < problem->initial.count; i++)
        if (problem->initial.values[i].averages)
            return false;
    const char *constant = cweno_equation_describe(problem->equation.type)->constant_name;
    bool method = cJSON_IsString(exact);
    if (!method && constant && shadowed(problem, constant))
        return false;
    cweno_problem masked = *problem;
    memcpy(masked.grid.cells, original->grid.cells, sizeof masked.grid.cells);
    if (method || (constant && tree_mentions(exact, constant)))
        masked.equation.constant = original->equation.constant;
    if (method) {
        masked.grid = original->grid;
        masked.initial = original->initial;
    }
    return same_physics(&masked, original);
}
