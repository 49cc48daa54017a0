/* Moves listed faces into and out of dense batches. A packed block has segments `width` long, one
 * for each cell of the line, so that one call of the law covers several of them. */
#ifndef CWENO_PACKING_H
#define CWENO_PACKING_H

#include "methods/semi_discrete/stencils.h"

typedef struct {
    const int *faces;
    int count, width;
    /* Faces come in runs, which are copied a vector at a time. */
    int copies;
    struct {
        short from, to;
    } copy[BATCH + ROW_UNIT];
} batch;

INLINE void batch_init(batch *b, const int *faces, int count) {
    b->faces = faces;
    b->count = count;
    b->width = padded(count);
    b->copies = 0;
    for (int k = 0; k < b->width; b->copies++) {
        const int first = k;
        b->copy[b->copies].from = (short)faces[min_int(k, count - 1)];
        b->copy[b->copies].to = (short)k;
        for (k++; k < first + LANES && (k >= count || faces[k] == faces[k - 1] + 1);)
            k++;
    }
}

/* Padding holds rubbish, and so does up to a vector past it: fill segments in rising order. */
INLINE void pack(const batch *b, const double *from, int rows, double *to) {
    for (int k = 0; k < b->copies; k++) {
        const double *source = from + b->copy[k].from;
        double *target = to + b->copy[k].to;
        for (ptrdiff_t r = 0; r < rows; r++)
            store(target + r * ROW, load(source + r * ROW));
    }
}

INLINE void unpack(const batch *b, const double *from, int rows, double *to) {
    for (int r = 0; r < rows; r++, from += ROW, to += ROW)
        for (int k = 0; k < b->count; k++)
            to[b->faces[k]] = from[k];
}

/* `segments` copies of the listed positions of a place. */
INLINE place packed_place(face_work *work, const batch *b, const place *where, int segments) {
    for (ptrdiff_t k = 0; k < segments && work->model->uses_position; k++)
        pack(b, where->x, 1, work->x + k * b->width);
    return place_in_row(where, work->x, segments * b->width);
}

/* No stencil crosses a jump in the material. `line` is the five cells about the left one (step 1)
 * or, in reverse, about the right one (step -1). Cells beyond a jump are replaced by a straight
 * continuation, with the minmod of the last two slopes before it. */
static inline void continue_past_jumps(double *const line[5], ptrdiff_t at, unsigned material,
                                       int step) {
    bool jump[4];
    for (int k = 0; k < 4; k++)
        jump[k] = material & 1U << (step > 0 ? 1 + k : 5 - k);
    const int first = jump[1] ? 2 : jump[0] ? 1 : 0, last = jump[2] ? 2 : jump[3] ? 3 : 4;
    double slope[2] = {0, 0};
    for (int end = 0; end < 2 && last - first >= 2; end++) {
        const int k = end ? last - 2 : first;
        slope[end] = minmod(splat(line[k + 1][at] - line[k][at]),
                            splat(line[k + 2][at] - line[k + 1][at]))[0];
    }
    for (int k = first - 1; k >= 0; k--)
        line[k][at] = line[k + 1][at] - slope[0];
    for (int k = last + 1; k < 5; k++)
        line[k][at] = line[k - 1][at] + slope[1];
}

#endif
