"""Scales, colours and marks in PNG plots, and the exact solution that they draw."""

import io

import numpy
import pytest
from PIL import Image

from harness import SMALL, job_path

COMPUTED, EXACT, ALARM = (0x1c, 0x64, 0xc8), (0xe8, 0x59, 0x0c), (0xe0, 0x31, 0x31)
LINE = {"equation": {"type": "advection", "velocity": [0]}, "grid": {"x": [0, 1], "cells": 400},
        "time": {"end": 1e-9}}
PLANE = {"equation": {"type": "advection", "velocity": [0, 0]}, "time": {"end": 1e-9},
         "grid": {"x": [0, 1], "y": [0, 1], "cells": 40}}
# A lone panel, in pixels: below the legend, and inside the axes.
LEFT, TOP = 123, 138


def panel(daemon, job, width, height, **options):
    reply = daemon.get(job_path(job, "result.png", **options)).expect(200)
    image = numpy.array(Image.open(io.BytesIO(reply.body)).convert("RGB"), int)
    return image[TOP:TOP + height, LEFT:LEFT + width]


def places(image, colour):
    """Where that colour is, as x and y from 0 to 1."""
    rows, columns = numpy.nonzero(abs(image - colour).max(axis=2) < 20)
    return columns / image.shape[1], 1 - rows / image.shape[0]


def line_panel(daemon, job, **options):
    return panel(daemon, job, 1020, 570, **options)


def map_panel(daemon, job, **options):
    return panel(daemon, job, 780, 780, **options)


def test_an_exponential_is_straight_on_a_log_scale(daemon):
    job = daemon.run({**LINE, "initial": {"u": "exp(12*x)"}})
    for scale, straight in ("log", True), ("linear", False):
        x, y = places(line_panel(daemon, job, frame=0, scale=scale), COMPUTED)
        assert (abs(y - (x + 0.05) / 1.1).max() < 0.01) == straight
    assert "linear or log" in daemon.get(job_path(job, "result.png", scale="ln")).problem(400)[
        "detail"]
    daemon.get(job_path(job, "result.npy", scale="log")).problem(400)


def test_a_log_map_has_the_colours_of_the_logarithm(daemon):
    steep, even = (daemon.run({**PLANE, "initial": {"u": u}}) for u in ("exp(9*x)", "x"))
    assert abs(map_panel(daemon, steep, frame=0, scale="log")
               - map_panel(daemon, even, frame=0)).max() <= 3


def test_a_signed_field_is_white_at_zero(daemon):
    job = daemon.run({**PLANE, "initial": {"u": "x - 0.2625"}})
    row = map_panel(daemon, job, frame=0)[400, 5:-5]
    assert row.sum(axis=1).argmax() / 780 == pytest.approx(0.26, abs=0.025)
    assert row[0, 2] > row[0, 0] and row[-1, 0] > row[-1, 2]


def test_the_exact_shock_is_sharp_on_a_coarse_grid(daemon):
    job = daemon.run({**SMALL, "grid": {"cells": 20}})
    shock = 0.5 + 1.75216 * 0.16
    rho = daemon.result(job, values="exact_points", cells=1000)["rho"]
    assert rho[int(1000 * shock) - 1:][:3:2] == pytest.approx([0.26557, 0.125], abs=1e-5)
    x, y = places(line_panel(daemon, job, fields="rho"), EXACT)
    within_jump = x[(y > 0.07) & (y < 0.17)]
    assert len(within_jump) > 20 and abs(within_jump - shock).max() < 0.004
    for options in {"cells": 10}, {"values": "exact", "cells": 0}:
        daemon.get(job_path(job, "result", **options)).problem(400)


@pytest.mark.parametrize("base, draw, where", [
    (LINE, line_panel, "abs(x - 0.7) < 0.01"),
    (PLANE, map_panel, "hypot(x - 0.7, y - 0.2) < 0.03"),
])
def test_a_failure_is_marked_where_it_was(daemon, base, draw, where):
    equation = {"type": "burgers", "source": f"t > 0.02 and {where} ? log(-u) : 0"}
    job = daemon.run({**base, "equation": equation, "initial": {"u": 1}, "time": {"end": 1},
                      "scheme": "staggered"}, "failed")
    marked = [along.mean() for along in places(draw(daemon, job, frame=0), ALARM)]
    position = job["error"]["position"]
    assert marked[:len(position)] == pytest.approx(position, abs=0.005)
    assert position[0] == pytest.approx(0.7, abs=0.1)
