#include "run/hyperbolicity.h"

#include "run/diagnose.h"

#include <math.h>

enum { CELLS = 32, ROUNDS_AT_START = 16, STEPS_BETWEEN = 32, MAX_ORDER = 8 };
enum { MAX_ENTRIES = CWENO_MAX_VARIABLES * CWENO_MAX_VARIABLES };

static double trace_of_product(int size, const double *a, const double *b) {
    double sum = 0;
    for (int r = 0; r < size; r++)
        for (int c = 0; c < size; c++)
            sum += a[r * size + c] * b[c * size + r];
    return sum;
}

/* Shifts and scales a matrix so that real eigenvalues lie in [-1, 1]. */
static void normalise(int size, double *a, double top_speed) {
    double mean = 0;
    for (int r = 0; r < size; r++)
        mean += a[r * size + r] / size;
    for (int r = 0; r < size; r++)
        a[r * size + r] -= mean;
    /* A tight cluster is not magnified, or its round-off would be too. */
    double radius = fmax(sqrt(fabs(trace_of_product(size, a, a))), top_speed / 4);
    for (int k = 0; k < size * size; k++)
        a[k] = radius > 0 ? a[k] / radius : 0;
}

static void chebyshev_polynomials(int size, int order, double t[][MAX_ENTRIES]) {
    for (int k = 0; k < size * size; k++)
        t[0][k] = k % (size + 1) == 0;
    for (int n = 2; n < order; n++)
        for (int k = 0; k < size * size; k++) {
            double product = 0;
            for (int j = 0; j < size; j++)
                product += t[1][k / size * size + j] * t[n - 1][j * size + k % size];
            t[n][k] = 2 * product - t[n - 2][k];
        }
}

/* Hermite's test. For real eigenvalues the trace of p(A)^2 is a sum of squares, so the matrix of
 * the traces of T_i(A) T_j(A) is positive semi-definite, and a complex pair spoils that. */
static bool has_complex_eigenvalues(int size, const double *entries, double top_speed) {
    const double tolerance = 1e-4;
    const int order = min_int(size, MAX_ORDER);
    double t[MAX_ORDER][MAX_ENTRIES], factor[MAX_ORDER][MAX_ORDER];
    for (ptrdiff_t k = 0; k < MAX_ENTRIES; k++)
        t[1][k] = k < (ptrdiff_t)size * size ? entries[k * MATRIX_CELLS] : 0;
    normalise(size, t[1], top_speed);
    chebyshev_polynomials(size, order, t);
    for (int i = 0; i < order; i++)
        for (int j = 0; j <= i; j++) {
            double rest = trace_of_product(size, t[i], t[j]) + (i == j ? tolerance : 0);
            for (int k = 0; k < j; k++)
                rest -= factor[i][k] * factor[j][k];
            if (i == j && rest <= 0)
                return true;
            factor[i][j] = i == j ? sqrt(rest) : rest / factor[j][j];
        }
    return false;
}

/* Multiples of an irrational number spread evenly over the cells. */
static int scattered(int64_t index, double irrational, int cells) {
    return (int)(fmod(((double)index + 0.5) * irrational, 1) * cells);
}

typedef struct {
    double complex_cell; /* the highest-numbered one, plus 1; or 0 */
    double speed;
} findings;

static void check_row(partition *part, const domain *d, int64_t round, double top_speed,
                      findings *found) {
    const model *m = &part->model;
    const int n = m->variables, row = scattered(round, M_SQRT2, m->rows);
    worker *w = part->threads.workers[0];
    if (row < d->own.first_row || row >= d->own.first_row + d->own.rows)
        return;
    int column[CELLS];
    for (int i = 0; i < CELLS; i++) {
        column[i] = scattered(round * CELLS + i, 0.6180339887498949, m->cells[0]);
        domain_load(d, row, column[i], 1, w->blocks[0] + i);
        w->columns[0].x[i] = axis_coordinate(m, 0, centre_of(column[i]));
    }
    place where = {.count = CELLS, .x = w->columns[0].x, .t = d->time};
    place_row(m, &where, cell_of(m, 0, row));
    evaluate_jacobian_speeds(&w->evaluator, w->blocks[0], &where, w->evaluator.speeds);

    const double slack = n > 2 ? pow(n, 1.0 / 16) : 1;
    for (ptrdiff_t direction = 0; direction < m->dims; direction++)
        for (int i = 0; i < CELLS; i++) {
            const double *entries = w->evaluator.matrices + direction * n * n * MATRIX_CELLS + i;
            found->speed = fmax(found->speed, w->evaluator.speeds[direction * ROW + i] / slack);
            if (n > 1 && has_complex_eigenvalues(n, entries, top_speed))
                found->complex_cell =
                    fmax(found->complex_cell, (double)row * m->cells[0] + column[i] + 1);
        }
}

cweno_status check_hyperbolicity(partition *part, const domain *d, const extremes *s, int64_t steps,
                                 double *true_speed, cweno_error *error) {
    const model *m = &part->model;
    /* The extremes show all there is to see of a derived speed for two variables. */
    if (m->built_in || (m->variables <= 2 && !m->max_speed) || steps % STEPS_BETWEEN != 0)
        return CWENO_OK;
    findings found = {0};
    for (int round = 0; round < (steps ? 1 : ROUNDS_AT_START); round++)
        check_row(part, d, steps / STEPS_BETWEEN + round, s->item[EXTREME_SPEED], &found);
    double shared[] = {found.complex_cell, found.speed};
    partition_max(part, shared, 2);

    if (shared[0] > 0) {
        int64_t cell = (int64_t)shared[0] - 1;
        double position[CWENO_MAX_DIMENSIONS];
        cell_position(m, cell_of(m, (int)(cell % m->cells[0]), (int)(cell / m->cells[0])),
                      position);
        return report_not_hyperbolic(m, d->time, position, error);
    }
    if (m->max_speed && shared[1] > 1.1 * s->item[EXTREME_SPEED])
        *true_speed = fmax(*true_speed, shared[1]);
    return CWENO_OK;
}
