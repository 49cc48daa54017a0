/* The program's commands. argv[0] is the command's name; the result is the exit status. Each
 * answers --help itself. */
#ifndef CWENO_COMMANDS_H
#define CWENO_COMMANDS_H

enum { EXIT_USAGE = 2 };

int command_serve(int argc, char **argv);
int command_health(int argc, char **argv);
int command_run(int argc, char **argv);
/* Runs one of a daemon's jobs on a Slurm node. */
int command_node(int argc, char **argv);

#endif
