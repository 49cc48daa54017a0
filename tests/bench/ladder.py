"""Finds the two grids on either side of an error, so that no grid is tied to today's accuracy."""
import math
from typing import Callable

from runs import Run

# Rungs are close enough to interpolate between, and a jump at most doubles the cells.
RUNGS_PER_DOUBLING = 4
HIGHEST_RUNG = 7 * RUNGS_PER_DOUBLING


class Ladder:
    """One method's runs of one problem, on grids that grow in a fixed ratio."""

    def __init__(self, coarsest: int, solve: Callable[[int], Run]) -> None:
        self.coarsest, self.solve = coarsest, solve
        self.runs: dict[int, Run] = {}

    def error(self, rung: int) -> float:
        if rung not in self.runs:
            cells = self.coarsest * 2 ** (rung / RUNGS_PER_DOUBLING)
            self.runs[rung] = self.solve(8 * round(cells / 8))
        error = self.runs[rung].error
        if not error:
            raise ValueError(f"{self.runs[rung].problem} has no error to measure")
        return error

    def predict(self, coarse: int, fine: int, target: float) -> float:
        """The rung with that error, at the order that these two show."""
        fall = math.log(self.error(coarse) / self.error(fine)) / (fine - coarse)
        return fine + math.log(self.error(fine) / target) / fall if fall > 0 else math.inf

    def bracket(self, target: float) -> tuple[int, int]:
        """Neighbouring rungs, of which only the second reaches the target."""
        if self.error(0) <= target:
            raise ValueError(f"{self.runs[0].problem} is within {target:g} on its coarsest grid")
        while True:
            reached = min((k for k in self.runs if self.error(k) <= target), default=None)
            short = sorted(k for k in self.runs if reached is None or k < reached)
            last = short[-1]
            if reached == last + 1:
                return last, last + 1
            if last >= HIGHEST_RUNG:
                raise ValueError(f"{self.runs[0].problem} does not reach an error of {target:g}")
            if reached is not None:
                guess, limit = self.predict(last, reached, target), reached - 1
            else:
                guess = self.predict(short[-2], last, target) if short[1:] else math.inf
                limit = last + RUNGS_PER_DOUBLING
            # Rounding down tries the cheaper of the pair first.
            self.error(max(last + 1, math.floor(min(guess, limit))))
