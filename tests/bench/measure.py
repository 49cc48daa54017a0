"""What the benchmark's rows share: running the solver, and keeping what they find."""
import dataclasses
import json
import operator
import pathlib
import subprocess
import tempfile
from typing import Any, Callable, Optional, Sequence

import numpy

from fine import Field, as_grid, mean_error
from problems import PROBLEMS, Spec, preset
from report import Tables
from runs import Run

# Long runs are steadier than short ones, so repeats stop once one contender has had this long.
ENOUGH_SECONDS = 3

Contender = Callable[[], Run]


@dataclasses.dataclass
class Bench:
    build: pathlib.Path
    repeat: int
    wrap: Sequence[str]
    peers: Sequence[Run]
    fine: dict[str, Field]
    curves: list[Run] = dataclasses.field(default_factory=list)
    tables: Tables = dataclasses.field(default_factory=Tables)

    def json_from(self, *command: object, text: Optional[str] = None) -> Any:
        done = subprocess.run([*self.wrap, *map(str, command)], input=text, text=True,
                              stdout=subprocess.PIPE)
        if done.returncode != 0:
            raise ValueError(f"{command[0]} ended with status {done.returncode}")
        return json.loads(done.stdout)

    def solve(self, spec: Spec, *flags: object) -> Run:
        found = self.json_from(self.build / "cweno-bench", json.dumps(spec), *flags)
        return Run(found["method"], spec["preset"], spec["grid"]["cells"], found.get("error"),
                   found["seconds"], found["steps"] * found["cells"])

    def solver(self, spec: Spec, *flags: object) -> Contender:
        return lambda: self.solve(spec, *flags)

    def density(self, spec: Spec, *flags: object) -> tuple[Run, Field]:
        with tempfile.NamedTemporaryFile() as file:
            return self.solve(spec, *flags, "--save", file.name), numpy.fromfile(file.name)

    def fine_solution(self, name: str) -> Optional[Field]:
        """The one that was given, or else our own, which the build folder keeps."""
        problem = PROBLEMS.get(name)
        if name not in self.fine and problem and problem.fine_cells:
            path = self.build / f"fine-{name}-{problem.fine_cells}.npy"
            if not path.exists():
                print(f"  computing {path}, which may take minutes", flush=True)
                spec = preset(name, problem.fine_cells, "semi_discrete")
                _, values = dataclasses.replace(self, wrap=[]).density(spec, "--threads", 2)
                numpy.save(path, as_grid(values, problem.dimensions))
            self.fine[name] = numpy.load(path)
        return self.fine.get(name)

    def with_error(self, name: str, cells: int, method: str) -> Run:
        fine = self.fine_solution(name)
        if fine is None:
            return self.solve(preset(name, cells, method))
        run, values = self.density(preset(name, cells, method))
        return dataclasses.replace(run, error=mean_error(values, fine))

    def best(self, *contenders: Contender, first: Sequence[Run] = ()) -> list[Run]:
        """Each one's quickest run, counting a `first` round that is already made. They take turns,
        so that noise meets them alike."""
        rounds = [first or [run() for run in contenders]]
        while len(rounds) < self.repeat and all(
                sum(run.seconds for run in runs) < ENOUGH_SECONDS for runs in zip(*rounds)):
            rounds.append([run() for run in contenders])
        return [min(runs, key=operator.attrgetter("seconds")) for runs in zip(*rounds)]
