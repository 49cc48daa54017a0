/* Keeps MHD's div B small. It travels away as a wave of the normal field and psi, as fast as the
 * step allows, and is damped over a few cells (Dedner and others 2002). */
#include "law/mhd.h"
#include "methods/semi_discrete/stencils.h"
#include "methods/semi_discrete/tiles.h"

/* The wave is linear, so a central flux serves rough faces too, on top of their own dissipation. */
void clean_fluxes(const face_work *work, const face_row *whole, double *flux) {
    const face_row row = departures_of(work->model, whole);
    const ptrdiff_t normal = (ptrdiff_t)(MHD_FIELD + row.direction) * ROW,
                    psi = (ptrdiff_t)MHD_PSI * ROW, energy = (ptrdiff_t)MHD_ENERGY * ROW;
    const double speed = work->plan->cleaning_speed;
    EACH_VECTOR (i, row.count) {
        vec field[LINE], potential[LINE];
        load_line(row.cell, normal + i, field);
        load_line(row.cell, psi + i, potential);
        const vec pushed = speed * central_plus(potential, splat(0));
        const vec mean =
            0.5 * (load(whole->cell[LEFT] + normal + i) + load(whole->cell[RIGHT] + normal + i));
        store(flux + energy + i, load(flux + energy + i) + mean * pushed);
        store(flux + normal + i, load(flux + normal + i) + pushed);
        store(flux + psi + i, load(flux + psi + i) + speed * central_plus(field, splat(0)));
    }
}

/* Powell's source over div B, with the part that psi needs. */
INLINE void add_powell(const vec *u, vec amount, double *state) {
    const vec volume = 1 / u[0];
    for (ptrdiff_t e = 0; e < 3; e++) {
        double *momentum = state + (1 + e) * ROW, *field = state + (MHD_FIELD + e) * ROW;
        store(momentum, madd(amount, u[MHD_FIELD + e], load(momentum)));
        store(field, madd(amount, u[1 + e] * volume, load(field)));
    }
    double *energy = state + (ptrdiff_t)MHD_ENERGY * ROW;
    store(energy, madd(amount, dot_product(u + 1, u + MHD_FIELD) * volume, load(energy)));
}

INLINE void load_mhd(const double *cell, vec *u) {
    for (ptrdiff_t c = 0; c <= MHD_PSI; c++)
        u[c] = load(cell + c * ROW);
}

void allow_for_divergence(const face_row *row, int side, double factor, double *state) {
    const ptrdiff_t normal = (ptrdiff_t)(MHD_FIELD + row->direction) * ROW;
    EACH_VECTOR (i, row->count) {
        vec u[MHD_PSI + 1];
        load_mhd(row->cell[LEFT + side] + i, u);
        const vec jump = load(row->cell[RIGHT] + normal + i) - load(row->cell[LEFT] + normal + i);
        add_powell(u, factor / 2 * jump, state + i);
    }
}

void damp_divergence(const face_work *work, const double *before, int count, double dt,
                     double *state) {
    const model *m = work->model;
    double shortest = m->length[0];
    for (int d = 1; d < m->dims; d++)
        shortest = fmin(shortest, m->length[d]);
    const double share = 0.2 * dt * work->plan->cleaning_speed / shortest;
    const ptrdiff_t psi = (ptrdiff_t)MHD_PSI * ROW;
    EACH_VECTOR (i, count)
        store(state + psi + i, nmadd(splat(share), load(before + psi + i), load(state + psi + i)));
}

void rescue_pressure(face_work *work, const domain *from, const double *before, grid_cell first,
                     int count, double dt, double *state) {
    const model *m = work->model;
    double *divergence = work->means;
    bool is_found = false;
    EACH_VECTOR (i, count) {
        vec u[MHD_PSI + 1];
        load_mhd(state + i, u);
        const mask sound = mhd_admissible(m->dims, u, 0);
        const unsigned lanes =
            ~mask_bits(sound) & mask_bits(finite_lanes(u[0])) & lanes_below(count, i);
        if (!lanes)
            continue;
        for (int k = 0; k < 2 * m->dims && !is_found; k++) {
            const double weight = (k % 2 ? 0.5 : -0.5) / m->length[k / 2];
            const double *field = work->packed[0] + (ptrdiff_t)(MHD_FIELD + k / 2) * ROW;
            domain_load_from(from, moved(first, k / 2, k % 2 ? 1 : -1), count, work->packed[0]);
            for (int j = 0; j < count; j++) {
                const double own = before[(MHD_FIELD + k / 2) * ROW + j];
                divergence[j] =
                    (k ? divergence[j] : 0) + weight * (isnan(field[j]) ? -own : field[j]);
            }
        }
        is_found = true;
        load_mhd(before + i, u);
        add_powell(u, choose(sound, splat(0), -dt * load(divergence + i)), state + i);
        work->worker->limited_cells += __builtin_popcount(lanes);
    }
}
