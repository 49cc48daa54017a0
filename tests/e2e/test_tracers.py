"""Concentrations that move with a gas or with water."""

import numpy
import pytest

import exact_solutions as exact
from solving import centres, prescribed, refusal, solve

K = 2 * numpy.pi
LOW, HIGH, EVEN = 0.2, 0.9, 0.7
STRIPES = f"sin(10*pi*x) > 0 ? {HIGH} : {LOW}"
ENTERING = {"dye": HIGH, "even": EVEN}
WIND = {"rho": 1, "u": 1, "p": 1}


def line(kind, initial, end, cells=200, boundary="outflow", **settings):
    return {"equation": {"type": kind, **settings}, "grid": {"x": [0, 1], "cells": cells},
            "initial": initial, "boundary": boundary, "time": {"end": end}}


def dyed(spec, **tracers):
    return {**spec, "equation": {**spec["equation"], "tracers": list(tracers)},
            "initial": {**spec["initial"], **tracers}}


def checked_run(daemon, spec, dye):
    """The dye's total before and after, once every frame has been found within range."""
    job = daemon.run({**dyed(spec, dye=dye, even=EVEN), "output": {"frames": 4, "estimate": False}})
    carrier = "h" if spec["equation"]["type"] == "shallow_water" else "rho"
    frames = [daemon.result(job, frame=frame) for frame in range(5)]
    slack = 1e-9 * (HIGH - LOW)
    for fields in *frames, daemon.result(job, values="points"):
        filled = fields[carrier] > 1e-6
        assert fields["dye"][filled].min() >= LOW - slack
        assert fields["dye"][filled].max() <= HIGH + slack
        assert abs(fields["even"][filled] - EVEN).max() <= 1e-12
    before, after = (frames[frame][f"{carrier}_dye"] for frame in (0, -1))
    assert abs(after - before).max() > 0.05
    return before.mean(), after.mean()


SOD = line("euler", {"rho": "x < 0.5 ? 1 : 0.125", "u": 0, "p": "x < 0.5 ? 1 : 0.1"}, 0.2)
CLOSED = {
    "strong-shock": line("euler", {"rho": 1, "u": 0, "p": "x < 0.5 ? 1000 : 0.01"}, 0.012,
                         boundary="wall"),
    "dry-dam-break": line("shallow_water", {"h": "x < 0.5", "u": 0}, 0.06, boundary="wall"),
    "over-a-bottom": line("shallow_water", {"surface": "x < 0.3 ? 0.6 : 0.2", "u": 0}, 0.5,
                          boundary="wall", bottom="0.3*exp(-((x - 0.6)/0.1)^2)"),
    "diffusing-at-a-shore": line("shallow_water", {"surface": "x < 0.3 ? 0.6 : 0", "u": 0}, 0.5,
                                 boundary="wall", bottom="0.5*exp(-((x - 0.6)/0.1)^2)",
                                 diffusion={"dye": 0.002, "even": 0.002}),
    "magnetised": line("mhd", {**SOD["initial"], "v": 0, "w": 0, "Bx": 0.75,
                               "By": "x < 0.5 ? 1 : -1", "Bz": 0}, 0.1, boundary="periodic"),
    "blast-in-2d": {
        **line("euler", {"rho": "1 + y", "u": 0, "v": 0,
                         "p": "hypot(x - 0.4, y - 0.3) < 0.15 ? 100 : 1"}, 0.05, boundary="wall"),
        "grid": {"x": [0, 1], "y": [0, 1], "cells": [40, 33]}},
}


@pytest.mark.parametrize("name", CLOSED)
def test_a_tracer_keeps_its_range_and_its_total(daemon, name):
    before, after = checked_run(daemon, CLOSED[name], STRIPES)
    assert after == pytest.approx(before, rel=1e-12)


@pytest.mark.parametrize("spec, gain", [
    (line("euler", WIND, 0.4, boundary={"left": {"type": "inflow", "state": {**WIND, **ENTERING}}}),
     (HIGH - LOW) * 0.4),
    (line("shallow_water", {"h": 1, "u": 0}, 0.4,
          boundary={"left": prescribed(hu=0.5, **ENTERING), "right": "wall"}), HIGH * 0.5 * 0.4),
], ids=["inflow", "prescribed"])
def test_a_side_brings_its_concentration(daemon, spec, gain):
    before, after = checked_run(daemon, spec, LOW)
    assert after - before == pytest.approx(gain, rel=0.01)


def test_an_even_tracer_stays_even_where_the_depth_diffuses(daemon):
    spec = line("shallow_water", {"h": "x < 0.5 ? 1 : 0.1", "u": 0}, 0.06, diffusion=0.002)
    assert solve(daemon, dyed(spec, even=EVEN))[1]["even"] == pytest.approx(EVEN, abs=1e-12)


def test_a_tracer_marks_the_contact(daemon):
    job, fields = solve(daemon, dyed(SOD, dye="x < 0.5"))
    beyond = centres(job) - (0.5 + 0.2 * exact.star_state((1, 0, 1), (0.125, 0, 0.1))[1])
    assert fields["dye"][beyond < -0.025].min() > 0.98
    assert fields["dye"][beyond > 0.025].max() < 0.02


@pytest.mark.parametrize("spec", [
    SOD, CLOSED["over-a-bottom"],
    line("euler", {**WIND, "p": "1 + 0.1*sin(2*pi*x)"}, 0.3, 50, "periodic"),
], ids=["tube", "water", "smooth"])
def test_a_tracer_does_not_change_the_flow(daemon, spec):
    spec = {**spec, "time": {**spec["time"], "cfl": 0.45}}  # So that both take the same steps.
    _, plain = solve(daemon, {**spec, "scheme": "semi_discrete"}, values="points")
    _, fields = solve(daemon, dyed(spec, dye=STRIPES), values="points")
    for name in plain.keys() - {"u"}:  # A film's velocity magnifies round-off.
        assert fields[name] == pytest.approx(plain[name], abs=1e-10), name


@pytest.mark.parametrize("settings, dye, right", [
    ({"source": {"rho_dye": "rho"}}, "sin(2*pi*x)", lambda x: 1 + numpy.sin(K * x)),
    ({"boundary": {"left": {"type": "inflow", "state": {
        **WIND, "dye": "exp(-((x - t + 0.5)/0.12)^2)"}}}}, 0,
     lambda x: numpy.exp(-((x - 0.5) / 0.12)**2)),
], ids=["source", "inflow"])
def test_a_range_that_grows_does_not_clip_a_peak(daemon, settings, dye, right):
    spec = line("euler", WIND, 1, 64, **{"boundary": "periodic", **settings})
    job, fields = solve(daemon, dyed(spec, dye=dye), values="points")
    assert fields["dye"] == pytest.approx(right(centres(job)), abs=0.01)


def test_a_smooth_front_of_tracer_converges_at_high_order(daemon):
    state = {**WIND, "rho": "1 + 0.2*cos(2*pi*(x - t))", "dye": "tanh((x - t - 0.3)/0.05)"}
    side = {"type": "inflow", "state": state}
    errors = []
    for cells in 64, 128, 256:
        job, fields = solve(daemon, line("euler", state, 0.4, cells, {"left": side, "right": side},
                                         tracers=["dye"]), values="points")
        errors.append(abs(fields["dye"] - numpy.tanh((centres(job) - 0.7) / 0.05)).mean())
    assert min(-numpy.diff(numpy.log2(errors))) > 3.8


def test_a_tracer_diffuses_by_its_name(daemon):
    spec = line("euler", {**WIND, "rho": 2}, 0.3, 64, "periodic", diffusion={"ink": 0.05})
    job, fields = solve(daemon, dyed(spec, dye="sin(2*pi*x)", ink="sin(2*pi*x)"), values="points")
    wave = numpy.sin(K * (centres(job) - 0.3))
    assert fields["ink"] == pytest.approx(numpy.exp(-0.05 * K**2 * 0.3) * wave, abs=1e-4)
    assert fields["dye"] == pytest.approx(wave, abs=2e-3)
    assert fields["rho"] == pytest.approx(2, abs=1e-12)


def test_diffusion_evens_out_the_concentration_not_the_amount(daemon):
    spec = line("euler", {"rho": "1 + 0.5*sin(2*pi*x)", "u": 0, "p": 1}, 1, 32, "periodic",
                diffusion={"dye": 0.5})
    _, fields = solve(daemon, dyed(spec, dye="1 + sin(2*pi*x)"))
    assert fields["dye"] == pytest.approx(1.25, abs=1e-4)


def test_a_state_may_give_the_amount(daemon):
    spec = line("shallow_water", {"h": 2, "u": 1, "h_dye": "1 + sin(2*pi*x)/2"}, 0.25, 64,
                "periodic", tracers=["dye"])
    job, fields = solve(daemon, spec, values="points")
    assert fields["dye"] == pytest.approx(0.5 - numpy.cos(K * centres(job)) / 4, abs=1e-3)


def test_a_shock_squeezes_a_bubble_and_keeps_its_gas(daemon):
    job, fields = solve(daemon, {"preset": "shock-bubble", "grid": {"cells": [80, 40]},
                                 "time": {"end": 0.3}})
    assert 2 * fields["rho_bubble"].mean() == pytest.approx(0.1 * numpy.pi * 0.2**2, rel=5e-3)
    assert fields["bubble"].min() >= -1e-9 and fields["bubble"].max() <= 1 + 1e-9
    assert numpy.average(centres(job), weights=fields["rho_bubble"].sum(axis=0)) > 0.7
    assert abs(fields["bubble"] - fields["bubble"][::-1]).max() < 1e-6


def test_the_staggered_scheme_is_refused(daemon):
    pointer, detail = refusal(daemon, {**dyed(SOD, dye=1), "scheme": "staggered"})
    assert pointer == "/scheme" and "tracer" in detail
