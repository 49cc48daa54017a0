/* Files compiled into the program by cweno_embed() in cmake/Embed.cmake. */
#ifndef CWENO_EMBEDDED_H
#define CWENO_EMBEDDED_H

#include <stddef.h>
#include <string.h>

/* A table ends with an entry whose name is NULL. */
typedef struct {
    const char *name;
    const char *data; /* followed by a zero byte that `size` does not count */
    size_t size;
} embedded_file;

static inline const embedded_file *embedded_find(const embedded_file *table, const char *name) {
    for (; table->name; table++)
        if (strcmp(table->name, name) == 0)
            return table;
    return NULL;
}

#endif
