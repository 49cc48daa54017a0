/* The central-upwind flux between two CWENO-Z5 edge values. These fall back toward a minmod slope
 * at a shock, which is found from the flux alone, and wherever a scalar flux has an inflection. */
#include "methods/semi_discrete/packing.h"

/* The segments of the packed cells. Side s has its cell at BESIDE + s, the ends of its five cells
 * at LOW + s and HIGH + s, and their mean at MIDDLE + s. */
enum { LOW = 0, HIGH = 2, MIDDLE = 4, BESIDE = 6, SEGMENTS = 8 };
/* Those of the line's cells 1 to 6. */
static const int segment_of[LINE] = {0, LOW, LOW + 1, BESIDE, BESIDE + 1, HIGH, HIGH + 1};

typedef struct {
    face_work *work;
    int direction;
    const batch *faces;
    int width;
    place where; /* of all segments */
    double *cells, *fluxes, *edges;
    double *between;    /* the waves of the mean of the two cells */
    double *inflected;  /* 1 where a scalar flux has an inflection among the cells; or NULL */
    double *line[2][5]; /* each side's five cells, toward the face */
} rough_batch;

INLINE double *segment(const rough_batch *b, double *block, ptrdiff_t k) {
    return block + k * b->width;
}

INLINE place segments_at(const rough_batch *b, int count) {
    place where = b->where;
    where.count = count * b->width;
    return where;
}

/* Fills all segments with states from `from` to `to`, which are rows of a scalar. */
static void fill_between(const rough_batch *b, const double *from, const double *to, double *row) {
    for (int k = 0; k < SEGMENTS; k++)
        EACH_VECTOR (i, b->width)
            store(segment(b, row, k) + i,
                  ((SEGMENTS - 1.0 - k) * load(from + i) + (double)k * load(to + i)) *
                      (1.0 / (SEGMENTS - 1)));
}

/* Where the wave speed both rises and falls over the range of the six cells. Returns whether it
 * does anywhere. */
static bool find_inflections(rough_batch *b) {
    face_work *work = b->work;
    double *lowest = segment(b, b->edges, 0), *highest = segment(b, b->edges, 1);
    EACH_VECTOR (i, b->width) {
        vec low = splat(INFINITY), high = -low;
        for (int k = 1; k <= 6; k++) {
            vec u = load(segment(b, b->cells, segment_of[k]) + i);
            low = vmin(u, low);
            high = vmax(u, high);
        }
        store(lowest + i, low);
        store(highest + i, high);
    }
    fill_between(b, lowest, highest, b->fluxes);
    evaluate_mean_speed(&work->worker->evaluator, b->fluxes, &b->where, b->direction, work->means);
    const vec noise = splat(1e-9 * work->plan->any_speed);
    unsigned any = 0;
    EACH_VECTOR (i, b->width) {
        vec rise = splat(0), fall = splat(0);
        for (int k = 1; k < SEGMENTS; k++) {
            vec change =
                load(segment(b, work->means, k) + i) - load(segment(b, work->means, k - 1) + i);
            rise = vmax(change, rise);
            fall = vmax(-change, fall);
        }
        mask inflected = less(noise, vmin(rise, fall));
        store(b->inflected + i, choose(inflected, splat(1), splat(0)));
        any |= mask_bits(inflected);
    }
    return any != 0;
}

/* The speeds at the ends of each side's cells, which show whether waves converge. Their mean over
 * all waves does, unless it never changes. Then it takes those that go the way of the jump. */
static void find_end_speeds(const rough_batch *b) {
    face_work *work = b->work;
    const model *m = work->model;
    const place ends = segments_at(b, MIDDLE);
    if (!m->along[b->direction].only_spread_varies) {
        evaluate_mean_speed(&work->worker->evaluator, b->cells, &ends, b->direction, work->means);
        return;
    }
    evaluate_waves(&work->worker->evaluator, b->cells, &ends, b->direction, work->waves);
    const ptrdiff_t high = (ptrdiff_t)HIGH * b->width;
    EACH_VECTOR (i, high) {
        vec carried[CWENO_MAX_VARIABLES], jumps[CWENO_MAX_VARIABLES];
        for (ptrdiff_t c = 0; c < m->flow_variables; c++) {
            const double *u = b->cells + c * ROW + i, *f = b->fluxes + c * ROW + i;
            vec jump = (load(u + high) - load(u)) * work->plan->scale[c];
            carried[c] = jump * ((load(f + high) - load(f)) * work->plan->scale[c]);
            jumps[c] = square(jump);
        }
        const double *spread = work->waves + ROW + i;
        vec speed = sum_of_variables(m->flow_variables, carried) /
                    (sum_of_variables(m->flow_variables, jumps) + 1e-20);
        vec means = load(work->waves + i) + load(work->waves + high + i);
        vec way = (2 * speed - means) / (load(spread) + load(spread + high));
        store(work->means + i, madd(way, load(spread), load(work->waves + i)));
        store(work->means + high + i, madd(way, load(spread + high), load(work->waves + high + i)));
    }
}

/* From 0 to 1: how far the flux bends over a side's five cells, where waves converge. */
INLINE vec shock_strength(int n, const rough_batch *b, int side, ptrdiff_t i) {
    const face_work *work = b->work;
    const double *scale = work->plan->scale;
    const double *waves = b->between + i;
    vec per_speed = 1 / (0.2 * (vabs(load(waves)) + load(waves + ROW)));
    vec bends[CWENO_MAX_VARIABLES], jumps[CWENO_MAX_VARIABLES];
    EACH_VARIABLE (c, n) {
        double *u = b->cells + c * ROW + i, *f = b->fluxes + c * ROW + i;
        vec ends = load(segment(b, f, LOW + side)) + load(segment(b, f, HIGH + side));
        bends[c] = square(nmadd(splat(2), load(segment(b, f, MIDDLE + side)), ends) * scale[c] *
                          per_speed);
        jumps[c] =
            square((load(segment(b, u, HIGH + side)) - load(segment(b, u, LOW + side))) * scale[c]);
    }
    /* Where the cell has no speed the quotient is infinite or NaN, and either counts as 1. */
    vec strength =
        vmin(sum_of_variables(n, bends) / (sum_of_variables(n, jumps) + 1e-20), splat(1));
    /* The flux bends across a shear layer too, but there the waves hardly converge. */
    vec closing = load(segment(b, work->means, LOW + side) + i) -
                  load(segment(b, work->means, HIGH + side) + i);
    return choose(less(splat(0), closing), vmin(square(closing * per_speed), strength), splat(0));
}

INLINE void find_edges(int n, const rough_batch *shared) {
    const rough_batch b = *shared;
    unsigned shocks = 0;
    for (int side = 0; side < 2; side++) {
        const double *const *line = (const double *const *)b.line[side];
        double *edges = segment(&b, b.edges, side);
        EACH_VECTOR (i, b.width) {
            vec factor[4], flattening = shock_strength(n, &b, side, i);
            shocks |= mask_bits(less(splat(0.5), flattening)) & lanes_below(b.faces->count, i);
            if (b.inflected)
                flattening = vmax(flattening, load(b.inflected + i));
            cweno5_edge_factors(cweno5_weigh(n, line, i, b.work->plan->scale), factor);
            EACH_VARIABLE (c, n) {
                vec step[4];
                load_steps(line, c * ROW + i, step);
                vec rise = cweno5_rise(factor, step);
                rise = madd(flattening, 0.5 * minmod(step[1], step[2]) - rise, rise);
                store(edges + c * ROW + i, load(line[2] + c * ROW + i) + rise);
            }
        }
    }
    if (shocks)
        b.work->worker->lanes->item[EXTREME_SHOCK][0] = 1;
}

/* An inadmissible edge value becomes the cell's own. */
static void keep_edges_admissible(const rough_batch *b) {
    face_work *work = b->work;
    const place both = segments_at(b, 2);
    const double *own = segment(b, b->cells, BESIDE);
    memset(work->flags, 0, (size_t)both.count * sizeof *work->flags);
    evaluate_flags(&work->worker->evaluator, b->edges, &both, work->plan->any_speed, work->flags);
    EACH_VECTOR (i, both.count) {
        mask sound = equal(load(work->flags + i), splat(0));
        for (ptrdiff_t c = 0; c < work->model->variables && !all(sound); c++)
            store(b->edges + c * ROW + i,
                  choose(sound, load(b->edges + c * ROW + i), load(own + c * ROW + i)));
    }
}

/* Past an inflection the fastest wave is at a state between the two cells. Without its speed, the
 * wrong weak solution survives. */
static void widen_by_states_between(const rough_batch *b, double *slowest, double *fastest) {
    face_work *work = b->work;
    fill_between(b, segment(b, b->cells, BESIDE), segment(b, b->cells, BESIDE + 1), b->fluxes);
    evaluate_waves(&work->worker->evaluator, b->fluxes, &b->where, b->direction, work->waves);
    EACH_VECTOR (i, b->width) {
        mask plain = equal(load(b->inflected + i), splat(0));
        vec low = load(slowest + i), high = load(fastest + i);
        for (int k = 0; k < SEGMENTS; k += 2) {
            vec pair_low, pair_high;
            wave_bounds(segment(b, work->waves, k) + i, segment(b, work->waves, k + 1) + i,
                        &pair_low, &pair_high);
            low = choose(plain, low, vmin(pair_low, low));
            high = choose(plain, high, vmax(pair_high, high));
        }
        store(slowest + i, low);
        store(fastest + i, high);
    }
}

/* Waves that converge on a shock are faster than it is, so, after Einfeldt, those that go left are
 * bounded by the left edge's and the mean state's, and those that go right alike. A scalar keeps
 * its range only if both cells bound both. */
static void bound_waves(const rough_batch *b, double *slowest, double *fastest) {
    face_work *work = b->work;
    const bool is_scalar = work->model->variables == 1;
    const place both = segments_at(b, 2);
    evaluate_waves(&work->worker->evaluator, is_scalar ? segment(b, b->cells, BESIDE) : b->edges,
                   &both, b->direction, work->waves);
    const double *left = work->waves, *right = segment(b, work->waves, 1);
    EACH_VECTOR (i, b->width) {
        vec low, high, unused;
        wave_bounds(left + i, (is_scalar ? right : b->between) + i, &low, &unused);
        wave_bounds(right + i, (is_scalar ? left : b->between) + i, &unused, &high);
        store(slowest + i, low);
        store(fastest + i, high);
    }
}

/* Near a vacuum an edge can have a momentum with next to no mass, and waves that the step does not
 * allow for. It becomes the cell's own. Returns whether any did. */
static bool withdraw_fast_edges(const rough_batch *b) {
    const face_work *work = b->work;
    const double *own = segment(b, b->cells, BESIDE);
    bool any = false;
    EACH_VECTOR (i, 2 * b->width) {
        mask slow = is_within_reach(work, b->direction, i);
        any |= !all(slow);
        for (ptrdiff_t at = i; at < (ptrdiff_t)work->model->variables * ROW && !all(slow);
             at += ROW)
            store(b->edges + at, choose(slow, load(b->edges + at), load(own + at)));
    }
    return any;
}

/* Leaves the fluxes in the first segment of the edges. */
static void join_edges(const rough_batch *b) {
    face_work *work = b->work;
    double *slowest = segment(b, work->means, 0), *fastest = segment(b, work->means, 1);
    bound_waves(b, slowest, fastest);
    if (outruns_step_near_vacuum(work->model) && withdraw_fast_edges(b))
        bound_waves(b, slowest, fastest);
    if (b->inflected)
        widen_by_states_between(b, slowest, fastest);
    const place both = segments_at(b, 2);
    evaluate_flux(&work->worker->evaluator, b->edges, &both, b->direction, b->fluxes);
    const ptrdiff_t right = b->width, n = work->model->variables;
    EACH_VECTOR (i, right) {
        const upwinding w = upwinding_of(load(slowest + i), load(fastest + i));
        double *u = b->edges + i, *f = b->fluxes + i;
        for (ptrdiff_t c = 0; c < n; c++, u += ROW, f += ROW)
            store(u, central_upwind(w, load(f), load(f + right), load(u + right) - load(u)));
    }
}

/* Departures are set on the mean of the two cells' equilibria, which this leaves in a block. */
static void add_equilibrium(const rough_batch *b, const face_row *row, double *base) {
    const model *m = b->work->model;
    for (ptrdiff_t side = 0; side < 2; side++)
        pack(b->faces, row->cell[LEFT + side] + row->to_whole + to_ground(m, GROUND_EQUILIBRIUM),
             m->variables, segment(b, base, side));
    for (ptrdiff_t c = 0; c < m->variables; c++)
        EACH_VECTOR (i, b->width) {
            double *at = base + c * ROW + i;
            store(at, 0.5 * (load(at) + load(segment(b, at, 1))));
            for (int k = 0; k < SEGMENTS; k++) {
                double *u = segment(b, b->cells, k) + c * ROW + i;
                store(u, load(u) + load(at));
            }
        }
}

static void subtract_equilibrium(const rough_batch *b, const double *base) {
    const place first = at_start(segments_at(b, 1));
    evaluate_flux(&b->work->worker->evaluator, base, &first, b->direction, b->fluxes);
    for (ptrdiff_t c = 0; c < b->work->model->variables; c++)
        EACH_VECTOR (i, b->width)
            store(b->edges + c * ROW + i,
                  load(b->edges + c * ROW + i) - load(b->fluxes + c * ROW + i));
}

static void blend_with_linear(const rough_batch *b, const double *linear) {
    const double share = b->work->plan->rough_share[b->direction];
    for (ptrdiff_t c = 0; c < b->work->model->flow_variables; c++)
        for (int k = 0; k < b->faces->count; k++) {
            const double own = linear[c * ROW + b->faces->faces[k]];
            b->edges[c * ROW + k] = own + share * (b->edges[c * ROW + k] - own);
        }
}

static void pack_cells(rough_batch *b, const face_row *row, const unsigned char *material) {
    const int n = b->work->model->variables;
    static const int in_rising_segments[] = {1, 2, 5, 6, LEFT, RIGHT};
    for (const int *k = in_rising_segments; k < in_rising_segments + 6; k++)
        pack(b->faces, row->cell[*k], n, segment(b, b->cells, segment_of[*k]));
    for (int k = 0; k < 5; k++) {
        b->line[0][k] = segment(b, b->cells, segment_of[1 + k]);
        b->line[1][k] = segment(b, b->cells, segment_of[6 - k]);
    }
    /* Only a scalar law brings such faces here, and never with a jump at the face itself. */
    for (int k = 0; k < b->faces->count && material; k++)
        for (int side = 0; side < 2 && material[b->faces->faces[k]] & MATERIAL_JUMPS; side++)
            continue_past_jumps(b->line[side], k, material[b->faces->faces[k]], side ? -1 : 1);
    for (ptrdiff_t c = 0; c < n; c++) {
        double *u = b->cells + c * ROW;
        EACH_VECTOR (i, 2 * b->width)
            store(segment(b, u, MIDDLE) + i,
                  0.5 * (load(segment(b, u, LOW) + i) + load(segment(b, u, HIGH) + i)));
    }
}

void rough_fluxes(face_work *work, const face_row *row, const int *faces, int count,
                  const unsigned char *material, double *flux) {
    const model *m = work->model;
    evaluator *e = &work->worker->evaluator;
    batch listed;
    batch_init(&listed, faces, count);
    rough_batch b = {.work = work,
                     .direction = row->direction,
                     .faces = &listed,
                     .width = listed.width,
                     .cells = work->packed[0],
                     .fluxes = work->packed[1],
                     .edges = work->packed[2],
                     .between = work->waves + (ptrdiff_t)2 * ROW,
                     .inflected = work->packed[3]};
    b.where = packed_place(work, b.faces, &row->face, SEGMENTS);
    double *base = work->packed[3] + ROW;
    pack_cells(&b, row, material);
    if (m->has_equilibrium)
        add_equilibrium(&b, row, base);
    if (!m->may_inflect || !find_inflections(&b))
        b.inflected = NULL;

    const place with_middles = segments_at(&b, BESIDE), one = segments_at(&b, 1);
    evaluate_flux(e, b.cells, &with_middles, b.direction, b.fluxes);
    find_end_speeds(&b);
    for (ptrdiff_t at = 0; at < (ptrdiff_t)m->variables * ROW; at += ROW)
        EACH_VECTOR (i, b.width)
            store(b.edges + at + i, 0.5 * (load(segment(&b, b.cells, BESIDE) + at + i) +
                                           load(segment(&b, b.cells, BESIDE + 1) + at + i)));
    evaluate_waves(e, b.edges, &one, b.direction, b.between);
    WITH_VARIABLES(m->flow_variables, find_edges, &b);
    if (m->has_bounds)
        keep_edges_admissible(&b);
    join_edges(&b);
    if (m->has_equilibrium)
        subtract_equilibrium(&b, base);
    if (!material && work->plan->rough_share[b.direction] < 1)
        blend_with_linear(&b, flux);
    unpack(b.faces, b.edges, m->variables, flux);
}
