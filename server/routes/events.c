/* A job's server-sent events: "progress", "frame" and at last "end".
 *
 * Events are made from the job's state when the client is ready for more, so a slow client skips
 * progress instead of building up a backlog. It never skips a frame. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/json/reader.h"
#include "api/json/tree.h"
#include "server/routes/handlers.h"

#define END_ID "end"

typedef struct {
    http_request *request;
    const route_context *shared;
    const char *id;
    bool begun, finished;
    uint64_t version; /* last told */
    long next_frame;
    text_buffer pending;
    size_t pending_sent;
} event_stream;

static json_writer begin_event(event_stream *events, const char *name) {
    text_printf(&events->pending, "event: %s\ndata: ", name);
    return (json_writer){.out = &events->pending};
}

static void finish_event(event_stream *events) { text_add(&events->pending, "\n\n"); }

static void add_progress(event_stream *events, const job_state *state) {
    json_writer json = begin_event(events, "progress");
    json_begin_object(&json, NULL);
    json_string(&json, "id", events->id);
    json_string(&json, "status", job_status_name(state->status));
    json_number(&json, "progress", state->progress);
    json_number(&json, "time", state->time);
    json_integer(&json, "steps", state->steps);
    json_number(&json, "eta_seconds", state->eta_seconds);
    json_end_object(&json);
    finish_event(events);
}

static bool add_frames(event_stream *events, const text_buffer *document) {
    cJSON *job = json_read(document->data, document->length, NULL, NULL);
    const cJSON *frames = json_member(job, "frames"), *frame;
    long index = 0;
    cJSON_ArrayForEach (frame, frames) {
        if (index++ < events->next_frame)
            continue;
        text_printf(&events->pending, "id: %ld\n", events->next_frame++);
        json_writer json = begin_event(events, "frame");
        json_tree(&json, NULL, frame);
        finish_event(events);
    }
    cJSON_Delete(job);
    return index > 0;
}

/* `document` is NULL for a job that was deleted. */
static void add_end(event_stream *events, const char *document) {
    text_add(&events->pending, "id: " END_ID "\n");
    json_writer json = begin_event(events, "end");
    if (document) {
        json_raw(&json, NULL, document);
    } else {
        json_begin_object(&json, NULL);
        json_string(&json, "id", events->id);
        json_string(&json, "status", job_status_name(JOB_CANCELLED));
        json_bool(&json, "deleted", true);
        json_end_object(&json);
    }
    finish_event(events);
    events->finished = true;
}

static bool add_news(event_stream *events) {
    text_buffer document = {0};
    job_state state;
    failure why;
    bool told = service_job(events->shared->jobs, events->id, &state, &document, &why);
    if (told && !document.failed) {
        events->begun = true;
        events->version = state.version;
        add_progress(events, &state);
        told = state.frame_count <= events->next_frame || add_frames(events, &document);
        if (job_has_ended(state.status))
            add_end(events, document.data);
    } else if ((told = !told && why.kind == FAILURE_NOT_FOUND)) {
        add_end(events, NULL);
    }
    text_free(&document);
    return told;
}

static bool has_news(void *context, double seconds) {
    const event_stream *events = context;
    job_state state;
    return !service_wait(events->shared->jobs, events->id, events->version, seconds, &state,
                         NULL) ||
           state.version != events->version || job_has_ended(state.status);
}

static bool refill(event_stream *events) {
    text_truncate(&events->pending, 0);
    events->pending_sent = 0;
    double heartbeat = events->shared->heartbeat_seconds;
    if (!events->begun ||
        http_wait(events->request, heartbeat > 0 ? heartbeat : INFINITY, has_news, events)) {
        if (!add_news(events))
            return false;
    } else {
        text_add(&events->pending, ": heartbeat\n\n");
    }
    events->finished |= http_abandoned(events->request);
    return !events->pending.failed;
}

static ssize_t events_read(void *context, char *buffer, size_t size) {
    event_stream *events = context;
    if (events->pending_sent == events->pending.length) {
        if (events->finished)
            return 0;
        if (!refill(events))
            return -1;
    }
    size_t left = events->pending.length - events->pending_sent;
    size_t count = left < size ? left : size;
    memcpy(buffer, events->pending.data + events->pending_sent, count);
    events->pending_sent += count;
    return (ssize_t)count;
}

static void events_close(void *context) {
    event_stream *events = context;
    text_free(&events->pending);
    free(events);
}

static long first_frame(const char *last_event_id) {
    if (!last_event_id)
        return 0;
    char *end;
    long last = strtol(last_event_id, &end, 10);
    return end != last_event_id && !*end && last >= 0 && last < INT32_MAX ? last + 1 : 0;
}

void route_events(http_request *request, const route_context *shared) {
    const char *id = http_argument(request), *last = http_header(request, "Last-Event-ID");
    job_state state;
    failure why;
    if (!service_job(shared->jobs, id, &state, NULL, &why)) {
        route_fail(request, &why);
        return;
    }
    /* An EventSource reconnects whenever a stream ends, until it gets a 204. */
    if (last && strcmp(last, END_ID) == 0) {
        http_reply_empty(request, 204);
        return;
    }
    event_stream *events = malloc(sizeof *events);
    if (!events) {
        http_reply_no_memory(request);
        return;
    }
    *events = (event_stream){
        .request = request, .shared = shared, .id = id, .next_frame = first_frame(last)};
    http_add_header(request, "X-Accel-Buffering", "no"); /* for nginx */
    http_reply_stream(request, &(http_stream){.media_type = "text/event-stream",
                                              .size = -1,
                                              .read = events_read,
                                              .close = events_close,
                                              .context = events});
}
