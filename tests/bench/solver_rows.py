"""The rows that time the stepping loop. "Every cell" means that no equal rows are skipped.

Peers are recognised by name: the targets are set against "Athena++ PLM" and "Clawpack split".
"""
import json
import os
import shutil
from typing import Callable, Optional, Sequence

from measure import Bench, Run, show, show_run, time_to_error

MODES = {"default": [], "every cell": ["--no-skip"]}


def peak(bench: Bench) -> None:
    """the core's peak arithmetic rate"""
    found = bench.json_from(bench.build / "cweno-bench", "peak")
    show(f"multiply-adds on doubles, {found['isa']}", found["flops"] / 1e9, "GFLOP/s")


def quadrants(bench: Bench) -> None:
    """quadrants at 400 x 400 on one thread"""
    ours = bench.best(*(bench.solver("quadrants", 400, *flags) for flags in MODES.values()))
    for mode, run in zip(MODES, ours):
        show_run(f"cweno, {mode}", run)
    peers = [run for run in bench.peers if (run.problem, run.cells) == ("quadrants", 400)]
    for peer in peers:
        show_run(peer.peer, peer)
    for peer in peers:
        for mode, run in zip(MODES, ours):
            show(f"rate over {peer.peer}'s, {mode}", run.rate / peer.rate, "x",
                 at_least=8 if peer.peer == "Athena++ PLM" else None)
            show(f"{peer.peer}'s time over ours, {mode}", peer.seconds / run.seconds, "x",
                 at_least=4 if peer.peer == "Clawpack split" else None)


def instruction_sets(bench: Bench) -> None:
    """every cell of quadrants at 400 x 400 until t = 0.05, by instruction set"""
    names = ["baseline", "avx2", "avx512"]
    widest = bench.json_from(bench.build / "cweno-bench", "peak")["isa"]
    for name in names[:names.index(widest) + 1]:
        solver = bench.solver("quadrants", 400, "--no-skip", "--end", 0.05, "--isa", name)
        show_run(name, bench.best(solver)[0])


def error_against_time(bench: Bench, problem: str, grids: dict[str, Sequence[int]],
                       targets: dict[float, float], rival: str) -> list[dict[str, float]]:
    """`grids` is by method. `targets` has, for each error, the lead to reach over the rival."""
    contenders = [(method, bench.solver(problem, cells, "--method", method))
                  for method in grids for cells in grids[method]]
    series: dict[str, list[Run]] = {}
    for (method, _), run in zip(contenders, bench.best(*(solver for _, solver in contenders))):
        series.setdefault(method, []).append(run)
    series.update(bench.peer_runs(problem))
    for name, runs in series.items():
        for run in runs:
            show_run(f"{name}, {run.cells} cells", run)

    found = []
    for error, target in targets.items():
        times = {}
        for name, runs in series.items():
            if seconds := time_to_error(runs, error):
                times[name] = seconds
                show(f"time to error {error:g}, {name}", seconds, "s")
            else:
                print(f"  {name} has no two grids on either side of error {error:g}")
        ours = [times[name] for name in times if name in grids]
        rivals = [name for name in times if name not in grids and name.startswith(rival)]
        if ours and rivals:
            best = min(rivals, key=times.__getitem__)
            show(f"{best}'s time over our best", times[best] / min(ours), "x", at_least=target)
        found.append(times)
    return found


def vortex(bench: Bench) -> None:
    """error against time for the smooth vortex, on one thread"""
    grids: dict[str, Sequence[int]] = {"staggered": [200, 280, 400, 600],
                                       "semi_discrete": [80, 88, 120, 128]}
    times = error_against_time(bench, "vortex", grids, {1e-5: 40, 1e-6: 100}, rival="")[0]
    if grids.keys() <= times.keys():
        show("staggered time over semi_discrete, to error 1e-05",
             times["staggered"] / times["semi_discrete"], "x", at_least=10)


def sod(bench: Bench) -> None:
    """error against time for Sod's tube, on one thread"""
    error_against_time(bench, "sod", {"staggered": [3200, 6400, 12800],
                                      "semi_discrete": [3200, 6400, 9000]},
                       {1e-4: 6}, rival="Clawpack")


def custom(bench: Bench) -> None:
    """quadrants at 400 x 400 with Euler written as expressions"""
    kinds = {"built in": [], "with max_speed": ["--custom", "given"],
             "without max_speed": ["--custom", "derived"]}
    for mode, flags in MODES.items():
        runs = bench.best(*(bench.solver("quadrants", 400, *flags, *kind)
                            for kind in kinds.values()))
        for kind, run in zip(kinds, runs):
            show_run(f"{kind}, {mode}", run)
        for kind, run, most in zip(list(kinds)[1:], runs[1:], [2.5, 3.5]):
            show(f"time {kind} over built in, {mode}", run.seconds / runs[0].seconds, "x",
                 at_most=most)


def speed_up(bench: Bench, label: str, names: Sequence[str],
             contenders: Sequence[Callable[[], Run]], target: Optional[float]) -> None:
    runs = bench.best(*contenders)
    for name, run in zip(names, runs):
        show_run(f"{name}, {label}", run)
    show(f"rate of {names[1]} over {names[0]}, {label}", runs[1].rate / runs[0].rate, "x",
         at_least=target)


def threads(bench: Bench) -> None:
    """quadrants at 400 x 400 on two threads"""
    for mode, flags in MODES.items():
        speed_up(bench, mode, ["1 thread", "2 threads"],
                 [bench.solver("quadrants", 400, "--threads", n, *flags) for n in (1, 2)], 1.8)


def large(bench: Bench) -> None:
    """quadrants at 2048 x 2048 until t = 0.004, on one thread"""
    # So early, nearly all of the grid is constant: skipping it would flatter the large grid.
    speed_up(bench, "every cell", ["400 x 400", "2048 x 2048"],
             [bench.solver("quadrants", 400, "--no-skip"),
              bench.solver("quadrants", 2048, "--no-skip", "--end", 0.004)], 0.8)


def mpi_solver(bench: Bench, count: int, spec: dict) -> Callable[[], Run]:
    launcher = ["mpirun", "-n", count] + (["--allow-run-as-root"] if os.geteuid() == 0 else [])

    def run() -> Run:
        job = bench.json_from(*launcher, bench.build / "cweno-mpi", "run", "-", "--threads", 1,
                              text=json.dumps(spec))
        return Run("cweno", spec["preset"], spec["grid"]["cells"],
                   job["summary"]["solver_seconds"], job["steps"])
    return run


def ranks(bench: Bench) -> None:
    """1024 x 1024 cells on two MPI ranks"""
    if not (bench.build / "cweno-mpi").exists() or not shutil.which("mpirun"):
        print("  not measured: MPI is not installed (libopenmpi-dev and openmpi-bin)")
        return
    for preset, end in [("vortex", 0.25), ("quadrants", 0.05)]:
        spec = {"preset": preset, "grid": {"cells": 1024}, "time": {"end": end},
                "output": {"frames": 1}}
        speed_up(bench, f"{preset} to t = {end}", ["1 rank", "2 ranks"],
                 [mpi_solver(bench, count, spec) for count in (1, 2)], 1.7)
