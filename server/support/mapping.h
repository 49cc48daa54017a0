/* Files mapped for reading, safely. Reading past the end of a file that another program has cut
 * short raises SIGBUS; in these mappings it gives zeros instead. So ask mapping_is_intact() after
 * reading, and before using what was read. A mapping outlives the removal of its file. */
#ifndef CWENO_SUPPORT_MAPPING_H
#define CWENO_SUPPORT_MAPPING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns 0 or an errno value, which is ENODATA for an empty file. */
int mapping_open(const char *path, const void **data, size_t *size);
/* Accepts NULL. */
void mapping_close(const void *data);
size_t mapping_size(const void *data);
/* Leaves none of a large mapping resident in this process. It can still be read. */
void mapping_release(const void *data);
/* Whether the file has been neither cut nor written to since it was mapped. */
bool mapping_is_intact(const void *data);
/* The CRC-32 of a part of a mapping. A large part is not left resident in this process. */
uint32_t mapping_checksum(const void *part, size_t size);

#endif
