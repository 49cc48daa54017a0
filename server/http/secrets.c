#include "server/http/secrets.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/support/files.h"

enum { TOKEN_BYTES = 24, LONGEST_TOKEN = 4096 };

char *secret_read(const char *path, const char *flag, failure *why) {
    text_buffer text = {0};
    int error = file_read_text(path, &text);
    char *secret = NULL;
    if (error)
        failure_errno(why, error, "Cannot read %s %s", flag, path);
    else if (text.length == 0)
        failure_set(why, FAILURE_BAD_REQUEST, "%s %s is empty.", flag, path);
    else if (strlen(text.data) != text.length)
        failure_set(why, FAILURE_BAD_REQUEST, "%s %s is not ASCII text.", flag, path);
    else if (!(secret = text_take(&text)))
        failure_no_memory(why);
    text_free(&text);
    return secret;
}

char *token_from_text(const char *text, const char *source, failure *why) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF", space[] = " \t\r\n";
    if (strncmp(text, byte_order_mark, strlen(byte_order_mark)) == 0)
        text += strlen(byte_order_mark);
    text += strspn(text, space);
    size_t length = 0;
    while (isgraph((unsigned char)text[length]))
        length++;
    if (length == 0 || length > LONGEST_TOKEN || text[length + strspn(text + length, space)]) {
        failure_set(why, FAILURE_BAD_REQUEST,
                    "The token in %s must be one word of 1 to %d printable ASCII characters.",
                    source, LONGEST_TOKEN);
        return NULL;
    }
    char *token = strndup(text, length);
    if (!token)
        failure_no_memory(why);
    return token;
}

char *token_from_file(const char *path, failure *why) {
    char *text = secret_read(path, "the token file", why);
    char *token = text ? token_from_text(text, path, why) : NULL;
    free(text);
    return token;
}

static int write_private(const char *path, const char *text) {
    if (unlink(path) != 0 && errno != ENOENT)
        return errno;
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return errno;
    int error = file_write_all(file, text, strlen(text));
    if (!error && fsync(file) != 0)
        error = errno;
    if (close(file) != 0 && !error)
        error = errno;
    return error;
}

static int create_token(const char *path) {
    unsigned char random[TOKEN_BYTES];
    if (getentropy(random, sizeof random) != 0)
        return errno;
    char line[2 * TOKEN_BYTES + 2];
    for (size_t i = 0; i < TOKEN_BYTES; i++)
        snprintf(line + 2 * i, sizeof line - 2 * i, "%02x\n", random[i]);

    file_path draft = path_format("%s.new", path);
    int error = write_private(draft.text, line);
    if (!error && rename(draft.text, path) != 0)
        error = errno;
    return error ? error : file_sync(path_parent(path).text);
}

char *token_load_or_create(const char *path, failure *why) {
    int error = access(path, F_OK) != 0 && errno == ENOENT ? create_token(path) : 0;
    if (!error)
        return token_from_file(path, why);
    failure_errno(why, error, "Cannot store a token in %s", path);
    return NULL;
}
