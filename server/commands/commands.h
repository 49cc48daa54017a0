/* The program's commands. argv[0] is the command's name; the result is the exit status. Each
 * answers --help itself. */
#ifndef CWENO_COMMANDS_H
#define CWENO_COMMANDS_H

#include "server/support/team.h"

enum { EXIT_USAGE = 2 };

int command_serve(int argc, char **argv);
int command_health(int argc, char **argv);
int command_validate(int argc, char **argv);
int command_presets(int argc, char **argv);
int command_schema(int argc, char **argv);

/* `team` is NULL for one process. Only rank 0 prints, and every member returns the same status. */
int command_run(int argc, char **argv, const job_team *team);
int command_node(int argc, char **argv, const job_team *team);

#endif
