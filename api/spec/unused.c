/* Warns of names that nothing uses, which are most often meant for a setting or mistyped. */
#include "api/spec/preset.h"
#include "api/spec/reader.h"

#include <string.h>

/* `own` is the name's own entry. */
static bool mentions(const cJSON *tree, const cJSON *own, const char *name) {
    if (cJSON_IsString(tree))
        return tree != own && expression_mentions(tree->valuestring, name);
    for (const cJSON *item = tree ? tree->child : NULL; item; item = item->next)
        if (item != own && mentions(item, own, name))
            return true;
    return false;
}

static bool is_used(const spec_reader *reader, const cJSON *entry) {
    for (const cJSON *section = reader->root->child; section; section = section->next)
        if (!name_listed(section->string, NAMES("preset", "name", "description", "scheme")) &&
            mentions(section, entry, entry->string))
            return true;
    return false;
}

/* A resolved spec has numbers where the grid or the time used parameters. It spells out both of
 * these, which people do not. */
static bool looks_resolved(const spec_reader *reader) {
    return reader->preset_index < 0 && json_pointer_get(reader->root, "/resources/ranks") &&
           json_pointer_get(reader->root, "/output/probes");
}

static void check_parameters(spec_reader *reader) {
    const cweno_equation *equation = &reader->problem->equation;
    const char *constant = cweno_equation_describe(equation->type)->constant_name;
    cJSON *preset = reader->preset_index < 0 ? NULL : preset_load(reader->preset_index);
    const cJSON *offered = json_member(preset, "parameters"), *entry;
    const char *names[SPEC_MAX_PARAMETERS + 1] = {0}, **next = names;
    cJSON_ArrayForEach (entry, offered)
        *next++ = entry->string;
    cJSON_ArrayForEach (entry, json_member(reader->root, "parameters")) {
        const char *name = entry->string;
        if (cJSON_IsNull(entry) || (constant && strcmp(name, constant) == 0) ||
            cJSON_Compare(entry, json_member(offered, name), true) || is_used(reader, entry))
            continue;
        text_buffer hint = {0};
        if (!name_listed(name, names))
            name_suggest(&hint, name, names);
        if (constant && hint.length == 0 && (name[0] == 'g' || name[0] == 'G'))
            text_printf(&hint, " The equation's own constant is %g: set it as equation.%s.",
                        equation->constant, constant);
        if (hint.length > 0 || !looks_resolved(reader))
            add_warning(reader, "The parameter \"%s\" is not used anywhere.%s", name,
                        hint.length > 0 ? text_string(&hint) : " Use it or remove it.");
        text_free(&hint);
    }
    cJSON_Delete(preset);
}

/* One that depends on the solution is a field of the results, and so has a use. */
static void check_definitions(spec_reader *reader) {
    const cJSON *entry;
    cJSON_ArrayForEach (entry, json_pointer_get(reader->root, "/equation/define")) {
        bool is_result = cJSON_IsNull(entry);
        for (const char *const *field = reader->fields; *field; field++)
            is_result |= mentions(entry, NULL, *field);
        if (!is_result && !is_used(reader, entry))
            add_warning(reader,
                        "The definition \"%s\" is not used anywhere, and does not depend on the "
                        "solution. Use it in a flux or source, or remove it.",
                        entry->string);
    }
}

static void check_tables(spec_reader *reader) {
    const cJSON *entry;
    cJSON_ArrayForEach (entry, json_member(reader->root, "data"))
        if (!cJSON_IsNull(entry) && !is_used(reader, entry))
            add_warning(reader,
                        "The table \"%s\" is not used anywhere. Name it in an expression, or "
                        "remove it.",
                        entry->string);
}

void warn_of_unused_names(spec_reader *reader) {
    check_parameters(reader);
    check_definitions(reader);
    check_tables(reader);
}
