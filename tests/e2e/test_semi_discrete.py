"""The semi-discrete method against exact solutions, and how it is chosen."""

import numpy
import pytest

import accuracy
import exact_solutions as exact

METHOD = {"scheme": "semi_discrete"}


def scalar(flux, initial, cells, end, span=(-1, 1), **more):
    return {"equation": {"type": "custom", "variables": ["q"], "flux_x": [flux]},
            "grid": {"x": list(span), "cells": cells}, "initial": {"q": initial},
            "time": {"end": end}, **more}


def centres(job):
    grid = job["spec"]["grid"]
    return numpy.linspace(*grid["x"], 2 * grid["cells"][0] + 1)[1::2]


def method_of(job):
    return job["spec"]["scheme"]["method"]


# ---- Accuracy ----

@pytest.mark.parametrize("tube", [tube for tube in accuracy.TUBES if tube.semi_discrete_target],
                         ids=lambda tube: tube.spec["preset"])
def test_a_tube(daemon, tube):
    job, error, variation = accuracy.measure_tube(daemon, tube, **METHOD)
    assert error <= 1.1 * tube.semi_discrete_target
    assert variation <= 1.035
    assert job["summary"]["errors"]["rho"]["l1"] == pytest.approx(error, rel=0.01)
    assert job["warnings"] == []


def test_ripples_do_not_set_the_error_on_a_fine_grid(daemon):
    """Between Sod's fan and contact, the density is 0.426319."""
    job = daemon.run({"preset": "sod", "grid": {"cells": 4000}, "scheme": "semi_discrete",
                      "output": {"frames": 1, "estimate": False}})
    assert daemon.result(job)["rho"][2100:2450] == pytest.approx(0.426319, abs=5e-5)


def test_the_vortex(daemon):
    errors = [accuracy.measure_vortex(daemon, cells, **METHOD)[1] for cells in (80, 112)]
    assert errors[0] <= 1.1 * 1.19e-5 and errors[1] <= 1.1 * 1.97e-6
    assert numpy.log(errors[0] / errors[1]) / numpy.log(112 / 80) >= 5


WAVE = "1 + sin(2*pi*(x - t))/2"
SLOPE = "pi*cos(2*pi*(x - t))"
SMOOTH = {
    "advection": {"equation": {"type": "advection", "velocity": 1}},
    "source": {"equation": {"type": "burgers", "source": f"{SLOPE}*({WAVE} - 1)"}},
    "coefficient": {"equation": {
        "type": "advection", "velocity": "2 + sin(2*pi*x)",
        "source": f"{SLOPE}*(1 + sin(2*pi*x)) + 2*pi*cos(2*pi*x)*({WAVE})"}},
}


def orders(daemon, spec, grids):
    errors = [daemon.run({**spec, "grid": {"x": [0, 1], "cells": cells}})
              ["summary"]["errors"]["u"]["l1"] for cells in grids]
    return -numpy.diff(numpy.log2(errors))


@pytest.mark.parametrize("name", SMOOTH)
def test_the_order_on_smooth_solutions(daemon, name):
    spec = {**SMOOTH[name], **METHOD, "initial": {"u": WAVE}, "exact": {"u": WAVE},
            "boundary": "periodic"}
    assert min(orders(daemon, {**spec, "time": {"end": 1}}, (64, 128, 256, 512))) >= 3.8
    assert min(orders(daemon, {**spec, "time": {"end": 1, "cfl": 0.01}}, (16, 32, 64))) >= 6


def test_an_inflow_that_changes_keeps_the_order(daemon):
    side = {"type": "inflow", "state": {"u": WAVE}}
    spec = {**SMOOTH["advection"], **METHOD, "initial": {"u": WAVE}, "exact": {"u": WAVE},
            "boundary": {"left": side, "right": side}, "time": {"end": 1}}
    assert min(orders(daemon, spec, (64, 128, 256))) >= 3.8


def test_refining_one_direction_does_no_harm(daemon):
    wave = "sin(2*pi*(x - t))*sin(2*pi*(y - t/2))"
    square, tall = (daemon.run({
        "equation": {"type": "advection", "velocity": [1, 0.5]}, "boundary": "periodic",
        "grid": {"x": [0, 1], "y": [0, 1], "cells": [32, rows]}, "initial": {"u": wave},
        "time": {"end": 1}, "exact": {"u": wave}}) for rows in (32, 800))
    assert (method_of(square), method_of(tall)) == ("staggered", "semi_discrete")
    assert tall["summary"]["errors"]["u"]["l1"] <= square["summary"]["errors"]["u"]["l1"]


def test_sod_is_the_same_in_any_units(daemon):
    plain = daemon.result(daemon.run({"preset": "sod", **METHOD}))
    scaled = daemon.result(daemon.run({
        "preset": "sod", **METHOD, "grid": {"x": [0, 1e3]}, "time": {"end": 0.016},
        "initial": {"rho": "x < 500 ? 1e-3 : 1.25e-4", "p": "x < 500 ? 1e5 : 1e4"}}))
    assert scaled["rho"] * 1e3 == pytest.approx(plain["rho"], abs=1e-9)


@pytest.mark.parametrize("spec, fields", [
    ({"preset": "woodward-colella"}, ("rho", "E")),
    ({"preset": "point-blast", "grid": {"cells": 61}, "boundary": "wall"}, ("rho", "E")),
    ({"preset": "dam-break-dry", "boundary": "wall"}, ("h",)),
], ids=["blast-waves", "point-blast", "dry-dam"])
def test_strong_flows_stay_positive_and_conserve(daemon, spec, fields):
    job = daemon.run({**spec, **METHOD, "output": {"frames": 4}})
    first = daemon.result(job, frame=0)
    for frame in range(1, 5):
        now = daemon.result(job, frame=frame)
        assert now["h"].min() >= 0 if "h" in now else min(now["rho"].min(), now["p"].min()) > 0
        for field in fields:
            assert now[field].sum() == pytest.approx(first[field].sum(), rel=1e-12)


# ---- Fluxes that are not convex ----

@pytest.mark.parametrize("law, more", [
    ({"variables": ["v", "u"], "flux_x": ["-u", "v^(-1.4)"]}, {}),
    ({"variables": ["v", "u", "E"], "define": {"p": "0.4*(E - u^2/2)/v"},
      "flux_x": ["-u", "p", "p*u"]}, {"E": 3})], ids=["p-system", "lagrangian gas"])
def test_shocks_do_not_ring_where_waves_come_in_opposite_pairs(daemon, law, more):
    volumes = numpy.linspace(0.3, 0.9, 60001)
    pressures = (6 - volumes) / (6 * volumes - 1) if more else volumes**-1.4
    behind = volumes[abs((pressures - 1) * (1 - volumes) - 1).argmin()]
    job = daemon.run({"equation": {"type": "custom", **law}, "grid": {"x": [0, 1], "cells": 300},
                      "initial": {"v": 1, "u": "x < 0.5 ? 1 : -1", **more}, "time": {"end": 0.2},
                      "scheme": "semi_discrete"})
    travelled = abs(centres(job) - 0.5) / (0.2 / (1 - behind))
    plateau = daemon.result(job)["v"][(0.2 < travelled) & (travelled < 0.96)]
    assert plateau == pytest.approx(behind, rel=0.004)


@pytest.mark.parametrize("speed, cells", [(6, 200), (12, 200), (12, 333), (20, 333)])
def test_a_users_law_opens_a_vacuum(daemon, speed, cells):
    job = daemon.run({
        "equation": {"type": "custom", "variables": ["h", "m"], "positive": ["h"],
                     "flux_x": ["m", "m^2/h + 9.81*h^2/2"]},
        "grid": {"x": [-1, 1], "cells": cells}, "initial": {"h": 1, "m": f"{speed}*sign(x)"},
        "time": {"end": 0.1}, "scheme": "semi_discrete"})
    sound = 9.81**0.5
    fan = (abs(centres(job)) / 0.1 - speed + 2 * sound) / (3 * sound)
    depth = numpy.clip(fan, 0, 1)**2
    assert abs(daemon.result(job)["h"] - depth).mean() < 0.005


def assert_within(values, low, high):
    slack = 1e-3 * (high - low)
    assert low - slack <= values.min() and values.max() <= high + slack


def test_the_cosine_flux(daemon):
    job = daemon.run(scalar("cos(q)", "x < 0 ? 3.5*pi : pi/4", 800, 1, span=(-2, 2)))
    q = daemon.result(job)["q"]
    assert numpy.interp(-0.1, centres(job), q) == pytest.approx(6.383, abs=0.01)
    assert_within(q, numpy.pi / 4, 3.5 * numpy.pi)
    assert "not convex" in job["method_reason"] and job["warnings"] == []


def test_kpp_winds_into_one_spiral(daemon):
    job = daemon.run({"preset": "kpp", "grid": {"cells": 100}, "output": {"frames": 1}})
    q = daemon.result(job)["q"]
    assert q[79:81, 33].mean() == pytest.approx(5.6, abs=0.3)
    assert_within(q, numpy.pi / 4, 3.5 * numpy.pi)


@pytest.mark.parametrize("seed", range(24))
def test_a_random_riemann_problem_has_oshers_solution(daemon, seed):
    random = numpy.random.default_rng(seed)
    a, b, c, k = *random.uniform(-1, 1, 3), random.uniform(1, 4)
    left, right = random.permutation([random.uniform(-2, -0.5), random.uniform(0.5, 2)])
    states = numpy.linspace(left, right, 4001)
    fluxes = a * states**3 / 3 + b * states**2 / 2 + c * numpy.sin(k * states)
    end = 0.8 / abs(numpy.gradient(fluxes, states)).max()
    job = daemon.run(scalar(f"{a}*q^3/3 + {b}*q^2/2 + {c}*sin({k}*q)",
                            f"x < 0.0007 ? {left} : {right}", 1200, end, **METHOD))
    q = daemon.result(job)["q"]
    right_answer = exact.osher(states, fluxes, (centres(job) - 0.0007) / end)
    assert abs(q - right_answer).mean() <= 3e-3 * abs(left - right)
    assert_within(q, min(left, right), max(left, right))


def test_a_square_wave_stays_in_its_range_in_2d(daemon):
    job = daemon.run({"preset": "rotation", **METHOD})
    for frame in job["frames"]:
        assert_within(daemon.result(job, frame=frame["index"])["u"], 0, 1)


# ---- Fluxes that jump in space ----

def acoustics(density, speed, step, pressure, cells, end=1):
    """Sound moving right in a material of density and speed 1, which gives way to another."""
    rho, modulus = f"(1 + {density - 1}*({step}))", f"(1 + {density * speed**2 - 1}*({step}))"
    return {"equation": {"type": "custom", "variables": ["e", "m"], "flux_x": ["-u", "p"],
                         "define": {"p": f"-{modulus}*e", "u": f"m/{rho}"}},
            "grid": {"x": [-1, 1], "cells": cells}, "time": {"end": end},
            "initial": {"e": f"-({pressure})/{modulus}", "m": 0 if pressure == 1 else pressure}}


PULSE = "x < -0.1 ? exp(-((x + 0.5)/0.1)^2) : 0"


@pytest.mark.parametrize("density, speed, peak, most", [(10, 1, 20 / 11, 1.1e-3),
                                                        (1.2e-3, 343 / 1500, 1, 3.5e-4)])
def test_a_pulse_at_an_interface(daemon, density, speed, peak, most):
    job = daemon.run(acoustics(density, speed, "x > 0", PULSE, 200))
    p = daemon.result(job)["p"]
    assert abs(p).max() == pytest.approx(peak, rel=0.01)
    assert abs(p - exact.pulse_at_interface(centres(job), 0, density, speed)).mean() <= 1.1 * most


@pytest.mark.parametrize("seed", range(12))
def test_a_random_contrast_follows_the_impedances(daemon, seed):
    random = numpy.random.default_rng(seed)
    density, speed = 10 ** random.uniform(-4, 4), 2 ** random.uniform(-1, 1)
    at = random.uniform(-0.01, 0.01)
    step = ["x > @ ? 1 : 0", "heaviside(x - @)", "(1 + tanh((x - @)/1e-5))/2"][seed % 3]
    step = step.replace("@", f"({at})")
    for cells in 200, 800:
        job = daemon.run(acoustics(density, speed, step, PULSE, cells))
        right_answer = exact.pulse_at_interface(centres(job), at, density, speed)
        # The interface is felt at the nearest face, up to half a cell away. That moves the
        # reflected pulse by twice as much, and the other by that times the change of speed.
        error = abs(daemon.result(job)["p"] - right_answer).mean()
        assert error <= 2 * (1 + abs(1 - speed)) / cells


@pytest.mark.parametrize("step", ["x > 0.0137", "heaviside(x)", "(1 + tanh((x - 0.003)/0.002))/2",
                                  "(1 + tanh(x/0.02))/2", "mod(x, 0.13) < 0.04"])
@pytest.mark.parametrize("density", [1e-4, 1.05, 1e4])
def test_uniform_pressure_stays_at_rest(daemon, density, step):
    fields = daemon.result(daemon.run(acoustics(density, 0.7, step, 1, 201)))
    assert abs(fields["p"] - 1).max() < 1e-8
    assert abs(fields["u"]).max() < 1e-8 * max(1, 1 / density)


@pytest.mark.parametrize("shape", ["hypot(x - 0.1, y) < 0.43", "abs(x) < 0.33 and abs(y) < 0.21"])
def test_an_inclusion_in_2d_keeps_rest_and_gains_no_energy(daemon, shape):
    modulus = f"({shape} ? 2e3 : 1)"
    spec = {"equation": {"type": "custom", "variables": ["e", "a", "b"],
                         "define": {"rho": f"{shape} ? 1e3 : 1", "p": f"-{modulus}*e"},
                         "flux_x": ["-a/rho", "p", 0], "flux_y": ["-b/rho", 0, "p"],
                         "odd": {"x": ["a"], "y": ["b"]}},
            "grid": {"x": [-1, 1], "y": [-1, 1], "cells": [47, 40]}, "boundary": "wall",
            "time": {"end": 3}}
    rest = daemon.run({**spec, "initial": {"e": f"-1/{modulus}", "a": 0, "b": 0}})
    assert abs(daemon.result(rest)["p"] - 1).max() < 1e-10
    pulse = daemon.run({**spec, "initial": {
        "e": f"-exp(-((x + 0.6)^2 + (y - 0.5)^2)/0.04)/{modulus}", "a": 0, "b": 0}})
    before, after = (daemon.result(pulse, frame=frame, values="points") for frame in (0, 1))
    energy = [(-f["p"] * f["e"] + (f["a"]**2 + f["b"]**2) / f["rho"]).sum()
              for f in (before, after)]
    assert 0.5 * energy[0] < energy[1] <= energy[0]


@pytest.mark.parametrize("flux, initial, behind, ahead", [
    # A queue carries the slower road's capacity, 0.1; a road that speeds up carries 0.1 thinly.
    ("(x < 0.003 ? 1 : 0.4)*q*(1 - q)", 0.4, (1 + 0.6**0.5) / 2, 0.5),
    ("(x < 0.003 ? 0.4 : 1)*q*(1 - q)", 0.7, 0.5, (1 - 0.6**0.5) / 2),
    # A fast narrow road and a slow wide one have the same capacity.
    ("x < 0 ? q*(1 - q) : q*(1 - q/2)/2", "x < 0 ? 0.9 : 0.1", 0.5, 1),
    # Water enters rock twice as permeable, where it need fill only a part.
    ("(x < 0 ? 1 : 2)*q^2/(q^2 + (1 - q)^2)", "x < 0 ? 1 : 0", 1, 0.5),
])
def test_a_scalar_law_at_a_jump(daemon, flux, initial, behind, ahead):
    job = daemon.run(scalar(flux, initial, 800, 0.4 if "^" in flux else 2))
    q = numpy.interp([-0.01, 0.01], centres(job), daemon.result(job)["q"])
    assert q == pytest.approx([behind, ahead], abs=0.015)


def test_a_variable_with_no_flux_stands_still(daemon):
    job = daemon.run({
        "equation": {"type": "custom", "variables": ["p", "u", "dye"], "flux_x": ["u", "p", 0]},
        "grid": {"x": [0, 1], "cells": 100}, "time": {"end": 1},
        "initial": {"p": "x < 0.2", "u": 0, "dye": "x < 0.5"}})
    assert "no flux" in job["method_reason"]
    assert list(daemon.result(job)["dye"]) == [1] * 50 + [0] * 50


# ---- The choice ----

@pytest.mark.parametrize("spec, cause", [
    ({"preset": "sod", "equation": {"source": {"mx": "-rho"}}}, "has a source"),
    (scalar("(1 + t)*q", "x", 20, 0.1), "position or time"),
    (scalar("q^3", "x", 20, 0.1), "not convex"),
    (scalar("q^3", 1, 20, 1, boundary={"left": {"type": "inflow", "state": {"q": "1 - 2*t"}}}),
     "not convex"),
    ({"preset": "sod", "grid": {"cells": 20}, "output": {"frames": 100}}, "frames are closer"),
])
def test_auto_leaves_the_staggered_scheme_and_forcing_it_warns(daemon, spec, cause):
    chosen = daemon.post("/v1/validate", spec).expect(200).json()
    assert method_of(chosen) == "semi_discrete"
    assert cause in chosen["method_reason"] and chosen["warnings"] == []
    for scheme in "staggered", {"weights": "auto"}:
        job = daemon.run({**spec, "scheme": scheme})
        assert method_of(job) == "staggered"
        assert len([warning for warning in job["warnings"] if cause in warning]) == 1


@pytest.mark.parametrize("spec", [{"preset": "sod"}, {"preset": "traffic"},
                                  scalar("q^3", "2 + x", 20, 0.01)])
def test_auto_keeps_the_staggered_scheme_where_it_is_sound(daemon, spec):
    job = daemon.run(spec)
    assert method_of(job) == "staggered" and "plain conservation law" in job["method_reason"]


@pytest.mark.parametrize("more, pointer", [
    ({"scheme": {"method": "semi_discrete", "weights": "paper"}}, "/scheme/weights"),
    ({**METHOD, "time": {"lambda": 0.1}}, "/time/lambda"),
    ({"scheme": "semidiscreet"}, "/scheme"),
])
def test_settings_that_do_not_go_together(daemon, more, pointer):
    problem = daemon.post("/v1/validate", {"preset": "sod", **more}).problem(422)
    assert [fault["pointer"] for fault in problem["errors"]] == [pointer]


def test_a_study_takes_one_method_on_all_grids(daemon):
    request = {"spec": {"preset": "sod", "output": {"frames": 40}}, "cells": [20, 400]}
    study = daemon.post("/v1/studies?wait=30", request).json()
    assert {method_of(daemon.job(job)) for job in study["jobs"]} == {"semi_discrete"}


def test_the_weights(daemon):
    job = daemon.run({"preset": "sod", **METHOD})
    papers = daemon.weights(job, frame=0)
    staggered = daemon.weights(daemon.run({"preset": "sod"}), frame=0)
    assert list(papers) == ["left", "center", "right"]
    assert papers["center"] == pytest.approx(staggered["center"], abs=1e-9)
    own = daemon.weights(job, frame=0, fields="x.left,x.center,x.right,x.rough")
    assert own["x.left"] + own["x.center"] + own["x.right"] == pytest.approx(1)
    assert (own["x.left"][0], own["x.center"][0]) == pytest.approx((1 / 16, 14 / 16))
    assert own["x.left"][199] > 0.999 and own["x.right"][200] > 0.999
    assert list(numpy.flatnonzero(own["x.rough"])) == list(range(196, 204))


def test_a_shear_layer_is_not_taken_for_a_shock(daemon):
    def swirl(method, cells):
        job = daemon.run({"preset": "kelvin-helmholtz", "scheme": method,
                          "grid": {"x": [0, 0.5], "cells": [cells, 2 * cells]},
                          "output": {"frames": 1, "estimate": False}})
        return (daemon.result(job)["v"]**2).mean()**0.5

    assert swirl("semi_discrete", 40) == pytest.approx(swirl("staggered", 80), rel=0.15)
