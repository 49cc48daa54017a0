/* Shallow water over a bottom, which may be dry. The surface is what is reconstructed and damped.
 *
 * A face gives each of its two cells a flux of normal momentum from which the pressure of that
 * cell's own surface has been taken. At rest each is zero by itself, so a lake stays at rest
 * however a cell's faces are treated. Heights are relative to the face, so the datum does not
 * matter.
 *
 * Smooth, wet faces difference the bottom with the flux's own linear stencil (Xing and Shu 2005).
 * The others use hydrostatic reconstruction (Audusse and others 2004). */
#include "methods/semi_discrete/packing.h"

INLINE void load_bottom(const face_work *work, const double *const cell[LINE], ptrdiff_t i,
                        int first, int last, vec *bottom) {
    const ptrdiff_t at = (ptrdiff_t)work->model->variables * ROW + i;
    const bool has_bottom = work->model->has_bottom;
    vec datum = has_bottom ? 0.5 * (load(cell[LEFT] + at) + load(cell[RIGHT] + at)) : splat(0);
    _Pragma("GCC unroll 8") for (int k = first; k <= last; k++) bottom[k] =
        has_bottom ? load(cell[k] + at) - datum : splat(0);
}

INLINE vec least_of(const vec *v, int count) {
    vec least = v[0];
    _Pragma("GCC unroll 8") for (int k = 1; k < count; k++) least = vmin(v[k], least);
    return least;
}

/* Where a line holds a shore, or depths too unlike for a high-order stencil. */
INLINE mask is_shallow(const vec *h, int count, double film) {
    vec most = h[0];
    _Pragma("GCC unroll 8") for (int k = 1; k < count; k++) most = vmax(h[k], most);
    return at_most(least_of(h, count), vmax(0.2 * most, splat(film)));
}

/* Returns the number of rough faces, which it lists. */
INLINE int linear_water(int n, face_work *work, const face_row *row, double *flux) {
    const ptrdiff_t normal = 1 + row->direction;
    const double half_g = work->model->constants.constant / 2, *scale = work->plan->scale;
    const double damping = work->plan->top_speed[row->direction] / 280;
    int rough = 0;
    EACH_VECTOR (i, row->count) {
        vec h[LINE], bottom[LINE], u[LINE], f[LINE], roughnesses[3], momentum = splat(0);
        load_line(row->cell, i, h);
        load_bottom(work, row->cell, i, 0, LINE - 1, bottom);
        EACH_VARIABLE (c, n) {
            load_line(row->cell, c * ROW + i, u);
            _Pragma("GCC unroll 8") for (int k = 0; k < LINE; k++) u[k] += c ? splat(0) : bottom[k];
            vec seventh = seventh_difference(u);
            roughnesses[c] = roughness(u, seventh, scale[c]);
            load_line(row->cell, row->to_flux + c * ROW + i, f);
            vec own = central_plus(f, damping * seventh);
            momentum = c == normal ? own : momentum;
            store(flux + c * ROW + i, own);
        }
        _Pragma("GCC unroll 8") for (int k = 0; k < LINE; k++) f[k] = square(bottom[k]);
        vec level = central_plus(bottom, splat(0));
        momentum -= half_g * (central_plus(f, splat(0)) - square(level));
        store(flux + normal * ROW + i,
              momentum - half_g * square(h[LEFT] + (bottom[LEFT] - level)));
        store(flux + (ptrdiff_t)n * ROW + i,
              momentum - half_g * square(h[RIGHT] + (bottom[RIGHT] - level)));

        vec unevenness = roughness(bottom, seventh_difference(bottom), 1);
        mask smooth = is_smooth(n, roughnesses, LEAST_RIPPLE) &
                      at_most(unevenness, square(1e-3 * least_of(h, LINE)));
        /* In a sheet that friction holds on a slope, faces that changed from one flux to the other
         * would keep ripples going. */
        if (work->model->has_friction)
            smooth &= at_most(vabs(bottom[RIGHT] - bottom[LEFT]), 0.125 * (h[LEFT] + h[RIGHT]));
        /* Where all is dry the linear flux is the bottom's alone, and nothing should flow. */
        mask dry = equal(((h[2] + h[5]) + (h[3] + h[4])), splat(0));
        for (ptrdiff_t c = 0; c <= n && mask_bits(dry); c++)
            store(flux + c * ROW + i, choose(dry, splat(0), load(flux + c * ROW + i)));
        unsigned lanes = (~mask_bits(smooth) | mask_bits(is_shallow(h, LINE, work->plan->film))) &
                         ~mask_bits(dry) & lanes_below(row->count, i);
        for (; lanes; lanes &= lanes - 1)
            work->rough[rough++] = (int)i + __builtin_ctz(lanes);
    }
    return rough;
}

/* Half of a slope that is central, but at most `steepest` times either one-sided one. */
INLINE vec limited_rise(vec behind, vec here, vec ahead, vec steepest) {
    return 0.5 * minmod(0.5 * (ahead - behind), steepest * minmod(here - behind, ahead - here));
}

typedef struct {
    vec depth, surface, velocity[2];
    vec bottom, most; /* at the cell's centre; the depth that the cell can bring to the face */
    vec push;         /* of the surface between the cell's centre and the edge */
} water_edge;

/* The rows of `line` are the surface, the discharges and the depth; `velocities` has the rest. */
INLINE water_edge edge_of(int n, const face_work *work, int direction, const double *const line[5],
                          ptrdiff_t to_velocity, ptrdiff_t i) {
    const double *scale = work->plan->scale;
    double factors[4] = {scale[0], scale[1], scale[n - 1], scale[0]};
    factors[n] = scale[0];
    vec value[4][5], factor[2][4];
    EACH_VARIABLE (c, n + 1)
        _Pragma("GCC unroll 5") for (int k = 0; k < 5; k++) value[c][k] =
            load(line[k] + c * ROW + i);
    const vec *h = value[n], *surface = value[0];
    /* The depth counts in its own weights alone. A rough bottom would otherwise hold the surface's
     * on one stencil for good, and a lake would start to slosh. */
    cweno5_edge_factors(cweno5_weigh(n, line, i, factors), factor[0]);
    cweno5_edge_factors(cweno5_weigh(n + 1, line, i, factors), factor[1]);

    /* A bore is where the flow converges and the surface changes by a good part of the depth. */
    const ptrdiff_t normal = to_velocity + (ptrdiff_t)(1 + direction) * ROW + i;
    const bool reversed = line[0] > line[4];
    mask converges =
        less(load(line[reversed ? 0 : 4] + normal), load(line[reversed ? 4 : 0] + normal));
    vec bore = choose(
        converges, vmin(square(4 * (surface[4] - surface[0]) / (h[0] + h[4])), splat(1)), splat(0));
    mask shallow = is_shallow(h, 5, work->plan->film);
    vec steepest = choose(less(splat(0.5), bore) & (mask)~shallow, splat(1), splat(1.9));

    vec edge[4], limited[4];
    limited[0] = surface[2] + limited_rise(surface[1], surface[2], surface[3], steepest);
    limited[n] = h[2] + limited_rise(h[1], h[2], h[3], steepest);
    /* Beside a shore a limited surface leaves a sill in the bottom. That holds a lake, but moving
     * water may climb it: a shore that it held back would lose energy at every cell. */
    vec head = splat(0), bottom[3];
    _Pragma("GCC unroll 3") for (int k = 0; k < 3; k++) {
        head = vmax(square(load(line[1 + k] + normal)), head);
        bottom[k] = surface[1 + k] - h[1 + k];
    }
    head = choose(at_most(least_of(h + 1, 3), 0.6 * vmax(h[1], h[3])),
                  head * (10 / work->model->constants.constant), splat(0));
    vec unbroken =
        (limited[n] + bottom[1]) + limited_rise(bottom[0], bottom[1], bottom[2], splat(2));
    limited[0] += vmax(-head, vmin(head, unbroken - limited[0]));
    EACH_VARIABLE (c, n + 1) {
        if (c > 0 && c < n) {
            vec u[3];
            _Pragma("GCC unroll 3") for (int k = 0; k < 3; k++) u[k] =
                load(line[1 + k] + to_velocity + c * ROW + i);
            limited[c] = limited[n] * (u[1] + limited_rise(u[0], u[1], u[2], steepest));
        }
        vec step[4];
        load_steps(line, c * ROW + i, step);
        vec high = value[c][2] + cweno5_rise(factor[c == n], step);
        edge[c] = choose(shallow, limited[c], madd(bore, limited[c] - high, high));
    }
    water_edge result = {
        .depth = edge[n], .surface = edge[0], .bottom = bottom[1], .most = 2 * vmax(edge[n], h[2])};
    vec per_depth = choose(less(splat(1e-100), edge[n]), 1 / edge[n], splat(0));
    EACH_VARIABLE (c, n - 1)
        result.velocity[c] = edge[1 + c] * per_depth;
    result.push = work->model->constants.constant / 2 * (edge[n] + h[2]) * (edge[0] - surface[2]);
    return result;
}

/* Turns packed depths, discharges and bottoms into the rows that edge_of reads. */
INLINE void prepare_cells(int n, const face_work *work, double *const cell[LINE],
                          ptrdiff_t to_velocity, int width) {
    EACH_VECTOR (i, width) {
        vec bottom[LINE];
        load_bottom(work, (const double *const *)cell, i, 1, 6, bottom);
        for (int k = 1; k <= 6; k++) {
            double *at = cell[k] + i;
            vec h = load(at), per_depth = choose(less(splat(1e-100), h), 1 / h, splat(0));
            store(at, h + bottom[k]);
            store(at + (ptrdiff_t)n * ROW, h);
            for (ptrdiff_t c = 1; c < n; c++)
                store(at + to_velocity + c * ROW, load(at + c * ROW) * per_depth);
        }
    }
}

INLINE void rough_water(int n, face_work *work, const face_row *row, const batch *b, double *flux) {
    const int d = row->direction;
    const double g = work->model->constants.constant;
    const ptrdiff_t to_velocity = work->packed[1] - work->packed[0];
    double *cell[LINE] = {0}, *result = work->packed[2];
    const double *line[2][5];
    for (ptrdiff_t k = 1; k <= 6; k++) {
        cell[k] = work->packed[0] + k * b->width;
        pack(b, row->cell[k], held_rows(work->model), cell[k]);
    }
    for (int k = 0; k < 5; k++) {
        line[0][k] = cell[1 + k];
        line[1][k] = cell[6 - k];
    }
    prepare_cells(n, work, cell, to_velocity, b->width);
    EACH_VECTOR (i, b->width) {
        const water_edge edge[2] = {edge_of(n, work, d, line[0], to_velocity, i),
                                    edge_of(n, work, d, line[1], to_velocity, i)};
        /* The sill is the edge of the higher cell. The lower one's may stand above it, where the
         * two slopes cross, and would hold water on a hillside. */
        const vec bed[2] = {edge[0].surface - edge[0].depth, edge[1].surface - edge[1].depth};
        const vec sill =
            choose(less(edge[1].bottom, edge[0].bottom), bed[0],
                   choose(less(edge[0].bottom, edge[1].bottom), bed[1], vmax(bed[0], bed[1])));
        vec h[2], u[2], c[2], pressure[2];
        for (int s = 0; s < 2; s++) {
            h[s] = vmax(splat(0), vmin(edge[s].most, edge[s].surface - sill));
            u[s] = d ? edge[s].velocity[n - 2] : edge[s].velocity[0];
            c[s] = vsqrt(g * h[s]);
            pressure[s] = g / 2 * square(h[s]);
        }
        const upwinding w =
            upwinding_of(vmin(u[0] - c[0], u[1] - c[1]), vmax(u[0] + c[0], u[1] + c[1]));
        const vec mass = central_upwind(w, h[0] * u[0], h[1] * u[1], h[1] - h[0]);
        const vec momentum =
            central_upwind(w, madd(h[0] * u[0], u[0], pressure[0]),
                           madd(h[1] * u[1], u[1], pressure[1]), h[1] * u[1] - h[0] * u[0]);
        store(result + i, mass);
        store(result + (ptrdiff_t)(1 + d) * ROW + i, (momentum - pressure[0]) + edge[0].push);
        store(result + (ptrdiff_t)n * ROW + i, (momentum - pressure[1]) + edge[1].push);
        if (n == 3) {
            vec along[2];
            for (int s = 0; s < 2; s++)
                along[s] = h[s] * (d ? edge[s].velocity[0] : edge[s].velocity[1]);
            store(result + (ptrdiff_t)(2 - d) * ROW + i,
                  central_upwind(w, along[0] * u[0], along[1] * u[1], along[1] - along[0]));
        }
    }
    unpack(b, result, n + 1, flux);
}

/* No face takes more than its share of a cell's water, so no depth falls below zero. What stays
 * behind keeps its momentum. */
INLINE void limit_draining(int n, face_work *work, const face_row *row, double *flux) {
    const double ratio = work->plan->guard_ratio[row->direction] * (1 + 1e-7);
    EACH_VECTOR (i, row->count) {
        const double *left = row->cell[LEFT] + i, *right = row->cell[RIGHT] + i;
        vec mass = load(flux + i);
        vec allowed = vmax(load(right) * (-1 / ratio), vmin(load(left) * (1 / ratio), mass));
        if (all(equal(allowed, mass)))
            continue;
        mask rightward = less(splat(0), mass);
        vec h = choose(rightward, load(left), load(right));
        vec kept = choose(less(splat(1e-100), h), (mass - allowed) / h, splat(0));
        store(flux + i, allowed);
        for (ptrdiff_t c = 1; c <= n; c++) {
            const ptrdiff_t own = (c < n ? c : 1 + row->direction) * ROW;
            store(flux + c * ROW + i,
                  load(flux + c * ROW + i) -
                      kept * choose(rightward, load(left + own), load(right + own)));
        }
    }
}

INLINE void fluxes_of(int n, face_work *work, const face_row *row, double *flux) {
    const int rough = linear_water(n, work, row, flux);
    for (int k = 0; k < rough; k += BATCH) {
        batch b;
        batch_init(&b, work->rough + k, min_int(BATCH, rough - k));
        rough_water(n, work, row, &b, flux);
    }
    limit_draining(n, work, row, flux);
    if (model_has_tracers(work->model))
        memcpy(flux + (ptrdiff_t)work->model->variables * ROW, flux + (ptrdiff_t)n * ROW,
               (size_t)row->count * sizeof *flux);
}

void water_fluxes(face_work *work, const face_row *row, double *flux) {
    if (work->model->dims == 1)
        fluxes_of(2, work, row, flux);
    else
        fluxes_of(3, work, row, flux);
}
