/* How a problem is run: its time span, scheme, output and resources. */
#include "api/spec/reader.h"

#include <float.h>
#include <math.h>

const char *const spec_weights[] = {"auto", "paper", "constant", NULL};
const char *const spec_methods[] = {"staggered", "semi_discrete", "auto", NULL};
const char *const spec_indicators[] = {"global", "componentwise", NULL};

static const double default_epsilon = 0.01, default_power = 2, max_power = 16, max_courant = 0.5;

enum { MAX_FRAMES = 100000000 };

void read_time(spec_reader *reader, const spec_node *node) {
    cweno_time *time = &reader->problem->time;
    if (!read_object(reader, node, NAMES("end", "cfl", "lambda"), "{\"end\": 0.5}"))
        return;
    spec_node end = node_member(node, "end"), cfl = node_member(node, "cfl"),
              lambda = node_member(node, "lambda");
    read_above(reader, &end, 0, &time->end);
    if (cfl.json && read_above(reader, &cfl, 0, &time->cfl) && time->cfl > max_courant) {
        refuse(reader, &cfl,
               "The Courant number %s is above 1/2, where waves cross more than the half cell that "
               "a step or stage allows. Leave it out; or give at most 0.5 for the semi-discrete "
               "method, and for the staggered one 0.42 in 1D or 0.36 in 2D.",
               json_quote(cfl.json).text);
        time->cfl = 0;
    }
    if (lambda.json && cfl.json)
        refuse(reader, &lambda,
               "\"lambda\" (%s) fixes the step, and \"cfl\" (%s) adapts it. Give only one.",
               json_quote(lambda.json).text, json_quote(cfl.json).text);
    else if (lambda.json)
        read_above(reader, &lambda, 0, &time->lambda);
}

/* ---- Scheme ---- */

static void read_indicators(spec_reader *reader, const spec_node *node) {
    const char *names[CWENO_ONE_VARIABLE + CWENO_MAX_VARIABLES + 1] = {
        spec_indicators[CWENO_GLOBAL], spec_indicators[CWENO_COMPONENTWISE]};
    for (int i = 0; reader->conserved[i]; i++)
        names[CWENO_ONE_VARIABLE + i] = reader->conserved[i];
    int choice = read_choice(reader, node, "a kind of indicator or a conserved variable", names);
    cweno_scheme *scheme = &reader->problem->scheme;
    if (choice >= CWENO_ONE_VARIABLE) {
        scheme->indicators = CWENO_ONE_VARIABLE;
        scheme->indicator_variable = choice - CWENO_ONE_VARIABLE;
    } else if (choice >= 0) {
        scheme->indicators = (cweno_indicators)choice;
    }
}

static void read_paper_settings(spec_reader *reader, const spec_node *node) {
    cweno_scheme *scheme = &reader->problem->scheme;
    spec_node epsilon = node_member(node, "epsilon"), power = node_member(node, "power"),
              indicators = node_member(node, "indicators");
    scheme->epsilon = default_epsilon;
    scheme->power = default_power;
    if (epsilon.json)
        read_above(reader, &epsilon, 0, &scheme->epsilon);
    if (power.json && read_above(reader, &power, 0, &scheme->power) && scheme->power > max_power) {
        refuse_value(reader, &power, "a power of at most 16");
        scheme->power = default_power;
    }
    if (indicators.json && reader->equation_known)
        read_indicators(reader, &indicators);
}

static void refuse_staggered_settings(spec_reader *reader, const spec_node *node,
                                      const char *const *keys) {
    for (; *keys; keys++) {
        spec_node setting = node_member(node, *keys);
        if (setting.json)
            refuse(reader, &setting,
                   "\"%s\": %s is a setting of the staggered scheme. Remove it, or the method "
                   "\"semi_discrete\".",
                   *keys, json_quote(setting.json).text);
    }
    if (reader->problem->time.lambda > 0) {
        spec_node time = {json_member(reader->root, "time"), .key = "/time"},
                  lambda = node_member(&time, "lambda");
        refuse(reader, &lambda,
               "\"lambda\" fixes the step of the staggered scheme. For the method "
               "\"semi_discrete\", give \"cfl\" or nothing.");
        reader->problem->time.lambda = 0;
    }
}

void read_scheme(spec_reader *reader, const spec_node *node) {
    const char *const *keys = NAMES("method", "weights", "epsilon", "power", "indicators");
    cweno_method *method = &reader->problem->method;
    *method = CWENO_METHOD_AUTO;
    if (!node->json || !read_object(reader, node, keys++, "{\"method\": \"semi_discrete\"}"))
        return;
    spec_node method_node = node_member(node, "method");
    int chosen =
        method_node.json ? read_choice(reader, &method_node, "a method", spec_methods) : -1;
    if (chosen == CWENO_METHOD_SEMI_DISCRETE) {
        *method = CWENO_METHOD_SEMI_DISCRETE;
        refuse_staggered_settings(reader, node, keys);
        return;
    }
    if (chosen == CWENO_METHOD_STAGGERED || node_member(node, "weights").json)
        *method = CWENO_METHOD_STAGGERED;
    spec_node weights_node = node_member(node, "weights");
    int weights = weights_node.json
                      ? read_choice(reader, &weights_node, "a kind of weights", spec_weights)
                      : CWENO_WEIGHTS_AUTO;
    if (weights >= 0)
        reader->problem->scheme.weights = (cweno_weights)weights;
    if (weights < 0 || weights == CWENO_WEIGHTS_PAPER) {
        read_paper_settings(reader, node);
        return;
    }
    for (keys++; *keys && !reader->preset_unknown; keys++) {
        spec_node setting = node_member(node, *keys);
        if (setting.json)
            refuse(reader, &setting,
                   "\"%s\": %s has no effect on \"%s\" weights. Add \"weights\": \"paper\", or "
                   "remove it.",
                   *keys, json_quote(setting.json).text, spec_weights[weights]);
    }
}

/* ---- Output ---- */

static bool within_frame_limit(spec_reader *reader, const spec_node *node, int intervals) {
    int limit = reader->options->limits.frames;
    if (limit > 0 && intervals > limit)
        return refuse_limit(reader, node, "--max-frames", "frames", intervals, limit);
    return intervals <= MAX_FRAMES || refuse_value(reader, node, "at most 1e8 frames");
}

static void read_frames(spec_reader *reader, const spec_node *node) {
    int intervals = 1;
    if (node->json && !(read_integer(reader, node, 1, INT32_MAX, &intervals) &&
                        within_frame_limit(reader, node, intervals)))
        return;
    double end = reader->problem->time.end;
    double *times = keep(reader, (size_t)intervals + 1, sizeof *times);
    if (!times || end == 0)
        return;
    for (int i = 1; i <= intervals; i++) {
        times[i] = i == intervals ? end : end * i / intervals;
        if (!(times[i] > times[i - 1])) {
            refuse(reader, node, "The end time %g cannot be cut into %d frames.", end, intervals);
            return;
        }
    }
    reader->spec->frame_times = times;
    reader->spec->frame_count = intervals + 1;
}

static bool read_listed_time(spec_reader *reader, const spec_node *node, double previous,
                             double *time) {
    double end = reader->problem->time.end;
    if (!read_number(reader, node, time))
        return false;
    if (*time < 0 || (end > 0 && *time > end * (1 + 4 * DBL_EPSILON)))
        return refuse(reader, node, "The time %s is outside the run. Give one from 0 to time.end.",
                      json_quote(node->json).text);
    if (*time <= previous)
        return refuse(reader, node,
                      "The time %s does not come after %g. List each time once, in rising order "
                      "and without decimal commas.",
                      json_quote(node->json).text, previous);
    return true;
}

/* 0 and the end are frames whether listed or not. A last time that misses the end by round-off, as
 * ten times 0.1 added up does, is the end. Any other two times get a frame each, however close. */
static void read_times(spec_reader *reader, const spec_node *node) {
    double end = reader->problem->time.end, previous = -1, time = 0;
    double *times = keep(reader, (size_t)list_length(node) + 2, sizeof *times);
    int count = 1;
    for (spec_cursor at = cursor_list(node); times && at.item; cursor_next(&at)) {
        if (!read_listed_time(reader, &at.node, previous, &time))
            continue;
        previous = time;
        bool last = at.alone || !at.item->next;
        if (time > 0 && time < (last ? end * (1 - 4 * DBL_EPSILON) : end))
            times[count++] = time;
    }
    if (!times || !within_frame_limit(reader, node, count))
        return;
    times[count] = end;
    reader->spec->frame_times = times;
    reader->spec->frame_count = count + 1;
    reader->spec->times_listed = true;
}

static bool read_probe(spec_reader *reader, const spec_node *node, double *point) {
    static const char *const wanted[] = {"a point [x], such as [0.5]", "a point [x, y]",
                                         "a point [x, y, z]"};
    const cweno_grid *grid = &reader->problem->grid;
    if (list_length(node) != grid->dimensions)
        return refuse_value(reader, node, wanted[grid->dimensions - 1]);
    bool read = true;
    int direction = 0;
    for (spec_cursor at = cursor_list(node); at.item; cursor_next(&at), direction++) {
        double low = grid->low[direction], high = grid->high[direction], *value = &point[direction];
        if (!read_number(reader, &at.node, value))
            read = false;
        else if (reader->extent_known[direction] && (*value < low || *value > high))
            read = refuse(reader, &at.node, "%s is outside the grid. Give %s from %g to %g.",
                          json_quote(at.item).text, spec_axes[direction], low, high);
    }
    return read;
}

static void read_probes(spec_reader *reader, const spec_node *node) {
    cweno_problem *problem = reader->problem;
    if (list_length(node) > CWENO_MAX_PROBES) {
        refuse(reader, node, "There are %d probes. Give at most %d.", list_length(node),
               CWENO_MAX_PROBES);
        return;
    }
    for (spec_cursor at = cursor_list(node); at.item; cursor_next(&at))
        problem->probe_count += read_probe(reader, &at.node, problem->probes[problem->probe_count]);
}

void read_output(spec_reader *reader, const spec_node *node) {
    if (node->json && !read_object(reader, node, NAMES("frames", "times", "probes", "estimate"),
                                   "{\"frames\": 20}"))
        return;
    spec_node frames = node_member(node, "frames"), times = node_member(node, "times"),
              probes = node_member(node, "probes");
    if (frames.json && times.json)
        refuse(reader, &times, "\"times\" and \"frames\" (%s) both set the frames. Give only one.",
               json_quote(frames.json).text);
    if (times.json)
        read_times(reader, &times);
    else
        read_frames(reader, &frames);
    reader->problem->stops = reader->spec->frame_count - 1;
    read_probes(reader, &probes);
    spec_node estimate = node_member(node, "estimate");
    reader->spec->estimates_errors = !cJSON_IsFalse(estimate.json);
    if (estimate.json && !cJSON_IsBool(estimate.json))
        refuse_value(reader, &estimate, "true or false");
}

void read_resources(spec_reader *reader, const spec_node *node) {
    int *ranks = &reader->spec->ranks, limit = reader->options->limits.ranks;
    *ranks = 1;
    if (!node->json || !read_object(reader, node, NAMES("ranks"), "{\"ranks\": 4}"))
        return;
    spec_node given = node_member(node, "ranks");
    if (!given.json || !read_integer(reader, &given, 1, INT32_MAX, ranks) || *ranks == 1)
        return;
    const cweno_grid *grid = &reader->problem->grid;
    const int layers = grid->cells[grid->dimensions - 1];
    if (limit > 0 && *ranks > limit)
        refuse_limit(reader, &given, "--max-ranks", "ranks", *ranks, limit);
    else if (reader->cells_known && grid->dimensions == 1)
        refuse(reader, &given, "%d ranks cannot share a 1D grid. Give 1.", *ranks);
    else if (reader->cells_known && layers / *ranks < CWENO_MIN_STRIP_ROWS)
        refuse(reader, &given, "%d ranks are too many for %d %s: each needs at least %d.", *ranks,
               layers, grid->dimensions == 3 ? "planes along z" : "rows", CWENO_MIN_STRIP_ROWS);
}
