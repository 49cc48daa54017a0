#include "server/commands/spec_input.h"

#include "server/support/files.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static bool read_preset(const char *name, text_buffer *text, text_buffer *complaint) {
    text_buffer answer = {0};
    bool known = spec_write_preset(&answer, name);
    if (known) {
        json_writer json = {.out = text};
        json_begin_object(&json, NULL);
        json_string(&json, "preset", name);
        json_end_object(&json);
    } else {
        text_printf(complaint, "There is no file %s, and %s", name, text_string(&answer));
    }
    text_free(&answer);
    return known;
}

bool spec_input_read(const char *argument, text_buffer *text, text_buffer *complaint) {
    int error = strcmp(argument, "-") == 0 ? file_read_stream(STDIN_FILENO, text)
                                           : file_read_text(argument, text);
    if ((error == ENOENT || error == EISDIR) && !strpbrk(argument, "./")) {
        if (!read_preset(argument, text, complaint))
            return false;
        error = text->failed ? ENOMEM : 0;
    }
    if (error)
        text_printf(complaint, "Cannot read %s: %s.", argument, strerror(error));
    return !error;
}

/* Only the leader need see the file, as with the spec itself. */
static int read_beside_spec(void *context, const char *path, text_buffer *bytes) {
    const spec_place *place = context;
    const file_path full = path[0] == '/' || !strchr(place->argument, '/')
                               ? path_format("%s", path)
                               : path_join(path_parent(place->argument).text, path);
    int error = team_leads(place->team) ? file_read_text(full.text, bytes) : 0;
    error = team_max(place->team, error);
    return error || team_broadcast_text(place->team, bytes) ? error : ENOMEM;
}

spec_options spec_input_options(spec_place *place) {
    return (spec_options){.context = place, .read_file = read_beside_spec};
}

void spec_input_describe_faults(const char *argument, const fault_list *faults,
                                text_buffer *complaint) {
    text_printf(complaint, "%s cannot be run:\n",
                strcmp(argument, "-") == 0 ? "The spec" : argument);
    fault_list_describe(complaint, faults);
}
