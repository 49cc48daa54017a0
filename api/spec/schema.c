/* The spec's JSON Schema, cut from openapi.json so that the two cannot disagree. */
#include "api/embedded.h"
#include "api/json/tree.h"
#include "api/spec/spec.h"

#include <string.h>

extern const embedded_file openapi_files[];

/* Moves each schema that `node` refers to from `components` to `definitions`, and points the
 * references there. False if memory runs out. */
static bool adopt_references(cJSON *node, cJSON *components, cJSON *definitions) {
    const char *reference = cJSON_GetStringValue(json_member(node, "$ref"));
    if (reference) {
        const char *name = strrchr(reference, '/') + 1;
        cJSON *schema = cJSON_DetachItemFromObjectCaseSensitive(components, name);
        if (schema && !(json_set_member(definitions, name, schema) &&
                        adopt_references(schema, components, definitions)))
            return false;
        text_buffer moved = {0};
        text_printf(&moved, "#/$defs/%s", name);
        bool set = !moved.failed && json_set_member(node, "$ref", cJSON_CreateString(moved.data));
        text_free(&moved);
        if (!set)
            return false;
    }
    for (cJSON *child = node->child; child; child = child->next)
        if (!adopt_references(child, components, definitions))
            return false;
    return true;
}

void spec_write_schema(text_buffer *out) {
    cJSON *description = json_read(openapi_files[0].data, openapi_files[0].size, NULL, NULL);
    cJSON *components = json_pointer_get(description, "/components/schemas");
    cJSON *schema = json_member(components, "Spec"), *definitions = cJSON_CreateObject();
    if (schema && definitions && adopt_references(schema, components, definitions)) {
        json_writer json = {.out = out};
        json_begin_object(&json, NULL);
        json_string(&json, "$schema", "https://json-schema.org/draft/2020-12/schema");
        for (const cJSON *member = schema->child; member; member = member->next)
            json_tree(&json, member->string, member);
        json_tree(&json, "$defs", definitions);
        json_end_object(&json);
    } else {
        out->failed = true;
    }
    cJSON_Delete(definitions);
    cJSON_Delete(description);
}
