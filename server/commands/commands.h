/* The program's commands. argv[0] is the command's name; the result is the exit status. Each
 * answers --help itself. */
#ifndef CWENO_COMMANDS_H
#define CWENO_COMMANDS_H

#include "server/job/team.h" /* command_run() and command_node() */

enum { EXIT_USAGE = 2 };

int command_serve(int argc, char **argv);
int command_health(int argc, char **argv);

#endif
