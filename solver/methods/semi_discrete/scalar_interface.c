/* The flux of a nonlinear scalar law at a jump in the material, from the two cells beside it.
 *
 * Where each side's flux has at most one turning point, and these are of one kind, it is the lesser
 * of the left's demand and the right's supply (for a minimum, the greater). Otherwise it is the
 * flux of vanishing viscosity: the one that both sides' Godunov fluxes give to and from a state on
 * the face. Both are monotone. */
#include "methods/semi_discrete/faces.h"

enum { SAMPLES = 64, ZOOM = ROW_UNIT, ZOOMS = 8, MAX_TURNS = 16 };

typedef struct {
    double state, flux;
} point;

typedef struct {
    face_work *work;
    int direction;
    place where;
    double x;
    point cell;
    double table[SAMPLES];
    point turns[MAX_TURNS];
    int turn_count, peaks;
} material;

static void fluxes_of(const material *side, const double *states, int count, double *fluxes) {
    face_work *work = side->work;
    place where = place_in_row(&side->where, work->x, count);
    for (int k = 0; k < count; k++)
        work->x[k] = side->x;
    evaluate_flux(&work->worker->evaluator, states, &where, side->direction, fluxes);
}

static void spread_evenly(double low, double high, double states[ZOOM]) {
    for (int k = 0; k < ZOOM; k++)
        states[k] = ((ZOOM - 1 - k) * low + k * high) / (ZOOM - 1);
}

/* `sign` is 1 for a maximum and -1 for a minimum. */
static point turning_point(const material *side, double low, double high, double sign) {
    double states[ZOOM], fluxes[ZOOM];
    int best = 0;
    for (int round = 0; round < ZOOMS; round++) {
        spread_evenly(low, high, states);
        fluxes_of(side, states, ZOOM, fluxes);
        best = 0;
        for (int k = 1; k < ZOOM; k++)
            best = sign * fluxes[k] > sign * fluxes[best] ? k : best;
        low = states[max_int(best - 1, 0)];
        high = states[min_int(best + 1, ZOOM - 1)];
    }
    return (point){states[best], fluxes[best]};
}

/* Of very many turning points, those in the middle of the table are kept. */
static void find_turns(material *side, const double *states) {
    const double *f = side->table;
    fluxes_of(side, states, SAMPLES, side->table);
    for (int j = 0; j < SAMPLES - 2 && side->turn_count < MAX_TURNS; j++) {
        const int k = j % 2 ? SAMPLES / 2 - 1 - j / 2 : SAMPLES / 2 + j / 2;
        const double sign = f[k] > f[k - 1] ? 1 : -1, noise = 1e-13 * fabs(f[k]);
        if (!(sign * (f[k] - f[k - 1]) > noise && sign * (f[k] - f[k + 1]) >= 0))
            continue;
        side->turns[side->turn_count++] = turning_point(side, states[k - 1], states[k + 1], sign);
        side->peaks += sign > 0;
    }
}

/* The largest (sign 1) or smallest flux from the side's own state to another. */
static double extreme_up_to(const material *side, point other, double sign) {
    const double low = fmin(side->cell.state, other.state),
                 high = fmax(side->cell.state, other.state);
    double most = fmax(sign * side->cell.flux, sign * other.flux);
    for (int k = 0; k < side->turn_count; k++)
        if (side->turns[k].state > low && side->turns[k].state < high)
            most = fmax(most, sign * side->turns[k].flux);
    return sign * most;
}

static double demand_and_supply(const material sides[2], const double *states, double sign) {
    const int far[2] = {sign > 0 ? 0 : SAMPLES - 1, sign > 0 ? SAMPLES - 1 : 0};
    double offer[2];
    for (int s = 0; s < 2; s++)
        offer[s] = extreme_up_to(&sides[s], (point){states[far[s]], sides[s].table[far[s]]}, sign);
    return sign * fmin(sign * offer[0], sign * offer[1]);
}

/* As the state on the face rises, the left's Godunov flux falls and the right's rises. */
static double vanishing_viscosity(const material sides[2], const double *table_states) {
    double states[ZOOM], fluxes[2][ZOOM], at_least = -INFINITY, at_most = INFINITY;
    double low = table_states[0], high = table_states[SAMPLES - 1];
    for (int round = 0; round <= ZOOMS && at_least < at_most; round++) {
        spread_evenly(low, high, states);
        for (int s = 0; s < 2 && round > 0; s++)
            fluxes_of(&sides[s], states, ZOOM, fluxes[s]);
        for (int k = 0; k < (round ? ZOOM : SAMPLES); k++) {
            const double state = round ? states[k] : table_states[k];
            double godunov[2];
            for (int s = 0; s < 2; s++)
                godunov[s] = extreme_up_to(&sides[s],
                                           (point){state, round ? fluxes[s][k] : sides[s].table[k]},
                                           (state > sides[s].cell.state) == s ? 1 : -1);
            at_least = fmax(at_least, fmin(godunov[0], godunov[1]));
            at_most = fmin(at_most, fmax(godunov[0], godunov[1]));
            if (godunov[0] > godunov[1])
                low = fmax(low, state);
            else
                high = fmin(high, state);
        }
    }
    return (at_least + at_most) / 2;
}

double scalar_interface_flux(face_work *work, const face_row *row, int face) {
    material sides[2];
    for (int s = 0; s < 2; s++) {
        const double *cell = row->cell[LEFT + s] + face;
        sides[s] = (material){.work = work,
                              .direction = row->direction,
                              .where = row->beside[s],
                              .x = row->beside[s].x[face],
                              .cell = {cell[0], cell[row->to_flux]}};
    }
    /* States are close together near the two cells, and reach a thousand spans from them. */
    const double left = sides[0].cell.state, right = sides[1].cell.state;
    const double span = work->plan->scale[0] > 0 ? 1 / work->plan->scale[0] : fabs(left);
    double states[SAMPLES], distance = fmax(span, fabs(right - left)) / 32, reach = distance / 2;
    for (int k = 0; k < SAMPLES / 2; k++) {
        states[SAMPLES / 2 + k] = (left + right) / 2 + reach;
        states[SAMPLES / 2 - 1 - k] = (left + right) / 2 - reach;
        distance *= k < 8 ? 1 : k < 16 ? 1.25 : 1.55;
        reach += distance;
    }
    find_turns(&sides[0], states);
    find_turns(&sides[1], states);

    const int turns = sides[0].turn_count + sides[1].turn_count;
    const int peaks = sides[0].peaks + sides[1].peaks;
    if (turns > 0 && (peaks == turns || peaks == 0))
        return demand_and_supply(sides, states, peaks ? 1 : -1);
    return vanishing_viscosity(sides, states);
}
