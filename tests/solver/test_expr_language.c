/* What texts mean, and what their writers are told about mistakes, through the public functions. */
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#include "check.h"
#include "cweno.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const cweno_parameter parameters[] = {{"gamma", 1.4}, {"E", 5}, {"c", 7}, {"min", 11}};
static const char *const names[] = {"x", "y", "rho"};
static const double values[] = {3, -2, 0.5};
static const cweno_scope scope = {parameters, COUNT(parameters), names, COUNT(names), 0, 0};

typedef struct {
    const char *text;
    double value;
} example;

static void check_values(const example *examples, size_t count, double tolerance) {
    for (const example *e = examples; e < examples + count; e++) {
        double result = 0;
        cweno_error error = {0};
        cweno_status status = cweno_expression_value(e->text, &scope, values, &result, &error);
        if (status != CWENO_OK || !(fabs(result - e->value) <= tolerance))
            fail_msg("%s gives %.17g, not %.17g. %s", e->text, result, e->value, error.message);
    }
}

static void operators_read_as_in_mathematics(void **state) {
    (void)state;
    static const example examples[] = {
        {"-x^2", -9},
        {"-x**2", -9},
        {"(-x)^2", 9},
        {"2^3^2", 512},
        {"2^-1", 0.5},
        {"2^-x^0", 0.5},
        {"-2^-2*8", -2},
        {"1/2", 0.5},
        {"8/4/2", 1},
        {"8-4-2", 2},
        {"1+2*3", 7},
        {"x--y", 1},
        {"+x*-y", 6},
        {"0 < x < 1", 0},
        {"0 < rho < 1", 1},
        {"5 > x >= 3 > y", 1},
        {"x == 3 == 3", 1},
        {"x != 3", 0},
        {"(x < 0) == (y > 0)", 1},
        {"1 or 1 and 0", 1},
        {"x > 0 && y > 0 || c == 7", 1},
        {"not x < 2", 1},
        {"!(x < 1)*4", 4},
        {"x and y", 1},
        {"x < 0 ? 1 : y < 0 ? 2 : 3", 2},
        {"x > 0 ? y > 0 ? 1 : 2 : 3", 2},
        {"1 ? 2 : 3 + 4", 2},
        {".5 + 5. + 1e1 + 25E-2", 15.75},
        {"0.1", 0.1},
        {"1.7976931348623157e308", 0x1.fffffffffffffp1023},
        {"4.9e-324", 0x1p-1074},
        {"gamma*0 + E + c + min(min, 12)", 23},
        {" x\t+\r\ny ", 1},
    };
    check_values(examples, COUNT(examples), 0);
}

static void pasted_symbols_work(void **state) {
    (void)state;
    static const example examples[] = {
        {"\u2212x²", -9},  {"x\u00a0×\u202fy", -6}, {"x·y ÷ 2", -3},
        {"2*π", 2 * M_PI}, {"y ≤ x ≥ 3", 1},        {"x ≠ 3", 0},
        {"2¹⁰", 1024},     {"y⁻²", 0.25},           {"1e\u22122", 0.01},
        {"x \u2013 1", 2}, {"\ufeffx", 3},          {"2^x²", 512},
    };
    check_values(examples, COUNT(examples), 0);
}

static void other_languages_spellings_work(void **state) {
    (void)state;
    static const example examples[] = {
        {"np.sqrt(x + 1) + numpy.abs(y) + math.floor(np.pi)", 7},
        {"np.e", M_E},
        {"np.where(x > 0, np.maximum(x, 4), 0) + minimum(x, y)", 2},
        {"np.clip(np.power(x, 2), 0, 5) + ifelse(y > 0, 1, 2)", 7},
        {"x.*y./4 + x.^2", 7.5},
        {"2.*x.^2.*y", -36},
        {"-y.^-2", -0.25},
        {"(x ~= 3) + 2*(x /= 4) + 4*~(x > 4)", 6},
        {"1.0d0 + 25D-2 + 1d+1", 11.25},
        {"(x .lt. 3) + 2*(x .le. 3) + 4*(x .GT. 3) + 8*(x .Ge. 3)", 10},
        {"(x.eq.3) + 2*(3.ne.x) + 4*(3.eq.x) + 8*(2.5.lt.x)", 13},
        {".not. x.lt.1 .or. y.gt.0", 1},
        {"x.gt.1.and.5.gt.x", 1},
        {"(x > 0) & (y > 0)", 0},
        {"(x > 0) | (y > 0) & (c < 0)", 1},
        {"((x > 0) | (y > 0)) & ~(c < 0) & (0 < rho < 1 and c > 0)", 1},
        {"not (x > 0) & (y > 0)", 1},
        {"1 if x < 0 else 2 if (y < 0) else (3)", 2},
        {"1 + 1 if x > 0 or y > 0 else 5 + 5", 2},
        {"if(x, 4, 5) if if(y, 1, 0) else 6", 4},
    };
    check_values(examples, COUNT(examples), 0);
}

static void new_spellings_leave_older_texts_alone(void **state) {
    (void)state;
    static const example examples[] = {
        {"x>1.and.5>x", 0}, {"x<1.or.5<x", 1}, {"2.^3.^2", 512}, {"6./x", 2}};
    check_values(examples, COUNT(examples), 0);

    static const cweno_parameter own[] = {{"np", 2},    {"math", 3}, {"e", 5},   {"noise", 7},
                                          {"else", 11}, {"if", 13},  {"d0", 17}, {"x_x", 19}};
    const cweno_scope named = {.parameters = own, .parameter_count = COUNT(own)};
    static const example uses[] = {{"np*math + noise + else + if + d0 + x_x", 73},
                                   {"np.*e", 10},
                                   {"math.lt.4", 1},
                                   {"floor(math.e)*e", 10},
                                   {"if if else else noise", 13}};
    for (size_t k = 0; k < COUNT(uses); k++) {
        double result = 0;
        if (cweno_expression_value(uses[k].text, &named, NULL, &result, NULL) != CWENO_OK ||
            result != uses[k].value)
            fail_msg("%s gives %g", uses[k].text, result);
    }
}

static double value_at(const char *text, double x) {
    double result = NAN;
    assert_int_equal(cweno_expression_value(text, &scope, (double[]){x, 0, 0}, &result, NULL),
                     CWENO_OK);
    return result;
}

static void noise_is_uniform_uncorrelated_and_smooth(void **state) {
    (void)state;
    enum { SAMPLES = 2000 };
    double sum = 0, squares = 0, with_next = 0, with_seed = 0, with_axis = 0;
    for (int k = -SAMPLES / 2; k < SAMPLES / 2; k++) {
        double value = value_at("noise(1, x, 0)", k);
        assert_true(fabs(value) <= 1);
        sum += value;
        squares += value * value;
        with_next += value * value_at("noise(1, x + 1, 0)", k);
        with_seed += value * value_at("noise(2, x, 0)", k);
        with_axis += value * value_at("noise(1, 0, x)", k);
    }
    /* Each bound is four standard deviations. */
    assert_true(fabs(sum / SAMPLES) < 0.052 && fabs(squares / SAMPLES - 1.0 / 3) < 0.027);
    assert_true(fmax(fabs(with_next), fmax(fabs(with_seed), fabs(with_axis))) / SAMPLES < 0.03);
    assert_true(fabs(value_at("noise(1, x + 1e-3, 0.3) - noise(1, x - 1e-3, 0.3)", 4)) < 1e-7);
    assert_true(fabs(value_at("noise(1, x + 0.5) - (noise(1, x) + noise(1, x + 1))/2", 4)) < 1e-15);
    /* SplitMix64 gives 0xe220a8397b1dcdaf from 0, and 0xa706dd2f4d197e6f from that. */
    assert_true(value_at("noise(0, x)", -0.0) == (double)(0xa706dd2f4d197e6fU >> 11) * 0x1p-52 - 1);
}

static void functions_have_their_usual_values(void **state) {
    (void)state;
    static const example examples[] = {
        {"min(x, y, 1)", -2},
        {"max(1,2,3)", 3},
        {"max(0,5)", 5},
        {"hypot(2, 3, 6)", 7},
        {"atan2(1, -1)/pi", 0.75},
        {"mod(-1, 3)", 2},
        {"mod(1, -3)", -2},
        {"mod(7.5, 2)", 1.5},
        {"sign(y) + 10*sign(0)", -1},
        {"floor(-rho) + ceil(rho)", 0},
        {"round(2.5)", 3},
        {"trunc(-2.5)", -2},
        {"clamp(x, 0, 1)", 1},
        {"heaviside(0) + heaviside(x)", 1.5},
        {"if(y > 0, 1, 2)", 2},
        {"erf(1)", 0.8427007929497149},
        {"erf(x) + erfc(x)", 1},
        {"sech(1)", 0.6480542736638855},
        {"ln(exp(2))", 2},
        {"log10(1000) + log2(8)", 6},
        {"cbrt(-8)", -2},
        {"sin(pi/6) + cos(pi/3) + tan(pi/4)", 2},
        {"pow(2, x)", 8},
        {"asin(sin(1)) + acos(cos(1)) + atan(tan(1))", 3},
        {"log1p(expm1(rho))", 0.5},
        {"asinh(sinh(1)) + acosh(cosh(1)) + atanh(tanh(1))", 3},
        {"arcsin(1) + arccos(-1) - arctan(1)*4 - arctan2(1, 0)", 0},
        {"where(0, 1, fabs(y))", 2},
        {"cot(pi/6)^2", 3},
        {"arcsinh(sinh(1)) + arccosh(cosh(1)) + arctanh(tanh(1))", 3},
    };
    check_values(examples, COUNT(examples), 2e-15);
}

static void nan_shows_only_where_it_is_used(void **state) {
    (void)state;
    static const example unused[] = {
        {"y > 0 ? sqrt(y) : 4", 4}, {"y > 0 and log(y) < 1", 0}, {"sqrt(y) > 1 or y < 0", 1}};
    check_values(unused, COUNT(unused), 0);
    static const char *const used[] = {"max(sqrt(y), 0)",
                                       "max(0, sqrt(y))",
                                       "min(1, 2, sqrt(y))",
                                       "sqrt(y) < 1",
                                       "sqrt(y) != 1",
                                       "sqrt(y) ? 1 : 1",
                                       "not sqrt(y)",
                                       "1 and sqrt(y)",
                                       "0 or sqrt(y)",
                                       "0*sqrt(y)",
                                       "sign(sqrt(y))",
                                       "clamp(sqrt(y), 0, 1)",
                                       "1/0"};
    for (size_t k = 0; k < COUNT(used); k++) {
        double result = 0;
        if (cweno_expression_value(used[k], &scope, values, &result, NULL) != CWENO_NOT_FINITE)
            fail_msg("%s gives %g", used[k], result);
    }
}

static void mistakes_are_named_and_placed(void **state) {
    (void)state;
    static const struct {
        const char *text;
        int column;
        const char *message;
    } mistakes[] = {
        {"2x", 2, "as in 2*x"},
        {"2π", 2, "as in 2*pi"},
        {"(x)(y)", 4, "missing operator"},
        {"x(1 - x)", 2, "'x' is not a function; multiplication needs '*'"},
        {"1 + 0,5*x", 6, "decimal comma; write 0.5"},
        {"sin(0,5)", 6, "decimal comma"},
        {"max(x, 0,25)", 9, "decimal comma; write 0.25"},
        {"x < 0,5 ? 1 : 0", 6, "decimal comma"},
        {"x, y", 2, "comma belongs only"},
        {"x = 1 ? 1 : 0", 3, "write '=='"},
        {"π×π + roh", 7, "unknown name 'roh'; did you mean 'rho'?"},
        {"Rho", 1, "did you mean 'rho'? Names are case-sensitive"},
        {"PI", 1, "did you mean 'pi'"},
        {"e^x", 1, "exp(a)"},
        {"xy", 1, "did you mean 'x*y'"},
        {"speed", 1, "known here: E, c, gamma, min, pi, rho, x, y"},
        {"sqr(x)", 1, "unknown function 'sqr'; did you mean 'sqrt'?"},
        {"Sin(x)", 1, "did you mean 'sin'"},
        {"sin x", 1, "'sin' is a function"},
        {"1 + sin(x, y)", 5, "sin takes 1 argument, not 2"},
        {"max(x)", 1, "max takes at least 2 arguments, not 1"},
        {"atan2()", 1, "atan2 takes 2 arguments, not 0"},
        {"", 1, "empty"},
        {"x +", 4, "ends after '+'"},
        {"x * / y", 5, "found '/'"},
        {"2*(x + (y)", 3, "never closed"},
        {"x)", 2, "has no '('"},
        {"x ? 1", 3, "has no ':'"},
        {"x : 1", 3, "has no '?'"},
        {"1 if x", 3, "has no 'else'"},
        {"x else 0", 3, "has no 'if'"},
        {"x > 0 & x < 1", 7, "(x > 0) & (x < 1)"},
        {"(x > 0) | y", 9, "in brackets"},
        {"(x) & (y)", 5, "in brackets"},
        {"2*(x > 0) & (y > 0)", 11, "in brackets"},
        {"(x > 0) & (y > 0)*2", 9, "in brackets"},
        {"x.^y.^2", 5, "ambiguous"},
        {"np.x", 1, "'np.x' is not known"},
        {"np.sinc(x)", 1, "unknown function 'sinc'"},
        {"log(x+2,10)", 1, "log takes 1 argument, not 2; for the base b, write log(a)/log(b)"},
        {"atan(1,2)", 1, "atan takes 1 argument, not 2; for the angle of a point, write atan2"},
        {"log(0,5)", 6, "decimal comma; write 0.5"},
        {"1,000", 2, "thousands separator; write 1000"},
        {"2*12,500,000", 5, "thousands separator; write 12500000"},
        {"1,250", 2, "write 1250 if it parts thousands, or 1.250 if"},
        {"0,125", 2, "decimal comma; write 0.125"},
        {"noise(1)", 1, "at least 2 arguments"},
        {"noise(1, x, x, x, x, x)", 1, "at most 5 arguments"},
        {"rho_x", 1, "put f itself in flux_x"},
        {"0.1*rho_xx", 5, "diffusion"},
        {"x < 0 == y < 0", 7, "ambiguous"},
        {"3!", 2, "goes before"},
        {"x % 2", 3, "mod(a, b)"},
        {"|x|", 1, "abs(a)"},
        {"1e999", 1, "too large"},
        {"1.2.3", 4, "one decimal point"},
        {"x² + ρ", 6, "U+03C1"},
        {"x + \xe9", 5, "0xE9 is not valid UTF-8"},
        {"x + \x01", 5, "U+0001"},
        {"0 ? z : 1", 5, "unknown name 'z'"},
    };
    for (size_t k = 0; k < COUNT(mistakes); k++) {
        cweno_error error = {0};
        cweno_status status = cweno_expression_check(mistakes[k].text, &scope, &error);
        if (status != CWENO_INVALID || error.column != mistakes[k].column)
            fail_msg("%s: column %d, \"%s\"", mistakes[k].text, error.column, error.message);
        assert_contains(error.message, mistakes[k].message);
        assert_int_equal(cweno_expression_check(mistakes[k].text, &scope, NULL), CWENO_INVALID);
    }
}

static char *repeated(const char *before, const char *middle, const char *after, size_t times) {
    char *text = malloc(times * (strlen(before) + strlen(after)) + strlen(middle) + 1), *end = text;
    assert_non_null(text);
    for (size_t k = 0; k < times; k++)
        end = stpcpy(end, before);
    end = stpcpy(end, middle);
    for (size_t k = 0; k < times; k++)
        end = stpcpy(end, after);
    return text;
}

static void depth_and_length_are_bounded(void **state) {
    (void)state;
    static const char *const nests[][2] = {{"(", ")"}, {"sin(", ")"}, {"-", ""},  {"+", ""},
                                           {"!", ""},  {"not ", ""},  {"x^", ""}, {"x?", ":1"}};
    cweno_error error;
    for (size_t k = 0; k < COUNT(nests); k++) {
        char *fits = repeated(nests[k][0], "x", nests[k][1], 256);
        char *deep = repeated(nests[k][0], "x", nests[k][1], 100000);
        assert_int_equal(cweno_expression_check(fits, &scope, &error), CWENO_OK);
        assert_int_equal(cweno_expression_check(deep, &scope, &error), CWENO_INVALID);
        assert_contains(error.message, "depth is 256");
        free(fits);
        free(deep);
    }
    cweno_scope tight = {.max_length = 9, .max_depth = 3};
    assert_int_equal(cweno_expression_check("(((1)))+1", &tight, &error), CWENO_OK);
    assert_int_equal(cweno_expression_check("((((1))))", &tight, &error), CWENO_INVALID);
    assert_contains(error.message, "depth is 3");
    assert_int_equal(cweno_expression_check("1+1+1+1+10", &tight, &error), CWENO_INVALID);
    assert_contains(error.message, "length is 9");
}

static void flat_chains_may_have_any_length(void **state) {
    (void)state;
    char *texts[] = {repeated("x+", "0", "", 100000), repeated("x<0?1:", "2", "", 100000),
                     repeated("y<=", "x", "", 100000)};
    const example examples[] = {{texts[0], 300000}, {texts[1], 2}, {texts[2], 1}};
    check_values(examples, COUNT(examples), 0);
    for (size_t k = 0; k < COUNT(texts); k++)
        free(texts[k]);
}

static void numbers_ignore_the_locale(void **state) {
    (void)state;
    if (!setlocale(LC_NUMERIC, "de_DE.UTF-8"))
        skip();
    check_values(&(example){"1.5 + 2.5e-1", 1.75}, 1, 0);
    assert_non_null(setlocale(LC_NUMERIC, "C"));
}

static void names_are_checked(void **state) {
    (void)state;
    static const char *const good[] = {"gamma", "e", "E", "c", "_u2", "X", "sin", "android"};
    static const char *const bad[] = {"x", "y",  "t",   "pi", "and", "not", "or",
                                      "",  "2u", "a b", "ρ",  "a.b", NULL};
    for (size_t k = 0; k < COUNT(good); k++)
        assert_int_equal(cweno_name_check(good[k], NULL), CWENO_OK);
    for (size_t k = 0; k < COUNT(bad); k++)
        assert_int_equal(cweno_name_check(bad[k], NULL), CWENO_INVALID);
    char *name = repeated("a", "", "", CWENO_MAX_NAME + 1);
    assert_int_equal(cweno_name_check(name, NULL), CWENO_INVALID);
    assert_int_equal(cweno_name_check(name + 1, NULL), CWENO_OK);
    free(name);

    cweno_error error;
    cweno_scope clash = {parameters, 1, (const char *const[]){"gamma"}, 1, 0, 0};
    assert_int_equal(cweno_expression_check("gamma", &clash, &error), CWENO_INVALID);
    assert_contains(error.message, "'gamma' has two meanings");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_read_as_in_mathematics),
        cmocka_unit_test(pasted_symbols_work),
        cmocka_unit_test(other_languages_spellings_work),
        cmocka_unit_test(new_spellings_leave_older_texts_alone),
        cmocka_unit_test(noise_is_uniform_uncorrelated_and_smooth),
        cmocka_unit_test(functions_have_their_usual_values),
        cmocka_unit_test(nan_shows_only_where_it_is_used),
        cmocka_unit_test(mistakes_are_named_and_placed),
        cmocka_unit_test(depth_and_length_are_bounded),
        cmocka_unit_test(flat_chains_may_have_any_length),
        cmocka_unit_test(numbers_ignore_the_locale),
        cmocka_unit_test(names_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
