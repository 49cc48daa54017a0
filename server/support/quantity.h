/* Numbers with units, as an operator writes them: "1e8", "512M", "1.5GB", "90s", "7d". */
#ifndef CWENO_SUPPORT_QUANTITY_H
#define CWENO_SUPPORT_QUANTITY_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { QUANTITY_COUNT, QUANTITY_BYTES, QUANTITY_SECONDS } quantity_kind;

/* The value is finite and not negative; a count or a size is whole. */
bool quantity_parse(const char *text, quantity_kind kind, double *value);
/* In the largest unit that divides it. */
void quantity_format(double value, quantity_kind kind, char *text, size_t size);

#endif
