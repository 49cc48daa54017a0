"""Measures errors through HTTP. As a program, it rewrites the tables of docs/accuracy.md."""

import csv
import re
import tempfile
from collections import namedtuple
from pathlib import Path

import numpy

import exact_solutions as exact
from harness import ROOT, Daemon

PaperRow = namedtuple("PaperRow", "table cells l1 linf")
# The targets are the errors of independent NumPy models of the two methods, at 400 cells.
Tube = namedtuple("Tube", "title spec field solution target semi_discrete_target")

SOD = exact.tube_density((1, 0, 1), (0.125, 0, 0.1), 0.16)
IN_PASCALS = {"initial": {"p": "x < 0.5 ? 1e5 : 1e4"}, "time": {"end": "0.16/sqrt(1e5)"}}
TUBES = [
    Tube("`sod`", {"preset": "sod"}, "rho", SOD, 1.58e-3, 1.10e-3),
    Tube("`sod`, pressures × 10⁵", {"preset": "sod", **IN_PASCALS}, "rho", SOD,
         1.58e-3, 1.10e-3),
    Tube("`lax`", {"preset": "lax"}, "rho",
         exact.tube_density((0.445, 0.698876, 3.52773), (0.5, 0, 0.571), 0.16), 6.30e-3, 3.77e-3),
    Tube("`near-vacuum`", {"preset": "near-vacuum"}, "rho",
         exact.tube_density((1, -2, 0.4), (1, 2, 0.4), 0.15), 3.83e-3, 3.77e-3),
    Tube("`strong-shock`", {"preset": "strong-shock"}, "rho",
         exact.tube_density((1, 0, 1000), (1, 0, 0.01), 0.012), 4.36e-2, 2.83e-2),
    Tube("`dam-break-dry`", {"preset": "dam-break-dry"}, "h", exact.dry_dam_depth(0.05), 8.3e-4,
         None),
]
VORTEX_TARGETS = {100: 1.61e-4, 200: 2.34e-5, 400: 3.00e-6}


def paper_rows():
    lines = (Path(__file__).parent / "data" / "paper_tables.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [PaperRow(int(row["table"]), int(row["cells"]), float(row["l1"]), float(row["linf"]))
            for row in rows]


def measure_row(daemon, row):
    """The job, and the L1 and maximum errors of its centre values."""
    job = daemon.run({"preset": f"table{row.table}", "grid": {"cells": row.cells}})
    error = abs(daemon.result(job, values="points")["u"]
                - exact.table_solution(row.table, row.cells))
    return job, error.mean() * (1 if row.table >= 5 else 2), error.max()


def variation(values):
    return abs(numpy.diff(values)).sum()


def measure_tube(daemon, tube, **more):
    """The job, its mean error, and its total variation as a share of the exact one."""
    job = daemon.run({**tube.spec, **more})
    values, averages = daemon.result(job)[tube.field], exact.tube_averages(tube.solution, 400)
    return job, abs(values - averages).mean(), variation(values) / variation(averages)


def measure_vortex(daemon, cells, **more):
    settings = more or {"time": {"cfl": 0.33}}
    job = daemon.run({"preset": "vortex", "grid": {"cells": cells}, **settings})
    return job, abs(daemon.result(job)["rho"] - exact.vortex_averages(cells, 2)).mean()


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def order(coarse, fine):
    return f"{numpy.log2(coarse / fine):.2f}" if coarse else ""


def paper_table(daemon, table):
    rows, previous = [], None
    for row in paper_rows():
        if row.table == table:
            _, l1, linf = measure_row(daemon, row)
            rows.append([row.cells, f"{l1:.3e}", f"{row.l1:.3e}", f"{l1 / row.l1:.3f}",
                         order(previous, l1), f"{linf:.3e}", f"{row.linf:.3e}"])
            previous = l1
    return markdown(["Cells", "L1", "Paper's L1", "Ratio", "Order", "L∞", "Paper's L∞"], rows)


def tube_table(daemon):
    rows = []
    for tube in TUBES:
        job, error, share = measure_tube(daemon, tube)
        rows.append([tube.title, f"{error:.2e}", f"{tube.target:.2e}", f"{share - 1:+.1%}",
                     job["summary"]["limited_cells"]])
    return markdown(["Preset", "Error", "Model's error", "Total variation", "Limited cells"], rows)


def vortex_table(daemon):
    rows, previous = [], None
    for cells, target in VORTEX_TARGETS.items():
        _, error = measure_vortex(daemon, cells)
        rows.append([f"{cells}²", f"{error:.2e}", f"{target:.2e}", order(previous, error)])
        previous = error
    return markdown(["Cells", "Error", "Model's error", "Order"], rows)


def semi_discrete_table(daemon):
    rows = []
    for tube in TUBES:
        _, error, share = measure_tube(daemon, tube, scheme="semi_discrete")
        model = f"{tube.semi_discrete_target:.2e}" if tube.semi_discrete_target else ""
        rows.append([tube.title, f"{error:.2e}", model, f"{share - 1:+.1%}"])
    for cells, target in (80, "1.19e-05"), (112, "1.97e-06"), (160, ""):
        _, error = measure_vortex(daemon, cells, scheme="semi_discrete")
        rows.append([f"`vortex`, {cells}²", f"{error:.2e}", target, ""])
    return markdown(["Preset", "Error", "Model's error", "Total variation"], rows)


def main():
    with tempfile.TemporaryDirectory() as folder, Daemon(folder) as daemon:
        tables = {f"table{table}": paper_table(daemon, table) for table in range(1, 7)}
        tables.update(tubes=tube_table(daemon), vortex=vortex_table(daemon),
                      semi_discrete=semi_discrete_table(daemon))
    page = ROOT / "docs" / "accuracy.md"
    page.write_text(re.sub(r"<!-- (\w+) -->\n+(?:\|.*\n)*\n*",
                           lambda found: f"<!-- {found[1]} -->\n\n{tables[found[1]]}\n",
                           page.read_text()).rstrip() + "\n")


if __name__ == "__main__":
    main()
