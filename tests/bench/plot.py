"""Draws error against time, with a panel for each problem."""
import math
import pathlib
from typing import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from problems import PROBLEMS
from report import power_of_ten
from runs import METHODS, Run, by_solver

OUR_COLOURS = {"staggered": "#56b4e9", "semi_discrete": "#0057a0"}
PEER_COLOURS = ["#d55e00", "#e69f00", "#cc79a7", "#009e73", "#555555"]


def draw(ours: Sequence[Run], peers: Sequence[Run], path: pathlib.Path) -> None:
    names = list(dict.fromkeys(run.problem for run in ours))
    runs = [run for run in [*ours, *peers] if run.error and run.problem in names]
    others = dict.fromkeys(run.solver for run in runs if run.solver not in METHODS)
    colours = {**OUR_COLOURS, **{solver: PEER_COLOURS[k % len(PEER_COLOURS)]
                                 for k, solver in enumerate(others)}}
    columns = min(len(names), 2)
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(4.6 * columns, 3.4 * rows), layout="constrained")
    for k, name in enumerate(names):
        axes = figure.add_subplot(rows, columns, k + 1)
        for solver, series in by_solver(runs, name).items():
            axes.loglog([run.seconds for run in series], [run.error for run in series],
                        "o-" if solver in METHODS else "s--", color=colours[solver],
                        markersize=4, label=series[0].name)
        for error in PROBLEMS[name].errors:
            axes.axhline(error, color="0.5", linewidth=0.8, linestyle=":")
        low, high = axes.get_ylim()
        # Shocks converge so slowly that a panel may hold just one power of ten.
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(value)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_minor_formatter(NullFormatter())
        axes.set(title=name, xlabel="Seconds on one thread", ylabel="Mean error of density")
        axes.grid(color="0.92")
        axes.legend(fontsize="small")
    figure.savefig(path, dpi=110)
