/* cweno-mpi: the `run` and `node` commands of cweno, with the MPI ranks as their team. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/commands/commands.h"
#include "server/runner/mpi_team.h"

static const char usage[] =
    "Usage: mpirun -n N cweno-mpi run SPEC.json [-o OUT] [OPTION]...\n"
    "Solves one 2D problem on N ranks, each holding a strip of the grid's rows.\n\n"
    "Commands:\n"
    "  run        as `cweno run`; `cweno-mpi run --help` shows the options\n"
    "  node       what the Slurm executor starts for a spec with resources.ranks\n\n"
    "Options:\n"
    "  --help     show this\n"
    "  --version  show the version\n";

static int dispatch(int argc, char **argv, const job_team *team) {
    const char *word = argc > 1 ? argv[1] : "";
    if (strcmp(word, "run") == 0)
        return command_run(argc - 1, argv + 1, team);
    if (strcmp(word, "node") == 0)
        return command_node(argc - 1, argv + 1, team);

    bool version = strcmp(word, "--version") == 0;
    bool help = strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
    if (team->solver.rank == 0 && version)
        printf("cweno-mpi %s\n", cweno_version());
    else if (team->solver.rank == 0)
        (void)fputs(usage, help ? stdout : stderr);
    return version || help ? EXIT_SUCCESS : EXIT_USAGE;
}

int main(int argc, char **argv) {
    int thread_level;
    if (MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &thread_level) != MPI_SUCCESS) {
        (void)fputs("cweno-mpi: MPI could not start\n", stderr);
        return EXIT_FAILURE;
    }
    job_team team = mpi_team();
    int status = dispatch(argc, argv, &team);

    /* The launcher kills the rest once one rank leaves with a failure: rank 0 speaks first. */
    if (fflush(stdout) != 0 && status == EXIT_SUCCESS)
        status = EXIT_FAILURE;
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
    return status;
}
