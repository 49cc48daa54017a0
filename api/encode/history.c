/* The solver's history. A piece is one column in JSON, and one row in CSV. */
#include "api/encode/writer.h"
#include "api/json/writer.h"

static const char *const head_names[CWENO_HISTORY_HEAD] = {"time", "dt"};
static const char *const measure_names[CWENO_HISTORY_PER_VARIABLE] = {"total", "min", "max",
                                                                      "total_variation"};

/* After the head, columns come in groups: one for each variable, then one for each probe. */
typedef struct {
    enum { HEAD, VARIABLE, PROBE } section;
    int group;
    bool starts_group, ends_group;
    const char *name;
} column;

static column describe(const cweno_problem *problem, int index) {
    if (index < CWENO_HISTORY_HEAD)
        return (column){.section = HEAD, .name = head_names[index]};
    index -= CWENO_HISTORY_HEAD;
    int measures = CWENO_HISTORY_PER_VARIABLE * cweno_variable_count(problem);
    bool probe = index >= measures;
    int size = probe ? cweno_field_count(problem) : CWENO_HISTORY_PER_VARIABLE;
    index -= probe ? measures : 0;
    int member = index % size;
    return (column){probe ? PROBE : VARIABLE, index / size, member == 0, member == size - 1,
                    probe ? cweno_field_name(problem, member) : measure_names[member]};
}

static bool json_open(encoder *stream, encode_error *error) {
    (void)error;
    stream->piece_count = cweno_history_width(stream->samples.source.problem);
    text_add_char(&stream->out, '{');
    return true;
}

static void begin_group(json_writer *json, const cweno_problem *problem, const column *next) {
    if (next->section == VARIABLE) {
        if (next->group == 0)
            json_begin_object(json, "variables");
        json_begin_object(json, cweno_field_name(problem, next->group));
        return;
    }
    json_begin_object(json, NULL);
    json_numbers(json, "position", problem->probes[next->group], (size_t)problem->grid.dimensions);
    json_begin_object(json, "fields");
}

static void end_group(json_writer *json, const cweno_problem *problem, const column *done) {
    json_end_object(json);
    if (done->section == PROBE || done->group == cweno_variable_count(problem) - 1)
        json_end_object(json);
}

static bool json_piece(encoder *stream, int64_t index, encode_error *error) {
    (void)error;
    const cweno_problem *problem = stream->samples.source.problem;
    json_writer json = {.out = &stream->out, .needs_comma = index > 0};
    column next = describe(problem, (int)index);
    if (next.section == PROBE && next.group == 0 && next.starts_group)
        json_begin_array(&json, "probes");
    if (next.starts_group)
        begin_group(&json, problem, &next);
    json_begin_array(&json, next.name);
    for (int row = 0; row < stream->table_rows; row++)
        json_number(&json, NULL, stream->table[row * stream->piece_count + index]);
    json_end_array(&json);
    if (next.ends_group)
        end_group(&json, problem, &next);
    if (index < stream->piece_count - 1)
        return true;
    if (next.section != PROBE)
        json_begin_array(&json, "probes");
    text_add(&stream->out, "]}\n");
    return true;
}

static bool csv_open(encoder *stream, encode_error *error) {
    (void)error;
    const cweno_problem *problem = stream->samples.source.problem;
    int width = cweno_history_width(problem);
    for (int index = 0; index < width; index++) {
        column next = describe(problem, index);
        if (next.section == VARIABLE)
            text_printf(&stream->out, "%s.", cweno_field_name(problem, next.group));
        if (next.section == PROBE)
            text_printf(&stream->out, "probes.%d.", next.group);
        text_printf(&stream->out, "%s%c", next.name, index < width - 1 ? ',' : '\n');
    }
    stream->piece_count = stream->table_rows;
    return true;
}

static bool csv_piece(encoder *stream, int64_t row, encode_error *error) {
    (void)error;
    int width = cweno_history_width(stream->samples.source.problem);
    for (int index = 0; index < width; index++) {
        text_add_number(&stream->out, stream->table[row * width + index]);
        text_add_char(&stream->out, index < width - 1 ? ',' : '\n');
    }
    return true;
}

const encode_writer encode_history_json_writer = {.open = json_open, .piece = json_piece};
const encode_writer encode_history_csv_writer = {.open = csv_open, .piece = csv_piece};
