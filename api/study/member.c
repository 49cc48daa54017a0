/* From a study's request to the spec of one member. */
#include <stdlib.h>
#include <string.h>

#include "api/json/tree.h"
#include "api/study/request.h"
#include "api/text/utf8.h"

enum { NAME_PART_BYTES = 90 };

static int value_index(const study_request *study, int member, int axis) {
    for (int later = study->axis_count - 1; later > axis; later--)
        member /= study->axes[later].count;
    return member % study->axes[axis].count;
}

static const cJSON *value_of(const study_request *study, int member, int axis) {
    return cJSON_GetArrayItem(study->axes[axis].values, value_index(study, member, axis));
}

/* Where in the request a member's value is. */
static void locate_value(text_buffer *pointer, const study_request *study, int member, int axis) {
    text_add(pointer, study->convergence ? "/cells" : "/sweep");
    if (!study->convergence)
        json_pointer_append(pointer, study->axes[axis].pointer);
    text_printf(pointer, "/%d", value_index(study, member, axis));
}

static bool is_container(const cJSON *item) { return cJSON_IsArray(item) || cJSON_IsObject(item); }

/* A pointer may lead into a list that only the preset has, as /grid/x/1 does, or into a shorthand,
 * as /boundary/left does into "wall". The full form is then taken from the resolved spec. */
static bool spell_out(cJSON *tree, const cJSON *resolved, const char *pointer) {
    char *prefix = strdup(pointer);
    bool done = prefix != NULL;
    for (char *end = prefix; done && (end = strchr(end + 1, '/'));) {
        *end = '\0';
        const cJSON *typed = json_pointer_get(tree, prefix);
        const cJSON *full = json_pointer_get(resolved, prefix);
        if (typed ? !is_container(typed) && is_container(full) : cJSON_IsArray(full))
            done = json_pointer_set(tree, prefix, full);
        *end = '/';
    }
    free(prefix);
    return done;
}

static bool apply(cJSON *tree, const study_request *study, int member, int axis,
                  fault_list *faults) {
    const char *pointer = study->axes[axis].pointer;
    if ((!study->resolved || spell_out(tree, study->resolved, pointer)) &&
        json_pointer_set(tree, pointer, value_of(study, member, axis)))
        return true;
    text_buffer place = {0};
    locate_value(&place, study, member, axis);
    fault_add(faults, text_string(&place),
              "The spec has no place %s: the pointer leads into a plain value or past the end of a "
              "list.",
              json_quote_string(pointer).text);
    text_free(&place);
    return false;
}

static void add_part(text_buffer *name, const char *part) {
    size_t length = utf8_prefix(part, NAME_PART_BYTES);
    text_append(name, part, length);
    text_add(name, part[length] ? "..." : "");
}

/* Such as "sod (cells = 40)", so that a study's jobs can be told apart in a list. */
static bool name_member(cJSON *tree, const study_request *study, int member) {
    const cJSON *given = json_member(tree, "name");
    if (given && !cJSON_IsString(given))
        return true;
    text_buffer values = {0}, name = {0};
    for (int axis = 0; axis < study->axis_count; axis++) {
        if (strcmp(study->axes[axis].pointer, "/name") == 0) {
            text_free(&values);
            return true;
        }
        const char *key = strrchr(study->axes[axis].pointer, '/');
        /* An index says little without the name of its list. */
        while (key > study->axes[axis].pointer && (*key != '/' || (key[1] >= '0' && key[1] <= '9')))
            key--;
        text_printf(&values, "%s%s = %s", axis ? ", " : "", key + 1,
                    json_quote(value_of(study, member, axis)).text);
    }
    add_part(&name, *study->name ? study->name : study->kind);
    text_add(&name, " (");
    add_part(&name, text_string(&values));
    text_add(&name, ")");
    bool done = !values.failed && !name.failed &&
                json_set_member(tree, "name", cJSON_CreateString(name.data));
    text_free(&values);
    text_free(&name);
    return done;
}

/* Makes a fault's pointer, which is into the member's spec, point into the request. */
static void redirect(text_buffer *out, const study_request *study, int member, const char *inner) {
    for (int axis = 0; axis < study->axis_count; axis++) {
        size_t length = strlen(study->axes[axis].pointer);
        if (strncmp(inner, study->axes[axis].pointer, length) != 0 ||
            (inner[length] && inner[length] != '/'))
            continue;
        locate_value(out, study, member, axis);
        if (is_container(value_of(study, member, axis)))
            text_add(out, inner + length);
        return;
    }
    text_printf(out, "/spec%s", inner);
}

static void report(fault_list *faults, const study_request *study, int member, fault_list *inner) {
    for (int k = 0; k < inner->count; k++) {
        text_buffer pointer = {0};
        redirect(&pointer, study, member, inner->items[k].pointer);
        char *moved = text_take(&pointer);
        if (!moved) {
            fault_no_memory(faults);
            continue;
        }
        free(inner->items[k].pointer);
        inner->items[k].pointer = moved;
    }
    fault_list_merge(faults, "", inner);
}

spec *study_member_spec(const study_request *study, int member, fault_list *faults) {
    if (study->tolerance > 0)
        return study_spec_on_grid(study->base, study->name, &study->first_grid, study->options,
                                  faults);
    cJSON *tree = cJSON_Duplicate(study->base, true);
    if (!tree || !name_member(tree, study, member) ||
        (study->all_semi_discrete &&
         !json_set_member(tree, "scheme", cJSON_CreateString("semi_discrete")))) {
        cJSON_Delete(tree);
        fault_no_memory(faults);
        return NULL;
    }
    bool applied = true;
    for (int axis = 0; axis < study->axis_count; axis++)
        applied &= apply(tree, study, member, axis, faults);
    fault_list inner = {0};
    spec *job_spec = applied ? spec_from_json(tree, study->options, &inner) : NULL;
    report(faults, study, member, &inner);
    fault_list_free(&inner);
    cJSON_Delete(tree);
    return job_spec;
}

void study_member_values(text_buffer *out, const study_request *study, int member,
                         const spec *job_spec) {
    json_writer json = {.out = out};
    if (study->tolerance > 0) {
        study_write_grid(out, &job_spec->problem);
        return;
    }
    if (study->convergence) {
        json_begin_array(&json, NULL);
        for (int direction = 0; direction < job_spec->problem.grid.dimensions; direction++)
            json_integer(&json, NULL, job_spec->problem.grid.cells[direction]);
        json_end_array(&json);
        return;
    }
    json_begin_object(&json, NULL);
    for (int axis = 0; axis < study->axis_count; axis++)
        json_tree(&json, study->axes[axis].pointer, value_of(study, member, axis));
    json_end_object(&json);
}
