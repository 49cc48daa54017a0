#include "base/rows.h"

#include <stdint.h>
#include <stdlib.h>

#if defined(__linux__)
#include <sys/mman.h>
#endif

struct arena_chunk {
    struct arena_chunk *next;
};

double *arena_doubles(arena *memory, size_t count) {
    const size_t alignment = ROW_UNIT * sizeof(double);
    struct arena_chunk *chunk = NULL;
    if (!memory->failed && count < SIZE_MAX / 16)
        chunk = calloc(1, sizeof *chunk + alignment + count * sizeof(double));
    if (!chunk) {
        memory->failed = 1;
        return NULL;
    }
    chunk->next = memory->chunks;
    memory->chunks = chunk;
    char *start = (char *)(chunk + 1);
    return (double *)(start + (alignment - (uintptr_t)start % alignment) % alignment);
}

#if defined(MADV_HUGEPAGE)
/* On the huge pages that lie wholly inside. A refusal changes nothing but speed or memory. */
static void advise(double *start, size_t count, int advice) {
    const size_t page = (size_t)2 << 20, bytes = count * sizeof *start;
    const size_t skipped = (page - (uintptr_t)start % page) % page;
    if (start && bytes >= skipped + page)
        (void)madvise((char *)start + skipped, (bytes - skipped) / page * page, advice);
}
#else
#define advise(start, count, advice) ((void)(start), (void)(count))
#endif

double *arena_large(arena *memory, size_t count) {
    double *start = arena_doubles(memory, count);
    advise(start, count, MADV_HUGEPAGE);
    return start;
}

void arena_discard(double *start, size_t count) { advise(start, count, MADV_DONTNEED); }

double *arena_block(arena *memory, int rows) {
    double *start = arena_doubles(memory, (size_t)rows * ROW + ROW_UNIT);
    return start ? start + ROW_UNIT : NULL;
}

void arena_release(arena *memory) {
    while (memory->chunks) {
        struct arena_chunk *next = memory->chunks->next;
        free(memory->chunks);
        memory->chunks = next;
    }
    memory->failed = 0;
}

void block_pad(double *block, int rows, int count) {
    for (int r = 0; r < rows; r++, block += ROW)
        for (int i = count; i < padded(count); i++)
            block[i] = block[count - 1];
}
