/* Growing arrays. */
#ifndef CWENO_EXPR_ARRAY_H
#define CWENO_EXPR_ARRAY_H

#include <limits.h>
#include <stdlib.h>

/* Returns the array with room for one more item, or NULL, leaving it as it was. */
static inline void *array_with_room(void *items, int count, int *capacity, size_t item_size) {
    if (count < *capacity)
        return items;
    if (*capacity > INT_MAX / 8)
        return NULL;
    int larger = *capacity ? 2 * *capacity : 32;
    void *moved = realloc(items, (size_t)larger * item_size);
    if (moved)
        *capacity = larger;
    return moved;
}

#endif
