/* Makes one measurement and prints it as JSON. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/spec/spec.h"
#include "bench.h"

static const char usage[] = "Usage: cweno-bench SPEC|peak [OPTION]...\n"
                            "SPEC is the JSON text of a job.\n"
                            "  --threads N\n"
                            "  --isa NAME   baseline, avx2 or avx512\n"
                            "  --no-skip    step equal rows and columns one by one\n"
                            "  --save FILE  the first variable's cell averages, as doubles\n";

typedef struct {
    const char *subject, *path;
    cweno_options options;
} request;

static bool choose_isa(const char *name, cweno_isa *isa) {
    for (*isa = CWENO_ISA_BASELINE; *isa <= CWENO_ISA_AVX512; ++*isa)
        if (strcmp(name, cweno_isa_name(*isa)) == 0)
            return cweno_isa_available(*isa);
    return false;
}

static bool choose_threads(const char *text, int *threads) {
    char *end;
    long value = strtol(text, &end, 10);
    *threads = (int)value;
    return *end == '\0' && value > 0 && value == *threads;
}

static bool read_request(int argc, char **argv, request *r) {
    static const struct option flags[] = {{"threads", required_argument, NULL, 't'},
                                          {"isa", required_argument, NULL, 'i'},
                                          {"save", required_argument, NULL, 'f'},
                                          {"no-skip", no_argument, NULL, 's'},
                                          {0}};
    bool ok = true;
    for (int flag; ok && (flag = getopt_long(argc, argv, "", flags, NULL)) != -1;) {
        if (flag == 't')
            ok = choose_threads(optarg, &r->options.threads);
        else if (flag == 'f')
            r->path = optarg;
        else if (flag == 's')
            r->options.step_constant_regions = true;
        else
            ok = flag == 'i' && choose_isa(optarg, &r->options.isa);
    }
    r->subject = argv[optind];
    return ok && optind == argc - 1;
}

static bool measure(const request *r) {
    fault_list faults = {0};
    spec *job = spec_parse(r->subject, strlen(r->subject), NULL, &faults);
    for (int k = 0; k < faults.count; k++)
        (void)fprintf(stderr, "cweno-bench: %s: %s\n", faults.items[k].pointer,
                      faults.items[k].detail);
    fault_list_free(&faults);
    if (!job)
        return false;
    cweno_error error;
    bool ok = bench_run(&job->problem, &r->options, r->path, &error);
    if (!ok)
        (void)fprintf(stderr, "cweno-bench: %s\n", error.message);
    spec_destroy(job);
    return ok;
}

int main(int argc, char **argv) {
    request r = {0};
    if (!read_request(argc, argv, &r)) {
        (void)fputs(usage, stderr);
        return 2;
    }
    if (strcmp(r.subject, "peak") != 0)
        return measure(&r) ? 0 : 1;
    printf("{\"isa\": \"%s\", \"flops\": %.6g}\n", cweno_isa_name(r.options.isa),
           bench_peak_flops(r.options.isa));
    return 0;
}
