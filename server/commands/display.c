#include "server/commands/display.h"

#include "api/json/reader.h"
#include "api/json/writer.h"
#include "server/support/files.h"
#include "server/support/printable.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* NaN if there is none. */
static double number_at(const cJSON *document, const char *pointer) {
    return cJSON_GetNumberValue(json_pointer_get(document, pointer));
}

static const char *text_at(const cJSON *document, const char *pointer) {
    const char *text = cJSON_GetStringValue(json_pointer_get(document, pointer));
    return text ? text : "";
}

static const cJSON *first_at(const cJSON *document, const char *pointer) {
    const cJSON *list = json_pointer_get(document, pointer);
    return list ? list->child : NULL;
}

/* A spec's text may hold control characters, which a terminal would obey. */
static void add_printable(text_buffer *out, const char *text) {
    char shown[1024];
    text_append(out, shown, text_printable(text, shown, sizeof shown));
}

static void add_label(text_buffer *out, const char *label) { text_printf(out, "  %-10s", label); }

static void add_line(text_buffer *out, const char *label, const char *text) {
    if (!text || !*text)
        return;
    add_label(out, label);
    add_printable(out, text);
    text_add_char(out, '\n');
}

static void add_problem(text_buffer *out, const cJSON *document, const char *verdict) {
    const char *name = text_at(document, "/spec/name");
    add_printable(out, *name ? name : "The spec");
    text_printf(out, ": %s\n", verdict);
    add_label(out, "Problem");
    text_printf(out, "%s on", text_at(document, "/spec/equation/type"));
    for (const cJSON *cells = first_at(document, "/spec/grid/cells"); cells; cells = cells->next)
        text_printf(out, " %.0f %s", cells->valuedouble, cells->next ? "x" : "cells");
    text_printf(out, ", to t = %g\n", number_at(document, "/spec/time/end"));
    add_line(out, "Method", text_at(document, "/spec/scheme/method"));
    add_line(out, "", text_at(document, "/method_reason"));
}

static void add_warnings(text_buffer *out, const cJSON *document) {
    for (const cJSON *each = first_at(document, "/warnings"); each; each = each->next)
        add_line(out, "Warning", cJSON_GetStringValue(each));
}

typedef struct {
    const char *heading, *pointer;
    bool is_order;
} column;

/* A row for each field of `fields`. The columns end with an empty one. */
static void add_table(text_buffer *out, const char *title, const cJSON *fields,
                      const column *columns) {
    if (!fields)
        return;
    int width = (int)strlen(title);
    for (const cJSON *field = fields; field; field = field->next)
        width = (int)fmax(width, (double)strlen(field->string));
    text_printf(out, "\n  %-*s", width, title);
    for (const column *each = columns; each->heading; each++)
        text_printf(out, "%11s", each->heading);
    for (const cJSON *field = fields; field; field = field->next) {
        text_printf(out, "\n  %-*s", width, field->string);
        for (const column *each = columns; each->heading; each++) {
            double value = number_at(field, each->pointer);
            if (isnan(value))
                text_printf(out, "%11s", "-");
            else
                text_printf(out, each->is_order ? "%11.2f" : "%11.2e", value);
        }
    }
    text_add_char(out, '\n');
}

void display_job(text_buffer *out, const cJSON *document) {
    add_problem(out, document, text_at(document, "/status"));
    add_label(out, "Run");
    text_printf(out, "%.0f steps to t = %g", number_at(document, "/steps"),
                number_at(document, "/time"));
    double seconds = number_at(document, "/summary/solver_seconds");
    if (!isnan(seconds))
        text_printf(out, seconds < 10 ? ", in %.2g s" : ", in %.0f s", seconds);
    text_add_char(out, '\n');
    add_line(out, "Estimate", text_at(document, "/summary/estimate_note"));
    add_warnings(out, document);
    add_table(out, "Measured error ", first_at(document, "/summary/errors"),
              (const column[]){
                  {"L1", "/l1", false}, {"L2", "/l2", false}, {"largest", "/linf", false}, {0}});
    add_table(out, "Estimated error", first_at(document, "/summary/estimated_errors"),
              (const column[]){{"L1", "/l1", false}, {"order", "/order", true}, {0}});
}

void display_validation(text_buffer *out, const cJSON *document) {
    add_problem(out, document, "valid");
    add_label(out, "Fields");
    for (const cJSON *field = first_at(document, "/fields"); field; field = field->next)
        text_printf(out, "%s%s", field->valuestring, field->next ? ", " : "\n");
    size_text memory = size_format(number_at(document, "/estimate/memory_bytes"));
    size_text disk = size_format(number_at(document, "/estimate/disk_bytes"));
    add_label(out, "Cost");
    text_printf(out, "about %.0f steps, %s of memory and %s of disk\n",
                number_at(document, "/estimate/steps"), memory.text, disk.text);
    add_warnings(out, document);
}

void display_presets(text_buffer *out, const cJSON *document) {
    const char *group = "";
    for (const cJSON *each = first_at(document, "/presets"); each; each = each->next) {
        if (strcmp(group, text_at(each, "/group")) != 0)
            text_printf(out, "%s%s\n", *group ? "\n" : "", text_at(each, "/group"));
        group = text_at(each, "/group");
        text_printf(out, "  %-20s %.0fD  %s\n", text_at(each, "/name"),
                    number_at(each, "/dimensions"), text_at(each, "/title"));
    }
    text_add(out, "\n`cweno run NAME` solves one, and `cweno presets NAME` prints its spec.\n");
}

static void lay_out(text_buffer *out, const text_buffer *document, display_wording *wording) {
    if (!wording) {
        json_indent(out, document->data);
        return;
    }
    cJSON *tree = json_read(document->data, document->length, NULL, NULL);
    if (tree)
        wording(out, tree);
    out->failed |= !tree;
    cJSON_Delete(tree);
}

bool display_print(int file, const text_buffer *document, display_wording *wording) {
    text_buffer laid_out = {0};
    bool for_people = !document->failed && isatty(file);
    if (for_people)
        lay_out(&laid_out, document, wording);
    const text_buffer *text = for_people ? &laid_out : document;
    int error = text->failed ? ENOMEM : file_write_all(file, text->data, text->length);
    if (!error && !path_ends_with(text_string(text), "\n"))
        error = file_write_all(file, "\n", 1);
    if (error)
        fprintf(stderr, "cweno: Cannot print the answer: %s.\n", strerror(error));
    text_free(&laid_out);
    return !error;
}
