"""Sides, bottoms, friction, solids, equilibria, stiff sources and curved geometry."""

import numpy
import pytest

from solving import centres, prescribed, refusal, solve

G = 9.81


def line(equation, length, cells, initial, end, **more):
    return {"equation": equation, "grid": {"x": [0, length], "cells": cells}, "initial": initial,
            "time": {"end": end}, **more}


def water(**settings):
    return {"type": "shallow_water", **settings}


# ---- Sides ----

STILL = {"h": 2, "u": 0}


@pytest.mark.parametrize("side, sign", [("left", 1), ("right", -1)])
def test_a_prescribed_discharge_enters_whole(daemon, side, sign):
    job, fields = solve(daemon, line("shallow_water", 1000, 200, STILL, 100,
                                     boundary={side: prescribed(hu=sign)}))
    assert fields["h"].mean() * 1000 - 2000 == pytest.approx(100, rel=1e-6)
    assert job["warnings"] == []


def test_an_inflow_that_does_not_hold_points_to_prescribed(daemon):
    inflow = {"type": "inflow", "state": {"h": 2, "hu": 1}}
    job, _ = solve(daemon, line("shallow_water", 1000, 200, STILL, 100, boundary={"left": inflow}))
    [warning] = job["warnings"]
    assert "left side" in warning and "prescribed" in warning


def test_water_hammer(daemon):
    _, fields = solve(daemon, {"preset": "water-hammer", "time": {"end": 3}})
    assert fields["H"][-1] == pytest.approx(200 - 1200 / G, rel=1e-3)


def test_a_piston_drives_a_shock_and_an_open_end_chokes(daemon):
    ends = {"left": prescribed(u=100), "right": prescribed(p=2e4)}
    _, fields = solve(daemon, line("euler", 10, 173, {"rho": 1.2, "u": 0, "p": 1e5}, 0.011,
                                   boundary=ends))
    sound = (1.4e5 / 1.2) ** 0.5
    shock = 0.6 * 100 + (0.36 * 100**2 + sound**2) ** 0.5
    assert fields["p"][20] == pytest.approx(1e5 + 1.2 * shock * 100, rel=1e-3)
    assert fields["u"][-1] == pytest.approx(sound / 1.2, rel=0.01)


@pytest.mark.parametrize("equation, initial, state, needed", [
    ("shallow_water", {"h": 0.1, "u": 5}, {"hu": 0.5}, 2),
    ("euler", {"rho": 1.4, "u": 3, "p": 1}, {"rho": 1.4, "u": 3}, 3),
    ("euler", {"rho": 1.4, "u": 0.5, "p": 1}, {"u": 0.5}, 2),
])
def test_too_few_fields_are_refused(daemon, equation, initial, state, needed):
    pointer, detail = refusal(daemon, line(equation, 1, 50, initial, 1,
                                           boundary={"left": prescribed(**state)}))
    assert pointer.startswith("/boundary/left") and f"needs {needed}" in detail


def test_an_inflow_imposes_nothing_on_what_does_not_enter(daemon):
    sorption = {"type": "custom", "variables": ["c", "q"], "flux_x": ["c", 0],
                "source": ["q - c", "c - q"]}
    inflow = {"left": {"type": "inflow", "state": {"c": 1, "q": 0}}}
    _, fields = solve(daemon, line(sorption, 100, 100, {"c": 0, "q": 0}, 60, boundary=inflow))
    assert fields["c"][:8] == pytest.approx(1, abs=1e-3)
    three = {"type": "custom", "variables": ["a", "b", "c"], "flux_x": ["a", "-b/5", "-c"]}
    inflow = {"left": {"type": "inflow", "state": {"a": 1, "b": 5, "c": 0}}}
    _, fields = solve(daemon, line(three, 1, 100, {"a": 0, "b": 1, "c": 1}, 0.5, boundary=inflow,
                                   scheme="semi_discrete"))
    assert fields["a"][:30] == pytest.approx(1, abs=1e-3)
    assert fields["b"] == pytest.approx(1, abs=0.01)


def test_an_outflow_keeps_a_lake_on_a_slope(daemon):
    _, fields = solve(daemon, line(water(source={"hu": "-gravity*h*0.01"}), 100, 400,
                                   {"h": "2 - 0.01*x", "u": 0}, 100, boundary={"right": "wall"}))
    assert fields["h"].mean() * 100 == pytest.approx(150, rel=1e-9)
    assert abs(fields["u"]).max() < 1e-9


AIR = {"rho": "exp(-x)", "p": "exp(-x)", "u": 0}
ATMOSPHERE = line({"type": "euler", "source": {"mx": "-rho", "E": "-mx"}}, 5, 128, AIR, 10,
                  boundary={"left": "wall"})


def test_an_outflow_keeps_an_atmosphere_and_lets_a_pulse_out(daemon):
    assert abs(solve(daemon, ATMOSPHERE)[1]["u"]).max() < 1e-6
    pulse = {**AIR, "p": "exp(-x)*(1 + 0.01*exp(-((x - 2)/0.2)^2))"}
    _, fields = solve(daemon, {**ATMOSPHERE, "initial": pulse, "time": {"end": 40}})
    assert abs(fields["u"]).max() < 1e-3


def test_stretches_let_water_in_through_a_gate_alone(daemon):
    gate = [{"where": "abs(y - 5) < 2", **prescribed(hu=0.5)}, {"type": "wall"}]
    _, fields = solve(daemon, {
        "equation": "shallow_water", "grid": {"x": [0, 20], "y": [0, 10], "cells": [37, 20]},
        "initial": {"h": 1, "u": 0, "v": 0}, "time": {"end": 10},
        "boundary": {"left": gate, "right": "wall", "bottom": "wall", "top": "wall"}})
    assert fields["h"].mean() * 200 - 200 == pytest.approx(0.5 * 4 * 10, rel=1e-3)
    assert numpy.array_equal(fields["h"], fields["h"][::-1])


def test_the_double_mach_reflection(daemon):
    job, fields = solve(daemon, {"preset": "double-mach", "grid": {"cells": [104, 32]}})
    assert centres(job)[numpy.diff(fields["rho"][-1]).argmin()] == pytest.approx(3.03, abs=0.04)


# ---- Bottoms ----

def depths_with_head(discharge, head):
    """The subcritical and the supercritical depth at which that discharge has that energy."""
    roots = [numpy.sort(numpy.roots([1, -each, 0, discharge**2 / (2 * G)]).real) for each in head]
    return numpy.array(roots)[:, 2], numpy.array(roots)[:, 1]


@pytest.mark.parametrize("discharge, outlet, jump", [(4.42, 2, None), (1.53, 0.66, 25),
                                                     (0.18, 0.33, 11.666)])
def test_flow_over_a_bump(daemon, discharge, outlet, jump):
    job, fields = solve(daemon, {
        "preset": "bump", "initial": {"surface": outlet}, "time": {"end": 150},
        "boundary": {"left": prescribed(hu=discharge), "right": prescribed(h=outlet)}})
    x = centres(job)
    bottom = numpy.maximum(0, 0.2 - 0.05 * (x - 10)**2)
    depth = depths_with_head(discharge, outlet + discharge**2 / (2 * G * outlet**2) - bottom)[0]
    if jump:
        slow, fast = depths_with_head(discharge, 0.2 + 1.5 * (discharge**2 / G)**(1 / 3) - bottom)
        depth = numpy.where(x < 10, slow, numpy.where(x < jump, fast, depth))
    assert abs(fields["h"] - depth).mean() <= 0.005 * depth.mean()
    assert fields["h"][0] == pytest.approx(depth[0], rel=0.005)
    assert fields["hu"][abs(x - 11.666) > 0.3] == pytest.approx(discharge, rel=0.01)


def test_macdonalds_channel_fills_from_dry(daemon):
    x = numpy.linspace(-50, 1050, 11001)
    depth = (4 / G)**(1 / 3) * (1 + numpy.exp(-16 * (x / 1000 - 0.5)**2) / 2)
    slope = (4 / G / depth**3 - 1) * numpy.gradient(depth, x) - 4 * 0.033**2 / depth**(10 / 3)
    bottom = "0"
    for term in numpy.polynomial.Polynomial.fit(x, numpy.cumsum(slope) / 10, 18).coef[::-1]:
        bottom = f"({bottom})*((x - 500)/550) + ({term})"
    job, fields = solve(daemon, line(
        water(bottom=bottom, manning=0.033), 1000, 200, {"h": 0, "u": 0}, 2000,
        boundary={"left": prescribed(hu=2), "right": prescribed(h=0.748324)}))
    assert fields["h"] == pytest.approx(numpy.interp(centres(job), x, depth), rel=0.005)


def test_thackers_bowl(daemon):
    job, fields = solve(daemon, {"preset": "thacker"})
    assert abs(fields["h"] - numpy.maximum(0, (1 - (centres(job) - 1.5)**2) / 2)).mean() <= 2.7e-4
    assert fields["h"].min() == 0 and not fields["u"][fields["h"] == 0].any()
    assert fields["h"].sum() == pytest.approx(daemon.result(job, frame=0)["h"].sum(), rel=1e-12)
    # The fastest wave is at about 3.5 m/s, so films have added few steps.
    assert job["steps"] < 1.1 * 10.03 * 3.5 / 0.02 / 2.7


def test_the_order_over_a_smooth_bottom(daemon):
    """A steady flow with this depth has the bottom that Bernoulli's law gives."""
    depth = "(2 + 0.3*sin(2*pi*x))"
    errors = [solve(daemon, line(
        water(bottom=f"100 - {depth} - 9/(2*gravity*{depth}^2)"), 1, cells,
        {"h": depth, "hu": 3}, 0.3, boundary="periodic", exact={"h": depth})
        )[0]["summary"]["errors"]["h"]["l1"] for cells in (20, 40, 80)]
    assert min(-numpy.diff(numpy.log2(errors))) >= 3.8


def test_a_lake_with_an_island_and_a_step_stays_at_rest(daemon):
    bottom = "max(0, 0.2 - 0.05*(x - 10)^2) + (x > 20 ? 0.05 : 0)"
    job, fields = solve(daemon, line(water(bottom=bottom), 25, 200, {"surface": 0.1, "u": 0}, 100))
    offshore = abs(centres(job) - 10) - 2**0.5
    assert abs(fields["hu"]).max() < 1e-14
    assert fields["surface"][offshore > 0.125] == pytest.approx(0.1, abs=1e-14)
    assert not fields["h"][offshore < -0.125].any()


@pytest.mark.parametrize("cells", [51, 100])
def test_a_deep_lake_over_a_narrow_bump_stays_at_rest(daemon, cells):
    _, fields = solve(daemon, line(water(bottom="0.05*exp(-9*(x - 10)^2)"), 25, cells,
                                   {"surface": 2, "u": 0}, 100, boundary="wall"))
    assert abs(fields["hu"]).max() < 1e-12


@pytest.mark.parametrize("seed", range(16))
def test_a_random_lake_stays_at_rest(daemon, seed):
    random = numpy.random.default_rng(seed)
    plane, datum = seed % 2, random.choice([0, 1500])

    def coordinate():
        return f"({random.normal()}*x + {random.normal()}*y)" if plane else "x"

    bottom = " + ".join([
        str(datum), *(f"{random.uniform(0, 0.6)}*sin({random.uniform(0, k)}*{coordinate()} + {k})"
                      for k in (1, 3, 9)),
        *(f"{random.normal()}*({coordinate()} > {random.uniform(0, 10)})" for _ in range(2))])
    level = datum + random.uniform(-0.2, 1.5)
    start = {"surface": level} if seed % 4 < 2 else {"h": f"max(0, {level} - bottom)"}
    sides = ["wall", "outflow", prescribed(hu=0), "outflow"]
    spec = line(water(bottom=bottom, manning=0.03 * (seed % 3)), 10, int(random.integers(31, 200)),
                {**start, "u": 0}, 20, boundary={"left": sides[seed // 4], "right": "outflow"})
    if plane:
        spec["grid"] = {"x": [0, 10], "y": [0, 7], "cells": [41, 23]}
        spec["initial"]["v"] = 0
        spec["time"]["end"] = 4
    job, fields = solve(daemon, spec)
    assert max(abs(fields[name]).max() for name in ("hu", "hv")[:1 + plane]) < 1e-10
    assert fields["h"] == pytest.approx(daemon.result(job, frame=0)["h"], abs=1e-10)
    assert fields["surface"][fields["h"] > 1e-9] == pytest.approx(level, abs=1e-10)


@pytest.mark.parametrize("equation, name, base", [
    (water(bottom="x/20"), "h", 1), (water(bottom="x/20"), "h", 0),
    ({"type": "advection", "velocity": ["x < 301 ? 1 : 2"], "form": "conservative"}, "u", 0)])
def test_a_thin_slug_arrives_whole_on_a_slope_or_at_an_interface(daemon, equation, name, base):
    initial = {"u": 0, name: f"{base} + (abs(x - 303.5) < 0.5)"}
    _, fields = solve(daemon, line(equation, 1000, 200, initial, 1e-3, boundary="periodic"))
    assert (fields[name] - base).sum() * 5 == pytest.approx(1, rel=1e-6)


RAIN = {"h": "0.05/3600"}
MANNING = "gravity*h*0.01 - (h > 1e-6 ? gravity*0.03^2*hu*abs(hu)/h^(7/3) : 0)"


@pytest.mark.parametrize("equation, depth", [
    (water(bottom="-0.01*x", manning=0.03, source=RAIN), (0.001382 * 0.3)**0.6),
    (water(bottom="-0.01*x", chezy=15, source=RAIN), (0.001382 / 1.5)**(2 / 3)),
    (water(source={**RAIN, "hu": MANNING}), (0.001382 * 0.3)**0.6),
], ids=["manning", "chezy", "a-source"])
def test_rain_on_a_dry_slope(daemon, equation, depth):
    job, fields = solve(daemon, line(equation, 100, 100, {"h": 0, "u": 0}, 1800,
                                     boundary={"left": "wall"}))
    assert fields["hu"][-1] == pytest.approx(0.001389, rel=0.03)
    assert fields["h"][-1] == pytest.approx(depth, rel=0.03)
    assert job["steps"] < 400 and job["warnings"] == []


def test_runoff_from_a_long_steep_slope_is_steady(daemon):
    job, fields = solve(daemon, line(water(bottom="-0.1*x", manning=0.04, source=RAIN), 1000, 100,
                                     {"h": 0, "u": 0}, 20000, boundary={"left": "wall"}))
    assert fields["hu"][10:] == pytest.approx(0.05 / 3600 * centres(job)[10:], rel=5e-3)


@pytest.mark.parametrize("slope", [0.02, 0.05])
def test_a_sheet_that_an_inlet_feeds_settles_at_the_normal_depth(daemon, slope):
    _, fields = solve(daemon, line(water(bottom=f"-{slope}*x", manning=0.04), 3000, 100,
                                   {"h": 0, "u": 0}, 20000, boundary={"left": prescribed(hu=0.1)}))
    assert fields["hu"][20:] == pytest.approx(0.1, rel=1e-6)
    assert fields["h"][20:] == pytest.approx((0.1 * 0.04 / slope**0.5)**0.6, rel=1e-6)


def test_friction_slows_a_sheet_in_less_time_than_a_wave_takes_to_cross_it(daemon):
    exact = 1 / (1 + G * 0.03**2 * 100 / 0.01**(4 / 3))
    for cells, tolerance in (100, 0.05), (400, 0.01):
        _, fields = solve(daemon, line(water(manning=0.03), 1e4, cells, {"h": 0.01, "u": 1}, 100,
                                       boundary="periodic"))
        assert fields["u"] == pytest.approx(exact, rel=tolerance)


def test_a_tide_floods_a_dry_beach_only_once_it_is_above_it(daemon):
    def at(time):
        return solve(daemon, line(water(bottom="0.03*x"), 200, 20, {"surface": -0.5, "u": 0}, time,
                                  boundary={"left": prescribed(surface="-0.5*cos(2*pi*t/3600)")}))

    # The level is then 0.09, and the first cell's bottom 0.15.
    assert not at(1000)[1]["h"].any()
    job, fields = at(1800)
    assert fields["h"] == pytest.approx(numpy.maximum(0, 0.5 - 0.03 * centres(job)), abs=0.025)
    assert job["steps"] < 500


def test_infiltration_stops_at_a_dry_bed(daemon):
    _, fields = solve(daemon, line(water(bottom="x/10", source={"h": -0.01}), 10, 50,
                                   {"surface": 0.3, "u": 0}, 60, boundary="wall"))
    assert not fields["h"].any()


# ---- Solids ----

def test_the_forward_steps_stagnation_pressure(daemon):
    _, fields = solve(daemon, {"preset": "forward-step", "time": {"end": 2},
                               "grid": {"x": [0, 1], "cells": [60, 60]}})
    assert fields["p"][0, 35] == pytest.approx(12.06, rel=0.02)
    assert numpy.isnan(fields["p"][:12, 36:]).all() and numpy.isnan(fields["p"]).sum() == 12 * 24


ROOM = {"grid": {"x": [0, 1], "y": [0, 1], "cells": [41, 37],
                 "solid": "abs(x - 0.62) < 0.0125 or hypot(x - 0.3, y - 0.6) < 0.13"},
        "boundary": "wall", "time": {"end": 0.4}}


@pytest.mark.parametrize("more, field", [
    ({"equation": "euler",
      "initial": {"rho": 1, "u": 0, "v": 0, "p": "hypot(x - 0.2, y - 0.2) < 0.1 ? 30 : 1"}}, "rho"),
    ({"equation": water(bottom="y/5"),
      "initial": {"surface": "x < 0.2 ? 0.5 : 0.1", "u": 0, "v": 0}}, "h"),
    ({"equation": {"type": "advection", "velocity": [1, 0.3]},
      "initial": {"u": "x < 0.5"}}, "u"),
], ids=["gas", "water", "advection"])
def test_a_room_keeps_its_mass_and_a_thin_wall_lets_nothing_through(daemon, more, field):
    job, fields = solve(daemon, {**ROOM, **more})
    before, after = daemon.result(job, frame=0)[field], fields[field]
    assert numpy.isnan(after[:, 25]).all() and not numpy.isnan(after[:, [24, 26]]).any()
    assert numpy.nansum(after) == pytest.approx(numpy.nansum(before), rel=1e-12)
    assert after[:, 26:] == pytest.approx(before[:, 26:], abs=1e-12)
    assert numpy.nanmax(abs(after - before)) > 0.1


def test_a_solid_is_a_wall(daemon):
    # With `cfl`, both take the same steps.
    spec = {"preset": "woodward-colella", "scheme": "semi_discrete",
            "time": {"end": 0.01, "cfl": 0.45}}
    _, walled = solve(daemon, {**spec, "grid": {"cells": 100}}, values="points")
    _, within = solve(daemon, {**spec, "boundary": "outflow",
                               "grid": {"x": [-0.25, 1.25], "cells": 150,
                                        "solid": "x < 0 or x > 1"}},
                      values="points")
    assert within["rho"][25:125] == pytest.approx(walled["rho"], abs=1e-9)


# ---- Equilibria and stiff sources ----

@pytest.mark.parametrize("top", ["outflow", "wall", prescribed(p="exp(-x)"),
                                 {"type": "inflow", "state": AIR}])
def test_an_equilibrium_is_kept_to_round_off(daemon, top):
    _, fields = solve(daemon, {**ATMOSPHERE, "equilibrium": AIR,
                               "boundary": {"left": "wall", "right": top}})
    assert abs(fields["u"]).max() < 1e-12


def test_a_tiny_pulse_on_an_equilibrium_moves_at_the_speed_of_sound(daemon):
    job, fields = solve(daemon, {
        **ATMOSPHERE, "equilibrium": AIR, "time": {"end": 1.5},
        "initial": {**AIR, "p": "exp(-x)*(1 + 1e-9*exp(-((x - 2)/0.15)^2))"}})
    assert centres(job)[fields["u"].argmax()] == pytest.approx(2 + 1.5 * 1.4**0.5, abs=0.05)


def test_the_warm_bubble_rises_and_stays_symmetric(daemon):
    job, fields = solve(daemon, {"preset": "warm-bubble", "grid": {"cells": [24, 30]},
                                 "time": {"end": 100}})
    assert 5 < fields["v"].max() < 100 * G * 8 / 300
    assert numpy.array_equal(fields["v"], fields["v"][:, ::-1])


@pytest.mark.parametrize("equilibrium", [{**AIR, "p": "exp(-1.05*x)"},
                                         {**AIR, "p": "exp(-x) + (x < 2)"}])
def test_an_equilibrium_that_is_not_steady_is_refused(daemon, equilibrium):
    pointer, detail = refusal(daemon, {**ATMOSPHERE, "equilibrium": equilibrium})
    assert pointer == "/equilibrium" and "not steady" in detail


def test_a_fast_relaxation_gives_the_limit_law_in_as_few_steps(daemon):
    def relaxing(rate):
        law = {"type": "custom", "variables": ["u", "v"], "flux_x": ["v", "4*u"],
               "source": [0, f"{rate}*(u^2/2 - v)"]}
        return solve(daemon, line(law, 1, 200, {"u": "0.1 < x < 0.4", "v": 0}, 0.4,
                                  scheme="semi_discrete"), values="points")

    (free, _), (job, fields) = relaxing(0), relaxing(4e8)
    x = centres(job)
    assert job["steps"] <= free["steps"] + 2
    assert abs(fields["u"] - numpy.clip((x - 0.1) / 0.4, 0, 1) * (x < 0.6)).mean() < 6e-3
    assert fields["v"] == pytest.approx(fields["u"]**2 / 2, abs=1e-5)


@pytest.mark.parametrize("rate, integral", [("0.5 < t < 0.500001", 1), ("0.5 < t < 0.500005", 5),
                                            ("exp(-((t - 0.5)/1e-6)^2)", numpy.pi**0.5)])
def test_a_brief_stiff_decay_takes_its_share(daemon, rate, integral):
    _, fields = solve(daemon, line(scalar("c", source=[f"-1e6*({rate})*c"]), 1, 100, {"c": 1}, 1,
                                   boundary="periodic"))
    assert fields["c"] == pytest.approx(numpy.exp(-integral), rel=1e-3)


def test_a_fast_rotation_is_not_damped_away(daemon):
    law = {"type": "custom", "variables": ["a", "b"], "flux_x": ["a", "b"],
           "source": ["-200*b", "200*a"]}
    _, fields = solve(daemon, line(law, 1, 10, {"a": 1, "b": 0}, 0.5, boundary="periodic"))
    assert fields["a"] == pytest.approx(numpy.cos(100), abs=0.01)


# ---- Curved geometry ----

def test_sedovs_blast_in_a_sphere(daemon):
    job, fields = solve(daemon, {"preset": "sedov"})
    volumes = numpy.diff(4 / 3 * numpy.pi * numpy.linspace(0, 1.2, 241)**3)
    assert fields["E"] @ volumes == pytest.approx(0.851, rel=1e-3)
    assert fields["E"] @ volumes == pytest.approx(daemon.result(job, frame=0)["E"] @ volumes,
                                                  rel=1e-12)
    assert centres(job)[fields["rho"].argmax()] == pytest.approx(1, rel=0.01)


def test_a_ball_smaller_than_a_cell_has_all_its_energy(daemon):
    _, fields = solve(daemon, {"preset": "sedov", "grid": {"cells": 50}, "time": {"end": 0.01}})
    volumes = numpy.diff(4 / 3 * numpy.pi * numpy.linspace(0, 1.2, 51)**3)
    assert fields["E"] @ volumes == pytest.approx(0.851072 + 1e-5 / 0.4 * volumes.sum(), rel=1e-5)


def test_the_same_blast_is_round_in_a_cylinder(daemon):
    job, fields = solve(daemon, {
        "preset": "sedov", "parameters": {"radius": 0.1}, "time": {"end": 0.6},
        "grid": {"x": [0, 1], "y": [0, 1], "cells": 40, "geometry": "cylindrical"},
        "initial": {"p": "hypot(x, y) < radius ? 0.4*energy/(4/3*pi*radius^3) : 1e-5"},
        "boundary": "wall"})
    x = centres(job)
    assert (fields["E"] * 2 * numpy.pi * x / 1600).sum() == pytest.approx(0.851 / 2, rel=0.01)
    for across in fields["rho"][0], fields["rho"][:, 0]:
        assert x[across.argmax()] == pytest.approx(0.6**0.4, abs=0.03)


def test_a_custom_flux_spreads_in_its_geometry(daemon):
    """Flow at speed 1 from a sphere thins as the square of the radius."""
    job, fields = solve(daemon, {
        "equation": {"type": "custom", "variables": ["q"], "flux_x": ["q"]},
        "grid": {"x": [1, 3], "cells": 100, "geometry": "spherical"}, "initial": {"q": 0},
        "boundary": {"left": prescribed(q=1)}, "time": {"end": 4}})
    assert fields["q"] == pytest.approx(centres(job)**-2, rel=0.015)


@pytest.mark.parametrize("more, pointer, cause", [
    ({"scheme": "staggered"}, "/scheme", "cannot have"),
    ({"time": {"lambda": 0.1}}, "/scheme", "cannot have"),
    ({"equation": {"bottom": "t"}}, "/equation/bottom", "time"),
    ({"equation": {"bottom": "sqrt(x - 5)"}}, "/equation/bottom", "no value"),
    ({"equation": {"manning": -1}}, "/equation/manning", "negative"),
    ({"equation": {"manning": 1, "chezy": 1}}, "/equation/chezy", "not both"),
    ({"equilibrium": {"surface": 1, "u": 0}}, "/equilibrium", "cannot go with"),
    ({"grid": {"geometry": "spherical"}}, "/grid", "spherical"),
    ({"grid": {"geometry": "cylindrical"}}, "/boundary/left/state", "radius of 0"),
])
def test_what_cannot_work_is_refused_with_the_cause(daemon, more, pointer, cause):
    found, detail = refusal(daemon, {"preset": "bump", **more})
    assert found == pointer and cause in detail


def scalar(flux, **settings):
    return {"type": "custom", "variables": ["c"], "flux_x": [flux], **settings}


@pytest.mark.parametrize("flux, inside, side, given, total", [
    ("c^2/(c^2 + (1 - c)^2)", 0, "left", 1, 0.4), ("max(c, 0)^(5/3)", 0, "left", 1, 0.4),
    ("c^2/2", -0.2, "left", 1, -0.2 + 0.4*0.48), ("c*(1 - c)", 0.3, "right", 1, 0.3 + 0.4*0.21)])
def test_a_front_enters_where_no_small_wave_does(daemon, flux, inside, side, given, total):
    _, fields = solve(daemon, line(scalar(flux), 1, 100, {"c": inside}, 0.4,
                                   boundary={side: prescribed(c=given)}))
    assert fields["c"].mean() == pytest.approx(total, rel=2e-3)


def test_walls_stop_traffic_that_has_no_wave_speed(daemon):
    """A shock leaves each wall at a speed of 1/2."""
    job, fields = solve(daemon, line(scalar("c*(1 - c)"), 1, 100, {"c": 0.5}, 0.4, boundary="wall"))
    x = centres(job)
    assert abs(fields["c"] - ((x > 0.2) / 2 + (x > 0.8) / 2)).mean() < 5e-3


@pytest.mark.parametrize("scheme", ["auto", "staggered"])
def test_a_suspension_settles_from_where_its_flux_is_greatest(daemon, scheme):
    """Its wave speed is round-off. The top of it sinks at the speed of its grains."""
    job, fields = solve(daemon, line(scalar("1e-4*c*(1 - c/0.6)^5"), 1, 100, {"c": 0.1}, 5000,
                                     boundary="wall", scheme=scheme))
    assert 0.5 - fields["c"][:50].sum() / 10 == pytest.approx(0.5 * (5 / 6)**5, rel=1e-3)
    assert job["spec"]["scheme"]["method"] == scheme.replace("auto", "semi_discrete")


@pytest.mark.parametrize("state", [{"u": 0}, {"p": 10}])
def test_a_shock_enters_against_a_supersonic_outflow(daemon, state):
    _, fields = solve(daemon, line("euler", 1, 200, {"rho": 1.4, "u": 2, "p": 1}, 0.5,
                                   boundary={"right": prescribed(**state)}))
    # Stopping that flow takes a shock of Mach number 1.2 + sqrt(2.44).
    behind = state.get("p", 1 + 7/6 * ((1.2 + 2.44**0.5)**2 - 1))
    assert fields["p"][160:190].mean() == pytest.approx(behind, rel=5e-3)


def test_a_bore_enters_against_a_supercritical_outflow(daemon):
    def depths(**state):
        return solve(daemon, line(water(), 10, 200, {"h": 0.1, "u": 2}, 3,
                                  boundary={"right": prescribed(**state)}))[1]["h"]

    assert depths(hu=0).mean() == pytest.approx(0.1 + 0.2*3/10, rel=1e-6)
    assert depths(h=0.4)[-20:] == pytest.approx(0.4, rel=1e-2)
    assert depths(h=0.2) == pytest.approx(0.1), "the sequent depth is 0.24"


def test_a_prescribed_side_keeps_a_mirror_image(daemon):
    _, fields = solve(daemon, {
        "equation": "euler", "grid": {"x": [-1, 1], "y": [-1, 1], "cells": 32}, "time": {"end": 1},
        "initial": {"rho": 1, "u": 0, "v": 0, "p": "1 + exp(-9*(x^2 + y^2))"},
        "boundary": {"top": prescribed(p=1), "bottom": prescribed(p=1)}})
    assert abs(fields["p"] - fields["p"][::-1, ::-1]).max() < 1e-13


@pytest.mark.parametrize("half_width, warns", [(4, True), (6, True), (10, False)])
def test_a_stretch_that_misses_the_cell_edges_is_warned_of(daemon, half_width, warns):
    gate = [{"where": f"abs(y - 50) < {half_width}", **prescribed(hu=1)}, {"type": "wall"}]
    job = daemon.run({
        "equation": "shallow_water", "grid": {"x": [0, 100], "y": [0, 100], "cells": 10},
        "initial": {"h": 1, "u": 0, "v": 0}, "time": {"end": 1}, "boundary": {"left": gate}})
    assert any("Stretch 1 of the left" in warning for warning in job["warnings"]) == warns


def test_a_disturbed_lake_on_a_slope_comes_back_to_rest(daemon):
    _, fields = solve(daemon, line(water(bottom="-0.01*x"), 100, 50,
                                   {"surface": "1 + 0.1*exp(-((x - 50)/5)^2)", "u": 0}, 2000))
    assert fields["surface"] == pytest.approx(1, abs=1e-3)


def test_a_balance_is_kept_beside_a_source_that_has_none(daemon):
    drizzle = water(source={"hu": "-gravity*h*0.01", "h": 1e-6})
    _, fields = solve(daemon, line(drizzle, 100, 100, {"h": "2 - 0.01*x", "u": 0}, 200))
    assert fields["h"].mean() == pytest.approx(1.5, abs=1e-3)


@pytest.mark.parametrize("equation, mean", [
    (scalar("c", source=["t > 0.5 ? 1 : 0"]), 1.5), (scalar("c + t*x"), 0.5)])
def test_an_equilibrium_does_not_cancel_later_forcing(daemon, equation, mean):
    _, fields = solve(daemon, line(equation, 10, 200, {"c": 1}, 1, equilibrium={"c": 1}))
    assert fields["c"][100:150] == pytest.approx(mean, rel=1e-6)


@pytest.mark.parametrize("more, cause", [
    ({"boundary": "wall"}, "flows into a wall"),
    ({"grid": {"x": [0, 1], "cells": 50, "solid": "abs(x - 0.5) < 0.1"}}, "flows into a wall"),
    ({**ATMOSPHERE, "boundary": "periodic", "equilibrium": AIR}, "periodic sides")])
def test_an_equilibrium_must_suit_the_sides(daemon, more, cause):
    wind = {"rho": 1, "u": 0.5, "p": 1}
    assert cause in refusal(daemon, {**line("euler", 1, 50, wind, 1, equilibrium=wind), **more})[1]


@pytest.mark.parametrize("source", ["-100*c/(0.001 + c)", "-1e6*c/(0.01 + c)"])
def test_a_saturating_uptake_empties_and_stops(daemon, source):
    job = daemon.run(line(scalar("c", source=[source]), 1, 100, {"c": 1}, 0.5, boundary="periodic"))
    assert daemon.result(job)["c"] == pytest.approx(0, abs=1e-9)


def test_a_slow_decay_beside_a_stiff_one_converges_and_is_estimated(daemon):
    law = {"type": "custom", "variables": ["a", "b"], "flux_x": ["1e-3*a", "1e-3*b"],
           "source": ["-1e6*(a - b)", "1e6*(a - b) - 4*b"]}
    job = daemon.run(line(law, 1, 100, {"a": 1, "b": 1}, 1, boundary="periodic"))
    error = abs(daemon.result(job)["a"] - numpy.exp(-2)).mean()
    assert error < 0.02 * numpy.exp(-2)
    assert job["summary"]["estimated_errors"]["a"]["l1"] == pytest.approx(error, rel=0.5)


def test_a_ring_of_three_variables_is_not_damped_away(daemon):
    law = {"type": "custom", "variables": ["a", "b", "c", "d"], "flux_x": ["a", "b", "c", "d"],
           "source": ["100*b", "100*c", "-100*a", "-1e7*d"]}
    job = daemon.run(line(law, 1, 8, {"a": 1, "b": 0, "c": 0, "d": 1}, 0.1, boundary="periodic"))
    right = 2/3 * numpy.exp(5) * numpy.cos(5 * 3**0.5)
    assert daemon.result(job)["a"] == pytest.approx(right, rel=0.1)
