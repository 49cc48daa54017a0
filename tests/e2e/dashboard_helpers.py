"""What the tests of the dashboard's views share."""

import re

import numpy

MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>\"'&amp; $(id)"
# Nothing moves, so the field stays x + 10y and shows which way the axes point.
RAMP = {
    "equation": {"type": "advection", "velocity": [0, 0]},
    "grid": {"x": [0, 2], "y": [0, 1], "cells": [40, 10]},
    "initial": {"u": "x + 10*y"},
    "boundary": "outflow",
    "time": {"end": 1},
}
VOLUME = {
    **RAMP,
    "equation": {"type": "advection", "velocity": [0, 0, 0]},
    "grid": {"x": [0, 2], "y": [0, 1], "z": [-1, 0.5], "cells": [8, 5, 10]},
    "initial": {"u": "x + 10*y + 100*z"},
}


def open_job(page, daemon, spec, query=""):
    job = daemon.run(spec)
    page.open(daemon, f"jobs/{job['id']}{query}")
    page.see("t = ", ".timeline")
    return job


def shown_job(page, daemon):
    page.see("Succeeded", ".page-header")
    return daemon.job(re.match(r"jobs/(\w+)", page.view)[1])


def number(text):
    return float(text.replace("−", "-"))


def value_at(series, x):
    return numpy.interp(x, *series.T)
