/* Where no small wave enters through a prescribed side, a large one still may: a front into a state
 * that has no speed, or a shock against an outflow. */
#include "grid/entering_waves.h"

#include <math.h>

double given_field(const sampler *given, const side_work *work, int i, int field) {
    for (ptrdiff_t j = 0; j < given->count; j++)
        if (given->fields[j] == field)
            return work->given[j * ROW + i];
    return NAN;
}

/* Godunov's state between the given one and the edge. */
static void enter_scalar(const side_rules *rules, double outside, const place *where, int i,
                         side_work *work) {
    double *states = work->fields[1], *flux = work->evaluator.source, x[SIDE_BATCH];
    const double inside = work->edge[i];
    for (int k = 0; k < SIDE_BATCH; k++) {
        x[k] = where->x[i];
        states[k] =
            k < SIDE_BATCH - 1 ? inside + (outside - inside) * k / (SIDE_BATCH - 1) : outside;
    }
    const place copies = place_in_row(where, x, SIDE_BATCH);
    evaluate_flux(&work->evaluator, states, &copies, (int)rules->side / 2, flux);
    const double sign = side_inward(rules) * (outside > inside ? 1 : -1);
    int best = 0;
    for (int k = 1; k < SIDE_BATCH; k++)
        best = sign * flux[k] > sign * flux[best] ? k : best;
    work->state[i] = states[best];
}

/* By Rankine and Hugoniot, from a pressure or from the flow that may pass. */
static void enter_gas(const side_rules *rules, const sampler *given, int i, side_work *work) {
    const model *m = rules->model;
    const int n = m->variables, normal = (int)rules->side / 2;
    double *state = work->state + i, *momentum = state + (ptrdiff_t)(1 + normal) * ROW;
    const double gamma = m->constants.constant, rho = state[0], inward = side_inward(rules);
    const double u = inward * *momentum / rho, p = work->fields[0][(n + m->dims) * ROW + i];
    const double velocity = fmax(inward * given_field(given, work, i, n + normal),
                                 inward * given_field(given, work, i, 1 + normal) / rho);
    double behind = given_field(given, work, i, n + m->dims);
    if (isnan(behind) && velocity > u) {
        const double part = (gamma + 1) / 4 * (velocity - u);
        behind = p + rho * (velocity - u) * (part + sqrt(part * part + gamma * p / rho));
    }
    const double swept = sqrt(rho * ((gamma + 1) * behind + (gamma - 1) * p) / 2);
    if (!(behind > p && u + swept / rho > 0))
        return;
    const double ratio = 1 / (1 - rho * (behind - p) / (swept * swept));
    double *energy = state + (ptrdiff_t)model_energy(m) * ROW;
    *momentum = inward * rho * (u + (behind - p) / swept);
    *energy = behind / (gamma - 1);
    state[0] *= ratio;
    for (ptrdiff_t d = 1; d <= m->dims; d++) {
        state[d * ROW] *= ratio;
        *energy += state[d * ROW] * state[d * ROW] / (2 * state[0]);
    }
}

void admit_large_wave(const side_rules *rules, const sampler *given, const place *where, int i,
                      double speed, side_work *work) {
    const model *m = rules->model;
    bool is_whole = true;
    for (int c = 0; c < m->variables; c++)
        is_whole &= !isnan(given_field(given, work, i, c));
    if (m->problem->equation.type == CWENO_EULER)
        enter_gas(rules, given, i, work);
    else if (is_whole && m->variables == 1)
        enter_scalar(rules, given_field(given, work, i, 0), where, i, work);
    else if (is_whole && !(speed > 0))
        for (int c = 0; c < m->variables; c++)
            work->state[(ptrdiff_t)c * ROW + i] = given_field(given, work, i, c);
}
