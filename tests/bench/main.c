/* Makes one measurement and prints it as JSON. Only the stepping loop is timed. */
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "bench.h"

static const char usage[] =
    "Usage: cweno-bench quadrants|vortex|sod|peak [OPTION]...\n"
    "  --cells N      in each direction (400)\n"
    "  --end T        instead of the problem's own end time\n"
    "  --method NAME  staggered or semi_discrete\n"
    "  --threads N\n"
    "  --isa NAME     baseline, avx2 or avx512\n"
    "  --no-skip      step equal rows and columns one by one\n"
    "  --custom KIND  quadrants as expressions, with wave speeds given or derived\n";

typedef struct {
    const char *name, *custom;
    int cells;
    double end;
    cweno_method method;
    cweno_options options;
} request;

static bool choose_isa(const char *name, cweno_isa *isa) {
    for (*isa = CWENO_ISA_BASELINE; *isa <= CWENO_ISA_AVX512; ++*isa)
        if (strcmp(name, cweno_isa_name(*isa)) == 0)
            return cweno_isa_available(*isa);
    return false;
}

static bool choose_method(const char *name, cweno_method *method) {
    *method = strcmp(name, "staggered") == 0 ? CWENO_METHOD_STAGGERED : CWENO_METHOD_SEMI_DISCRETE;
    return *method == CWENO_METHOD_STAGGERED || strcmp(name, "semi_discrete") == 0;
}

static double positive_number(const char *text, bool *ok) {
    char *end;
    double value = strtod(text, &end);
    *ok = *end == '\0' && value > 0 && value < 1e9;
    return *ok ? value : 0;
}

static bool read_request(int argc, char **argv, request *r) {
    static const struct option flags[] = {
        {"cells", required_argument, NULL, 'n'},  {"end", required_argument, NULL, 'e'},
        {"method", required_argument, NULL, 'm'}, {"threads", required_argument, NULL, 't'},
        {"isa", required_argument, NULL, 'i'},    {"custom", required_argument, NULL, 'c'},
        {"no-skip", no_argument, NULL, 's'},      {0}};
    bool ok = true;
    for (int flag; ok && (flag = getopt_long(argc, argv, "", flags, NULL)) != -1;) {
        if (flag == 'n')
            r->cells = (int)positive_number(optarg, &ok);
        else if (flag == 'e')
            r->end = positive_number(optarg, &ok);
        else if (flag == 'm')
            ok = choose_method(optarg, &r->method);
        else if (flag == 't')
            r->options.threads = (int)positive_number(optarg, &ok);
        else if (flag == 'c')
            r->custom = optarg;
        else if (flag == 's')
            r->options.step_constant_regions = true;
        else
            ok = flag == 'i' && choose_isa(optarg, &r->options.isa);
    }
    r->name = argv[optind];
    if (!ok || optind != argc - 1)
        return false;
    return !r->custom || (strcmp(r->name, "quadrants") == 0 &&
                          (strcmp(r->custom, "given") == 0 || strcmp(r->custom, "derived") == 0));
}

static bool report(const cweno_problem *problem, cweno_solver *solver, double seconds,
                   cweno_error *error) {
    const cweno_grid *grid = &problem->grid;
    size_t cells = (size_t)grid->cells[0] * (size_t)grid->cells[1];
    cweno_field_errors errors[CWENO_MAX_FIELDS] = {0};
    if (problem->exact.type != CWENO_EXACT_NONE &&
        cweno_solver_errors(solver, errors, error) != CWENO_OK)
        return false;
    const double *density = cweno_solver_state(solver);
    double total = 0;
    for (size_t k = 0; k < cells; k++)
        total += density[k];
    struct rusage used = {0};
    (void)getrusage(RUSAGE_SELF, &used);

    double steps = (double)cweno_solver_progress(solver)->steps;
    printf("{\"seconds\": %.6g, \"steps\": %.0f, \"rate\": %.6g, \"mean_density\": %.8g, "
           "\"peak_bytes\": %.0f",
           seconds, steps, steps * (double)cells / seconds, total / (double)cells,
           1024.0 * (double)used.ru_maxrss);
    double area = (grid->high[0] - grid->low[0]) * (grid->high[1] - grid->low[1]);
    if (errors[0].known)
        printf(", \"error\": %.6g", errors[0].averages.l1 / area);
    puts("}");
    return true;
}

static bool measure(const cweno_problem *problem, const cweno_options *options,
                    cweno_error *error) {
    cweno_solver *solver = cweno_solver_create(problem, options, error);
    double start = seconds_now();
    bool ok = solver && cweno_solver_advance(solver, problem->time.end, error) == CWENO_OK &&
              report(problem, solver, seconds_now() - start, error);
    cweno_solver_destroy(solver);
    return ok;
}

int main(int argc, char **argv) {
    request r = {.cells = 400};
    bool ok = read_request(argc, argv, &r);
    if (ok && strcmp(r.name, "peak") == 0) {
        printf("{\"isa\": \"%s\", \"flops\": %.6g}\n", cweno_isa_name(r.options.isa),
               bench_peak_flops(r.options.isa));
        return 0;
    }
    cweno_problem problem;
    if (!ok || !bench_problem(r.name, r.cells, &problem)) {
        (void)fputs(usage, stderr);
        return 2;
    }
    if (r.custom)
        bench_make_custom(&problem, strcmp(r.custom, "given") == 0);
    if (r.end > 0)
        problem.time.end = r.end;
    problem.method = r.method;
    cweno_error error;
    if (measure(&problem, &r.options, &error))
        return 0;
    (void)fprintf(stderr, "cweno-bench: %s\n", error.message);
    return 1;
}
