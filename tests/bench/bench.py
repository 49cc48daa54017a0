"""Measures cweno's speed, a row at a time, and prints the tables of docs/performance.md."""
import argparse
import functools
import os
import pathlib
import re
import shlex
import subprocess
import sys
from typing import Callable

import daemon_rows
import kernel_rows
import peer_rows
import scaling_rows
from fine import Field, read_fine
from measure import Bench
from plot import draw
from problems import PROBLEMS
from report import show_run
from runs import read_peers

Row = Callable[[Bench], None]

DEFAULT_ROWS: dict[str, Row] = {
    **{name: functools.partial(peer_rows.compare, name=name) for name in PROBLEMS},
    "custom": scaling_rows.custom,
    "threads": scaling_rows.threads,
    "mpi": scaling_rows.ranks,
}
OTHER_ROWS: dict[str, Row] = {
    "staggered": kernel_rows.staggered,
    "large": kernel_rows.large,
    "isa": kernel_rows.instruction_sets,
    "peak": kernel_rows.peak,
    "memory": daemon_rows.memory,
    "latency": daemon_rows.latency,
    "polling": daemon_rows.polling,
}
ROWS = {**DEFAULT_ROWS, **OTHER_ROWS}


def describe(name: str) -> str:
    return peer_rows.describe(name) if name in PROBLEMS else str(ROWS[name].__doc__)


def make_parser() -> argparse.ArgumentParser:
    epilog = "\n\n".join(
        title + "".join(f"\n  {name:<12} {describe(name)}" for name in rows)
        for title, rows in [("rows run by default:", DEFAULT_ROWS), ("other rows:", OTHER_ROWS)])
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__, epilog=epilog,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW")
    parser.add_argument("--one", nargs=3, metavar=("PRESET", "CELLS", "METHOD"),
                        help="instead of rows, the error and time of a single run")
    parser.add_argument("--repeat", type=int, default=3, metavar="N",
                        help="take the best of N runs (3), or fewer if they are long")
    parser.add_argument("--fine", action="append", default=[], metavar="PROBLEM=FILE",
                        help="a fine solution in place of our own: cell averages of density, "
                             "rows from the bottom, as .npy or as .u16.gz, which is gzipped "
                             "little-endian uint16 of 10000 times the density")
    parser.add_argument("--peers", type=pathlib.Path, metavar="JSON",
                        help="other solvers' runs on this machine: a list of objects with solver, "
                             "problem, cells (in each direction), error (or null) and seconds")
    parser.add_argument("--plot", type=pathlib.Path, metavar="PNG", help="draw error against time")
    parser.add_argument("--page", type=pathlib.Path, metavar="MD",
                        help="write the measured lines into this page's tables")
    parser.add_argument("--wrap", type=shlex.split, default=[], metavar="COMMAND",
                        help="run the solver under this, such as 'perf record' or 'taskset -c 2,3'")
    return parser


def read_arguments() -> argparse.Namespace:
    parser = make_parser()
    arguments = parser.parse_args()
    if arguments.one and (arguments.rows or arguments.plot or arguments.page):
        parser.error("--one takes no rows, --plot or --page")
    if arguments.one and not arguments.one[1].isdecimal():
        parser.error("CELLS must be a whole number")
    arguments.rows = list(dict.fromkeys(arguments.rows or DEFAULT_ROWS))
    for name in arguments.rows:
        if name not in ROWS:
            parser.error(f"there is no row '{name}'; choose from {', '.join(ROWS)}")
    if arguments.plot and not any(PROBLEMS[name].errors for name in PROBLEMS.keys()
                                  & arguments.rows):
        parser.error("--plot needs a row that measures the time to an error")
    if arguments.repeat < 1:
        parser.error("--repeat must be 1 or more")
    return arguments


def fine_solutions(options: list[str]) -> dict[str, Field]:
    solutions = {}
    for option in options:
        name, _, path = option.partition("=")
        if name not in PROBLEMS or not path:
            raise ValueError(f"--fine takes PROBLEM=FILE, for one of {', '.join(PROBLEMS)}")
        solutions[name] = read_fine(pathlib.Path(path), PROBLEMS[name].dimensions)
    return solutions


def processor() -> str:
    found = re.search(r"model name\s*: (.*)", pathlib.Path("/proc/cpuinfo").read_text())
    return f"{found[1] if found else os.uname().machine}, {len(os.sched_getaffinity(0))} cores"


def run_rows(bench: Bench, arguments: argparse.Namespace) -> None:
    print(f"{processor()}; best of up to {arguments.repeat}")
    for name in arguments.rows:
        print(f"\n{name}: {describe(name)}", flush=True)
        ROWS[name](bench)
    for table in bench.tables.lines:
        print(f"\n{bench.tables.text(table)}", end="")
    if arguments.plot:
        draw(bench.curves, bench.peers, arguments.plot)
    if arguments.page:
        bench.tables.rewrite(arguments.page)


def main() -> None:
    arguments = read_arguments()
    build = pathlib.Path(os.environ.get("CWENO_BUILD", "build")).resolve()
    try:
        peers = read_peers(arguments.peers) if arguments.peers else []
        bench = Bench(build, arguments.repeat, arguments.wrap, peers,
                      fine_solutions(arguments.fine))
        if arguments.one:
            name, cells, method = arguments.one
            show_run(bench.with_error(name, int(cells), method))
        else:
            run_rows(bench, arguments)
    except (EOFError, OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"bench: {error}")


if __name__ == "__main__":
    main()
