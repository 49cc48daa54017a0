#include "api/study/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/json/reader.h"
#include "api/json/tree.h"
#include "api/study/orders.h"
#include "api/study/request.h"

static cJSON *read_stored(const char *text, json_writer *json) {
    cJSON *tree = text ? json_read(text, strlen(text), NULL, NULL) : NULL;
    json->out->failed |= text && !tree;
    return tree;
}

/* ---- Sweeps ---- */

static void write_sweep(json_writer *json, const study_report *report, const cJSON *definition) {
    json_tree(json, "note", json_member(definition, "note"));
    json_begin_array(json, "table");
    for (const study_row *row = report->rows; row < report->rows + report->row_count; row++) {
        cJSON *summary = read_stored(row->summary, json);
        json_begin_object(json, NULL);
        json_raw(json, "values", row->values);
        json_string(json, "status", row->status);
        json_string(json, "job", row->job);
        json_raw(json, "summary", row->summary);
        json_tree(json, "probes", json_member(summary, "probes"));
        json_raw(json, "error", row->error);
        json_end_object(json);
        cJSON_Delete(summary);
    }
    json_end_array(json);
}

/* ---- Convergence ---- */

enum { L1, LINF, NORMS };
static const char *const norm_names[NORMS] = {"l1", "linf"};
static const char *const order_names[NORMS] = {"l1_order", "linf_order"};

/* The grids that have succeeded, which are the ones that are compared. */
typedef struct {
    const char *field, *values;
    bool estimated;
    const char *reason;
    encode_error trouble; /* why two grids could not be compared */
    int count;
    int rows[STUDY_MAX_GRIDS];
    double widths[STUDY_MAX_GRIDS];
    double errors[NORMS][STUDY_MAX_GRIDS], orders[NORMS][STUDY_MAX_GRIDS];
} series;

/* The geometric mean of a cell's sides, as a fraction of the domain's. */
static double cell_width(const study_row *row, json_writer *json) {
    cJSON *cells = read_stored(row->values, json), *item;
    double count = 1;
    cJSON_ArrayForEach (item, cells)
        count *= item->valuedouble;
    double width = pow(count, -1.0 / cJSON_GetArraySize(cells));
    cJSON_Delete(cells);
    return width;
}

static void take_errors(series *grids, const study_row *row, json_writer *json) {
    cJSON *summary = read_stored(row->summary, json);
    const char *kind = strcmp(grids->values, "points") == 0 ? "point_errors" : "errors";
    const cJSON *norms = json_member(json_member(summary, kind), grids->field);
    for (int norm = 0; norm < NORMS; norm++) {
        const cJSON *value = json_member(norms, norm_names[norm]);
        grids->errors[norm][grids->count] = cJSON_IsNumber(value) ? value->valuedouble : NAN;
    }
    if (!norms && !grids->estimated) {
        grids->estimated = true;
        grids->reason = "The exact solution does not hold at the end time";
    }
    cJSON_Delete(summary);
}

static void estimate(series *grids, const study_report *report) {
    /* A grid that is still running will come between its neighbours, so they are not compared. */
    int ended = 0;
    while (ended < report->row_count && report->rows[ended].ended)
        ended++;
    while (grids->count && grids->rows[grids->count - 1] >= ended)
        grids->count--;

    double differences[NORMS][STUDY_MAX_GRIDS];
    for (int k = 0; k < grids->count - 1; k++) {
        study_norms gap;
        if (!report->compare(report->context, report->rows[grids->rows[k]].job,
                             report->rows[grids->rows[k + 1]].job, grids->field, grids->values,
                             &gap, &grids->trouble))
            gap = (study_norms){NAN, NAN};
        differences[L1][k] = gap.l1;
        differences[LINF][k] = gap.linf;
    }
    for (int norm = 0; norm < NORMS; norm++)
        study_estimate(grids->widths, differences[norm], grids->count, grids->errors[norm],
                       grids->orders[norm]);
}

static void measure(series *grids, const study_report *report, json_writer *json) {
    for (int row = 0; row < report->row_count && grids->count < STUDY_MAX_GRIDS; row++) {
        if (!report->rows[row].succeeded)
            continue;
        take_errors(grids, &report->rows[row], json);
        grids->widths[grids->count] = cell_width(&report->rows[row], json);
        grids->rows[grids->count++] = row;
    }
    if (grids->estimated)
        estimate(grids, report);
    for (int norm = 0; norm < NORMS && !grids->estimated; norm++)
        study_observed_orders(grids->widths, grids->errors[norm], grids->count,
                              grids->orders[norm]);
}

static void write_note(json_writer *json, const series *grids) {
    text_buffer note = {0};
    if (grids->estimated)
        text_printf(&note,
                    "%s, so errors and orders are estimates from the differences between "
                    "successive grids. An order needs three grids, and the finest row is "
                    "extrapolated.",
                    grids->reason);
    if (grids->trouble.status != ENCODE_OK)
        text_printf(&note, " Some grids could not be compared: %s", grids->trouble.message);
    json_string(json, "note", note.data);
    json->out->failed |= note.failed;
    text_free(&note);
}

static void write_cells(json_writer *json, const cJSON *cells) {
    static const char *const keys[CWENO_MAX_DIMENSIONS] = {"cells", "cells_y", "cells_z"};
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++)
        if (d == 0 || d < cJSON_GetArraySize(cells))
            json_tree(json, keys[d], cJSON_GetArrayItem(cells, d));
}

static void write_row_end(json_writer *json, const study_row *row, bool estimated) {
    json_bool(json, "estimated", estimated);
    json_string(json, "status", row->status);
    json_string(json, "job", row->job);
    json_raw(json, "error", row->error);
    json_end_object(json);
}

/* `grid` is the row's place in the series, or -1. */
static void write_grid(json_writer *json, const study_row *row, const series *grids, int grid) {
    cJSON *cells = read_stored(row->values, json);
    json_begin_object(json, NULL);
    write_cells(json, cells);
    for (int norm = 0; norm < NORMS; norm++) {
        json_number(json, norm_names[norm], grid < 0 ? NAN : grids->errors[norm][grid]);
        json_number(json, order_names[norm], grid < 0 ? NAN : grids->orders[norm][grid]);
    }
    write_row_end(json, row, grids->estimated);
    cJSON_Delete(cells);
}

static void write_convergence(json_writer *json, const study_report *report,
                              const cJSON *definition) {
    series grids = {.field = cJSON_GetStringValue(json_member(definition, "field")),
                    .values = cJSON_GetStringValue(json_member(definition, "values")),
                    .estimated = !cJSON_IsTrue(json_member(definition, "exact")),
                    .reason = "There is no exact solution for this field"};
    measure(&grids, report, json);
    json_string(json, "field", grids.field);
    json_string(json, "values", grids.values);
    json_bool(json, "estimated", grids.estimated);
    write_note(json, &grids);
    json_begin_array(json, "table");
    for (int row = 0, grid = 0; row < report->row_count; row++) {
        bool measured = grid < grids.count && grids.rows[grid] == row;
        write_grid(json, &report->rows[row], &grids, measured ? grid++ : -1);
    }
    json_end_array(json);
}

/* ---- Tolerances ---- */

static void write_refinement(json_writer *json, const study_row *row, const char *field) {
    cJSON *values = read_stored(row->values, json), *summary = read_stored(row->summary, json);
    const cJSON *estimate = json_member(json_member(summary, "estimated_errors"), field);
    json_begin_object(json, NULL);
    write_cells(json, json_member(values, "cells"));
    json_tree(json, "method", json_member(values, "method"));
    json_tree(json, "l1", json_member(estimate, "l1"));
    json_tree(json, "l1_order", json_member(estimate, "order"));
    write_row_end(json, row, true);
    cJSON_Delete(values);
    cJSON_Delete(summary);
}

static void write_tolerance(json_writer *json, const study_report *report,
                            const cJSON *definition) {
    const char *field = cJSON_GetStringValue(json_member(definition, "field")), *best = NULL;
    json_tree(json, "tolerance", json_member(definition, "tolerance"));
    json_string(json, "field", field);
    json_string(json, "values", "averages");
    json_bool(json, "estimated", true);
    json_string(json, "note", report->outcome);
    json_begin_array(json, "table");
    for (const study_row *row = report->rows; row < report->rows + report->row_count; row++) {
        write_refinement(json, row, field);
        if (report->best && row->job && strcmp(report->best, row->job) == 0)
            best = row->job;
    }
    json_end_array(json);
    json_string(json, "best", best);
}

void study_write_report(json_writer *json, const study_report *report) {
    cJSON *definition = read_stored(report->definition, json);
    json_tree(json, "request", json_member(definition, "request"));
    json_begin_array(json, "jobs");
    for (int row = 0; row < report->row_count; row++)
        if (report->rows[row].job)
            json_string(json, NULL, report->rows[row].job);
    json_end_array(json);
    if (json_member(definition, "tolerance"))
        write_tolerance(json, report, definition);
    else if (json_member(definition, "field"))
        write_convergence(json, report, definition);
    else
        write_sweep(json, report, definition);
    cJSON_Delete(definition);
}
