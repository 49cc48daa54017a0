"""One timed run, ours or a peer's, and the time to an error that several give."""
import dataclasses
import json
import math
import pathlib
from typing import Optional, Sequence

METHODS = {"staggered": "staggered", "semi_discrete": "semi-discrete"}


@dataclasses.dataclass(frozen=True)
class Run:
    solver: str  # one of METHODS, or a peer's name
    problem: str
    cells: int  # in each direction
    error: Optional[float]
    seconds: float
    updates: float = 0  # cells times steps

    @property
    def name(self) -> str:
        return f"cweno, {METHODS[self.solver]}" if self.solver in METHODS else self.solver

    @property
    def rate(self) -> float:
        return self.updates / self.seconds


def read_peers(path: pathlib.Path) -> list[Run]:
    try:
        peers = [Run(str(point["solver"]), str(point["problem"]), int(point["cells"]),
                     None if point.get("error") is None else float(point["error"]),
                     float(point["seconds"])) for point in json.loads(path.read_text())]
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is not a list of points as in --help: {error!r}") from None
    if any(run.seconds <= 0 or (run.error is not None and run.error <= 0) for run in peers):
        raise ValueError(f"{path} has a time or an error that is not positive")
    return peers


def by_solver(runs: Sequence[Run], problem: str) -> dict[str, list[Run]]:
    """Each solver's runs of one problem, from coarse to fine."""
    series: dict[str, list[Run]] = {}
    for run in runs:
        if run.problem == problem:
            series.setdefault(run.solver, []).append(run)
    return {solver: sorted(each, key=lambda run: run.cells) for solver, each in series.items()}


def time_to_error(series: Sequence[Run], error: float) -> Optional[float]:
    """Interpolates, in logarithms, between the two grids whose errors lie on either side."""
    for coarse, fine in zip(series, series[1:]):
        if coarse.error and fine.error and coarse.error > error >= fine.error:
            share = math.log(coarse.error / error) / math.log(coarse.error / fine.error)
            return coarse.seconds * math.pow(fine.seconds / coarse.seconds, share)
    return None
