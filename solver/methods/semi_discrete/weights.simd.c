/* The weights that the reconstruction would give a state's cells, for showing. */
#include "methods/semi_discrete/stencils.h"
#include "methods/semi_discrete/tiles.h"

/* `cell` points to the nine cells about each of `count`. */
static void weigh_direction(int n, const double *const cell[LINE + 1], int count,
                            const double *scale, double *weights) {
    EACH_VECTOR (i, count) {
        const cweno5_weights w = cweno5_weigh(n, cell + 2, i, scale);
        const vec total = cweno5_total(w);
        mask smooth = equal(splat(0), splat(0));
        for (int face = 0; face < 2; face++) {
            vec roughnesses[CWENO_MAX_VARIABLES] = {0}, u[LINE];
            for (ptrdiff_t c = 0; c < n; c++) {
                load_line(cell + face, c * ROW + i, u);
                roughnesses[c] = roughness(u, seventh_difference(u), scale[c]);
            }
            smooth &= is_smooth(n, roughnesses, LEAST_RIPPLE);
        }
        const vec rows[] = {w.parabola[0] / total, (w.parabola[1] + w.quartic) / total,
                            w.parabola[2] / total, choose(smooth, splat(0), splat(1))};
        for (ptrdiff_t k = 0; k < 4; k++)
            store(weights + k * ROW + i, rows[k]);
    }
}

void weigh_row(const state_reader *r, int row, int first, int count, double *weights) {
    const model *m = r->domain->model;
    tile_work *own = r->worker->scratch;
    for (int d = 0; d < m->dims; d++, weights += (ptrdiff_t)4 * ROW) {
        const double *cell[LINE + 1];
        load_lines(r, cell_of(m, first, row), count, moved((grid_cell){{0}}, d, 1), cell);
        weigh_direction(m->variables, cell, count, r->scale.state, weights);

        /* Faces at a change of material leave the linear flux too. */
        for (int face = 0; face < 2; face++) {
            face_row faces = {.count = count, .to_coefficients = to_coefficients(m)};
            memcpy((void *)faces.cell, (const void *)(cell + face), sizeof faces.cell);
            if (find_materials(&own->faces, &faces, d))
                for (int i = 0; i < count; i++)
                    weights[3 * ROW + i] = own->faces.material[i] ? 1 : weights[3 * ROW + i];
        }
    }
}
