"""What is short or thin is counted, and what is suspect is said. See docs/trust.md."""

import re

import numpy
import pytest

both_methods = pytest.mark.parametrize("method", ["staggered", "semi_discrete"])


def problem(equation, initial, end, span=(0, 1), cells=100, **more):
    """Without the error estimate, which would rightly say that a thin feature is not resolved."""
    return {"equation": equation, "grid": {"x": list(span), "cells": cells}, "initial": initial,
            "time": {"end": end}, "output": {"estimate": False}, **more}


def advection(velocity, **more):
    return {"type": "advection", "velocity": velocity, **more}


def warnings_of(job):
    return [text for text in job["warnings"] if "staggered scheme is not sound" not in text]


def only_warning(job):
    assert len(warnings_of(job)) == 1, job["warnings"]
    return warnings_of(job)[0]


def field(daemon, spec, name):
    job = daemon.run(spec)
    assert warnings_of(job) == []
    return daemon.result(job)[name]


# ---- What is counted ----

@both_methods
def test_half_an_hour_of_rain_in_a_day(daemon, method):
    rain = {"type": "shallow_water", "source": {"h": "36000 < t < 37800 ? 0.05/3600 : 0"}}
    spec = problem(rain, {"h": 0, "u": 0}, 86400, (0, 1000), boundary="wall", scheme=method)
    assert field(daemon, spec, "h") == pytest.approx(0.025, rel=1e-9)


@both_methods
def test_a_pump_that_runs_briefly(daemon, method):
    pump = {"type": "custom", "variables": ["c"], "flux_x": ["(50.1<t<50.3 ? 1 : 0)*c"]}
    spec = problem(pump, {"c": "exp(-((x-0.3)/0.05)^2)"}, 100, cells=400, scheme=method)
    c = field(daemon, spec, "c")
    assert c @ (numpy.arange(400) + 0.5) / 400 / c.sum() == pytest.approx(0.5, abs=1e-4)


@both_methods
@pytest.mark.parametrize("cells", [23, 50])
def test_a_river_mouth_narrower_than_a_cell(daemon, method, cells):
    mouth = "abs(x-4130)<w/2 and abs(y-6170)<w/2 ? Q/w^2 : 0"
    spec = {"parameters": {"Q": 500, "w": 200},
            "equation": {"type": "shallow_water", "source": {"h": mouth}},
            "grid": {"x": [0, 20000], "y": [0, 20000], "cells": cells},
            "initial": {"h": 2, "u": 0, "v": 0}, "boundary": "wall", "time": {"end": 3600},
            "scheme": method, "output": {"estimate": False}}
    gained = (field(daemon, spec, "h").mean() - 2) * 20000**2
    assert gained == pytest.approx(500 * 3600, rel=1e-5)


@both_methods
def test_a_thin_slug(daemon, method):
    spec = problem(advection(1), {"u": "abs(x-303)<0.5?1:0"}, 100, (0, 1000), 200, scheme=method)
    assert field(daemon, spec, "u").sum() * 5 == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("radius", [1e-4, 0.013, 0.31])
def test_a_small_source_at_the_centre_of_a_sphere(daemon, radius):
    spec = problem(advection(0, source=f"x < {radius}"), {"u": 0}, 1, cells=20)
    spec["grid"]["geometry"] = "spherical"
    shells = numpy.diff(numpy.linspace(0, 1, 21)**3)
    assert field(daemon, spec, "u") @ shells == pytest.approx(radius**3, rel=1e-5, abs=0)


def test_a_brief_inflow_leaves_the_staggered_scheme(daemon):
    def method_for(state):
        sides = {"left": {"type": "inflow", "state": {"u": state}}}
        job = daemon.run(problem(advection(1), {"u": 0}, 0.5, boundary=sides))
        return job["spec"]["scheme"]["method"]

    assert method_for("0.2 < t < 0.201") == "semi_discrete"
    assert method_for("0.1 < t < 0.4") == method_for("sin(9*t)") == "staggered"


@pytest.mark.uninstrumented
def test_a_ball_with_so_many_cells_on_its_rim_that_each_gets_little_work(daemon):
    spec = {**problem(advection([1, 0, 0]), {"u": "hypot(x - 0.4, y - 0.5, z - 0.5) < 0.3"}, 1e-6),
            "grid": {**dict.fromkeys("xyz", [0, 1]), "cells": 80}}
    assert field(daemon, spec, "u").mean() == pytest.approx(4 / 3 * numpy.pi * 0.3**3, rel=1e-4)


# ---- The transport form ----

def test_transport_follows_the_characteristics(daemon):
    spec = problem(advection("-x", form="transport"), {"u": "300 + exp(-9*x^2)"}, 0.7, (-2, 2),
                   160, exact={"u": "300 + exp(-9*x^2*exp(2*t))"})
    job = daemon.run(spec)
    assert job["warnings"] == [] and job["spec"]["equation"]["form"] == "transport"
    assert job["summary"]["errors"]["u"]["linf"] < 1e-3


@pytest.mark.parametrize("side", ["wall", "outflow"])
def test_transport_makes_no_new_values(daemon, side):
    spec = problem(advection(["x*(1 - x)*cos(t)", "sin(pi*y)*(x - 0.5)"], form="transport"),
                   {"u": 3}, 1, boundary=side)
    spec["grid"] = {"x": [0, 1], "y": [0, 1], "cells": [30, 24]}
    assert field(daemon, spec, "u") == pytest.approx(3, abs=1e-13)
    u = field(daemon, {**spec, "initial": {"u": "300 + (x < 0.1 or y > 0.6)"}}, "u")
    assert 299.98 < u.min() and u.max() < 301.02


@pytest.mark.parametrize("velocity", ["x < 0.5 ? 1 : 10", "1 + x"])
def test_transport_refuses_a_velocity_that_jumps(daemon, velocity):
    spec = problem(advection(velocity, form="transport"), {"u": 1}, 1, boundary="periodic")
    reply = daemon.post("/v1/validate", spec)
    assert reply.status == 422 and "jump" in reply.json()["errors"][0]["detail"]


# ---- What is suspect ----

def front(source, **more):
    return problem(advection(1, source=source), {"u": "x<0.3?1:0"}, 0.3, cells=400, **more)


def layer(density):
    law = {"type": "custom", "variables": ["p", "u"], "flux_x": ["u", f"p/({density})"]}
    return problem(law, {"p": "exp(-9*(x - 1)^2)", "u": 0}, 0.1, (0, 10), 200)


def dam(**more):
    return problem("shallow_water", {"h": "x<0.5?2:1", "u": 0}, 0.1, **more)


def defining(**definitions):
    law = {"type": "custom", "variables": ["q"], "flux_x": ["q"], "define": definitions}
    return problem(law, {"q": "x"}, 0.01)


def parting(end, **more):
    law = {"type": "custom", "variables": ["h", "m"], "flux_x": ["m", "m^2/h+9.81*h^2/2"], **more}
    return problem(law, {"h": 1, "m": "x<0.5?-9:9"}, end, cells=200,
                   output={"frames": 10, "estimate": False})


def basin(solid=None, cells=40, axes="xy", boundary="wall", **more):
    grid = {**dict.fromkeys(axes, [0, 1]), "cells": cells, **({"solid": solid} if solid else {})}
    return {**problem(advection([1, 0, 0][:len(axes)], **more), {"u": "x < 0.1"}, 0.01,
                      boundary=boundary), "grid": grid}


def inlet(side):
    return basin(boundary={"left": side})


SLIT = {"u": "abs(y - 0.503) < 0.002"}
QUAY = "x > 0.507"
BISTABLE = "u*(u-1)*(u-0.8)"
SUSPECT = {
    "stiff front": (front(f"-1000*{BISTABLE}"), "too stiff for the grid at a front"),
    "stiff front, staggered": (front(f"-1000*{BISTABLE}", scheme="staggered"), "too stiff"),
    "ignition": (front("u > 0.3 ? 500*(1 - u) : 0"), "too stiff"),
    "unused parameter": (dam(parameters={"g": 1}), "equation.gravity"),
    "unused definition": (defining(slope="0.1*x"), '"slope" is not used'),
    "missed layer": (layer("abs(x - 3.217) < 0.004 ? 8 : 1"), "near x = 3.21"),
    "hit layer": (layer("1 + 7*exp(-((x - 3.225)/0.004)^2)"), "near x = 3.225"),
    "entangled source": (front("min(abs(x - 0.503) < 1e-4, 1 + u)"), "About 10000 cells"),
    "slit in a prescribed side": (inlet({"type": "prescribed", "state": SLIT}), "a side's state"),
    "slit in a stretch": (inlet([{"where": "y > 0.25", "type": "inflow", "state": SLIT},
                                 {"type": "wall"}]), "a side's state"),
    "strip of friction": (problem({"type": "shallow_water", "manning": "abs(x - 0.502) < 0.001"},
                                  {"h": 1, "u": 1}, 0.01), "the friction near x = 0.50"),
    "outfall at a quay": (basin(QUAY, source="hypot(x - 0.503, y - 0.41) < 0.002"),
                          "source near x = 0.512, y = 0.413 is lost"),
    "gutter along a quay": (basin(QUAY, source="1 + 99*(abs(x - 0.503) < 0.001)"), "is lost"),
    "source that fills a solid cell": (basin(QUAY, source="0.6 < x < 0.625 and 0.4 < y < 0.425"),
                                       "is lost"),
    "vent at a wall in 3D": (basin(QUAY, 20, "xyz", source="hypot(x-0.503, y-0.41, z-0.3) < 0.002"),
                             "is lost"),
    "wall between centres": (basin("abs(x - 0.5) < 0.002", axes="x"), "leaks near x = 0.5:"),
    "thin ring": (basin("abs(hypot(x - 0.5, y - 0.5) - 0.3) < 0.01"), "wall leaks"),
    "slanted sheet": (basin("abs(x - 0.3*y - 0.2*z - 0.3) < 0.01", 20, "xyz"), "wall leaks"),
    "divergence": (problem(advection("x < 0.5 ? 1 : 2"), {"u": 1}, 0.01), "equation.form"),
    "abrupt transport": (problem(advection("2 + tanh((x - 0.5)/0.002)", form="transport"),
                                 {"u": 1}, 0.01), "within about one cell"),
    "growth": (problem(advection("-x", form="conservative"), {"u": 1}, 7, (-1, 1), 61),
               "still growing"),
    "negative depth": (parting(0.06), '"positive": ["h"]'),
    "endless detail": (problem(advection(1), {"u": "sin(1e9*x)"}, 0.01, cells=8), "bounded work"),
    "endless events": (problem(advection(1, source="sin(1e9*t)"), {"u": 0}, 1, cells=8),
                       "changes so often"),
    "loose bounds": (front("t*t - 0.2*t + 0.01 > 0"), "could not be bounded"),
}
ORDINARY = {
    "slow reaction": front(f"-10*{BISTABLE}"),
    "stiff damping": front("-300*u*abs(u)"),
    "linear growth": front("20*u"),
    "parameter of the grid": dam(parameters={"length": 2}, span=(0, "length")),
    "field to look at": defining(energy="q^2/2"),
    "wide layer": layer("abs(x - 3.217) < 0.4 ? 8 : 1"),
    "kink": layer("1 + abs(x - 3.217)"),
    "root": layer("1 + sqrt(x)"),
    "kept positive": parting(0.2, positive=["h"]),
    "noise": problem(advection(1), {"u": "noise(7, x/0.03)"}, 0.01),
    "outfall a cell from a quay": basin(QUAY, source="hypot(x - 0.49, y - 0.41) < 0.002"),
    "rain on part of a quay": basin(QUAY, source="y < 0.41"),
    "rain whose rim is on a quay": basin(QUAY, source="hypot(x - 0.3, y - 0.5) < 0.21"),
    "round pier": basin("hypot(x - 0.5, y - 0.5) < 0.213"),
    "sharp bow": basin("abs(y - 0.503) < 0.27*(x - 0.2) and x < 0.8"),
    "swirl": {**problem(advection(["sin(pi*x)*cos(pi*y)", "-cos(pi*x)*sin(pi*y)"]), {"u": 1}, 0.1),
              "grid": {"x": [0, 1], "y": [0, 1], "cells": 16}},
    "disc and wedge": {**problem({"type": "custom", "variables": ["u"], "flux_y": ["0"], "flux_x": [
        "u*(hypot(x - 0.3, y - 0.7) < 0.21 or 0.1 < y < 0.1 + (x - 0.2)/2 ? 2 : 1)"]},
        {"u": 1}, 0.01), "grid": {"x": [0, 1], "y": [0, 1], "cells": 47}},
}


@pytest.mark.parametrize("name", SUSPECT)
def test_a_warning_says_what_to_change(daemon, name):
    spec, advice = SUSPECT[name]
    assert advice in only_warning(daemon.run(spec))


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_job_gets_no_warning(daemon, name):
    job = daemon.run(ORDINARY[name])
    assert job["warnings"] == []
    assert daemon.post("/v1/validate", job["spec"]).json()["warnings"] == []


@pytest.mark.parametrize("slope", [0.31, 0.77])
@pytest.mark.parametrize("thickness, leaks", [(0.002, True), (0.02, True), (0.026, False)])
def test_a_slanted_wall_is_warned_of_if_it_leaks(daemon, slope, thickness, leaks):
    def run(cells):
        wall = f"abs(x - {slope}*y - 0.15) < {thickness / 2}"
        job = daemon.run({**basin(wall, cells), "time": {"end": 1}})
        y, x = (numpy.mgrid[:cells, :cells] + 0.5) / cells
        return job, numpy.nansum(abs(daemon.result(job)["u"][x - slope * y > 0.15])) > 0

    job, has_leaked = run(40)
    assert has_leaked == leaks == ("wall leaks" in str(job["warnings"]))
    if thickness == 0.02:
        factor = float(re.search(r"use (\S+) times the cells", only_warning(job))[1])
        job, has_leaked = run(round(40 * factor))
        assert not has_leaked and job["warnings"] == []


def test_a_runaway_speed_fails_early(daemon):
    job = daemon.post("/v1/jobs?wait=60", parting(0.2)).json()
    assert job["error"]["code"] == "step_collapsed" and job["steps"] < 5000
    assert '"positive": ["h"]' in job["error"]["message"]
