"""The rows that set the semi-discrete method beside itself: custom laws, threads and ranks."""
import json
import os
import shutil

from measure import Bench, Contender
from problems import PROBLEMS, Spec, custom_quadrants, preset
from report import grid_size, show_run
from runs import Run

METHOD = "semi_discrete"
SHARED_GRIDS = {"quadrants": 288, "blast-3d": 64}


def custom(bench: Bench) -> None:
    """Euler written as expressions, over the built-in"""
    cells = 200
    kinds = {"with `max_speed`": True, "without `max_speed`": False}
    built_in, *runs = bench.best(
        bench.solver(preset("quadrants", cells, METHOD)),
        *(bench.solver(custom_quadrants(cells, METHOD, given)) for given in kinds.values()))
    show_run(built_in, "built in")
    for kind, run in zip(kinds, runs):
        show_run(run, kind)
        bench.tables.add("scaling", f"Time of `custom` Euler {kind} over the built-in's, "
                         f"`quadrants` at {cells}²", f"{run.seconds / built_in.seconds:.2f}×")


def speed_up(bench: Bench, workers: str, one: Contender, two: Contender) -> None:
    runs = bench.best(one, two)
    for count, run in enumerate(runs, 1):
        show_run(run, f"{run.problem}, {workers}: {count}")
    name, cells = runs[0].problem, runs[0].cells
    bench.tables.add("scaling", f"Speed of two {workers} over one, `{name}` at "
                     f"{grid_size(cells, PROBLEMS[name].dimensions)}",
                     f"{runs[0].seconds / runs[1].seconds:.2f}×")


def threads(bench: Bench) -> None:
    """two threads over one, in 2D and 3D"""
    for name, cells in SHARED_GRIDS.items():
        spec = preset(name, cells, METHOD)
        speed_up(bench, "threads", bench.solver(spec), bench.solver(spec, "--threads", 2))


def on_ranks(bench: Bench, spec: Spec, count: int) -> Contender:
    launcher = ["mpirun", "-n", count] + (["--allow-run-as-root"] if os.geteuid() == 0 else [])

    def run() -> Run:
        job = bench.json_from(*launcher, bench.build / "cweno-mpi", "run", "-", "--threads", 1,
                              text=json.dumps(spec))
        return Run(METHOD, spec["preset"], spec["grid"]["cells"], None,
                   job["summary"]["solver_seconds"])
    return run


def ranks(bench: Bench) -> None:
    """two MPI ranks over one, in 2D and 3D"""
    if not (bench.build / "cweno-mpi").exists() or not shutil.which("mpirun"):
        print("  not measured: MPI is not installed (libopenmpi-dev and openmpi-bin)")
        return
    for name, cells in SHARED_GRIDS.items():
        spec = preset(name, cells, METHOD)
        speed_up(bench, "MPI ranks", on_ranks(bench, spec, 1), on_ranks(bench, spec, 2))
