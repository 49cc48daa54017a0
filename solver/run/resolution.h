/* What the grid cannot see of a problem, found before the run. It depends on the problem alone, so
 * every member of a team and every restart finds the same. */
#ifndef CWENO_RESOLUTION_H
#define CWENO_RESOLUTION_H

#include "grid/partition.h"

enum { WARNING_SIZE = 320, MOST_RESOLUTION_WARNINGS = 8 };

typedef struct {
    char warnings[MOST_RESOLUTION_WARNINGS][WARNING_SIZE];
    int count;
} resolution_warnings;

bool check_resolution(resolution_warnings *found, const partition *part, cweno_error *error);

#endif
