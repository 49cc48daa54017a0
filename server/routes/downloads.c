/* Results, weights and history, pulled from an encoder as fast as the client takes them. */
#include <stdlib.h>

#include "api/json/tree.h"
#include "server/routes/handlers.h"
#include "server/support/log.h"

typedef struct {
    const http_request *request;
    const char *id;
    const encode_format *format;
    service_result *result;
    const encode_source *source;
    encoder *encoder;
} download;

static void download_close(void *context) {
    download *item = context;
    if (item->encoder)
        encoder_close(item->encoder);
    service_result_close(item->result);
    free(item);
}

/* NULL once it has replied. */
static download *download_open(http_request *request, const route_context *shared, bool tables) {
    const encode_format *format = http_choose_format(request, tables);
    if (!format)
        return NULL;
    failure why;
    const char *id = http_argument(request);
    service_result *result = service_result_open(shared->jobs, id, &why);
    if (!result) {
        route_fail(request, &why);
        return NULL;
    }
    download *item = malloc(sizeof *item);
    if (!item) {
        service_result_close(result);
        http_reply_no_memory(request);
        return NULL;
    }
    *item = (download){.request = request,
                       .id = id,
                       .format = format,
                       .result = result,
                       .source = service_result_source(result)};
    return item;
}

static ssize_t download_read(void *context, char *buffer, size_t size) {
    download *item = context;
    encode_error error;
    ptrdiff_t count = encoder_read(item->encoder, buffer, size, &error);
    if (count < 0)
        log_warning("job %s: a download broke off: %s", item->id, error.message);
    return count;
}

static bool download_seek(void *context, int64_t offset) {
    download *item = context;
    encode_error error;
    return encoder_seek(item->encoder, offset, &error);
}

static void reply_encode_error(http_request *request, const download *item,
                               const encode_error *error) {
    static const struct {
        int status;
        const char *code;
    } problems[] = {
        [ENCODE_OK] = {500, "internal_error"},         [ENCODE_BAD_OPTION] = {400, "bad_option"},
        [ENCODE_NOT_READY] = {409, "not_ready"},       [ENCODE_NO_SPACE] = {507, "disk_full"},
        [ENCODE_INTERRUPTED] = {503, "shutting_down"}, [ENCODE_FAILED] = {500, "internal_error"},
    };
    const failure *why = service_result_failure(item->result);
    if (why)
        route_fail(request, why);
    else if (error->status == ENCODE_INTERRUPTED && http_client_has_left(request))
        http_reply_empty(request, 499); /* for the log, where it has nginx's meaning */
    else
        http_reply_problem(request, problems[error->status].status, problems[error->status].code,
                           "%s", error->message);
}

/* Takes the download. `error` says why it has no encoder. */
static void reply_download(http_request *request, download *item, const encode_error *error) {
    if (!item->encoder) {
        reply_encode_error(request, item, error);
        download_close(item);
        return;
    }
    http_set_file_name(request, encoder_file_name(item->encoder));
    http_add_header(request, "X-Cweno-Fields", "%s", encoder_field_names(item->encoder));
    if (*encoder_slice_name(item->encoder))
        http_add_header(request, "X-Cweno-Slice", "%s", encoder_slice_name(item->encoder));
    http_reply_stream(request, &(http_stream){.media_type = item->format->media_type,
                                              .size = encoder_size(item->encoder),
                                              .read = download_read,
                                              .seek = item->format->seekable ? download_seek : NULL,
                                              .close = download_close,
                                              .context = item});
}

/* Frames never change, so the tag needs none of them read. Another version may write other bytes.
 * It takes `identity`, and the download too if it replies. */
static bool reply_if_unchanged(http_request *request, download *item, text_buffer *identity) {
    text_printf(identity, " %s %s %s", item->id, item->format->ending, cweno_version());
    if (identity->failed)
        http_reply_no_memory(request);
    bool replied = identity->failed || http_reply_if_unchanged(request, identity->data);
    text_free(identity);
    if (replied)
        download_close(item);
    return replied;
}

static bool open_frame(void *context, int index, encode_frame *frame, encode_error *error) {
    const encode_source *source = ((download *)context)->source;
    return source->open_frame(source->context, index, frame, error);
}

static void close_frame(void *context, encode_frame *frame) {
    const encode_source *source = ((download *)context)->source;
    source->close_frame(source->context, frame);
}

static bool verify(void *context, const encode_frame *frame, const encode_box *cells,
                   encode_error *error) {
    const encode_source *source = ((download *)context)->source;
    return !source->verify || source->verify(source->context, frame, cells, error);
}

static bool is_intact(void *context, encode_error *error) {
    const encode_source *source = ((download *)context)->source;
    return source->intact(source->context, error);
}

static bool claim_scratch(void *context, double bytes, encode_error *error) {
    const encode_source *source = ((download *)context)->source;
    return source->claim_scratch(source->context, bytes, error);
}

/* Once the encoder is open, work goes no faster than the client reads, and ends when it leaves. */
static bool is_unwanted(void *context) {
    const download *item = context;
    return !item->encoder && http_abandoned(item->request);
}

/* Opening can take minutes for NetCDF, so it stops if the client gives up. */
static encoder *open_encoder(download *item, encode_source watched, const encode_selection *chosen,
                             encode_error *error) {
    watched.verify = verify;
    watched.intact = is_intact;
    watched.claim_scratch = claim_scratch;
    watched.open_frame = open_frame;
    watched.close_frame = close_frame;
    watched.interrupted = is_unwanted;
    watched.context = item;
    return encoder_open(&watched, chosen, error);
}

/* NetCDF holds the spec. In a thinned or cut file, the spec's arrays would outweigh the fields. */
static bool load_spec_text(service *jobs, const download *item, const encode_selection *chosen,
                           char **text, failure *why) {
    if (item->format->id != ENCODE_NETCDF)
        return true;
    *text = (chosen->stride > 1 || chosen->slice.cuts ? service_brief_spec
                                                      : service_spec)(jobs, item->id, why);
    return *text != NULL;
}

/* A picture is still worth having without its mark, so a failure to read the job is passed over. */
static void locate_failure(encode_source *source, service *jobs, const char *id) {
    text_buffer document = {0};
    cJSON *job = service_job(jobs, id, NULL, &document, NULL) && !document.failed
                     ? json_read(document.data, document.length, NULL, NULL)
                     : NULL;
    const cJSON *position = json_pointer_get(job, "/error/position");
    source->failure_located = cJSON_GetArraySize(position) == source->problem->grid.dimensions;
    for (int k = 0; source->failure_located && k < source->problem->grid.dimensions; k++)
        source->failure_position[k] = cJSON_GetArrayItem(position, k)->valuedouble;
    cJSON_Delete(job);
    text_free(&document);
}

static void serve_frames(http_request *request, const route_context *shared,
                         encode_subject subject) {
    download *item = download_open(request, shared, false);
    if (!item)
        return;
    encode_request asked = {.subject = subject,
                            .format = item->format,
                            .frame = http_option(request, "frame"),
                            .fields = http_option(request, "fields"),
                            .values = http_option(request, "values"),
                            .stride = http_option(request, "stride"),
                            .slice = http_option(request, "slice"),
                            .scale = http_option(request, "scale"),
                            .cells = http_option(request, "cells")};
    encode_selection chosen;
    encode_error error;
    if (encode_select(item->source, &asked, &chosen, &error)) {
        encode_source source = *item->source;
        if (item->format->id == ENCODE_PNG && source.frame_count < source.planned_frames)
            locate_failure(&source, shared->jobs, item->id);
        text_buffer identity = {0};
        text_printf(&identity, "%d %d %d %d %d %d %d:", (int)chosen.quantity, chosen.first_frame,
                    chosen.frame_count, chosen.stride, chosen.logarithmic, chosen.exact_cells,
                    source.failure_located);
        for (int i = 0; i < chosen.field_count; i++)
            text_printf(&identity, "%d,", chosen.fields[i]);
        if (chosen.slice.cuts)
            text_printf(&identity, " %d:%d", chosen.slice.direction, chosen.slice.cell);
        if (reply_if_unchanged(request, item, &identity))
            return;
        char *spec_json = NULL;
        failure why;
        if (!load_spec_text(shared->jobs, item, &chosen, &spec_json, &why)) {
            route_fail(request, &why);
            download_close(item);
            return;
        }
        source.spec_json = spec_json;
        item->encoder = open_encoder(item, source, &chosen, &error);
        free(spec_json);
    }
    reply_download(request, item, &error);
}

void route_result(http_request *request, const route_context *shared) {
    serve_frames(request, shared, ENCODE_RESULT);
}

void route_weights(http_request *request, const route_context *shared) {
    serve_frames(request, shared, ENCODE_WEIGHTS);
}

void route_history(http_request *request, const route_context *shared) {
    download *item = download_open(request, shared, true);
    if (!item)
        return;
    int row_count;
    failure why;
    const double *rows = service_result_history(item->result, &row_count, &why);
    if (!rows) {
        route_fail(request, &why);
        download_close(item);
        return;
    }
    text_buffer identity = {0};
    text_printf(&identity, "history %d", row_count);
    if (reply_if_unchanged(request, item, &identity))
        return;
    encode_error error;
    item->encoder = encoder_open_history(item->source, item->format, rows, row_count, &error);
    reply_download(request, item, &error);
}
