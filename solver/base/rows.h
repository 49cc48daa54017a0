/* The scratch layout that the kernels work in. A block holds one row for each variable, ROW
 * doubles apart. The stride is a constant so that one register addresses a whole block, and an odd
 * number of cache lines so that its rows fall in different cache sets. */
#ifndef CWENO_ROWS_H
#define CWENO_ROWS_H

#include <stddef.h>

enum {
    MAX_GHOST = 9, /* the most cells past a side that any method reads */
    TILE = 512,    /* the most columns that are worked on at once */
    ROW_UNIT = 8,  /* the widest vector: rows are aligned and padded to it */
    ROW = TILE + 5 * ROW_UNIT
};

static inline int padded(int count) { return (count + ROW_UNIT - 1) / ROW_UNIT * ROW_UNIT; }
static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }

/* Three successive rows of the grid, as blocks. In 1D they are the same one. */
typedef struct {
    const double *below, *here, *above;
} stencil;

/* Hands out zeroed, aligned scratch and frees it all at once. After a failure it returns NULL, so
 * one look at `failed` covers any number of requests. */
typedef struct {
    struct arena_chunk *chunks;
    int failed;
} arena;

double *arena_doubles(arena *memory, size_t count);
static inline void *arena_object(arena *memory, size_t size) {
    return arena_doubles(memory, (size + sizeof(double) - 1) / sizeof(double));
}
/* ROW_UNIT doubles before each row's start may be read and written too. */
double *arena_block(arena *memory, int rows);
/* Doubles for a whole state, in huge pages where the system has them. */
double *arena_large(arena *memory, size_t count);
/* Gives the system back the pages of such a state, whose values then mean nothing. */
void arena_discard(double *start, size_t count);
void arena_release(arena *memory);

/* Repeats the last of `count` values up to the next multiple of ROW_UNIT. */
void block_pad(double *block, int rows, int count);

#endif
