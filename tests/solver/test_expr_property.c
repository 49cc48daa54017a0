/* Seeded random formulas, printed with as few brackets as precedence allows, compiled, and
 * compared with a plain evaluator that shares no code with the compiler. */
#include <stdio.h>

#include "test_expr_rows.h"

enum { TERMS = 24, LEAVES = 7, OUTPUTS = 4, TEXT = 400, FORMULAS = 600 };
enum { CONDITIONAL, OR, AND, COMPARISON, SUM, PRODUCT, SIGNED, POWER, ATOM };

static double truth(double a, double b, int value) {
    return isnan(a) || isnan(b) ? NAN : (double)value;
}
static double add(double a, double b) { return a + b; }
static double subtract(double a, double b) { return a - b; }
static double multiply(double a, double b) { return a * b; }
static double divide(double a, double b) { return a / b; }
static double less(double a, double b) { return truth(a, b, a < b); }
static double at_least(double a, double b) { return truth(a, b, a >= b); }
static double unequal(double a, double b) { return truth(a, b, a != b); }
static double both(double a, double b) { return a == 0 || b == 0 ? 0 : truth(a, b, 1); }
static double either(double a, double b) {
    return 1 - both(truth(a, a, a == 0), truth(b, b, b == 0));
}
static double smaller(double a, double b) { return truth(a, b, 1) * fmin(a, b); }
static double larger(double a, double b) { return truth(a, b, 1) * fmax(a, b); }
static double modulo(double a, double b) { return fmod(a, b) + (fmod(a, b) * b < 0 ? b : 0); }
static double negate(double a) { return -a; }
static double sign(double a) { return truth(a, a, (a > 0) - (a < 0)); }
static double square(double a) { return a * a; }
static double cube(double a) { return pow(a, 3); }
static double inverse_square(double a) { return pow(a, -2); }
static double three_halves(double a) { return pow(a, 1.5); }

typedef struct {
    const char *format; /* with @ for each operand */
    int precedence;
    int needs[3]; /* the precedence below which an operand gets brackets */
    double (*unary)(double);
    double (*binary)(double, double);
    bool approximate; /* the compiler may round it differently */
} form;

#define CALL(name)                                                                                 \
    { #name "(@)", ATOM, .unary = (name) }

/* The first few are drawn most often, as in real fluxes. */
enum { COMMON_FORMS = 6 };
static const form forms[] = {
    {"@ + @", SUM, {SUM, PRODUCT}, .binary = add},
    {"@ - @", SUM, {SUM, PRODUCT}, .binary = subtract},
    {"@*@", PRODUCT, {PRODUCT, SIGNED}, .binary = multiply},
    {"-@", SIGNED, {SIGNED}, .unary = negate},
    {"@^2", POWER, {ATOM}, .unary = square, .approximate = true},
    {"@/@", PRODUCT, {PRODUCT, SIGNED}, .binary = divide, .approximate = true},
    {"@**3", POWER, {ATOM}, .unary = cube, .approximate = true},
    {"@^-2", POWER, {ATOM}, .unary = inverse_square, .approximate = true},
    {"@^1.5", POWER, {ATOM}, .unary = three_halves, .approximate = true},
    {"@^@", POWER, {ATOM, SIGNED}, .binary = pow, .approximate = true},
    {"@ ? @ : @", CONDITIONAL, .needs = {OR}},
    {"@ < @", COMPARISON, {SUM, SUM}, .binary = less},
    {"@ >= @", COMPARISON, {SUM, SUM}, .binary = at_least},
    {"@ != @", COMPARISON, {SUM, SUM}, .binary = unequal},
    {"@ and @", AND, {AND, COMPARISON}, .binary = both},
    {"@ || @", OR, {OR, AND}, .binary = either},
    {"min(@, @)", ATOM, .binary = smaller},
    {"max(@, @)", ATOM, .binary = larger},
    {"mod(@, @)", ATOM, .binary = modulo},
    {"atan2(@, @)", ATOM, .binary = atan2},
    {"hypot(@, @)", ATOM, .binary = hypot},
    CALL(fabs),
    CALL(sign),
    CALL(sqrt),
    CALL(cbrt),
    CALL(floor),
    CALL(exp),
    CALL(expm1),
    CALL(log),
    CALL(log1p),
    CALL(log2),
    CALL(log10),
    CALL(sin),
    CALL(cos),
    CALL(tan),
    CALL(asin),
    CALL(acos),
    CALL(atan),
    CALL(sinh),
    CALL(cosh),
    CALL(tanh),
    CALL(asinh),
    CALL(acosh),
    CALL(atanh),
    CALL(erf),
    CALL(erfc),
};

/* Terms refer to earlier ones, so that formulas share parts. The first are a, b, x, t, numbers. */
typedef struct {
    const form *form;
    int operands[3];
    int precedence;
    double number;
    char text[TEXT];
} term;

static unsigned draw(uint64_t *seed, size_t below) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)((*seed >> 33) % below);
}

static double draw_number(uint64_t *seed) { return draw(seed, 1000003) / 250000.7 - 1.7; }

/* Favours a, by which we differentiate, and recent terms, which make formulas deep. */
static int draw_operand(uint64_t *seed, int index) {
    unsigned way = draw(seed, 6);
    return way == 0 ? 0 : way < 4 ? (int)draw(seed, (size_t)index) : index - 1 - (int)draw(seed, 3);
}

static bool draw_term(uint64_t *seed, term *terms, int index, bool exact) {
    term *t = &terms[index];
    t->form = &forms[draw(seed, draw(seed, 3) ? COMMON_FORMS : sizeof forms / sizeof *forms)];
    t->precedence = t->form->precedence;
    size_t used = 0;
    int k = 0;
    for (const char *c = t->form->format; *c && used < TEXT; c++) {
        if (*c != '@') {
            used += (size_t)snprintf(t->text + used, TEXT - used, "%c", *c);
            continue;
        }
        t->operands[k] = draw_operand(seed, index);
        term operand = terms[t->operands[k]];
        bool bracket = operand.precedence < t->form->needs[k++];
        used +=
            (size_t)snprintf(t->text + used, TEXT - used, bracket ? "(%s)" : "%s", operand.text);
    }
    return used < TEXT && !(exact && t->form->approximate);
}

static void draw_case(uint64_t *seed, term *terms, rows *r, bool exact) {
    for (int k = 0; k < LEAVES; k++) {
        terms[k] = (term){.precedence = ATOM,
                          .number = k == 4 ? 1 + draw(seed, 3) : fabs(draw_number(seed))};
        if (k < 4)
            terms[k].text[0] = "abxt"[k];
        else
            (void)snprintf(terms[k].text, TEXT, "%.17g", terms[k].number);
    }
    for (int k = LEAVES; k < TERMS; k++)
        while (!draw_term(seed, terms, k, exact))
            continue;
    for (int i = 0; i < ROW; i++) {
        r->a[i] = draw_number(seed);
        r->b[i] = draw_number(seed);
        r->x[i] = draw_number(seed);
    }
    r->t = draw_number(seed);
}

typedef struct {
    double value[TERMS];
    bool doubtful[TERMS]; /* it depends on the sign of a zero, or passes through an infinity */
} evaluation;

/* `noise` disturbs the results that the compiler may round differently. */
static evaluation evaluate(const term *terms, const rows *r, size_t i, double shift, double noise) {
    evaluation e = {.value = {r->a[i] + shift, r->b[i], r->x[i], r->t}};
    for (int k = 4; k < LEAVES; k++)
        e.value[k] = terms[k].number;
    for (int k = LEAVES; k < TERMS; k++) {
        const form *f = terms[k].form;
        const int *from = terms[k].operands;
        double a = e.value[from[0]], b = e.value[from[1]];
        double chosen = isnan(a) ? a : a != 0 ? b : e.value[from[2]];
        double v = f->unary ? f->unary(a) : f->binary ? f->binary(a, b) : chosen;
        e.value[k] = f->approximate ? v * (1 + noise * (k % 5 - 1.7)) : v;
        e.doubtful[k] = isinf(v) || (f->binary == atan2 && a == 0);
        for (int n = 0; n < (f->unary ? 1 : f->binary ? 2 : 3); n++)
            e.doubtful[k] |= e.doubtful[from[n]];
    }
    return e;
}

static bool near(double a, double b, double tolerance) {
    return a == b || (isnan(a) && isnan(b)) || fabs(a - b) <= tolerance * fmax(1, fabs(b));
}

/* Runs the last terms, or their derivatives by a. All instruction sets must give the same values.
 */
static void run_terms(const term *terms, rows *r, size_t count, bool derivatives) {
    expr_graph *graph = graph_with_inputs();
    expr_node nodes[OUTPUTS];
    for (int k = 0; k < OUTPUTS; k++) {
        nodes[k] = parsed(graph, terms[TERMS - 1 - k].text);
        nodes[k] = derivatives ? expr_derivative(graph, nodes[k], 0) : nodes[k];
    }
    run_nodes(graph, nodes, OUTPUTS, CWENO_ISA_BEST, r, count);
    EACH_ISA(isa) {
        rows other = *r;
        memset(other.out, 0, sizeof other.out);
        run_nodes(graph, nodes, OUTPUTS, isa, &other, count);
        for (int k = 0; k < OUTPUTS; k++)
            for (size_t i = 0; i < count; i++)
                if (!near(other.out[k][i], r->out[k][i], 0))
                    fail_msg("%s differs on %s", terms[TERMS - 1 - k].text, cweno_isa_name(isa));
    }
    expr_graph_destroy(graph);
}

/* Sets what each term should be at a point, and whether the plain evaluator can tell. */
typedef void oracle(const term *terms, const rows *r, size_t i, double *expected, bool *known);

static void plain_values(const term *terms, const rows *r, size_t i, double *expected,
                         bool *known) {
    evaluation e = evaluate(terms, r, i, 0, 0);
    evaluation above = evaluate(terms, r, i, 0, 1e-15), below = evaluate(terms, r, i, 0, -1e-15);
    for (int k = 0; k < TERMS; k++) {
        expected[k] = e.value[k];
        known[k] = !e.doubtful[k] && near(above.value[k], e.value[k], 1e-13) &&
                   near(below.value[k], e.value[k], 1e-13);
    }
}

/* Differences can tell where the two one-sided ones agree, and rounding does not swamp them. */
static void differences(const term *terms, const rows *r, size_t i, double *expected, bool *known) {
    const double h = 1e-6;
    evaluation e = evaluate(terms, r, i, 0, 0);
    evaluation right = evaluate(terms, r, i, h, 0), left = evaluate(terms, r, i, -h, 0);
    bool tame = true;
    for (int k = 0; k < TERMS; k++) {
        double ahead = (right.value[k] - e.value[k]) / h, behind = (e.value[k] - left.value[k]) / h;
        tame = tame && !(fabs(e.value[k]) > 1e3) && !(fabs(ahead) > 1e3);
        expected[k] = (ahead + behind) / 2;
        known[k] = tame && !e.doubtful[k] && isfinite(expected[k]) && near(ahead, behind, 1e-4);
    }
}

static void compare(uint64_t seed, oracle *expect, double tolerance) {
    long points = 0, informative = 0;
    for (int n = 0; n < FORMULAS; n++) {
        term terms[TERMS];
        rows r;
        draw_case(&seed, terms, &r, tolerance == 0);
        size_t count = 1 + draw(&seed, ROW);
        run_terms(terms, &r, count, expect == differences);
        for (size_t i = 0; i < count; i++) {
            double expected[TERMS];
            bool known[TERMS];
            expect(terms, &r, i, expected, known);
            for (int k = 0, last = TERMS - 1; k < OUTPUTS; k++, last--, points++) {
                if (known[last] && !near(r.out[k][i], expected[last], tolerance))
                    fail_msg("%s at a=%.17g b=%.17g x=%.17g t=%.17g: %.17g, not %.17g",
                             terms[last].text, r.a[i], r.b[i], r.x[i], r.t, r.out[k][i],
                             expected[last]);
                informative += known[last] && fabs(expected[last]) > 0;
            }
        }
    }
    assert_between((double)informative / (double)points, 0.2, 1);
}

static void values_match_to_the_bit_without_divisions_and_powers(void **state) {
    (void)state;
    compare(1, plain_values, 0);
}

static void values_match_with_them(void **state) {
    (void)state;
    compare(2, plain_values, 1e-11);
}

static void derivatives_match_differences(void **state) {
    (void)state;
    compare(3, differences, 1e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_match_to_the_bit_without_divisions_and_powers),
        cmocka_unit_test(values_match_with_them),
        cmocka_unit_test(derivatives_match_differences),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
