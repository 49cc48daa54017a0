/* What a request chooses: its query options and the reply's format. A bad choice is refused. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/text/suggest.h"
#include "server/http/internal.h"

/* `value` becomes NULL for an option without "=". */
static bool find_option(const http_request *request, const char *name, const char **value) {
    return MHD_lookup_connection_value_n(request->session, MHD_GET_ARGUMENT_KIND, name,
                                         strlen(name), value, NULL) == MHD_YES;
}

const char *http_option(const http_request *request, const char *name) {
    const char *value = NULL;
    if (!find_option(request, name, &value))
        return NULL;
    return value ? value : "";
}

static bool refuse_option(http_request *request, const char *name, const char *expected) {
    http_reply_problem(request, 400, "bad_option", "The option %s is \"%.64s\"; it must be %s.",
                       name, http_option(request, name), expected);
    return false;
}

static bool refuse_option_with(http_request *request, const char *name, text_buffer *expected) {
    refuse_option(request, name, text_string(expected));
    text_free(expected);
    return false;
}

bool http_option_integer(http_request *request, const char *name, int64_t low, int64_t high,
                         int64_t *value) {
    const char *text = http_option(request, name);
    if (!text)
        return true;
    char *end;
    errno = 0;
    int64_t number = strtoll(text, &end, 10);
    if (end != text && !*end && errno == 0 && number >= low && number <= high) {
        *value = number;
        return true;
    }
    text_buffer expected = {0};
    text_printf(&expected, "a whole number from %" PRId64 " to %" PRId64, low, high);
    return refuse_option_with(request, name, &expected);
}

bool http_option_choice(http_request *request, const char *name, const char *const *choices,
                        int *value) {
    const char *text = http_option(request, name);
    if (!text)
        return true;
    int index = name_find(text, choices);
    if (index >= 0) {
        *value = index;
        return true;
    }
    text_buffer expected = {0};
    name_list(&expected, choices, "or");
    return refuse_option_with(request, name, &expected);
}

bool http_option_wait(http_request *request, double *seconds) {
    double limit = request->server->settings->max_wait_seconds;
    const char *text = NULL;
    *seconds = 0;
    if (!find_option(request, "wait", &text))
        return true;
    double asked = INFINITY;
    if (text) {
        char *end;
        asked = strtod(text, &end);
        if (end == text || *end || !isfinite(asked) || asked < 0)
            return refuse_option(request, "wait", "a number of seconds, such as 30 or 0.5");
    }
    *seconds = limit > 0 ? fmin(asked, limit) : asked;
    return true;
}

const encode_format *http_choose_format(http_request *request, bool tables) {
    encode_error error;
    const encode_format *format;
    if (request->ending) {
        format = encode_format_by_ending(request->ending, tables, &error);
        if (!format)
            http_reply_problem(request, 404, "not_found", "%s", error.message);
    } else {
        http_add_header(request, "Vary", "Accept");
        format = encode_format_by_accept(http_header(request, "Accept"), tables, &error);
        if (!format)
            http_reply_problem(request, 406, "not_acceptable", "%s", error.message);
    }
    return format;
}
