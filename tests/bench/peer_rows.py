"""The rows that set our time on one thread beside other solvers'."""
import functools

from ladder import Ladder
from measure import Bench
from problems import PROBLEMS, preset
from report import figure, grid_size, power_of_ten, seconds, show_run
from runs import METHODS, Run, by_solver, time_to_error


def describe(name: str) -> str:
    problem = PROBLEMS[name]
    if problem.errors:
        return f"time to an error of {' and '.join(map(power_of_ten, problem.errors))}"
    return f"time at {grid_size(problem.cells, problem.dimensions)}"


def against(peers: dict[str, float], ours: float, note: str = "") -> tuple[str, str]:
    """The cells for the quickest peer, and for its time over ours."""
    if not peers:
        return "", ""
    best = min(peers, key=peers.__getitem__)
    ratio = f"{figure(peers[best] / ours)}×{note}"
    return (f"{best}: {seconds(peers[best])}",
            ratio if peers[best] >= ours else f"**{ratio}: the peer wins**")


def climb(bench: Bench, name: str, method: str) -> list[Run]:
    """Only the grids that a time is interpolated between are run more than once."""
    solve = functools.partial(bench.with_error, name, method=method)
    ladder = Ladder(PROBLEMS[name].cells, solve)
    for error in PROBLEMS[name].errors:
        rungs = ladder.bracket(error)
        first = [ladder.runs[rung] for rung in rungs]
        again = [functools.partial(solve, run.cells) for run in first]
        ladder.runs.update(zip(rungs, bench.best(*again, first=first)))
    return list(ladder.runs.values())


def to_errors(bench: Bench, name: str) -> None:
    for method in METHODS:
        bench.curves += climb(bench, name, method)
    series = by_solver([*bench.curves, *bench.peers], name)
    for runs in series.values():
        for run in runs:
            show_run(run)
    for error in PROBLEMS[name].errors:
        times = {}
        for solver, runs in series.items():
            if found := time_to_error(runs, error):
                times[solver] = found
            else:
                print(f"  {solver} has no two grids on either side of {power_of_ten(error)}")
        ours = {method: times.pop(method) for method in METHODS}
        best = min(ours, key=ours.__getitem__)
        bench.tables.add("errors", f"`{name}`, {power_of_ten(error)}", *map(seconds, ours.values()),
                         *against(times, ours[best], f", {METHODS[best]}"))


def on_one_grid(bench: Bench, name: str) -> None:
    problem = PROBLEMS[name]
    ours, = bench.best(bench.solver(preset(name, problem.cells)))
    peers = [run for run in bench.peers if (run.problem, run.cells) == (name, problem.cells)]
    for run in [ours, *peers]:
        show_run(run)
    bench.tables.add("grids", f"`{name}`, {grid_size(problem.cells, problem.dimensions)}",
                     f"{seconds(ours.seconds)}, {METHODS[ours.solver]}",
                     *against({run.solver: run.seconds for run in peers}, ours.seconds))


def compare(bench: Bench, name: str) -> None:
    (to_errors if PROBLEMS[name].errors else on_one_grid)(bench, name)
