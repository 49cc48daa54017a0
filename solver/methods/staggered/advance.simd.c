/* The stage that ends a step, with the limiter that keeps a state admissible. */
#include "methods/staggered/pieces.h"

INLINE void advance_directly(int dims, bool has_source, stepper *step, double *row) {
    for (ptrdiff_t c = 0; c < step->evaluator->model->variables; c++) {
        const piece_inputs in = piece_inputs_of(step, c);
        joiner j = joiner_of(step, c, row);
        EACH_VECTOR (i, step->count)
            join(dims, has_source, &j, tilts_at(dims, has_source, &in, i), i);
    }
}

INLINE void store_tilts(int dims, bool has_source, stepper *step) {
    for (ptrdiff_t c = 0; c < step->evaluator->model->variables; c++) {
        const piece_inputs in = piece_inputs_of(step, c);
        EACH_VECTOR (i, step->count) {
            tilts t = tilts_at(dims, has_source, &in, i);
            for (int k = 0; k < TILTS; k++)
                store(step->scratch.tilts[k] + c * ROW + i, t.part[k]);
        }
    }
}

/* Flags the cells that have an inadmissible piece, and says whether there are any. Each piece is
 * tried a little further out than it is, so that rounding cannot take a new cell over the edge. */
INLINE bool flag_cells(int dims, stepper *step) {
    const double margin = 1 + 1e-7;
    const double *averages = step->averages.at[4];
    double *piece = step->scratch.state, *flags = step->scratch.flags;
    memset(flags, 0, (size_t)step->count * sizeof *flags);
    _Pragma("GCC unroll 4") for (int side = 0; side < 2 * dims; side++) {
        for (ptrdiff_t c = 0; c < step->evaluator->model->variables; c++)
            EACH_VECTOR (i, step->count) {
                ptrdiff_t at = c * ROW + i;
                vec deviation[SIDES];
                deviations(dims, true, load_tilts(dims, step, at), deviation);
                store(piece + at, madd(splat(margin), deviation[side], load(averages + at)));
            }
        evaluate_flags(step->evaluator, piece, &step->places[4], step->plan->top_speed, flags);
    }
    vec any = splat(0);
    EACH_VECTOR (i, step->count)
        any += load(flags + i);
    return !all(equal(any, splat(0)));
}

/* Gives flagged cells the pieces of the staggered Lax-Friedrichs scheme. */
static void limit_cells(stepper *step) {
    const model *m = step->evaluator->model;
    const step_plan *plan = step->plan;
    double *const *rate = step->scratch.rate;
    evaluate_rates(step->evaluator, step->averages.at[4], &step->places[4], rate);
    for (int i = 0; i < step->count; i++) {
        if (step->scratch.flags[i] == 0)
            continue;
        for (ptrdiff_t at = i; at < (ptrdiff_t)m->variables * ROW; at += ROW) {
            for (int d = 0; d < m->dims; d++)
                step->scratch.tilts[d][at] = 2 * plan->ratio[d] * rate[d][at];
            step->scratch.tilts[TWIST][at] = 0;
            step->scratch.tilts[GAIN][at] = m->source ? plan->dt * rate[SOURCE][at] : 0;
        }
        step->limited_cells += i >= step->count_from && i < step->count_to;
    }
}

INLINE void advance_guarded(int dims, stepper *step, double *row) {
    store_tilts(dims, step->evaluator->model->source != NULL, step);
    if (flag_cells(dims, step))
        limit_cells(step);
    for (ptrdiff_t c = 0; c < step->evaluator->model->variables; c++) {
        joiner j = joiner_of(step, c, row);
        EACH_VECTOR (i, step->count)
            join(dims, true, &j, load_tilts(dims, step, c * ROW + i), i);
    }
}

INLINE void advance(int dims, stepper *step, double *row) {
    if (step->plan->guarded)
        advance_guarded(dims, step, row);
    else if (step->evaluator->model->source)
        advance_directly(dims, true, step, row);
    else
        advance_directly(dims, false, step, row);
}

void ISA_NAME(advance_1d)(stepper *step, double *row) { advance(1, step, row); }
void ISA_NAME(advance_2d)(stepper *step, double *row) { advance(2, step, row); }
