/* Compares the grids of a study, and remembers the recent answers. */
#include "server/service/internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { REMEMBERED = 256 };

/* A job belongs to one study, so the two ids also settle the field and the kind of values. */
typedef struct {
    char coarse_job[JOB_ID_SIZE], fine_job[JOB_ID_SIZE];
    study_norms difference;
} comparison;

struct comparison_cache {
    pthread_mutex_t lock; /* guards the rest; never held while frames are read */
    comparison recent[REMEMBERED];
    int oldest;
};

comparison_cache *comparison_cache_create(void) {
    comparison_cache *cache = calloc(1, sizeof *cache);
    if (!cache || pthread_mutex_init(&cache->lock, NULL) != 0) {
        free(cache);
        return NULL;
    }
    return cache;
}

void comparison_cache_destroy(comparison_cache *cache) {
    if (cache)
        pthread_mutex_destroy(&cache->lock);
    free(cache);
}

static bool recall(comparison_cache *cache, comparison *wanted) {
    bool found = false;
    pthread_mutex_lock(&cache->lock);
    for (int k = 0; k < REMEMBERED && !found; k++) {
        const comparison *known = &cache->recent[k];
        found = strcmp(known->fine_job, wanted->fine_job) == 0 &&
                strcmp(known->coarse_job, wanted->coarse_job) == 0;
        if (found)
            wanted->difference = known->difference;
    }
    pthread_mutex_unlock(&cache->lock);
    return found;
}

static void remember(comparison_cache *cache, const comparison *made) {
    pthread_mutex_lock(&cache->lock);
    cache->recent[cache->oldest] = *made;
    cache->oldest = (cache->oldest + 1) % REMEMBERED;
    pthread_mutex_unlock(&cache->lock);
}

static bool is_intact(const service_result *result, encode_error *error) {
    const encode_source *source = service_result_source(result);
    return source->intact(source->context, error);
}

static bool compare_frames(service *jobs, comparison *pair, const char *field, const char *values,
                           encode_error *error) {
    failure why;
    service_result *coarse = service_result_open(jobs, pair->coarse_job, &why);
    service_result *fine = coarse ? service_result_open(jobs, pair->fine_job, &why) : NULL;
    bool done = fine ? study_compare(service_result_source(coarse), service_result_source(fine),
                                     field, values, &pair->difference, error)
                     : encode_fail(error, ENCODE_FAILED, "%s", why.message);
    done = done && is_intact(coarse, error) && is_intact(fine, error);
    if (fine)
        service_result_close(fine);
    if (coarse)
        service_result_close(coarse);
    return done;
}

bool service_study_compare(service *jobs, const char *coarse_job, const char *fine_job,
                           const char *field, const char *values, study_norms *difference,
                           encode_error *error) {
    comparison pair = {0};
    snprintf(pair.coarse_job, sizeof pair.coarse_job, "%s", coarse_job);
    snprintf(pair.fine_job, sizeof pair.fine_job, "%s", fine_job);
    if (!recall(jobs->comparisons, &pair)) {
        if (!compare_frames(jobs, &pair, field, values, error))
            return false;
        remember(jobs->comparisons, &pair);
    }
    *difference = pair.difference;
    return true;
}
