/* A study's table as CSV. It is the JSON table flattened, so the two cannot disagree. Rows need not
 * have the same members, so a first pass collects the columns and a second writes the cells. */
#include <stdlib.h>
#include <string.h>

#include "api/json/reader.h"
#include "api/json/tree.h"
#include "api/study/report.h"

typedef struct {
    char *names[STUDY_MAX_COLUMNS];
    const cJSON *cells[STUDY_MAX_COLUMNS]; /* of the current row */
    int count;
    int expected; /* where the next cell most likely goes */
    text_buffer path;
    bool too_wide;
} sheet;

static void place(sheet *table, const char *name, const cJSON *cell) {
    for (int tried = 0; tried < table->count && !table->too_wide; tried++) {
        int column = table->expected++ % table->count;
        if (strcmp(table->names[column], name) == 0) {
            table->cells[column] = cell;
            return;
        }
    }
    table->too_wide |= table->count == STUDY_MAX_COLUMNS;
    if (table->too_wide)
        return;
    table->names[table->count] = strdup(name);
    if (table->names[table->count])
        table->cells[table->count++] = cell;
    else
        table->path.failed = true;
}

/* Each plain value gets a column that is named by its path, as in errors.rho.l1. */
static void flatten(sheet *table, const cJSON *parent) {
    size_t length = table->path.length;
    int index = 0;
    const cJSON *item;
    cJSON_ArrayForEach (item, parent) {
        text_add(&table->path, length ? "." : "");
        if (item->string)
            text_add(&table->path, item->string);
        else
            text_printf(&table->path, "%d", index++);
        if (cJSON_IsArray(item) || cJSON_IsObject(item))
            flatten(table, item);
        else
            place(table, text_string(&table->path), item);
        text_truncate(&table->path, length);
    }
}

/* Probes are named as in the history: probes.0.rho. */
static void place_probes(sheet *table, const cJSON *probes) {
    int index = 0;
    const cJSON *probe;
    cJSON_ArrayForEach (probe, probes) {
        text_printf(&table->path, "probes.%d", index++);
        flatten(table, json_member(probe, "values"));
        text_truncate(&table->path, 0);
    }
}

static void place_row(sheet *table, const cJSON *row) {
    memset(table->cells, 0, (size_t)table->count * sizeof(cJSON *));
    table->expected = 0;
    const cJSON *item, *value;
    cJSON_ArrayForEach (item, row) {
        if (strcmp(item->string, "values") == 0) {
            cJSON_ArrayForEach (value, item)
                place(table, value->string, value);
        } else if (strcmp(item->string, "summary") == 0) {
            flatten(table, item);
        } else if (strcmp(item->string, "probes") == 0) {
            place_probes(table, item);
        } else if (strcmp(item->string, "error") != 0) {
            place(table, item->string, item);
        }
    }
}

/* A spreadsheet would run text that starts like a formula, so such text gains an apostrophe. */
static void write_text(text_buffer *out, const char *text) {
    char first = text[strspn(text, " ")];
    bool formula = first && strchr("=+-@\t\r\n", first), quoted = strpbrk(text, ",;\t\"\r\n");
    text_add(out, quoted ? "\"" : "");
    text_add(out, formula ? "'" : "");
    for (; *text; text++)
        text_append(out, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    text_add(out, quoted ? "\"" : "");
}

static void write_cell(text_buffer *out, const cJSON *cell) {
    if (cJSON_IsNumber(cell)) {
        text_add_number(out, cell->valuedouble);
    } else if (cJSON_IsString(cell)) {
        write_text(out, cell->valuestring);
    } else if (cell && !cJSON_IsNull(cell)) {
        char *text = json_print(cell);
        write_text(out, text ? text : "");
        out->failed |= !text;
        free(text);
    }
}

static bool write_sheet(text_buffer *out, sheet *table, const cJSON *rows) {
    cJSON *row;
    cJSON_ArrayForEach (row, rows) {
        cJSON_DeleteItemFromObjectCaseSensitive(json_member(row, "summary"), "probes");
        place_row(table, row);
    }
    if (table->too_wide)
        return false;
    for (int column = 0; column < table->count; column++) {
        write_text(out, table->names[column]);
        text_add_char(out, ',');
    }
    text_add(out, "error\n");
    cJSON_ArrayForEach (row, rows) {
        place_row(table, row);
        for (int column = 0; column < table->count; column++) {
            write_cell(out, table->cells[column]);
            text_add_char(out, ',');
        }
        write_cell(out, json_member(json_member(row, "error"), "message"));
        text_add_char(out, '\n');
    }
    out->failed |= table->path.failed;
    return true;
}

static cJSON *report_tree(const study_report *report) {
    text_buffer text = {0};
    json_writer json = {.out = &text};
    json_begin_object(&json, NULL);
    study_write_report(&json, report);
    json_end_object(&json);
    cJSON *tree = text.failed ? NULL : json_read(text.data, text.length, NULL, NULL);
    text_free(&text);
    return tree;
}

bool study_write_csv(text_buffer *out, const study_report *report) {
    cJSON *tree = report_tree(report);
    sheet *table = calloc(1, sizeof *table);
    out->failed |= !tree || !table;
    bool fits = out->failed || write_sheet(out, table, json_member(tree, "table"));
    for (int column = 0; table && column < table->count; column++)
        free(table->names[column]);
    if (table)
        text_free(&table->path);
    free(table);
    cJSON_Delete(tree);
    return fits;
}
