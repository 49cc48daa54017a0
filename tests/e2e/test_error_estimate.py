"""The error estimate that comes with every job, against exact solutions."""

import json

import numpy
import pytest

from harness import ENDLESS, ROOT, SMALL, run_program, wait_until
from job_helpers import folder_of, lasting, wait_for

PRESETS = {path.stem: json.loads(path.read_text()) for path in ROOT.glob("api/presets/*.json")}
WITH_EXACT = sorted(name for name, spec in PRESETS.items() if "exact" in spec)
SEMI_DISCRETE_ONLY = {"bottom", "diffusion", "viscosity"}
UNRESOLVED = "does not resolve"


def first_field(job):
    """The estimate and the true error of the first field that has both."""
    field, measured = next(iter(job["summary"]["errors"].items()))
    return job["summary"]["estimated_errors"][field]["l1"], measured["l1"]


@pytest.mark.parametrize("name, method", [
    (name, method) for name in WITH_EXACT for method in ("staggered", "semi_discrete")
    if method == "semi_discrete" or not SEMI_DISCRETE_ONLY & set(PRESETS[name]["equation"])])
def test_it_is_near_the_true_error_of_every_preset(daemon, name, method):
    spec = {"preset": name, "scheme": {"method": method}}
    if method == "semi_discrete":
        spec["time"] = {"lambda": None}
    if "y" in PRESETS[name]["grid"]:
        spec["grid"] = {"cells": 96}
    job = daemon.run(spec)
    estimated, true = first_field(job)
    assert true / 2 <= estimated <= 3 * true
    assert UNRESOLVED not in str(job["warnings"])


@pytest.mark.parametrize("cells", [9, 17, 101, 211])
def test_arrays_and_odd_counts(daemon, cells):
    edges = numpy.linspace(0, 2 * numpy.pi, cells + 1)
    averages = -numpy.diff(numpy.cos(edges)) / numpy.diff(edges)
    estimated, true = first_field(daemon.run({
        **ENDLESS, "grid": {"x": [0, 1], "cells": cells}, "initial": {"u": averages.tolist()},
        "time": {"end": 1, "lambda": 0.3}, "exact": {"u": "sin(2*pi*(x - t))"}}))
    assert true / 2 <= estimated <= (3 if cells > 100 else 10) * true


@pytest.mark.parametrize("method", ["staggered", "semi_discrete"])
def test_neither_close_frames_nor_a_lucky_order_hides_the_error_of_a_fan(daemon, method):
    for cells in 64, 72, 100, 164:
        estimated, true = first_field(
            daemon.run({"preset": "traffic", "grid": {"cells": cells}, "scheme": method}))
        assert estimated > true / 2


def with_cells(spec, cells):
    return {**spec, "grid": {**spec["grid"], "cells": cells}}


SPHERE = {
    "parameters": {"c": "sqrt(1.4*101325/1.2)"},
    "equation": "euler", "grid": {"x": [0, 9.3], "geometry": "spherical"}, "time": {"end": 0.016},
    "initial": {"p": "101325 + exp(-(x/0.7)^2)", "rho": "1.2 + exp(-(x/0.7)^2)/c^2", "u": 0},
    "exact": {"p": "101325 + ((x - c*t)*exp(-((x - c*t)/0.7)^2)"
                   " + (x + c*t)*exp(-((x + c*t)/0.7)^2))/(2*x)"},
}
SOIL = {
    "parameters": {"k": 6.3e-7, "w": "2*pi/86400", "d": "sqrt(2*k/w)"},
    "equation": {"type": "advection", "velocity": [0], "diffusion": "k"},
    "grid": {"x": [0, 1.7]}, "time": {"end": 1.3e5},
    "initial": {"u": "283 + 9*exp(-x/d)*cos(x/d)"},
    "boundary": {"left": {"type": "prescribed", "state": {"u": "283 + 9*cos(w*t)"}}},
    "exact": {"u": "283 + 9*exp(-x/d)*cos(w*t - x/d)"},
}
# What enters at one side leaves at the other, so the total does not move.
WALL = {
    **SOIL, "grid": {"x": [0, 3.4]},
    "initial": {"u": "283 + 9*exp(-x/d)*cos(x/d) - 9*exp((x - 3.4)/d)*cos((x - 3.4)/d)"},
    "boundary": {**SOIL["boundary"],
                 "right": {"type": "prescribed", "state": {"u": "283 - 9*cos(w*t)"}}},
    "exact": {"u": SOIL["exact"]["u"] + " - 9*exp((x - 3.4)/d)*cos(w*t + (x - 3.4)/d)"},
}


@pytest.mark.parametrize("spec, cells", [(SPHERE, 96), (SPHERE, 128), (SOIL, 48), (WALL, 128)])
def test_a_part_of_second_order_is_not_hidden_by_a_higher_one(daemon, spec, cells):
    estimated, true = first_field(daemon.run(with_cells(spec, cells)))
    assert true / 2 <= estimated <= 3 * true


WATER_AND_ROCK = {
    "parameters": {"R": "(2300*3100 - 1480e3)/(2300*3100 + 1480e3)"},
    "equation": {"type": "custom", "variables": ["e", "m"], "flux_x": ["m/r", "p"], "define": {
        "r": "x < 5.37 ? 1000 : 2300", "c": "x < 5.37 ? 1480 : 3100", "p": "r*c^2*e"}},
    "grid": {"x": [0, 13.1]}, "time": {"end": 0.0033},
    "initial": {"e": "exp(-4*(x - 2.5)^2)/1480^2", "m": "1e3*exp(-4*(x - 2.5)^2)/1480"},
    "exact": {"p": "1e3*(x < 5.37 ? R*exp(-4*(8.24 - x - 1480*t)^2) + exp(-4*(x - 1480*t - 2.5)^2)"
                   " : (1 + R)*exp(-4*(2.87 + (x - 5.37)*1480/3100 - 1480*t)^2))"},
}
ECHO = {
    "equation": {"type": "custom", "variables": ["p", "u", "v"], "flux_x": ["u", "p", "0"],
                 "flux_y": ["v", "0", "p"], "odd": {"x": ["u"], "y": ["v"]}},
    "grid": {"x": [0, 1], "y": [0, 7.3], "solid": "y > 5.37"}, "time": {"end": 5},
    "initial": {"p": "exp(-4*(y - 2.5)^2)", "u": 0, "v": "exp(-4*(y - 2.5)^2)"},
    "exact": {"p": "exp(-4*(8.24 - y - t)^2) + exp(-4*(y - t - 2.5)^2)"},
}
TWO_LAYERS = {
    "parameters": {"a": 0.537, "q": "1/(a + (1 - a)/0.1)"},
    "equation": {"type": "advection", "velocity": [0], "diffusion": "x < a ? 1 : 0.1"},
    "grid": {"x": [0, 1]}, "time": {"end": 1},
    "boundary": {"left": {"type": "prescribed", "state": {"u": 1}},
                 "right": {"type": "prescribed", "state": {"u": 0}}},
    "initial": {"u": "x < a ? 1 - q*x : q*(1 - x)/0.1"},
    "exact": {"u": "x < a ? 1 - q*x : q*(1 - x)/0.1"},
}


@pytest.mark.parametrize("spec, cells, most", [
    (WATER_AND_ROCK, 600, 3), (WATER_AND_ROCK, 864, 3), (ECHO, [4, 130], 3), (ECHO, [4, 400], 3),
    (TWO_LAYERS, 80, 10)])
def test_a_jump_that_two_grids_misplace_alike_is_counted(daemon, spec, cells, most):
    estimated, true = first_field(daemon.run(with_cells(spec, cells)))
    assert true / 2 <= estimated <= most * true


@pytest.mark.parametrize("cells", [37, 100])
def test_the_even_density_of_an_alfven_wave_is_not_warned_of(daemon, cells):
    assert daemon.run({
        "equation": {"type": "mhd", "diffusion": dict.fromkeys(["my", "mz", "By", "Bz"], 0.002)},
        "grid": {"x": [0, 1], "cells": cells}, "boundary": "periodic", "time": {"end": 2},
        "initial": {"rho": 1, "u": 0, "p": 0.03, "Bx": 1,
                    "By": "0.01*sin(2*pi*x)", "v": "-0.01*sin(2*pi*x)",
                    "Bz": "0.01*cos(2*pi*x)", "w": "-0.01*cos(2*pi*x)"}})["warnings"] == []


def test_the_lesser_component_of_a_momentum_is_not_warned_of(daemon):
    job = daemon.run({
        "equation": "shallow_water", "grid": {"x": [0, 1], "y": [0, 0.1], "cells": [80, 8]},
        "initial": {"h": 1, "u": "0.1*sin(2*pi*x)", "v": "0.02*sin(16*pi*x)"},
        "boundary": "periodic", "time": {"end": 0.02}})
    assert job["warnings"] == []


def test_the_even_discharge_of_a_steady_flow_is_not_warned_of(daemon):
    assert daemon.run({"preset": "bump", "grid": {"cells": 100}})["warnings"] == []


def test_it_can_be_left_out_and_then_takes_no_memory(daemon):
    on = {"preset": "sod", "grid": {"cells": 1000000}}
    off = {**on, "output": {"estimate": False}}
    with_it, without = (daemon.post("/v1/validate", spec).json()["estimate"]["memory_bytes"]
                        for spec in (on, off))
    assert with_it / without == pytest.approx(1 + 1 / 2 + 1 / 4, rel=0.03)
    job = daemon.run({**SMALL, "output": {"estimate": False}})
    assert not {"estimated_errors", "estimate_note"} & set(job["summary"])
    refusal = daemon.post("/v1/jobs", {**SMALL, "output": {"estimate": "no"}}).problem(422)
    assert refusal["errors"][0]["pointer"] == "/output/estimate"


@pytest.mark.parametrize("spec, reason", [
    ({"preset": "sod", "grid": {"cells": 7}}, "8 cells"),
    # The step is stable for this decay, and twice the step is not.
    ({**ENDLESS, "equation": {"type": "advection", "velocity": [1], "source": ["-3000*u"]},
      "time": {"end": 0.01, "lambda": 0.3}}, "half the cells failed"),
])
def test_a_job_succeeds_where_none_can_be_made(daemon, spec, reason):
    summary = daemon.run(spec)["summary"]
    assert summary["estimated_errors"] is None and reason in summary["estimate_note"]


def test_a_wave_of_too_few_cells_is_warned_of(daemon):
    job = daemon.run({**ENDLESS, "grid": {"x": [0, 1], "cells": 100}, "time": {"end": 1},
                      "initial": {"u": "sin(20*pi*x)"}, "exact": {"u": "sin(20*pi*(x - t))"}})
    assert first_field(job)[1] > 0.25 * 2 / numpy.pi
    assert f"{UNRESOLVED} u" in str(job["warnings"])


@pytest.mark.parametrize("spec", [
    {"initial": {"u": 3}},
    {"initial": {"u": "exp(-200*(x - 0.5)^2)"}, "boundary": "outflow"},
    {"equation": "euler", "initial": {"rho": "2 + sin(2*pi*x)", "u": 1, "p": 1}},
    {"equation": {"type": "shallow_water", "gravity": 1, "source": [0, "-h*0.2*pi*cos(2*pi*x)"]},
     "initial": {"h": "1 - 0.1*sin(2*pi*x)", "u": 0}},
], ids=["constant", "pulse that has left", "constant pressure", "lake at rest"])
def test_a_field_that_is_next_to_flat_is_not(daemon, spec):
    job = daemon.run({**ENDLESS, "grid": {"x": [0, 1], "cells": 100}, "time": {"end": 1}, **spec})
    assert job["warnings"] == [] and job["summary"]["estimated_errors"]


def lake(bottom, **initial):
    return {"equation": {"type": "shallow_water", "bottom": bottom}, "boundary": "wall",
            "grid": {"x": [0, 25], "cells": 50}, "initial": {**initial, "u": 0},
            "time": {"end": 20}}


@pytest.mark.parametrize("spec", [
    {"equation": "euler", "grid": {"x": [0, 1], "cells": 50, "geometry": "spherical"},
     "initial": {"rho": 1, "u": 0, "p": 1}, "time": {"end": 1}},
    lake("0.05*exp(-9*(x - 10)^2)", surface=0.1),
    lake("0.3*noise(1, x)", h="max(0, 0.1 - bottom)"),
], ids=["sphere", "bump that coarse grids miss", "lake that coarse grids stir"])
def test_a_state_of_rest_is_not_warned_of(daemon, spec):
    job = daemon.run(spec)
    assert abs(daemon.result(job)["u"]).max() < 1e-10
    assert job["warnings"] == [] and job["summary"]["estimated_errors"]


@pytest.mark.parametrize("end", [2, 6, 7])
def test_a_front_that_is_turning_at_a_side_is_not_warned_of(daemon, end):
    """At each whole second the exact head and velocity are the same all along the pipe."""
    assert daemon.run({"preset": "water-hammer", "time": {"end": end}})["warnings"] == []


def test_a_rising_level_does_not_hide_a_wave_of_too_few_cells(daemon):
    job = daemon.run({"equation": {"type": "advection", "velocity": [1], "source": 1},
                      "grid": {"x": [0, 1], "cells": 70}, "time": {"end": 1},
                      "initial": {"u": "sin(20*pi*x)"}, "boundary": "periodic",
                      "exact": {"u": "t + sin(20*pi*(x - t))"}})
    assert first_field(job)[1] > 0.25 * 2 / numpy.pi
    assert f"{UNRESOLVED} u" in str(job["warnings"])


@pytest.mark.parametrize("name", ["sod", "lax", "dam-break-wet", "strong-shock", "traffic"])
def test_validation_foresees_the_steps(daemon, name):
    foreseen = daemon.post("/v1/validate", {"preset": name}).json()["estimate"]["steps"]
    assert foreseen == pytest.approx(daemon.run({"preset": name})["steps"], rel=0.15)


def estimating(daemon, spec):
    """A job that has all its frames, and a checkpoint of its run on half the cells."""
    job = daemon.submit(spec)
    wait_until((folder_of(daemon, job) / "half.frame").exists, "a coarse checkpoint")
    return job


def test_it_survives_a_crash_and_a_stop_to_the_bit(start_daemon):
    spec = lasting(3)
    daemon = start_daemon("--checkpoint-interval", 0.01)
    job = estimating(daemon, spec)
    daemon.kill()
    checkpoint = folder_of(daemon, job) / "half.frame"
    first = checkpoint.read_bytes()
    daemon.start()
    wait_until(lambda: checkpoint.read_bytes() != first, "the next checkpoint")
    steps = [numpy.frombuffer(saved, "<i8", 1, 56)[0] for saved in (first, checkpoint.read_bytes())]
    assert steps[1] > steps[0]
    ended = daemon.restart().wait(job)
    unbroken = json.loads(run_program("run", "-", input=json.dumps(spec)).stdout)
    assert ended["summary"]["estimated_errors"] == unbroken["summary"]["estimated_errors"]
    assert ended["steps"] == unbroken["steps"]
    assert sorted(path.name for path in folder_of(daemon, job).iterdir()) == ["0.frame", "1.frame"]


def test_it_makes_way_can_be_cancelled_and_yields_to_the_time_limit(start_daemon):
    daemon = start_daemon("--workers", 1, "--time-slice", 0.01, "--checkpoint-interval", 0.01)
    job = estimating(daemon, lasting(3))
    daemon.run(SMALL)
    assert f"job {job['id']} queued: paused" in daemon.log
    daemon.stop()
    daemon.flags += ["--max-run-time", 0.01]
    ended = daemon.start().wait(job)
    assert ended["status"] == "succeeded" and "--max-run-time" in ended["summary"]["estimate_note"]

    daemon = start_daemon("--checkpoint-interval", 0.01)
    job = estimating(daemon, lasting(3))
    daemon.post(f"/v1/jobs/{job['id']}/cancel").expect(200)
    wait_for(daemon, job, lambda now: now["status"] == "cancelled" and len(now["frames"]) == 2)
    wait_until(lambda: not (folder_of(daemon, job) / "half.frame").exists(), "tidying")
