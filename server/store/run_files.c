#include "server/store/run_files.h"

#include "server/support/files.h"

#include <errno.h>

bool report_load(const char *folder, const char *name, run_report *report) {
    file_path path = path_join(folder, name);
    text_buffer text = {0};
    bool read = file_read_text(path.text, &text) == 0 &&
                report_read(text_string(&text), text.length, report);
    text_free(&text);
    if (!read)
        *report = (run_report){0};
    return read;
}

int report_store(const char *folder, const char *name, const run_report *report, bool durable) {
    file_path path = path_join(folder, name);
    text_buffer text = {0};
    report_write(report, &text);
    int error = text.failed ? ENOMEM : file_replace(path.text, text.data, text.length, durable);
    text_free(&text);
    return error;
}
