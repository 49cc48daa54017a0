"""Solve conservation laws with cweno, and get the result as an xarray Dataset.

`solve(spec)` runs the installed program. `Client(url)` talks to a daemon.
"""

from .client import Client, Job, Study
from .errors import ApiError, Error, Fault, RunError, SolverWarning, SpecError
from .program import solve
from .specs import Spec

__all__ = ["ApiError", "Client", "Error", "Fault", "Job", "RunError", "SolverWarning", "Spec",
           "SpecError", "Study", "solve"]
