/* The daemon's settings. One table gives their flags, their environment twins and --help. */
#ifndef CWENO_COMMANDS_SETTINGS_H
#define CWENO_COMMANDS_SETTINGS_H

#include <stdio.h>

#include "api/spec/spec.h"
#include "server/http/server.h"
#include "server/service/service.h"

/* Strings point into the arguments or the environment. */
typedef struct {
    http_settings http; /* but for its token */
    service_settings service;
    spec_limits limits;
    const char *token, *token_file;
    bool no_auth;
    int max_study_jobs;
    double heartbeat_seconds;
    bool help; /* --help was given, and nothing else has been read */
} settings;

/* A flag wins over its twin, and an empty twin counts as unset. argv[0] is skipped. Call
 * settings_free() whatever the result. */
bool settings_read(settings *values, int argc, char **argv, failure *why);
void settings_free(settings *values);

void settings_describe(FILE *out);

#endif
