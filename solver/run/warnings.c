#include "run/warnings.h"

#include <math.h>
#include <stdio.h>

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
        bool any_odd = false;
        for (int c = 0; c < m->variables; c++)
            any_odd |= m->odd[side / 2][c];
        if (m->problem->boundary[side].type == CWENO_WALL && !any_odd)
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
