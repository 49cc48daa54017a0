/* The flux where the material is unresolved. The state jumps there but the flux does not, so it is
 * the flux that is reconstructed, and each side keeps its outgoing waves:
 *
 *     (P_l + P_r) F = P_l f_l + P_r f_r,    P_l = I + sign(A_l),    P_r = I - sign(A_r),
 *
 * A being the Jacobian on that side. A uniform flux, such as that of rest, stays uniform. */
#include "law/matrices.h"
#include "methods/semi_discrete/packing.h"

/* Each side has a block of segments: the five fluxes toward the face, the state beside the face,
 * and the flux at the edge. */
enum { OWN_FLUX = 2, STATE = 5, EDGE = 6 };

static void prepare_side(face_work *work, const face_row *row, const batch *b, int side) {
    const int n = work->model->variables, step = side ? -1 : 1;
    double *block = work->packed[side], *line[5], scale[CWENO_MAX_VARIABLES];
    for (ptrdiff_t k = 0; k < 5; k++) {
        line[k] = block + k * b->width;
        pack(b, row->cell[side ? 6 - k : 1 + k] + row->to_flux, n, line[k]);
    }
    double *state = block + (ptrdiff_t)STATE * b->width;
    pack(b, row->cell[LEFT + side] + row->to_whole, n, state);
    for (int k = 0; k < b->count; k++)
        for (ptrdiff_t c = 0; c < n && work->material[b->faces[k]] & MATERIAL_JUMPS; c++)
            continue_past_jumps(line, c * ROW + k, work->material[b->faces[k]], step);
    for (int c = 0; c < n; c++)
        scale[c] = work->plan->any_speed > 0 ? work->plan->scale[c] / work->plan->any_speed : 0;
    EACH_VECTOR (i, b->width) {
        vec factor[4], steps[4];
        cweno5_edge_factors(cweno5_weigh(n, (const double *const *)line, i, scale), factor);
        for (ptrdiff_t at = i; at < (ptrdiff_t)n * ROW; at += ROW) {
            load_steps((const double *const *)line, at, steps);
            store(block + (ptrdiff_t)EDGE * b->width + at,
                  load(line[OWN_FLUX] + at) + cweno5_rise(factor, steps));
        }
    }

    const place where = packed_place(work, b, &row->beside[side], 1);
    const double *jacobians = evaluate_jacobian_waves(&work->worker->evaluator, state, &where,
                                                      row->direction, work->waves + side * BATCH);
    memcpy(work->jacobians[side], jacobians, (size_t)n * n * BATCH * sizeof *jacobians);
}

static void load_sign(const face_work *work, int side, ptrdiff_t i, vec *sign) {
    const int n = work->model->variables;
    const double *waves = work->waves + side * BATCH + i;
    vec speed = vabs(load(waves)) + load(waves + ROW);
    load_matrix(n, work->jacobians[side], i, sign);
    scale_matrix(n, sign, choose(less(splat(1e-300), speed), 1 / speed, splat(0)));
    /* Waves under a hundredth of the fastest get a sign between -1 and 1. */
    take_sign(n, sign, 14, 1e-7);
}

void interface_fluxes(face_work *work, const face_row *row, const int *faces, int count,
                      double *flux) {
    const int n = work->model->variables;
    batch listed, *b = &listed;
    batch_init(b, faces, count);
    const ptrdiff_t own = (ptrdiff_t)OWN_FLUX * b->width, state = (ptrdiff_t)STATE * b->width,
                    edge = (ptrdiff_t)EDGE * b->width;
    prepare_side(work, row, b, 0);
    prepare_side(work, row, b, 1);
    EACH_VECTOR (i, b->width) {
        const double *left = work->packed[0] + i, *right = work->packed[1] + i;
        vec sign[2][MAX_ENTRIES], excess[CWENO_MAX_VARIABLES] = {0}, slowest, fastest;
        load_sign(work, 0, i, sign[0]);
        load_sign(work, 1, i, sign[1]);
        /* Where a wave turns round, as at a sonic point, there are no sides to keep. */
        mask kept = less(vabs(trace(n, sign[0]) - trace(n, sign[1])), splat(0.5));

        /* The equation for F less the mean of f_l and f_r. */
        for (ptrdiff_t r = 0; r < n; r++)
            for (ptrdiff_t c = 0; c < n; c++) {
                vec *l = &sign[0][r * n + c], *other = &sign[1][r * n + c];
                vec half = 0.5 * (load(left + c * ROW + edge) - load(right + c * ROW + edge));
                excess[r] = madd(*l + *other, half, excess[r]);
                *l = (*l - *other) + (r == c ? 2.0 : 0.0);
            }
        kept &= solve_in_place(n, sign[0], excess);

        wave_bounds(work->waves + i, work->waves + BATCH + i, &slowest, &fastest);
        const upwinding w = upwinding_of(slowest, fastest);
        for (ptrdiff_t c = 0; c < n; c++, left += ROW, right += ROW) {
            vec first_order = central_upwind(w, load(left + own), load(right + own),
                                             load(right + state) - load(left + state));
            vec mean = 0.5 * (load(left + edge) + load(right + edge));
            store(work->packed[2] + c * ROW + i, choose(kept, mean + excess[c], first_order));
        }
    }
    unpack(b, work->packed[2], n, flux);
}
