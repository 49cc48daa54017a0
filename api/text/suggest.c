#include "api/text/suggest.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_COMPARED = 64 };

static const char *skip_separators(const char *at) { return at + strspn(at, " -_"); }

static int lower(char character) { return tolower((unsigned char)character); }

bool name_matches(const char *typed, const char *name) {
    for (;; typed++, name++) {
        typed = skip_separators(typed);
        name = skip_separators(name);
        if (lower(*typed) != lower(*name))
            return false;
        if (!*typed)
            return true;
    }
}

int name_find(const char *typed, const char *const *names) {
    for (int i = 0; names[i]; i++)
        if (strcmp(typed, names[i]) == 0)
            return i;
    int found = -1, matches = 0;
    for (int i = 0; names[i]; i++) {
        if (name_matches(typed, names[i])) {
            found = i;
            matches++;
        }
    }
    return matches == 1 ? found : -1;
}

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

/* Insertions, deletions, changes and swaps of neighbours, ignoring case. */
static size_t edit_distance(const char *a, const char *b) {
    size_t rows = strnlen(a, LONGEST_COMPARED), columns = strnlen(b, LONGEST_COMPARED);
    unsigned char cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0)
                best = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + (size_t)(lower(a[i - 1]) != lower(b[j - 1])));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = smaller(best, cost[i - 2][j - 2] + 1U);
            cost[i][j] = (unsigned char)best;
        }
    }
    return cost[rows][columns];
}

static const char *nearest(const char *typed, const char *const *names) {
    size_t length = strlen(typed), best = length < 2 ? 1 : length < 6 ? 2 : 3;
    const char *found = NULL;
    for (int i = 0; names[i]; i++) {
        size_t distance = edit_distance(typed, names[i]);
        if (distance < best) {
            best = distance;
            found = names[i];
        }
    }
    for (int i = 0; !found && length >= 3 && names[i]; i++)
        if (strlen(names[i]) >= 3 && (strcasestr(typed, names[i]) || strcasestr(names[i], typed)))
            found = names[i];
    return found;
}

void name_list(text_buffer *out, const char *const *names, const char *conjunction) {
    for (int i = 0; names[i]; i++) {
        if (i > 0 && names[i + 1])
            text_add(out, ", ");
        else if (i > 0)
            text_printf(out, " %s ", conjunction);
        text_printf(out, "\"%s\"", names[i]);
    }
}

void name_suggest(text_buffer *out, const char *typed, const char *const *names) {
    const char *near = nearest(typed, names);
    if (near)
        text_printf(out, " Did you mean \"%s\"?", near);
    if (!names[0] || (near && !names[1]))
        return;
    text_add(out, " Use ");
    name_list(out, names, "or");
    text_add_char(out, '.');
}
