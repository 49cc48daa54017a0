/* A conservative finite-difference scheme whose state is the values at cell centres. Its step is
 * Ketcheson's SSPRK(10,4): ten forward Euler stages, each a sixth of the step long. Where a shock
 * sets the error, it is a brief one, by Shu and Osher's three stages, which go further each. */
#include "base/isa.h"
#include "methods/semi_discrete/tiles.h"

ISA_DECLARE(extern const measure_kernels, semi_discrete_measures);
ISA_DECLARE(extern const tile_kernels, semi_discrete_tiles);

enum { STAGES_PER_STEP = 6 };

/* A stage is a forward Euler step from the last one's result. That may then be blended with the old
 * state or with the second register, which the new state's level holds until the last stage. */
typedef struct {
    enum { AS_IT_IS, WITH_OLD, WITH_SECOND } blend;
    double weight, second_weight; /* the latter fills the second register, unless it is 0 */
    /* The time that it starts from, in Euler steps. Each of those leaves out half of a second
     * difference in time, and an inflow has to lag alike or it costs an order. */
    double time, lag;
} stage_rule;

typedef struct {
    int count, per_step; /* of stages; of Euler steps in the step's length */
    stage_rule stages[10];
} step_rule;

static const step_rule long_step = {10,
                                    STAGES_PER_STEP,
                                    {{.time = 0},
                                     {.time = 1, .lag = 0.5},
                                     {.time = 2, .lag = 1},
                                     {.time = 3, .lag = 1.5},
                                     {WITH_OLD, 0.4, 0.9, .time = 4, .lag = 2},
                                     {.time = 2, .lag = -2},
                                     {.time = 3, .lag = -1.5},
                                     {.time = 4, .lag = -1},
                                     {.time = 5, .lag = -0.5},
                                     {WITH_SECOND, 0.6, .time = 6}}};
static const step_rule brief_step = {
    3, 1, {{.time = 0}, {WITH_OLD, 0.25, .time = 1}, {WITH_OLD, 2.0 / 3, .time = 0.5}}};

static const measure_kernels *measures(cweno_isa isa) {
    return ISA_SELECT(isa, semi_discrete_measures);
}

static const tile_kernels *kernels(const model *m) {
    return ISA_SELECT(m->isa, semi_discrete_tiles);
}

static patch *create_patch(worker *w) {
    const model *m = w->evaluator.model;
    const gradient_set *set = &m->diffusion.gradients;
    const box brick = largest_brick(m);
    arena *memory = &w->memory;
    size_t size = (size_t)padded(min_int(brick.count[0], m->cells[0]) + 2 * PATCH_HALO) + ROW_UNIT;
    for (int d = 1; d < m->dims; d++)
        size *= (size_t)min_int(brick.count[d], m->cells[d]) + (size_t)2 * PATCH_HALO;
    size += (size_t)2 * ROW_UNIT;
    patch *p = arena_object(memory, sizeof *p);
    if (!p)
        return NULL;
    const int rows = max_int(m->variables + 1, set->operands);
    *p = (patch){.worker = w,
                 .model = m,
                 .state = arena_doubles(memory, size * m->variables),
                 .operands = arena_doubles(memory, size * set->operands),
                 .mirrored = arena_doubles(memory, size * set->operands * m->dims * m->has_solids),
                 .flux = arena_doubles(memory, size * (m->variables + 1)),
                 .block = arena_block(memory, m->variables),
                 .results = {arena_block(memory, rows), arena_block(memory, rows)},
                 .gradients = arena_block(memory, set->count),
                 .x = arena_block(memory, 1),
                 .columns = columns_create(memory)};
    return p;
}

static void *create_scratch(worker *w) {
    const model *m = w->evaluator.model;
    const int n = m->variables + 1, rows = block_rows(m);
    arena *memory = &w->memory;
    tile_work *own = arena_object(memory, sizeof *own);
    if (!own)
        return NULL;
    own->faces = (face_work){.worker = w,
                             .model = m,
                             .x = arena_block(memory, 1),
                             .waves = arena_block(memory, 4),
                             .means = arena_block(memory, 1),
                             .flags = arena_block(memory, 1)};
    double *packed = arena_block(memory, 4 * n);
    for (ptrdiff_t k = 0; k < 4 && packed; k++)
        own->faces.packed[k] = packed + k * n * ROW;
    for (int k = 0; k < 2; k++) {
        own->faces.jacobians[k] = arena_doubles(memory, (size_t)n * n * BATCH);
        own->columns[k] = columns_create(memory);
    }
    for (int k = 0; k < (m->dims > 1 ? LINE : 1); k++) {
        own->rows[k] = arena_block(memory, rows);
        own->change[k] = arena_block(memory, n);
    }
    for (int k = 0; k < (m->dims > 1 ? CACHED_ROWS : 1); k++)
        own->cache[k].block = arena_block(memory, rows);
    for (int k = 0; k < 3; k++)
        own->flux[k] = arena_block(memory, n);
    own->faces.mirrored = arena_block(memory, m->has_solids ? rows : 0);
    own->faces.mirrored_flux = arena_block(memory, n);
    own->faces.mirrored_x = arena_block(memory, 3);
    own->areas = arena_block(memory, 2);
    own->result = arena_block(memory, n);
    const box brick = largest_brick(m);
    const size_t brick_size = (size_t)box_rows(&brick) * m->variables * brick.count[0];
    if (m->dims == 3)
        own->along_z = arena_doubles(memory, brick_size);
    if (m->has_diffusion) {
        own->diffused = arena_doubles(memory, brick_size);
        own->patch = create_patch(w);
    }
    return own;
}

static void measure_diffusion(worker *w, box cells, const void *measured_domain) {
    kernels(w->evaluator.model)->measure_diffusion(w, measured_domain, cells);
}

/* ---- The step ---- */

/* Dissipation goes by each direction's top speed, so those are what is added up. */
static double cells_per_time(const model *m, const extremes *s) {
    vec along[CWENO_MAX_DIMENSIONS];
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++)
        along[d] = splat(s->item[EXTREME_SPEED_X + d] * m->per_length[d]);
    return sum_of_three(along[0], along[1], along[2])[0] + extremes_diffusion_rate(s, m);
}

/* The guard is sure up to a Courant number of 1/2, but the linear flux is stable only to 0.472: at
 * 1/2 a wave of three cells that moves at the top speed grows by 43% in every step. */
static const double safe_courant = 0.45;

/* The ripples that a brief step leaves behind a shock keep their height on any grid. On a very fine
 * one they would outweigh the shock's own error, which falls with the cells' width. */
static bool is_too_fine_for_brief_steps(const model *m) {
    return max_int(m->cells[0], max_int(m->cells[1], m->cells[2])) > 2048;
}

/* Everything but a plain system relies on short stages, as the guard does. */
static bool takes_brief_step(const model *m, const extremes *s, bool guarded) {
    return s->item[EXTREME_SHOCK] > 0 && !guarded && m->problem->time.cfl == 0 &&
           m->variables > 1 && !m->source && !m->uses_time && !m->coefficients &&
           !m->has_diffusion && !model_has_tracers(m) && !m->is_open_water &&
           !problem_ground_feature(m->problem) && !is_too_fine_for_brief_steps(m);
}

/* The linear flux is stable to a Courant number of 1.24 along a cell's diagonal, and its damping to
 * over 2 in the sum of the top speeds. A shock stays clean to about 1 along an axis. */
static double longest_brief_step(const model *m, const extremes *s) {
    const double *item = s->item;
    const double diagonal =
        item[EXTREME_OBLIQUE] > 0 ? item[EXTREME_OBLIQUE] : item[EXTREME_STEP_RATE];
    return fmin(fmin(step_for_rate(1.2, diagonal), step_for_rate(2, cells_per_time(m, s))),
                step_for_rate(0.9, item[EXTREME_COURANT]));
}

/* That of a long step which is as close to its limit. */
static double courant(const model *m, const extremes *s, double dt) {
    return s->item[EXTREME_BRIEF] > 0 ? safe_courant * dt / longest_brief_step(m, s)
                                      : dt / STAGES_PER_STEP * cells_per_time(m, s);
}

static double longest_step(const model *m, const extremes *s, bool guarded) {
    const double cfl = m->problem->time.cfl;
    if (takes_brief_step(m, s, guarded))
        return longest_brief_step(m, s);
    return step_for_rate(STAGES_PER_STEP * (cfl > 0 ? fmin(cfl, safe_courant) : safe_courant),
                         cells_per_time(m, s));
}

/* Up to a cell's Peclet number of 2, diffusion alone keeps a central flux from oscillating, and a
 * rough face's dissipation would only widen a front that is resolved. */
static double rough_share(const model *m, const extremes *s, int d) {
    const double peclet =
        s->item[EXTREME_SPEED_X + d] * m->length[d] * s->item[EXTREME_RESISTANCE_X + d];
    return m->has_diffusion ? fmax(0, fmin(1, (peclet - 2) / 4)) : 1;
}

/* A shock sheds ripples of a thousandth of its jump, and the rough flux gains nothing on them. But
 * to a thin gas elsewhere, that much may be a shock of its own. */
static double ripple_behind_shocks(const model *m, const extremes *s) {
    double ripple = 1e-3;
    for (int c = 0; c < m->variables; c++) {
        double range[2];
        extremes_of_variable(s, c, range);
        if (range[0] > 0)
            ripple = fmin(ripple, 0.01 * range[0] / (range[1] - range[0]));
    }
    return fmax(ripple, LEAST_RIPPLE);
}

static flux_plan plan_of(const model *m, const step_request *request, bool is_brief) {
    const extremes *s = request->expected;
    const double rate = cells_per_time(m, s), least_share = 1e-3;
    flux_plan plan = {.any_speed = s->item[EXTREME_SPEED],
                      .ripple = is_brief ? ripple_behind_shocks(m, s) : LEAST_RIPPLE,
                      .guarded = request->guarded,
                      .range = request->range,
                      .tracers = *request->tracers,
                      .cleaning_speed = INFINITY};
    scale_by_spans(m, s, plan.scale);
    plan.film = 1e-7 * extremes_magnitude(s, 0, 0);
    for (int d = 0; d < m->dims; d++) {
        plan.top_speed[d] = s->item[EXTREME_SPEED_X + d];
        plan.cleaning_speed = fmin(plan.cleaning_speed, plan.top_speed[d]);
        plan.rough_share[d] = rough_share(m, s, d);
        double share = rate > 0 ? plan.top_speed[d] * m->per_length[d] / rate : 1.0 / m->dims;
        share = (share + least_share) / (1 + m->dims * least_share);
        plan.guard_ratio[d] = 2 * request->dt / STAGES_PER_STEP * m->per_length[d] / share;
        share = rate > 0 ? extremes_diffusion_rate_along(s, m, d) / rate : 0;
        plan.diffusion_ratio[d] =
            2 * request->dt / STAGES_PER_STEP * m->per_length[d] / fmax(share, least_share);
    }
    return plan;
}

/* If so, the stage's result is left as that of the step. */
static bool is_faulty(partition *part, const step_request *request, time_level *result) {
    if (measure_state(part, &result->domain, request->end_time, &result->extremes, NULL) !=
            CWENO_OK ||
        extremes_are_sound(&result->extremes, part->model.variables)) {
        measure_begin(part);
        return false;
    }
    const tile own = result->domain.own;
    for (int c = 0; c < part->model.variables; c++)
        memcpy(request->to->state + c * request->to->domain.variable_stride,
               result->state + c * result->domain.variable_stride,
               (size_t)own.rows * own.columns * sizeof(double));
    return true;
}

static void stage_brick(worker *w, box brick, const void *context) {
    kernels(w->evaluator.model)->stage(w, context, brick);
}

static void run_slabs(partition *part, const stage *now, bool upward) {
    const box strip = now->from->held;
    const int planes = strip.count[2], slabs = (planes - 1) / slab_planes(planes) + 1;
    for (int k = 0; k < slabs; k++)
        threads_run_bricks(&part->threads, box_part(strip, 2, upward ? k : slabs - 1 - k, slabs),
                           (brick_task){stage_brick, now, largest_brick(&part->model), true});
}

static void attempt(partition *part, const step_request *request) {
    const model *m = &part->model;
    const bool is_brief = takes_brief_step(m, &request->from->extremes, request->guarded);
    const flux_plan plan = plan_of(m, request, is_brief);
    const step_rule *rule = is_brief ? &brief_step : &long_step;
    const double start = request->from->domain.time, dt = request->dt / rule->per_step;
    time_level *const levels[2] = {&request->spare[0], &request->spare[1]}, *kept = request->to;
    const domain *const blends[] = {[WITH_OLD] = &request->from->domain, &kept->domain};

    part->threads.workers[0]->lanes->item[EXTREME_BRIEF][0] = is_brief;
    for (int k = 0; k < rule->count; k++) {
        const stage_rule *own = &rule->stages[k];
        const bool is_last = k == rule->count - 1;
        const stage now = {.plan = &plan,
                           .from = k ? &levels[~k & 1]->domain : &request->from->domain,
                           .to = is_last ? kept : levels[k & 1],
                           .dt = dt,
                           .implicit = request->implicit,
                           .skips_repeats = is_brief && m->dims == 2 && request->skip_repeats,
                           .blend = blends[own->blend],
                           .weight = own->weight,
                           .second = own->second_weight > 0 ? kept : NULL,
                           .second_weight = own->second_weight,
                           .measure_at = is_last ? request->end_time : NAN};
        if (k > 0) {
            domain *from = &levels[~k & 1]->domain;
            domain_refresh_stage(from, start + own->time * dt, dt, own->lag);
            if (request->range)
                partition_widen_by_inflows(part, from, request->range);
        }
        run_slabs(part, &now, k & 1);
        if (request->stops_at_fault && !is_last && is_faulty(part, request, levels[k & 1]))
            return;
    }
}

/* ---- Averages and centre values ---- */

static void prepare_reader(partition *part, const extremes *s, state_reader *r) {
    scale_by_spans(&part->model, s, r->scale.state);
    if (part->model.has_bottom)
        r->scale.state[part->model.variables] = r->scale.state[0];
    r->top_speed = s->item[EXTREME_SPEED];
    r->concentrations = tracer_ranges_of(&part->model, s, NULL);
    for (int k = 0; k < part->threads.created; k++) {
        tile_work *own = part->threads.workers[k]->scratch;
        for (int row = 0; row < CACHED_ROWS; row++)
            own->cache[row].count = 0;
    }
}

static void read_averages(const state_reader *r, int row, int first, int count, double *block) {
    const model *m = r->domain->model;
    if (!m->radial_power) {
        kernels(m)->convert(r, true, NULL, row, first, count, block);
        return;
    }
    /* In curved geometry the method is of second order, and its state is the averages. */
    domain_load(r->domain, row, first, count, block);
    if (m->has_bottom && r->bottom)
        memcpy(r->bottom, ground_load(&r->worker->ground, cell_of(m, first, row), count) + ROW,
               (size_t)count * sizeof *block);
}

static void read_centres(const state_reader *r, int row, int first, int count, double *block) {
    domain_load(r->domain, row, first, count, block);
}

/* The least and the most of the data at the centres in and around each cell. */
static void find_centre_range(sampling *data, grid_cell first, int count, double *scratch,
                              double *least, double *most) {
    const model *m = data->sampler->model;
    for (int k = 0; k < cells_around(m); k++) {
        sample_centres(data, cell_around(m, first, k), count, 0, scratch);
        for (ptrdiff_t start = 0; start < (ptrdiff_t)m->variables * ROW; start += ROW)
            for (ptrdiff_t at = start; at < start + count; at++) {
                least[at] = k ? fmin(least[at], scratch[at]) : scratch[at];
                most[at] = k ? fmax(most[at], scratch[at]) : scratch[at];
            }
    }
}

/* A cell that a change of material cuts takes its data from the same side as its coefficients, or
 * a state of rest would be disturbed. An average beyond all centres nearby holds something thin,
 * and stays. */
static void from_averages(const state_reader *r, sampling *data, const double *range, int row,
                          int first, int count, double *block) {
    const model *m = r->domain->model;
    kernels(m)->convert(r, false, range, row, first, count, block);
    if (m->first_coefficient[m->dims] == 0 || data->sampler->has_arrays)
        return;
    bool cut[TILE];
    const grid_cell cell = cell_of(m, first, row);
    kernels(m)->find_cut_cells(r, cell, count, cut);
    if (!memchr(cut, true, (size_t)count))
        return;
    tile_work *own = r->worker->scratch;
    double *centres = own->result, *least = own->flux[0], *most = own->flux[1];
    double *averages = own->flux[2];
    find_centre_range(data, cell, count, centres, least, most);
    sample_centres(data, cell, count, 0, centres);
    domain_load(r->domain, row, first, count, averages);
    for (ptrdiff_t start = 0; start < (ptrdiff_t)m->variables * ROW; start += ROW)
        for (ptrdiff_t at = start; at < start + count; at++) {
            const double slack = 1e-9 * fabs(averages[at]);
            if (cut[at - start] && averages[at] >= least[at] - slack &&
                averages[at] <= most[at] + slack)
                block[at] = centres[at];
        }
}

static void read_weights(const state_reader *r, int row, int first, int count, double *block) {
    kernels(r->domain->model)->weigh(r, row, first, count, block);
}

const method semi_discrete_method = {
    .needs = {.ghost = GHOST,
              .holds_centres = true,
              .create_scratch = create_scratch,
              .measures = measures,
              .measure_diffusion = measure_diffusion},
    .steps_per_attempt = 1,
    .spare_states = 2,
    .scratch_rows = 80,
    .first_step = 0.3,
    .least_steps = 4,
    .source_step = 0.5,
    .most_courant = 0.6,
    .keeps_range = true,
    .has_implicit_source = true,
    .courant = courant,
    .longest_step = longest_step,
    .attempt = attempt,
    .prepare_reader = prepare_reader,
    .averages = read_averages,
    .centres = read_centres,
    .from_averages = from_averages,
    .weight_names = {"left", "center", "right", "rough"},
    .weights = read_weights,
};
