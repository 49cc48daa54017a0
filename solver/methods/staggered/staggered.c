/* The scheme of Levy, Puppo and Russo. Each step shifts the grid by half a cell, so an attempt is a
 * pair of steps. Its state is cell averages. */
#include "base/isa.h"
#include "methods/staggered/scales.h"
#include "methods/staggered/sweep.h"

#include <math.h>

ISA_DECLARE(extern const measure_kernels, staggered_measures);

_Static_assert((int)GHOST <= (int)MAX_GHOST, "a domain holds the ghost cells");

static const measure_kernels *measures(cweno_isa isa) {
    return ISA_SELECT(isa, staggered_measures);
}

static double longest_step(const model *m, const extremes *s, bool guarded) {
    const double safety = 0.9, cfl = m->problem->time.cfl;
    double step = cfl > 0 ? step_for_rate(cfl, s->item[EXTREME_COURANT])
                          : step_for_rate(safety, s->item[EXTREME_STEP_RATE]);
    return guarded ? fmin(step, step_for_rate(safety / 2, s->item[EXTREME_SPEED_SUM])) : step;
}

static double courant(const model *m, const extremes *s, double dt) {
    (void)m;
    return dt * s->item[EXTREME_COURANT];
}

static void attempt(partition *part, const step_request *request) {
    const model *m = &part->model;
    const time_level *from = request->from;
    pair p = {
        .from = &from->domain,
        .to = request->to->state,
        .plan = {.dt = request->dt,
                 .ratio = {request->dt / m->length[0], request->dt / m->length[1]},
                 .guarded = request->guarded,
                 .top_speed = from->extremes.item[EXTREME_SPEED]},
        .end_time = request->end_time,
        .skip_repeats = request->skip_repeats,
    };
    staggered_scales(part, &from->domain, &from->extremes, &p.plan.scale);
    sweep(&part->threads, &p);
}

static void read_averages(const state_reader *r, int row, int first, int count, double *block) {
    domain_load(r->domain, row, first, count, block);
}

static void prepare_reader(partition *part, const extremes *s, state_reader *r) {
    staggered_scales(part, r->domain, s, &r->scale);
}

/* The worker may be another method's, so this takes nothing from its scratch. */
static void inspect(const state_reader *r, int row, int first, int count, double *centres,
                    double *weights) {
    const model *m = r->domain->model;
    const stepper step = {.evaluator = &r->worker->evaluator, .weighting = weighting_of(m)};
    double *const *rows = r->worker->blocks;
    const int reach = m->dims - 1;
    for (int k = -reach; k <= reach; k++)
        r->method->averages(r, row + k, first - 1, count + 2, rows[1 + k] - 1);
    general_kernel_of(m)->inspect(&step, &r->scale,
                                  (stencil){rows[1 - reach], rows[1], rows[1 + reach]},
                                  padded(count), centres, weights);
}

static void read_centres(const state_reader *r, int row, int first, int count, double *block) {
    inspect(r, row, first, count, block, ((const pipeline *)r->worker->scratch)->weights);
}

void paper_weights(const state_reader *r, int row, int first, int count, double *block) {
    inspect(r, row, first, count, r->worker->evaluator.flux[0], block);
}

const method staggered_method = {
    .needs = {.ghost = GHOST, .create_scratch = pipeline_create, .measures = measures},
    .steps_per_attempt = 2,
    .scratch_rows = 130,
    .first_step = 1,
    .least_steps = 32,
    .source_step = 0.25,
    .most_courant = 0.5,
    .smears = true,
    .courant = courant,
    .longest_step = longest_step,
    .attempt = attempt,
    .prepare_reader = prepare_reader,
    .averages = read_averages,
    .centres = read_centres,
};
