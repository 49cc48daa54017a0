"""Measures cweno's speed, a row at a time, and prints each figure beside its target."""
import argparse
import os
import pathlib
import re
import shlex
import subprocess
import sys

import daemon_rows
import solver_rows
from measure import Bench, read_peers

ROWS = {
    "peak": solver_rows.peak,
    "quadrants": solver_rows.quadrants,
    "isa": solver_rows.instruction_sets,
    "vortex": solver_rows.vortex,
    "sod": solver_rows.sod,
    "custom": solver_rows.custom,
    "threads": solver_rows.threads,
    "large": solver_rows.large,
    "memory": daemon_rows.memory,
    "latency": daemon_rows.latency,
    "polling": daemon_rows.polling,
    "mpi": solver_rows.ranks,
}


def read_arguments() -> argparse.Namespace:
    rows = "\n".join(f"  {name:<10} {row.__doc__}" for name, row in ROWS.items())
    parser = argparse.ArgumentParser(
        prog="scripts/bench", description=__doc__, epilog=f"rows:\n{rows}",
        formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help="all of them by default")
    parser.add_argument("--repeat", type=int, default=3, metavar="N",
                        help="take the best of N runs (3)")
    parser.add_argument("--peers", type=pathlib.Path, metavar="CSV",
                        help="other solvers' times on this machine, with the columns "
                             "peer, problem, cells, seconds, steps, error")
    parser.add_argument("--wrap", type=shlex.split, default=[], metavar="COMMAND",
                        help="run each solver measurement under this, such as 'taskset -c 2,3'")
    arguments = parser.parse_args()
    for name in arguments.rows:
        if name not in ROWS:
            parser.error(f"there is no row '{name}'; choose from {', '.join(ROWS)}")
    if arguments.repeat < 1:
        parser.error("--repeat must be 1 or more")
    return arguments


def processor() -> str:
    found = re.search(r"model name\s*: (.*)", pathlib.Path("/proc/cpuinfo").read_text())
    return f"{found[1] if found else os.uname().machine}, {len(os.sched_getaffinity(0))} cores"


def main() -> None:
    arguments = read_arguments()
    build = pathlib.Path(os.environ.get("CWENO_BUILD", "build")).resolve()
    try:
        peers = read_peers(arguments.peers) if arguments.peers else []
        bench = Bench(build, arguments.repeat, arguments.wrap, peers)
        print(f"{processor()}; best of {arguments.repeat}")
        for name in arguments.rows or ROWS:
            print(f"\n{name}: {ROWS[name].__doc__}", flush=True)
            ROWS[name](bench)
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"bench: {error}")


if __name__ == "__main__":
    main()
