#include "expr/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "expr/lexer.h"

static expr_binding *find_bucket(const expr_names *names, const char *name, size_t length) {
    uint32_t hash = 2166136261U; /* FNV-1a */
    for (size_t k = 0; k < length; k++)
        hash = (hash ^ (unsigned char)name[k]) * 16777619U;
    for (;; hash++) {
        expr_binding *bucket = &names->buckets[hash & (names->bucket_count - 1)];
        if (!bucket->name || expr_spells(name, length, bucket->name))
            return bucket;
    }
}

static bool make_room(expr_names *names) {
    if (2 * names->count < names->bucket_count)
        return true;
    expr_names larger = {.bucket_count = names->count ? 2 * names->bucket_count : 32,
                         .count = names->count};
    larger.buckets = calloc(larger.bucket_count, sizeof *larger.buckets);
    if (!larger.buckets)
        return false;
    for (size_t k = 0; k < names->bucket_count; k++) {
        const char *name = names->buckets[k].name;
        if (name)
            *find_bucket(&larger, name, strlen(name)) = names->buckets[k];
    }
    free(names->buckets);
    *names = larger;
    return true;
}

bool expr_names_add(expr_names *names, const char *name, expr_node node) {
    char *copy = make_room(names) ? strdup(name) : NULL;
    if (!copy)
        return false;
    *find_bucket(names, name, strlen(name)) = (expr_binding){copy, node};
    names->count++;
    return true;
}

expr_binding *expr_names_find(const expr_names *names, const char *name, size_t length) {
    expr_binding *bucket = names->count ? find_bucket(names, name, length) : NULL;
    return bucket && bucket->name ? bucket : NULL;
}

void expr_names_clear(expr_names *names) {
    for (size_t k = 0; k < names->bucket_count; k++)
        free(names->buckets[k].name);
    free(names->buckets);
    *names = (expr_names){0};
}

static int smaller(int a, int b) { return a < b ? a : b; }
static int lower_case(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }
static bool same_letter(char a, char b) { return lower_case(a) == lower_case(b); }

/* Insertions, deletions, replacements and swaps of neighbours; case is free. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length) {
    int rows[3][CWENO_MAX_NAME + 1] = {{0}};
    for (int i = 0; i <= a_length; i++) {
        int *row = rows[i % 3];
        const int *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            row[j] = smaller(smaller(above[j], row[j - 1]) + 1,
                             above[j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                row[j] = smaller(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void expr_suggest(expr_suggestion *suggestion, const char *candidate) {
    size_t length = strlen(candidate);
    if (suggestion->length > CWENO_MAX_NAME || length > CWENO_MAX_NAME)
        return;
    int distance = edit_distance(suggestion->word, (int)suggestion->length, candidate, (int)length);
    int longer = (int)(length > suggestion->length ? length : suggestion->length);
    if (distance > (longer < 3 ? 0 : longer < 6 ? 1 : 2))
        return;
    if (!suggestion->best || distance < suggestion->distance) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

static const char *name_after(const expr_names *names, const char *previous) {
    const char *next = NULL;
    for (size_t k = 0; k < names->bucket_count; k++) {
        const char *name = names->buckets[k].name;
        if (name && strcmp(name, previous) > 0 && (!next || strcmp(name, next) < 0))
            next = name;
    }
    return next;
}

void expr_names_list(const expr_names *names, char *text, size_t size) {
    size_t used = 0;
    text[0] = '\0';
    for (const char *name = name_after(names, ""); name; name = name_after(names, name)) {
        bool fits = used + strlen(name) + sizeof ", , ..." <= size;
        used += (size_t)snprintf(text + used, size - used, "%s%s", used ? ", " : "",
                                 fits ? name : "...");
        if (!fits)
            return;
    }
}
