"""`diffusion`, and diff() in fluxes, definitions and sources, against exact solutions."""

import math

import numpy
import pytest

from solving import centres, prescribed, refusal, solve

K = 2 * numpy.pi
SQUARE = {"x": [0, 1], "y": [0, 1]}


def heat(diffusion, **settings):
    return {"type": "advection", "velocity": [0], "diffusion": diffusion, **settings}


def scalar(flux, **settings):
    return {"type": "custom", "variables": ["u"], "flux_x": [flux], **settings}


def line(equation, extent, cells, initial, end, **more):
    return {"equation": equation, "grid": {"x": extent, "cells": cells}, "initial": {"u": initial},
            "time": {"end": end}, **more}


def ring(equation, cells=32, end=0.3, initial="sin(2*pi*x)", **more):
    return line(equation, [0, 1], cells, initial, end, **{"boundary": "periodic", **more})


def profile(daemon, spec):
    """The cell centres, and u there."""
    job, fields = solve(daemon, spec, values="points")
    return centres(job), fields["u"]


# ---- Linear diffusion ----

@pytest.mark.parametrize("equation, speed", [
    (heat(0.05, velocity=[1]), 1), (scalar("u - 0.05*diff(u, x)"), 1),
    (heat(0.05), 0), (scalar("-0.05*diff(u, x)"), 0),
], ids=["shorthand", "flux", "shorthand-alone", "flux-alone"])
def test_a_sine_decays_at_high_order(daemon, equation, speed):
    errors = []
    for cells in 32, 64, 128:
        x, u = profile(daemon, ring(equation, cells))
        right = numpy.exp(-0.05 * K**2 * 0.3) * numpy.sin(K * (x - 0.3 * speed))
        errors.append(abs(u - right).mean())
    assert min(-numpy.diff(numpy.log2(errors))) >= 3.8
    assert errors[-1] < 1e-5


def test_heat_from_a_step_has_no_odd_even_pattern(daemon):
    x, u = profile(daemon, line(heat(1), [-1, 1], 100, "x < 0", 0.01))
    assert u == pytest.approx([math.erfc(at / 0.2) / 2 for at in x], abs=2e-3)
    assert numpy.diff(u).max() < 1e-9
    assert (numpy.diff(u, 2) * numpy.sign(x[1:-1])).min() > -1e-9


def test_a_sawtooth_dies_out(daemon):
    """A first derivative taken twice at cell centres would not see it."""
    _, fields = solve(daemon, ring(heat(1), 20, 0.2, [0, 1] * 10))
    assert fields["u"] == pytest.approx(0.5, abs=1e-3)


def test_each_variable_has_its_own_coefficient(daemon):
    law = {"type": "custom", "variables": ["a", "b", "c"], "flux_x": ["a", "b", "c"],
           "diffusion": {"c": 0.01, "a": 0.05}}
    spec = {**ring(law, 48), "initial": dict.fromkeys("abc", "sin(2*pi*x)")}
    job, fields = solve(daemon, spec, values="points")
    for name, nu in ("a", 0.05), ("b", 0), ("c", 0.01):
        right = numpy.exp(-nu * K**2 * 0.3) * numpy.sin(K * (centres(job) - 0.3))
        assert fields[name] == pytest.approx(right, abs=1e-4), name


def test_a_full_tensor_damps_an_oblique_wave(daemon):
    law = scalar("-0.02*diff(u, x) - 0.008*diff(u, y)",
                 flux_y=["-0.008*diff(u, x) - 0.01*diff(u, y)"])
    left = numpy.exp(-K**2 * (0.02 + 2 * 2 * 0.008 + 4 * 0.01) * 0.25)
    errors = []
    for cells in 24, 48:
        job, fields = solve(daemon, {**ring(law, end=0.25, initial="sin(2*pi*(x + 2*y))"),
                                     "grid": {**SQUARE, "cells": cells}}, values="points")
        wave = numpy.sin(K * (centres(job) + 2 * centres(job, "y")[:, None]))
        errors.append(abs(fields["u"] - left * wave).max())
    assert errors[1] < 2e-4 and numpy.log2(errors[0] / errors[1]) > 3.5


# ---- Sides and geometry ----

def test_two_layers_conduct_in_series(daemon):
    x, u = profile(daemon, line(heat("x < 0.5 ? 1 : 4"), [0, 1], 40, 0, 0.8,
                                boundary={"left": prescribed(u=1), "right": prescribed(u=0)}))
    assert u == pytest.approx(numpy.interp(x, [0, 0.5, 1], [1, 0.2, 0]), abs=2e-3)


def test_a_wall_insulates(daemon):
    x, u = profile(daemon, line(heat(0.1), [0, 1], 32, "cos(pi*x)", 1, boundary="wall"))
    assert u == pytest.approx(numpy.exp(-0.1 * numpy.pi**2) * numpy.cos(numpy.pi * x), abs=1e-5)


def test_walls_keep_the_total_while_it_evens_out(daemon):
    job, fields = solve(daemon, {
        "equation": heat("0.5 + x*y + u/2", velocity=[0, 0]), "boundary": "wall",
        "grid": {**SQUARE, "cells": [20, 15]}, "initial": {"u": "x < 0.25 and y < 0.4"},
        "time": {"end": 2}})
    assert fields["u"].mean() == pytest.approx(daemon.result(job, frame=0)["u"].mean(), rel=1e-12)
    assert fields["u"] == pytest.approx(0.25 * 0.4, abs=1e-4)


@pytest.mark.parametrize("geometry, dimensions", [("cylindrical", 2), ("spherical", 3)])
def test_the_heat_kernel_in_curved_geometry(daemon, geometry, dimensions):
    """It ages from 0.01 to 0.04."""
    errors = []
    for cells in 80, 160:
        spec = line(heat(1), [0, 2], cells, "exp(-x^2/0.04)", 0.03)
        spec["grid"]["geometry"] = geometry
        x, u = profile(daemon, spec)
        errors.append(abs(u * 2**dimensions - numpy.exp(-x**2 / 0.16)).max())
    assert errors[1] < 5e-3 and errors[1] < errors[0] / 3


# ---- Nonlinear diffusion ----

def test_viscous_burgers_on_80_cells(daemon):
    job, fields = solve(daemon, {"preset": "viscous-burgers", "grid": {"cells": 80}},
                        values="points")
    assert abs(fields["u"] - 2 / (1 + numpy.exp((centres(job) - 0.5) / 0.01))).max() < 2.8e-2


@pytest.mark.parametrize("equation", [heat("2*u"), scalar("-diff(u^2, x)")],
                         ids=["shorthand", "flux"])
def test_barenblatts_front_spreads_into_nothing(daemon, equation):
    errors = []
    for cells in 60, 240:
        x, u = profile(daemon, line(equation, [-6, 6], cells, "max(0, 1 - x^2/12)", 2))
        right = numpy.maximum(0, 1 - x**2 / (12 * 3**(2 / 3))) / 3**(1 / 3)
        errors.append(abs(u - right).mean())
        assert u.min() > -1e-12 and u[abs(x) > 5.7].max() < 1e-6
    assert errors[1] < 5e-4 and errors[1] < errors[0] / 3


def test_a_diffusivity_that_grows_with_the_gradient(daemon):
    """The similarity solution of u_t = (|u_x| u_x)_x, from an age of 1 to 2."""
    law = scalar("-abs(diff(u, x))*diff(u, x)")
    x, u = profile(daemon, line(law, [-5, 5], 200, "max(0, 1 - abs(x)^1.5/6)^2", 1))
    scale = 2**-0.25
    assert u == pytest.approx(scale * numpy.maximum(0, 1 - abs(scale * x)**1.5 / 6)**2, abs=3e-3)


def test_a_curve_that_moves_by_its_curvature_keeps_its_shape(daemon):
    shape = "t - log(cos(x))"
    x, u = profile(daemon, line(scalar("-atan(diff(u, x))"), [-1, 1], 80, "-log(cos(x))", 0.5,
                                boundary={"left": prescribed(u=shape),
                                          "right": prescribed(u=shape)}))
    assert u == pytest.approx(0.5 - numpy.log(numpy.cos(x)), abs=1e-3)


# ---- diff() outside a flux ----

def test_a_source_may_differentiate_an_expression_of_position(daemon):
    law = {"type": "advection", "velocity": [1], "source": "diff(sin(2*pi*x)^2, x)"}
    x, u = profile(daemon, ring(law, 64, initial=0))
    assert u == pytest.approx(numpy.sin(K * x)**2 - numpy.sin(K * (x - 0.3))**2, abs=1e-4)


def test_a_definition_with_a_derivative_is_served(daemon):
    law = scalar("heat_flux", define={"heat_flux": "-0.05*diff(u, x)"})
    job, fields = solve(daemon, ring(law, 64), values="points")
    largest = 0.05 * K * numpy.exp(-0.05 * K**2 * 0.3)
    assert fields["heat_flux"] / largest == pytest.approx(-numpy.cos(K * centres(job)), abs=5e-3)


@pytest.mark.parametrize("equation, speed, nu", [
    ({"type": "advection", "velocity": ["diff"]}, 0.05, 0), (heat("diff"), 0, 0.05),
    (scalar("-diff*diff(u, x)"), 0, 0.05)], ids=["velocity", "coefficient", "both-meanings"])
def test_diff_stays_free_as_a_name(daemon, equation, speed, nu):
    x, u = profile(daemon, ring(equation, 64, parameters={"diff": 0.05}))
    right = numpy.exp(-nu * K**2 * 0.3) * numpy.sin(K * (x - 0.3 * speed))
    assert u == pytest.approx(right, abs=1e-3)


# ---- Refusals and warnings ----

@pytest.mark.parametrize("equation, pointer, cause", [
    (heat(-0.1), "/equation/diffusion", "negative"),
    (heat("x - 0.25"), "/equation/diffusion", "negative"),
    (scalar("u + 0.1*diff(u, x)"), "/equation", "negative"),
    (scalar("diff(diff(u, x), x)"), "/equation/flux_x", "derivative"),
    (scalar("diff(slope^2, x)", define={"slope": "diff(u, x)"}), "/equation", "derivative"),
    (scalar("u", source=["diff(u, x)"]), "/equation/source", "position"),
], ids=["negative", "partly-negative", "negative-flux", "twice", "twice-by-name", "source"])
def test_what_is_not_diffusion_is_refused_with_the_cause(daemon, equation, pointer, cause):
    found, detail = refusal(daemon, ring(equation))
    assert found.startswith(pointer) and cause in detail.lower()


@pytest.mark.parametrize("equation", [heat(0.1), scalar("u - 0.1*diff(u, x)")],
                         ids=["shorthand", "flux"])
def test_the_staggered_scheme_is_refused(daemon, equation):
    pointer, detail = refusal(daemon, ring(equation, scheme="staggered"))
    assert pointer == "/scheme" and "diffusion" in detail


def test_diffusion_that_turns_negative_fails_the_job(daemon):
    """The source lifts the crest past 2 near t = 0.9."""
    spec = ring(heat("0.01*(2 - u)", source=1), end=2, initial="1 + 0.1*sin(2*pi*x)")
    assert daemon.run(spec, "failed")["error"]["code"] == "negative_diffusion"
    daemon.run({**spec, "time": {"end": 0.8}})


def test_a_run_that_diffusion_makes_very_long_is_warned_of(daemon):
    short, long = (daemon.post("/v1/validate", ring(heat(1), cells, 2)).expect(200).json()
                   for cells in (20, 2000))
    assert short["warnings"] == [] and long["estimate"]["steps"] > 1e6
    assert any("diffusion" in warning.lower() for warning in long["warnings"])


def test_the_estimate_counts_the_steps_that_diffusion_needs(daemon):
    spec = ring(heat(1, velocity=[1]), 50)
    estimate = daemon.post("/v1/validate", spec).expect(200).json()["estimate"]
    assert estimate["steps"] == pytest.approx(solve(daemon, spec)[0]["steps"], rel=0.2)
    assert estimate["steps"] > 100, "the velocity alone needs 7"


# ---- Sides and coefficients that degenerate ----

def test_an_aquifer_drains_through_a_side_at_which_its_diffusivity_vanishes(daemon):
    """Dupuit's ellipse under even rain."""
    x, u = profile(daemon, line(scalar("-u*diff(u, x)", source=[1], positive=["u"]), [0, 1], 30, 0,
                                6, boundary={"left": prescribed(u=0), "right": "wall"}))
    assert u == pytest.approx(numpy.sqrt(2 * x - x**2), abs=5e-3)


def test_a_drift_down_a_slope_keeps_a_depth_positive(daemon):
    """The water ends as a level pool with the volume that it had."""
    law = scalar("-u*diff(u + x, x)", positive=["u"])
    x, u = profile(daemon, line(law, [0, 1], 40, "0.6 < x < 0.85 ? 0.5 : 0", 8, boundary="wall"))
    assert u.min() >= 0 and u == pytest.approx(numpy.maximum(0, 0.5 - x), abs=0.015)


def test_a_cold_side_freezes_water_whose_temperature_is_flat(daemon):
    """Stefan's front is at 2 k sqrt(t), where k exp(k^2) erf(k) = 1/sqrt(pi)."""
    law = scalar("-diff(T, x)", define={"T": "min(u, 0) + max(u - 1, 0)"})
    job, fields = solve(daemon, line(law, [0, 1], 50, 0.9999, 0.25,
                                     boundary={"left": prescribed(T=-1)}), values="points")
    assert (1 - fields["u"].clip(0, 1)).mean() == pytest.approx(0.620063, rel=0.01)


def test_an_even_temperature_stays_even_where_the_capacity_jumps_within_a_cell(daemon):
    law = scalar("-diff(T, x)", define={"C": "x < 0.4321 ? 40 : 1", "T": "u/C"})
    _, fields = solve(daemon, line(law, [0, 1], 20, "x < 0.4321 ? 120 : 3", 0.01, boundary="wall"))
    assert fields["T"] == pytest.approx(3, rel=1e-12)


def test_averages_are_straight_up_to_a_side_that_is_held_at_zero(daemon):
    job, fields = solve(daemon, line(heat(1), [0, 1], 20, "x", 3,
                                     boundary={"left": prescribed(u=0), "right": prescribed(u=1)}))
    assert fields["u"] == pytest.approx(centres(job), abs=1e-9)


def test_eddy_viscosity_does_not_drive_a_dry_front(daemon):
    _, fields = solve(daemon, {"equation": {"type": "shallow_water", "diffusion": {"hu": 0.1}},
                               "grid": {"x": [0, 1], "cells": 64}, "time": {"end": 0.05},
                               "initial": {"h": "x < 0.5", "u": 0}})
    assert 1 < fields["u"].max() < 2 * math.sqrt(9.81)
