"""What the benchmark's rows share: running programs, peers' times, and printing."""
import csv
import dataclasses
import json
import math
import pathlib
import subprocess
from typing import Callable, Optional, Sequence


@dataclasses.dataclass
class Run:
    peer: str
    problem: str
    cells: int
    seconds: float
    steps: int
    error: Optional[float] = None
    mean_density: Optional[float] = None

    @property
    def rate(self) -> float:
        """Cell updates per second."""
        return self.steps * self.cells ** (1 if self.problem == "sod" else 2) / self.seconds


@dataclasses.dataclass
class Bench:
    build: pathlib.Path
    repeat: int
    wrap: Sequence[str]
    peers: Sequence[Run]

    def json_from(self, *command: object, text: Optional[str] = None) -> dict:
        words = [*self.wrap, *map(str, command)]
        done = subprocess.run(words, input=text, stdout=subprocess.PIPE, text=True, check=True)
        return json.loads(done.stdout)

    def solver(self, problem: str, cells: int, *flags: object) -> Callable[[], Run]:
        def run() -> Run:
            found = self.json_from(self.build / "cweno-bench", problem, "--cells", cells, *flags)
            return Run("cweno", problem, cells, found["seconds"], found["steps"],
                       found.get("error"), found["mean_density"])
        return run

    def best(self, *contenders: Callable[[], Run]) -> list[Run]:
        """Each one's quickest run. They take turns, so that noise meets them alike."""
        rounds = [[run() for run in contenders] for _ in range(self.repeat)]
        return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds)]

    def peer_runs(self, problem: str) -> dict[str, list[Run]]:
        runs: dict[str, list[Run]] = {}
        for run in self.peers:
            if run.problem == problem:
                runs.setdefault(run.peer, []).append(run)
        return runs


def read_peers(path: pathlib.Path) -> list[Run]:
    with path.open(newline="", encoding="utf-8") as file:
        try:
            return [Run(row["peer"], row["problem"], int(row["cells"]), float(row["seconds"]),
                        int(row["steps"]), float(row["error"]) if row["error"] else None)
                    for row in csv.DictReader(file)]
        except KeyError as missing:
            raise ValueError(f"{path} has no column {missing}") from None


def time_to_error(runs: Sequence[Run], error: float) -> Optional[float]:
    """Interpolates, in logarithms, between the two grids whose errors lie on either side."""
    ordered = sorted(runs, key=lambda run: run.cells)
    for coarse, fine in zip(ordered, ordered[1:]):
        if coarse.error and fine.error and coarse.error > error >= fine.error:
            share = math.log(coarse.error / error) / math.log(coarse.error / fine.error)
            return coarse.seconds * (fine.seconds / coarse.seconds) ** share
    return None


def show(label: str, value: float, unit: str = "", at_least: Optional[float] = None,
         at_most: Optional[float] = None) -> None:
    verdict = ""
    if at_least is not None:
        verdict = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        verdict = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    figure = f"{value:.0f}" if value >= 1000 else f"{value:.3g}"
    print(f"  {label:<58} {figure:>8} {unit:<6} {verdict}".rstrip(), flush=True)


def show_run(label: str, run: Run) -> None:
    error = f", error {run.error:.2e}" if run.error else ""
    density = f", mean density {run.mean_density:.5f}" if run.mean_density and not error else ""
    print(f"  {label:<44} {run.seconds:8.3f} s, {run.steps:5} steps, "
          f"{run.rate / 1e6:6.1f} million updates/s{error}{density}", flush=True)
