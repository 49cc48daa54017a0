/* Every face first gets the linear flux, of seventh order, which needs no wave speed. Those that
 * are rough, or near a change of material, then get another. */
#include "methods/semi_discrete/stencils.h"

/* Returns the number of rough faces, which it lists. */
INLINE int linear_fluxes(int n, face_work *work, const face_row *row, double *flux) {
    const face_row own = *row;
    const double damping = work->plan->top_speed[own.direction] / 280;
    const double ripple = work->plan->ripple;
    double scale[CWENO_MAX_VARIABLES];
    EACH_VARIABLE (c, n)
        scale[c] = work->plan->scale[c];
    int rough = 0;
    EACH_VECTOR (i, own.count) {
        vec roughnesses[CWENO_MAX_VARIABLES];
        EACH_VARIABLE (c, n) {
            vec u[LINE], f[LINE];
            for (int k = 0; k < 2 && i % ROW_UNIT == 0; k++)
                if (own.upcoming[k].first)
                    __builtin_prefetch(own.upcoming[k].first + c * own.upcoming[k].stride + i, 0,
                                       2);
            load_line(own.cell, c * ROW + i, u);
            vec seventh = seventh_difference(u);
            roughnesses[c] = roughness(u, seventh, scale[c]);
            load_line(own.cell, own.to_flux + c * ROW + i, f);
            store(flux + c * ROW + i, central_plus(f, damping * seventh));
        }
        unsigned lanes = ~mask_bits(is_smooth(n, roughnesses, ripple)) & lanes_below(own.count, i);
        for (; lanes; lanes &= lanes - 1)
            work->rough[rough++] = (int)i + __builtin_ctz(lanes);
    }
    return rough;
}

/* A nonlinear scalar law has a rule of its own for a jump, and takes the rough flux beside one.
 * Any other law upwinds the flux itself wherever the material is unresolved. */
static int treat_materials(face_work *work, const face_row *row, const face_row *whole, int rough,
                           double *flux) {
    const bool scalar = work->model->variables == 1 && work->model->speed_varies;
    bool was_rough[ROW] = {false};
    for (int k = 0; k < rough; k++)
        was_rough[work->rough[k]] = true;
    int at_interface = rough = 0;
    for (int i = 0; i < row->count; i++) {
        const unsigned material = work->material[i];
        if (material && !scalar)
            work->at_interface[at_interface++] = i;
        else if (material & MATERIAL_JUMPS_HERE)
            flux[i] = scalar_interface_flux(work, whole, i) - steady_flux(row, i);
        else if (material || was_rough[i])
            work->rough[rough++] = i;
    }
    for (int k = 0; k < at_interface; k += BATCH)
        interface_fluxes(work, row, work->at_interface + k, min_int(BATCH, at_interface - k), flux);
    return rough;
}

/* The transport form's source cancels the linear flux of a uniform u. A rough face has to carry u
 * at that flux's velocity too, or adding a constant to u would change the result. */
static void match_linear_velocity(face_work *work, const face_row *row, int rough, double *flux) {
    static const double weights[] = {533.0 / 840, -139.0 / 840, 29.0 / 840, -3.0 / 840};
    const ptrdiff_t to_velocity = row->to_coefficients + (ptrdiff_t)row->direction * ROW;
    evaluate_mean_speed(&work->worker->evaluator, row->cell[LEFT], &row->face, row->direction,
                        work->means);
    for (const int *face = work->rough; face < work->rough + rough; face++) {
        const ptrdiff_t at = to_velocity + *face;
        double velocity = 0;
        for (int k = 0; k < LINE / 2; k++)
            velocity += weights[k] * (row->cell[LEFT - k][at] + row->cell[RIGHT + k][at]);
        flux[*face] +=
            (velocity - work->means[*face]) * row->cell[velocity > 0 ? LEFT : RIGHT][*face];
    }
}

/* A variable with a constant flux gets no dissipation, and only odd ones pass a wall. */
static void stop_what_cannot_move(const model *m, const face_row *row, double *flux) {
    const int d = row->direction;
    const size_t bytes = (size_t)row->count * sizeof *flux;
    for (ptrdiff_t c = 0; c < m->variables; c++, flux += ROW) {
        if (m->constant_flux[d][c])
            memcpy(flux, row->cell[LEFT] + row->to_flux + c * ROW, bytes);
        if (!m->mirrors || m->odd[d][c])
            continue;
        if (d > 0 && flip_across(&row->face, d) == 0)
            memset(flux, 0, bytes);
        /* A wall is at an end of the row. */
        for (int end = 0; end < 2 && d == 0 && row->face.flip_x; end++) {
            const int i = end ? row->count - 1 : 0;
            flux[i] = row->face.flip_x[i] == 0 ? 0 : flux[i];
        }
    }
}

/* The guard needs the whole flux. Where it changes nothing, the departure keeps its bits. */
static void guard_departure(face_work *work, const face_row *row, const face_row *whole,
                            double *flux) {
    const ptrdiff_t end = (ptrdiff_t)work->model->variables * ROW;
    double *guarded = work->packed[1], *unguarded = work->packed[2];
    for (ptrdiff_t start = 0; start < end; start += ROW)
        for (ptrdiff_t at = start; at < start + row->count; at++)
            guarded[at] = unguarded[at] = flux[at] + steady_flux(row, at);
    guard_fluxes(work, whole, guarded);
    for (ptrdiff_t start = 0; start < end; start += ROW)
        for (ptrdiff_t at = start; at < start + row->count; at++)
            flux[at] += guarded[at] - unguarded[at];
}

static void flow_fluxes(face_work *work, const face_row *whole, double *flux) {
    const model *m = work->model;
    if (m->is_open_water) {
        water_fluxes(work, whole, flux);
        stop_what_cannot_move(m, whole, flux);
        return;
    }
    const face_row row = departures_of(m, whole);
    int rough = WITH_VARIABLES(m->flow_variables, linear_fluxes, work, &row, flux);
    const bool unresolved = find_materials(work, whole, row.direction);
    if (unresolved)
        rough = treat_materials(work, &row, whole, rough, flux);
    else if (work->plan->rough_share[row.direction] == 0)
        rough = 0;
    for (int k = 0; k < rough; k += BATCH)
        rough_fluxes(work, &row, work->rough + k, min_int(BATCH, rough - k),
                     unresolved ? work->material : NULL, flux);
    if (m->transport != EXPR_NONE && rough > 0)
        match_linear_velocity(work, &row, rough, flux);
    stop_what_cannot_move(m, &row, flux);
    if (work->plan->guarded && m->has_equilibrium)
        guard_departure(work, &row, whole, flux);
    else if (work->plan->guarded)
        guard_fluxes(work, whole, flux);
}

void face_fluxes(face_work *work, const face_row *row, double *flux) {
    flow_fluxes(work, row, flux);
    if (model_is_mhd(work->model))
        clean_fluxes(work, row, flux);
    if (model_has_tracers(work->model))
        carry_tracers(work, row, flux);
}
