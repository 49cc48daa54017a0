/* Coarse states that are computed within the request, without a job. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "server/routes/handlers.h"
#include "server/runner/preview.h"

typedef struct kept_preview {
    struct kept_preview *next;
    char *preset; /* its spec, since a name has many spellings */
    preview made;
} kept_preview;

/* Presets are compiled in, so their previews hold for the life of the process. The lock is held
 * while one is solved: they take one core at most, and none is solved twice. */
static struct {
    pthread_mutex_t lock;
    kept_preview *first;
} kept = {.lock = PTHREAD_MUTEX_INITIALIZER};

static bool is_abandoned(void *request) { return http_abandoned(request); }

/* False once it has replied. */
static bool make(http_request *request, preview *made, const spec *job_spec, bool solved) {
    cweno_options options = {.interrupted = is_abandoned, .context = request};
    encode_error error;
    if (preview_make(made, job_spec, solved, &options, &error))
        return true;
    if (error.status == ENCODE_INTERRUPTED && http_client_has_left(request))
        http_reply_empty(request, 499);
    else if (error.status == ENCODE_INTERRUPTED)
        http_reply_problem(request, 503, "shutting_down", "The daemon is stopping.");
    else if (error.status == ENCODE_BAD_OPTION && !solved)
        http_reply_problem(request, 422, "invalid_spec", "%s", error.message);
    else
        http_reply_problem(request, 500, "internal_error", "%s", error.message);
    return false;
}

static void reply_preview(http_request *request, const preview *made) {
    text_buffer copy = {0};
    text_append(&copy, made->npy.data, made->npy.length);
    http_add_header(request, "X-Cweno-Fields", "%s", made->fields.data);
    if (made->slice.length)
        http_add_header(request, "X-Cweno-Slice", "%s", made->slice.data);
    http_reply_text(request, 200, encode_format_get(ENCODE_NPY)->media_type, &copy);
}

void route_preview(http_request *request, const route_context *shared) {
    spec *job_spec = route_read_spec(request, shared);
    if (!job_spec)
        return;
    preview made = {0};
    failure why;
    if (!service_admits(shared->jobs, job_spec, &why))
        route_fail(request, &why);
    else if (make(request, &made, job_spec, false))
        reply_preview(request, &made);
    preview_free(&made);
    spec_destroy(job_spec);
}

/* With the lock held. NULL once it has replied. */
static const preview *find_or_solve(http_request *request, text_buffer *preset) {
    for (const kept_preview *each = kept.first; each; each = each->next)
        if (strcmp(each->preset, preset->data) == 0)
            return &each->made;
    spec *job_spec = spec_parse(preset->data, preset->length, NULL, NULL);
    kept_preview *added = calloc(1, sizeof *added);
    preview made = {0};
    bool solved = false;
    if (job_spec && added)
        solved = make(request, &made, job_spec, true);
    else
        http_reply_no_memory(request);
    spec_destroy(job_spec);
    if (!solved) {
        preview_free(&made);
        free(added);
        return NULL;
    }
    *added = (kept_preview){kept.first, text_take(preset), made};
    kept.first = added;
    return &added->made;
}

void route_preset_preview(http_request *request, const route_context *shared) {
    (void)shared;
    text_buffer preset = {0};
    if (!spec_write_preset(&preset, http_argument(request))) {
        http_reply_problem(request, 404, "not_found", "%s", text_string(&preset));
    } else if (preset.failed) {
        http_reply_no_memory(request);
    } else {
        pthread_mutex_lock(&kept.lock);
        const preview *made = find_or_solve(request, &preset);
        pthread_mutex_unlock(&kept.lock);
        if (made)
            reply_preview(request, made);
    }
    text_free(&preset);
}
