"""Euler with a viscosity, and no-slip walls and solids."""

import numpy
import pytest

from solving import centres, refusal, solve

GAMMA, PRANDTL = 1.4, 0.72
REST = {"rho": 1, "u": 0, "v": 0, "p": 1}
CHANNEL = {"equation": {"type": "euler", "viscosity": 0.1}, "initial": REST, "time": {"end": 1},
           "grid": {"x": [0, 0.25], "y": [0, 1], "cells": [4, 24]}}
ENDS = {"left": "periodic", "right": "periodic"}


def becker_error(daemon, grid):
    job, fields = solve(daemon, {"preset": "becker-shock", "grid": grid}, values="points")
    chi = 2 * numpy.exp((centres(job) - 0.5) / 0.5625)
    w = 1 - 1 / (1 + numpy.sqrt(1 + 2 * chi**2))
    right = {"rho": 1 / w, "u": 1 - w, "p": 0.2 * (2 - w**2) / w}
    return max(abs(fields[name] - right[name]).mean() for name in right)


def test_beckers_shock_converges(daemon):
    coarse, fine = (becker_error(daemon, {"cells": cells}) for cells in (25, 100))
    assert fine < 1e-4 and fine < coarse / 4


def test_beckers_shock_has_high_order_away_from_the_sides(daemon):
    coarse, fine = (becker_error(daemon, {"x": [-8, 12], "cells": cells}) for cells in (160, 320))
    assert numpy.log2(coarse / fine) > 3.5


@pytest.mark.uninstrumented
def test_the_driven_cavity_has_ghias_velocities(daemon):
    job, fields = solve(daemon, {"preset": "driven-cavity"}, values="points")
    y, middle = centres(job, "y"), fields["u"][:, 23:25].mean(axis=1)
    for height, right in (0.4531, -0.2109), (0.9531, 0.6872):
        near = numpy.argsort(abs(y - height))[:4]
        cubic = numpy.polynomial.Polynomial.fit(y[near], middle[near], 3)
        assert cubic(height) == pytest.approx(right, abs=0.01)
    assert fields["rho"].mean() == pytest.approx(1, rel=1e-11)


@pytest.mark.uninstrumented
def test_taylor_greens_first_rate_of_decay(daemon):
    def energy(fields):
        return (fields["rho"] * sum(fields[name]**2 for name in "uvw")).mean() / 2

    job, fields = solve(daemon, {"preset": "taylor-green", "time": {"end": 0.1}}, values="points")
    start = daemon.result(job, frame=0, values="points")
    assert energy(start) == pytest.approx(1 / 8, rel=1e-4)
    assert (energy(start) - energy(fields)) / 0.1 == pytest.approx(4.6875e-4, rel=0.02)
    assert fields["E"].mean() == pytest.approx(start["E"].mean(), rel=1e-13)


@pytest.mark.parametrize("bottom, end, shape", [
    ({"type": "no_slip", "temperature": 1}, 12, lambda y: y * (1 - y)),
    ("no_slip", 25, lambda y: 1 - y**2),
], ids=["isothermal", "insulated"])
def test_couette_flow_is_linear_and_heats_in_a_parabola(daemon, bottom, end, shape):
    lid = {"type": "no_slip", "velocity": [1, 0], "temperature": 1}
    job, fields = solve(daemon, {**CHANNEL, "time": {"end": end},
                                 "boundary": {**ENDS, "bottom": bottom, "top": lid}},
                        values="points")
    y = centres(job, "y")[:, None]
    warming = (GAMMA - 1) * PRANDTL / (2 * GAMMA) * shape(y)
    assert abs(fields["u"] - y).max() < 1e-3 and abs(fields["v"]).max() < 1e-3
    assert abs(fields["p"] / fields["rho"] - 1 - warming).max() < 5e-4
    assert fields["rho"].mean() == pytest.approx(1, rel=1e-11)


def test_poiseuille_flow_between_solids(daemon):
    job, fields = solve(daemon, {
        "equation": {**CHANNEL["equation"], "source": {"mx": 0.08, "E": "0.08*u"}},
        "grid": {"x": [0, 0.25], "y": [-0.125, 1.125], "cells": [4, 30], "solid": "y < 0 or y > 1"},
        "initial": REST, "boundary": {**ENDS, "solid": "no_slip"}, "time": {"end": 10}},
        values="points")
    y = centres(job, "y")[3:-3, None]
    assert abs(fields["u"][3:-3] - 0.08 / (2 * 0.1) * y * (1 - y)).max() < 1e-3
    assert fields["rho"][3:-3].mean() == pytest.approx(1, rel=1e-11)


def test_a_plain_wall_does_not_hold_the_flow_back(daemon):
    _, fields = solve(daemon, {**CHANNEL, "initial": {**REST, "u": 0.3},
                               "boundary": {**ENDS, "bottom": "wall", "top": "wall"}})
    assert fields["u"] == pytest.approx(0.3, abs=1e-12)


WRITTEN_OUT = {
    "type": "custom", "variables": ["rho", "mx", "my", "E"], "positive": ["rho", "p"],
    "define": {
        "u": "mx/rho", "v": "my/rho", "p": "0.4*(E - (mx*u + my*v)/2)",
        "mu": "0.02*sqrt(p/rho)", "kappa": "1.4*mu/(0.4*0.9)", "swell": "diff(u, x) + diff(v, y)",
        "txx": "mu*(2*diff(u, x) - 2/3*swell)", "tyy": "mu*(2*diff(v, y) - 2/3*swell)",
        "txy": "mu*(diff(u, y) + diff(v, x))"},
    "flux_x": ["mx", "mx*u + p - txx", "my*u - txy",
               "(E + p)*u - u*txx - v*txy - kappa*diff(p/rho, x)"],
    "flux_y": ["my", "mx*v - txy", "my*v + p - tyy",
               "(E + p)*v - u*txy - v*tyy - kappa*diff(p/rho, y)"]}


def test_navier_stokes_written_as_custom_agrees_with_the_built_in(daemon):
    spec = {"grid": {"x": [0, 1], "y": [0, 1], "cells": [40, 36]}, "boundary": "periodic",
            "initial": {"rho": "1 + 0.1*sin(2*pi*(x + y))", "E": "2.5 + 0.2*cos(2*pi*x)",
                        "mx": "0.2*sin(2*pi*y) + 0.1*cos(2*pi*x)", "my": "0.1*cos(2*pi*(x - y))"},
            "time": {"end": 0.2, "cfl": 0.2}}
    viscous = {"type": "euler", "viscosity": "0.02*sqrt(p/rho)", "prandtl": 0.9}
    custom, built_in, inviscid = (solve(daemon, {**spec, "equation": equation})[1]
                                  for equation in (WRITTEN_OUT, viscous, "euler"))
    for name in WRITTEN_OUT["variables"]:
        assert abs(custom[name] - built_in[name]).max() < 1e-5, name
        assert abs(inviscid[name] - built_in[name]).max() > 1e-3, name


@pytest.mark.parametrize("change, pointer, cause", [
    ({"equation": {"type": "euler", "viscosity": -0.1}}, "/equation/viscosity", "negative"),
    ({"equation": "euler", "boundary": {"top": "no_slip"}}, "/boundary", "viscosity"),
    ({"equation": "euler", "grid": {**CHANNEL["grid"], "solid": "y < 0.25"},
      "boundary": {"solid": "no_slip"}}, ("/boundary", "/grid/solid"), "viscosity"),
    ({"scheme": "staggered"}, "/scheme", "viscosity"),
], ids=["negative", "inviscid-wall", "inviscid-solid", "staggered"])
def test_what_cannot_work_is_refused_with_the_cause(daemon, change, pointer, cause):
    found, detail = refusal(daemon, {**CHANNEL, **change})
    assert found.startswith(pointer) and cause in detail.lower()


def test_a_step_may_stand_on_a_no_slip_floor(daemon):
    _, fields = solve(daemon, {
        **CHANNEL, "initial": {**REST, "u": 0.1},
        "grid": {"x": [0, 1], "y": [0, 1], "cells": 12, "solid": "abs(x - 0.5) < 0.2 and y < 0.3"},
        "boundary": {**ENDS, "bottom": "no_slip", "top": "no_slip", "solid": "no_slip"}})
    assert numpy.nanmean(fields["rho"]) == pytest.approx(1, rel=1e-12)
    assert 0 < numpy.nanmax(abs(fields["u"])) < 0.05


def test_an_equilibrium_is_kept_with_viscosity_and_a_layer_of_tracer(daemon):
    state = {"rho": "1/(1 + x)", "u": 0, "p": "2 - log(1 + x)", "smoke": 0}
    _, fields = solve(daemon, {
        "equation": {"type": "euler", "viscosity": "0.01*(1 + 10*t)", "tracers": ["smoke"],
                     "source": {"mx": "-rho", "E": "-mx"}},
        "grid": {"x": [0, 1], "cells": 23}, "boundary": "no_slip", "time": {"end": 1},
        "initial": {**state, "smoke": "x < 0.333"}, "equilibrium": state})
    assert abs(fields["u"]).max() < 1e-13
