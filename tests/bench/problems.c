/* The benchmark's problems: all are Euler with gamma = 1.4. */
#include <string.h>

#include "bench.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define QUADRANTS(ne, nw, sw, se)                                                                  \
    "y > 0.5 ? (x > 0.5 ? " ne " : " nw ") : (x > 0.5 ? " se " : " sw ")"
#define BUMP(x, y) "exp((1 - " x "^2 - " y "^2)/2)"
#define TEMPERATURE(x, y) "(1 - 25*0.4*" BUMP(x, y) "^2/(8*1.4*pi^2))"

static const cweno_field_value quadrants[] = {
    {"rho", .expression = QUADRANTS("1.5", "0.5323", "0.138", "0.5323")},
    {"u", .expression = QUADRANTS("0", "1.206", "1.206", "0")},
    {"v", .expression = QUADRANTS("0", "0", "1.206", "1.206")},
    {"p", .expression = QUADRANTS("1.5", "0.3", "0.029", "0.3")},
};

static const cweno_field_value conserved_quadrants[] = {
    {"rho", .expression = QUADRANTS("1.5", "0.5323", "0.138", "0.5323")},
    {"mx", .expression = QUADRANTS("0", "0.5323*1.206", "0.138*1.206", "0")},
    {"my", .expression = QUADRANTS("0", "0", "0.138*1.206", "0.5323*1.206")},
    {"E", .expression = QUADRANTS("1.5/0.4", "0.3/0.4 + 0.5323*1.206^2/2",
                                  "0.029/0.4 + 0.138*1.206^2", "0.3/0.4 + 0.5323*1.206^2/2")},
};

static const cweno_field_value vortex[] = {
    {"rho", .expression = TEMPERATURE("x", "y") "^2.5"},
    {"u", .expression = "1 - 5*y*" BUMP("x", "y") "/(2*pi)"},
    {"v", .expression = "1 + 5*x*" BUMP("x", "y") "/(2*pi)"},
    {"p", .expression = TEMPERATURE("x", "y") "^3.5"},
};

static const cweno_field_value moved_vortex[] = {
    {"rho", .expression = TEMPERATURE("(x - t)", "(y - t)") "^2.5"}};

static const cweno_field_value sod[] = {
    {"rho", .expression = "x < 0.5 ? 1 : 0.125"},
    {"u", .expression = "0"},
    {"p", .expression = "x < 0.5 ? 1 : 0.1"},
};

bool bench_problem(const char *name, int cells, cweno_problem *problem) {
    *problem =
        (cweno_problem){.equation.type = CWENO_EULER, .grid = {2, {cells, cells}, {0, 0}, {1, 1}}};
    if (strcmp(name, "quadrants") == 0) {
        problem->initial = (cweno_field_list){quadrants, COUNT(quadrants)};
        problem->time.end = 0.3;
    } else if (strcmp(name, "vortex") == 0) {
        problem->grid = (cweno_grid){2, {cells, cells}, {-10, -10}, {10, 10}};
        problem->initial = (cweno_field_list){vortex, COUNT(vortex)};
        problem->exact = (cweno_exact){CWENO_EXACT_EXPRESSIONS, {moved_vortex, 1}};
        problem->time.end = 2;
        for (int side = 0; side < 4; side++)
            problem->boundary[side].type = CWENO_PERIODIC;
    } else if (strcmp(name, "sod") == 0) {
        problem->grid = (cweno_grid){1, {cells, 1}, {0, 0}, {1, 1}};
        problem->initial = (cweno_field_list){sod, COUNT(sod)};
        problem->exact.type = CWENO_EXACT_RIEMANN;
        problem->time.end = 0.16;
    }
    return problem->initial.count > 0;
}

void bench_make_custom(cweno_problem *problem, bool with_max_speed) {
    static const cweno_definition definitions[] = {
        {"u", "mx/rho"}, {"v", "my/rho"}, {"p", "0.4*(E - 0.5*rho*(u^2 + v^2))"}};
    static const char *const positive[] = {"rho", "p"};
    problem->equation = (cweno_equation){
        .type = CWENO_CUSTOM,
        .variable_count = 4,
        .variables = {"rho", "mx", "my", "E"},
        .definitions = definitions,
        .definition_count = COUNT(definitions),
        .flux = {{"mx", "mx*u + p", "my*u", "(E + p)*u"}, {"my", "mx*v", "my*v + p", "(E + p)*v"}},
        .positive = positive,
        .positive_count = COUNT(positive),
    };
    if (with_max_speed) {
        problem->equation.max_speed[0] = "abs(u) + sqrt(1.4*p/rho)";
        problem->equation.max_speed[1] = "abs(v) + sqrt(1.4*p/rho)";
    }
    problem->initial = (cweno_field_list){conserved_quadrants, COUNT(conserved_quadrants)};
}
