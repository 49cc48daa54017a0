#include "run/warnings.h"

#include <math.h>
#include <stdio.h>

run_findings findings_of(const cweno_progress *progress) {
    const double stored = progress->carry[CARRY_FINDINGS];
    const uint64_t bits = stored > 0 && stored < 0x1p53 ? (uint64_t)stored : 0;
    return (run_findings){.event_steps = (int)(bits & 0x1fffff),
                          .inflow_misses = (int)(bits >> 21 & 7),
                          .too_many_events = bits >> 24 & 1,
                          .events_in_doubt = bits >> 25 & 1,
                          .front_variable = (int)(bits >> 26 & 0xf),
                          .inflow_side = (int)((bits >> 30 & 3) | (bits >> 52) << 2),
                          .front_refinement = (int)(bits >> 32 & MOST_FRONT_REFINEMENT)};
}

void findings_store(run_findings found, cweno_progress *progress) {
    progress->carry[CARRY_FINDINGS] =
        (double)((uint64_t)min_int(found.event_steps, 0x1fffff) |
                 (uint64_t)found.inflow_misses << 21 | (uint64_t)(found.inflow_side & 3) << 30 |
                 (uint64_t)(found.inflow_side >> 2) << 52 | (uint64_t)found.too_many_events << 24 |
                 (uint64_t)found.events_in_doubt << 25 | (uint64_t)found.front_variable << 26 |
                 (uint64_t)found.front_refinement << 32);
}

/* Events are given up once they have cost many steps, and would cost far more by the end. */
void note_events(const model *m, bool shortened, bool in_doubt, cweno_progress *progress) {
    const double patience = 5e4, most = 2e6;
    run_findings found = findings_of(progress);
    found.event_steps += shortened;
    found.events_in_doubt |= in_doubt;
    found.too_many_events |=
        found.event_steps > patience &&
        found.event_steps * fmax(m->problem->time.end / progress->time, 1) > most;
    findings_store(found, progress);
}

static bool warn_of_findings(const model *m, const cweno_progress *progress, int *index, char *text,
                             size_t size) {
    const run_findings found = findings_of(progress);
    if (found.too_many_events && (*index)-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "A source, flux or inflow changes so often that following it would "
                            "take millions of steps, so later steps pass over its changes. Give "
                            "its mean over time instead, or shorten the run.");
    if (found.inflow_misses == MOST_INFLOW_MISSES && (*index)-- == 0)
        return 0 <
               snprintf(text, size,
                        "For most of the run the state on the %s side was far from its inflow's, "
                        "which is only the state outside. To have a discharge, level or pressure "
                        "hold on the side itself, make it \"prescribed\".",
                        side_name(found.inflow_side));
    if (found.events_in_doubt && (*index)-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "An expression in t could not be bounded closely enough to rule out a "
                            "short event within a step. Write its conditions with t only once "
                            "each, as in abs(t - 5) < 1.");
    if (found.front_refinement > 0 && found.front_variable < m->variables && (*index)-- == 0)
        return 0 < snprintf(text, size,
                            "The source of %s is too stiff for the grid at a front, which may "
                            "then move at the wrong speed. Use about %d times as many cells in "
                            "each direction, or a slower rate.",
                            cweno_field_name(m->problem, found.front_variable),
                            found.front_refinement);
    return false;
}

void note_step(const model *m, const extremes *before, step_limits limits, double dt,
               double *carry) {
    if (!method_of(m->problem)->smears)
        return;
    double excess = dt * before->item[EXTREME_STEP_RATE];
    if (excess > fmax(1.002, carry[CARRY_UNSTABLE_EXCESS])) {
        carry[CARRY_UNSTABLE_EXCESS] = excess;
        carry[CARRY_UNSTABLE_COURANT] = dt * before->item[EXTREME_COURANT];
    }
    carry[CARRY_STIFF_PAIRS] += !has_fixed_step(m) && limits.source < limits.waves / 4;
}

static bool has_wall_without_odd(const model *m) {
    for (int side = 0; side < 2 * m->dims && m->variables > 1; side++) {
        bool any_odd = false, has_waves = !m->has_diffusion;
        for (int c = 0; c < m->variables; c++) {
            any_odd |= m->odd[side / 2][c];
            has_waves |= !m->constant_flux[side / 2][c];
        }
        if ((m->sides[side] == CWENO_WALL || m->has_solids) && has_waves && !any_odd)
            return true;
    }
    return false;
}

bool run_warning(const model *m, const cweno_progress *progress, int index, char *text,
                 size_t size) {
    const double *carry = progress->carry;
    const double many_pairs = fmax(8, (double)progress->steps / 8);
    if (method_of(m->problem)->smears && carry[CARRY_UNSTABLE_EXCESS] > 0 && index-- == 0)
        return 0 < snprintf(text, size,
                            "The Courant number reaches %.3g, above the stability limit of %.3g: "
                            "the solution may oscillate.",
                            carry[CARRY_UNSTABLE_COURANT],
                            carry[CARRY_UNSTABLE_COURANT] / carry[CARRY_UNSTABLE_EXCESS]);
    if (m->velocity_diverges && index-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "The velocity has a divergence, so u piles up where the flow slows. "
                            "Set equation.form to \"conservative\" if u is an amount per volume, "
                            "or to \"transport\" if it keeps its value along the flow.");
    if (model_is_mhd(m) && carry[CARRY_FIELD_DIVERGES] > 0 && index-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "The initial magnetic field has a divergence, or passes through a "
                            "wall or a solid, which conducts perfectly. Cleaning changes such a "
                            "field. Write "
                            "it as a curl, as in Bx = diff(A, y) and By = -diff(A, x).");
    if (warn_of_findings(m, progress, &index, text, size))
        return true;
    if (carry[CARRY_TRUE_SPEED] > 0 && index-- == 0)
        return 0 < snprintf(text, size,
                            "max_speed is too low: the flux has waves of speed %.3g or more, so "
                            "the steps may be unstable. Correct it or leave it out.",
                            carry[CARRY_TRUE_SPEED]);
    if (has_wall_without_odd(m) && index-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "No variable is `odd` at a wall, so waves pile up there instead of "
                            "reflecting. List the normal velocity or momentum under `odd`.");
    if (carry[CARRY_STIFF_PAIRS] > many_pairs && index-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "The source is stiff and has shortened the steps more than fourfold. "
                            "Extra steps smear sharp features.");
    if (carry[CARRY_SHORT_PAIRS] > many_pairs && index-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "Frames are closer together than the steps would be. Extra steps "
                            "smear sharp features: use fewer frames, more cells, or the method "
                            "\"semi_discrete\".");
    if (carry[CARRY_RETRIED_PAIRS] > 0 && index == 0)
        return 0 < snprintf(text, size,
                            "%.0f pairs of steps had to be shorter than lambda asks, to keep the "
                            "solution admissible.",
                            carry[CARRY_RETRIED_PAIRS]);
    return false;
}
