"""Shared by the tests that pose problems and look at their fields."""

import numpy


def centres(job, axis="x"):
    grid = job["spec"]["grid"]
    return numpy.linspace(*grid[axis], 2 * grid["cells"]["xyz".index(axis)] + 1)[1::2]


def solve(daemon, spec, **options):
    """The job and its last fields. The error estimate has tests of its own."""
    job = daemon.run({**spec, "output": {"frames": 1, "estimate": False}})
    return job, daemon.result(job, **options)


def prescribed(**state):
    return {"type": "prescribed", "state": state}


def refusal(daemon, spec):
    [fault] = daemon.post("/v1/validate", spec).problem(422)["errors"]
    return fault["pointer"], fault["detail"]
