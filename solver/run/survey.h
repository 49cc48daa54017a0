/* What the grid cannot see of a problem, found before the run. It depends on the problem alone, so
 * every member of a team and every restart finds the same. */
#ifndef CWENO_SURVEY_H
#define CWENO_SURVEY_H

#include "grid/partition.h"

enum { WARNING_SIZE = 320, MOST_SURVEY_WARNINGS = 8 };

typedef struct {
    char warnings[MOST_SURVEY_WARNINGS][WARNING_SIZE];
    int count;
} survey;

bool survey_problem(survey *found, const partition *part, cweno_error *error);

#endif
