/* Makes text from outside safe to show. */
#ifndef CWENO_SUPPORT_PRINTABLE_H
#define CWENO_SUPPORT_PRINTABLE_H

#include <stddef.h>

/* Copies `text` with control characters and invalid UTF-8 written as \xNN. What does not fit is
 * cut between characters and marked "...". `size` is at least 8. Returns the length. */
size_t text_printable(const char *text, char *out, size_t size);

#endif
