/* Solids are staircase walls. A face whose line meets one gets a line of its own, in which the
 * fluid is mirrored into the solid, as often as it takes. That is what a side's wall does too. */
#include "methods/semi_discrete/packing.h"

/* Bit k of a face's entry is set if cell k of its line is solid. Returns whether any is. */
static bool find_solid_cells(const model *m, const face_row *row, unsigned char *solid) {
    const ptrdiff_t offset = to_ground(m, GROUND_SOLID);
    bool any = false;
    memset(solid, 0, (size_t)padded(row->count));
    EACH_VECTOR (i, row->count) {
        vec cells[LINE], bits = splat(0);
        load_line(row->cell, offset + i, cells);
        _Pragma("GCC unroll 8") for (int k = LINE - 1; k >= 0; k--) bits =
            madd(splat(2), bits, cells[k]);
        for (unsigned lanes = mask_bits(less(splat(0), bits)) & lanes_below(row->count, i); lanes;
             lanes &= lanes - 1) {
            solid[i + __builtin_ctz(lanes)] = (unsigned char)bits[__builtin_ctz(lanes)];
            any = true;
        }
    }
    return any;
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

typedef struct {
    ptrdiff_t offset;
    double sign; /* in a mirror */
} mirrored_row;

static int list_rows(mirrored_row *rows, int count, ptrdiff_t offset, int more, const bool *odd,
                     bool is_flux) {
    for (ptrdiff_t c = 0; c < more; c++)
        rows[count++] = (mirrored_row){offset + c * ROW, odd && odd[c] != is_flux ? -1 : 1};
    return count;
}

/* The rows of a block that faces in this direction read. */
static int rows_to_mirror(const model *m, int d, mirrored_row *rows) {
    const int n = m->variables;
    const bool *odd = m->odd_at_solids[d];
    int count = list_rows(rows, 0, (ptrdiff_t)n * ROW, m->has_bottom, NULL, false);
    count = list_rows(rows, count, to_coefficients(m), m->first_coefficient[m->dims], NULL, false);
    count = list_rows(rows, count, to_ground(m, GROUND_EQUILIBRIUM), m->has_equilibrium * n, odd,
                      false);
    for (int k = 0; k <= m->has_equilibrium; k++) {
        count = list_rows(rows, count, k * to_departure(m), n, odd, false);
        count = list_rows(rows, count, k * to_departure(m) + to_flux(m, d), n, odd, true);
    }
    return count;
}

static place mirrored_place(face_work *work, const batch *b, const place *where, ptrdiff_t k) {
    double *x = work->mirrored_x + k * ROW;
    pack(b, where->x, 1, x);
    place packed = *where;
    packed.count = b->width;
    packed.x = x;
    packed.flip_x = NULL;
    return packed;
}

static void mirrored_fluxes(face_work *work, const face_row *row, const batch *b,
                            const unsigned char *solid, double *flux) {
    const model *m = work->model;
    const int d = row->direction;
    face_row own = *row;
    own.count = b->count;
    own.counted = 0;
    own.face = mirrored_place(work, b, &row->face, 0);
    for (int side = 0; side < 2; side++)
        own.beside[side] = mirrored_place(work, b, &row->beside[side], 1 + side);
    mirrored_row rows[5 * CWENO_MAX_VARIABLES + CWENO_MAX_DEFINITIONS + 1];
    const int row_count = rows_to_mirror(m, d, rows);
    for (ptrdiff_t k = 0; k < LINE; k++)
        own.cell[k] = work->mirrored + k * b->width;
    for (int i = 0; i < b->count; i++) {
        const int face = b->faces[i];
        for (int k = 0; k < LINE; k++) {
            bool mirrored = false;
            const double *from = row->cell[mirror_image(solid[face], k, &mirrored)] + face;
            double *to = work->mirrored + (ptrdiff_t)k * b->width + i;
            for (const mirrored_row *r = rows; r < rows + row_count; r++)
                to[r->offset] = (mirrored ? r->sign : 1) * from[r->offset];
        }
    }
    while (own.counted < b->count && b->faces[own.counted] < row->counted)
        own.counted++;
    face_fluxes(work, &own, work->mirrored_flux);

    for (int i = 0; i < b->count; i++) {
        const bool is_wall = solid[b->faces[i]] & (1U << LEFT | 1U << RIGHT) ||
                             (d == 0 && row->face.flip_x && row->face.flip_x[b->faces[i]] == 0);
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
    if (!find_solid_cells(work->model, row, solid)) {
        face_fluxes(work, row, flux);
        return;
    }
    for (int i = 0; i < row->count; i++)
        if (solid[i] && (solid[i] & both) != both)
            near[count++] = i;
    for (int first = 0, end = 0; first < row->count; first = end + 1) {
        for (end = first; end < row->count && !solid[end];)
            end++;
        if (end > first)
            fluxes_of_run(work, row, first, end, flux);
    }
    for (int k = 0; k < count; k += BATCH) {
        batch b;
        batch_init(&b, near + k, min_int(BATCH, count - k));
        mirrored_fluxes(work, row, &b, solid, flux);
    }
}
