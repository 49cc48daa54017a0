/* A tracer's flux is that of the density times its concentration on the face. So a uniform
 * concentration stays uniform, and the flow does not notice. */
#include "methods/semi_discrete/tracers.h"
#include "methods/semi_discrete/tiles.h"

/* By CWENO-Z5 from upwind. A dry cell counts as the one next to it toward the face. */
INLINE vec concentration_on_face(const vec c[LINE], mask from_left, double scale, double *scratch) {
    const double *line[5];
    vec values[5], factor[4], step[4];
    _Pragma("GCC unroll 5") for (int k = 0; k < 5; k++) values[k] =
        choose(from_left, c[1 + k], c[6 - k]);
    _Pragma("GCC unroll 2") for (int k = 1; k <= 2; k++) {
        values[2 - k] = or_else(values[2 - k], values[3 - k]);
        values[2 + k] = or_else(values[2 + k], values[1 + k]);
    }
    _Pragma("GCC unroll 5") for (ptrdiff_t k = 0; k < 5; k++) {
        store(scratch + k * LANES, values[k]);
        line[k] = scratch + k * LANES;
    }
    cweno5_edge_factors(cweno5_weigh(1, line, 0, &scale), factor);
    load_steps(line, 0, step);
    return values[2] + cweno5_rise(factor, step);
}

void carry_tracers(face_work *work, const face_row *row, double *flux) {
    const model *m = work->model;
    const face_row departures = departures_of(m, row);
    double *masses = work->means, scratch[5 * LANES];
    memcpy(masses, flux, (size_t)padded(row->count) * sizeof *flux);
    for (int i = 0; i < row->count && m->has_equilibrium; i++)
        masses[i] += steady_flux(&departures, i);
    for (ptrdiff_t variable = m->flow_variables; variable < m->variables; variable++) {
        const double *range = work->plan->tracers.of[variable];
        const double scale = range[1] - range[0] > 1e-100 ? 1 / (range[1] - range[0]) : 0;
        double *amounts = flux + variable * ROW;
        EACH_VECTOR (i, row->count) {
            const vec mass = load(masses + i);
            vec c[LINE], f[LINE];
            _Pragma("GCC unroll 6") for (int k = 1; k < LINE - 1; k++) c[k] =
                concentration_at(row, k, variable, i);
            load_line(row->cell, row->to_flux + i, f);
            /* The flux of a product has this term beside the product of the fluxes. */
            const vec rise = minmod(f[4] - f[3], 2 * minmod(f[3] - f[2], f[5] - f[4]));
            const vec wanted =
                mass * concentration_on_face(c, less(splat(0), mass), scale, scratch) -
                or_else(rise * (c[RIGHT] - c[LEFT]) * (1.0 / 12), splat(0));
            const vec amount = amount_within(row, variable, i, range,
                                             work->plan->guard_ratio[row->direction], mass, wanted);
            store(amounts + i, choose(equal(mass, splat(0)), splat(0), amount));
        }
        for (int i = 0; i < row->count && m->has_equilibrium; i++)
            amounts[i] -= steady_flux(&departures, variable * ROW + i);
    }
}

void settle_tracers(const face_work *work, int count, double *state) {
    const model *m = work->model;
    for (ptrdiff_t c = m->flow_variables; c < m->variables; c++) {
        const double *range = work->plan->tracers.of[c];
        const bool is_known = range[1] >= range[0];
        EACH_VECTOR (i, count) {
            const vec h = load(state + i), amount = load(state + c * ROW + i);
            const vec kept = is_known ? vmax(range[0] * h, vmin(range[1] * h, amount)) : amount;
            store(state + c * ROW + i,
                  choose(at_most(h, splat(1e-100)), splat(0),
                         choose(at_most(h, splat(work->plan->film)), kept, amount)));
        }
    }
}
