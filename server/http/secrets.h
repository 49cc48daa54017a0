/* Tokens and keys in files. The results are to free(), or NULL on failure. */
#ifndef CWENO_HTTP_SECRETS_H
#define CWENO_HTTP_SECRETS_H

#include "server/support/failure.h"

/* The whole file. `flag` is for the message. */
char *secret_read(const char *path, const char *flag, failure *why);

/* `text` without a byte-order mark and surrounding space, if that can be sent in a header.
 * `source` is for the message, which never quotes the token. */
char *token_from_text(const char *text, const char *source, failure *why);
char *token_from_file(const char *path, failure *why);
/* The token kept at `path`. If there is none, it makes one that only this user can read. */
char *token_load_or_create(const char *path, failure *why);

#endif
