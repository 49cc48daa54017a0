/* Solids are staircase walls. A face whose line meets one gets a line of its own, in which the
 * fluid is mirrored into the solid, as often as it takes. That is what a side's wall does too. */
#include "methods/semi_discrete/packing.h"

/* Bit k is set if cell k of a face's line is solid. */
static unsigned solid_cells(const model *m, const face_row *row, int face) {
    unsigned cells = 0;
    for (int k = 0; k < LINE; k++)
        cells |= (unsigned)(row->cell[k][to_ground(m, GROUND_SOLID) + face] != 0) << k;
    return cells;
}

/* The fluid cell that stands for cell k. */
static int mirror_image(unsigned solid, int k, bool *mirrored) {
    int first = solid >> LEFT & 1 ? RIGHT : LEFT, last = first;
    while (first > 0 && !(solid >> (first - 1) & 1))
        first--;
    while (last < LINE - 1 && !(solid >> (last + 1) & 1))
        last++;
    for (*mirrored = false; k < first || k > last; *mirrored = !*mirrored)
        k = k < first ? 2 * first - 1 - k : 2 * last + 1 - k;
    return k;
}

/* Whether a row of a block changes sign in a mirror across this direction. */
static bool is_odd_row(const model *m, int direction, ptrdiff_t offset) {
    if (m->has_equilibrium && offset >= to_departure(m))
        offset -= to_departure(m);
    else if (offset >= to_ground(m, GROUND_EQUILIBRIUM))
        offset -= to_ground(m, GROUND_EQUILIBRIUM);
    const ptrdiff_t c = offset / ROW % held_rows(m), quantity = offset / ROW / held_rows(m);
    return offset < to_coefficients(m) && c < m->variables &&
           m->odd[direction][c] != (quantity == 1 + direction);
}

static place mirrored_place(face_work *work, batch b, const place *where, ptrdiff_t k) {
    double *x = work->mirrored_x + k * ROW;
    pack(b, where->x, 1, x);
    return (place){.count = b.width, .x = x, .y = where->y, .flip_y = where->flip_y, .t = where->t};
}

static void mirrored_fluxes(face_work *work, const face_row *row, batch b,
                            const unsigned char *solid, double *flux) {
    const model *m = work->model;
    const int d = row->direction, rows = block_rows(m);
    face_row own = *row;
    own.count = b.count;
    own.counted = 0;
    own.face = mirrored_place(work, b, &row->face, 0);
    for (int side = 0; side < 2; side++)
        own.beside[side] = mirrored_place(work, b, &row->beside[side], 1 + side);
    bool odd[8 * CWENO_MAX_VARIABLES + CWENO_MAX_DEFINITIONS];
    for (ptrdiff_t r = 0; r < rows; r++)
        odd[r] = is_odd_row(m, d, r * ROW);
    for (ptrdiff_t k = 0; k < LINE; k++) {
        double *cells = work->mirrored + k * b.width;
        own.cell[k] = cells;
        for (int i = 0; i < b.width; i++) {
            const int face = b.faces[min_int(i, b.count - 1)];
            bool mirrored = false;
            const double *from = row->cell[mirror_image(solid[face], (int)k, &mirrored)] + face;
            for (ptrdiff_t r = 0; r < rows; r++)
                cells[r * ROW + i] = mirrored && odd[r] ? 0 - from[r * ROW] : from[r * ROW];
        }
    }
    while (own.counted < b.count && b.faces[own.counted] < row->counted)
        own.counted++;
    face_fluxes(work, &own, work->mirrored_flux);

    for (int i = 0; i < b.count; i++) {
        const bool is_wall = solid[b.faces[i]] & (1U << LEFT | 1U << RIGHT) ||
                             (d == 0 && row->face.flip_x && row->face.flip_x[b.faces[i]] == 0);
        for (ptrdiff_t c = 0; c < m->variables && is_wall; c++)
            work->mirrored_flux[c * ROW + i] *= m->odd[d][c];
    }
    unpack(b, work->mirrored_flux, m->variables + m->is_open_water, flux);
}

static void fluxes_of_run(face_work *work, const face_row *row, int first, int end, double *flux) {
    face_row run = *row;
    run.count = end - first;
    run.counted = max_int(0, min_int(row->counted, end) - first);
    run.face = shifted_place(row->face, first, run.count);
    for (int side = 0; side < 2; side++)
        run.beside[side] = shifted_place(row->beside[side], first, run.count);
    for (int k = 0; k < LINE; k++)
        run.cell[k] += first;
    face_fluxes(work, &run, flux + first);
}

/* A run writes rubbish past its end, so the faces near solids come last. */
void fluxes_among_solids(face_work *work, const face_row *row, double *flux) {
    const unsigned both = 1U << LEFT | 1U << RIGHT;
    unsigned char solid[ROW];
    int near[ROW], count = 0;
    for (int i = 0; i < row->count; i++) {
        solid[i] = (unsigned char)solid_cells(work->model, row, i);
        if (solid[i] && (solid[i] & both) != both)
            near[count++] = i;
    }
    for (int first = 0, end = 0; first < row->count; first = end + 1) {
        for (end = first; end < row->count && !solid[end];)
            end++;
        if (end > first)
            fluxes_of_run(work, row, first, end, flux);
    }
    for (int k = 0; k < count; k += BATCH) {
        const int faces = min_int(BATCH, count - k);
        mirrored_fluxes(work, row, (batch){near + k, faces, padded(faces)}, solid, flux);
    }
}
