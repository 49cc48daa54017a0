/* Settings with an expression for each variable or direction. */
#include "api/spec/reader.h"

#include <string.h>

int count_names(const char *const *names) {
    int count = 0;
    while (names[count])
        count++;
    return count;
}

void add_name(const char **names, const char *name) { names[count_names(names)] = name; }

const char **first_names(const char **list, const char *const *names, int count) {
    for (int i = 0; i < count; i++)
        list[i] = names[i];
    list[count] = NULL;
    return list;
}

/* A resolved spec may spell out the zeros, and must take the same path through the solver. */
static void read_entry(spec_reader *reader, const spec_node *node, const entry_rules *rules,
                       const char **entry) {
    if (node->json || !rules->optional)
        *entry = read_expression(reader, node, rules->scope);
    if (rules->optional && *entry && strcmp(*entry, "0") == 0)
        *entry = NULL;
}

void read_entries(spec_reader *reader, const spec_node *node, const entry_rules *rules,
                  const char **entries) {
    int count = count_names(rules->names);
    if (!node->json && rules->optional)
        return;
    if (cJSON_IsObject(node->json)) {
        read_object(reader, node, rules->names, "");
        for (int i = 0; i < count; i++) {
            spec_node entry = node_member(node, rules->names[i]);
            read_entry(reader, &entry, rules, &entries[i]);
        }
    } else if (rules->spreads && !cJSON_IsArray(node->json)) {
        read_entry(reader, node, rules, &entries[0]);
        for (int i = 1; i < count; i++)
            entries[i] = entries[0];
    } else if (list_length(node) == count) {
        for (spec_cursor at = cursor_list(node); at.item; cursor_next(&at))
            read_entry(reader, &at.node, rules, entries++);
    } else {
        text_buffer wanted = {0};
        text_printf(&wanted, "a list of %d, with a number or expression for each %s (", count,
                    rules->each);
        name_list(&wanted, rules->names, "and");
        text_add_char(&wanted, ')');
        refuse_value(reader, node, text_string(&wanted));
        text_free(&wanted);
    }
}

void read_by_direction(spec_reader *reader, const spec_node *node, entry_rules rules,
                       const char **entries) {
    const char *axes[CWENO_MAX_DIMENSIONS + 1];
    rules.names = first_names(axes, spec_axes, reader->problem->grid.dimensions);
    rules.each = "direction";
    read_entries(reader, node, &rules, entries);
}
