"""The solver in 3D: against exact solutions, and against itself with the axes exchanged."""

import itertools

import numpy
import pytest

import exact_solutions as exact
from solving import centres, prescribed, refusal, solve

VELOCITY = dict(zip("xyz", "uvw"))
SIDES = {"x": ("left", "right"), "y": ("bottom", "top"), "z": ("back", "front")}
CUBE = {axis: [0, 1] for axis in "xyz"}
REST = {"rho": 1, "u": 0, "v": 0, "w": 0, "p": 1}


def turned(spec, axes):
    """A spec written with the axes a, b and c, for which `axes` stand."""
    names = {**dict(zip("abc", axes)),
             **{f"u{old}": VELOCITY[new] for old, new in zip("abc", axes)},
             **{f"{end}_{old}": SIDES[new][k] for old, new in zip("abc", axes)
                for k, end in enumerate(("low", "high"))}}

    def turn(value):
        if isinstance(value, dict):
            return {names.get(key, key): turn(item) for key, item in value.items()}
        if isinstance(value, list):
            return [turn(item) for item in value]
        return value.format(**names) if isinstance(value, str) else value

    result = turn(spec)
    result["grid"]["cells"] = [spec["grid"]["cells"][axes.index(axis)] for axis in "xyz"]
    return result


def solve_turned(daemon, spec, axes, **options):
    """The density as [c][b][a]."""
    values = solve(daemon, turned(spec, axes), **options)[1]["rho"]
    return values.transpose(["zyx".index(axis) for axis in reversed(axes)])


def test_a_tube_along_any_axis_gives_the_same_bits(daemon):
    """Its 100 planes are deep enough for the spare states to overlap."""
    tube = {"equation": "euler", "time": {"end": 0.16},
            "grid": {"a": [0, 1], "b": [0, 0.04], "c": [0, 0.04], "cells": [100, 4, 4]},
            "initial": {**REST, "rho": "{a} < 0.5 ? 1 : 0.125", "p": "{a} < 0.5 ? 1 : 0.1"}}
    along = [solve_turned(daemon, tube, axes) for axes in ("xyz", "yzx", "zxy")]
    assert (along[0] == along[1]).all() and (along[0] == along[2]).all()
    assert (along[0] == along[0][0, 0]).all()
    density = exact.tube_density((1, 0, 1), (0.125, 0, 0.1), 0.16)
    assert abs(along[0][0, 0] - exact.tube_averages(density, 100)).mean() < 5e-3


GROUND = {
    "inflow, walls and a solid": {
        "grid": {"solid": "{a} > 0.5 and {b} < 0.3 and {c} > 0.4"},
        "initial": {**REST, "ua": 0.5},
        "boundary": {"low_a": {"type": "inflow", "state": {**REST, "ua": "0.5 + {b}*sin(9*t)/5"}},
                     "low_b": "wall", "high_b": "wall", "low_c": "periodic", "high_c": "periodic"}},
    "a patch of a side": {
        "boundary": {"high_a": [{"where": "{b} < 0.5 and {c} > 0.25",
                                 **prescribed(p="1 + {c}*t")}, {"type": "wall"}],
                     "low_b": prescribed(p=0.9), "high_c": "wall"}},
    "an atmosphere": {
        "initial": {**REST, "rho": "exp(-{a})",
                    "p": "exp(-{a}) + exp(-30*(({a} - 0.4)^2 + ({b} - 0.3)^2 + {c}^2))/9"},
        "boundary": {"low_a": "wall", "low_c": "wall"}},
}


@pytest.mark.parametrize("name", GROUND)
def test_sides_and_ground_are_alike_along_every_axis(daemon, name):
    spec = {"equation": "euler", "initial": REST, "time": {"end": 0.15}, **GROUND[name]}
    spec["grid"] = {"a": [0, 1], "b": [0, 1], "c": [0, 1], "cells": [14, 10, 12],
                    **spec.get("grid", {})}
    answers = []
    for axes in "xyz", "yzx", "zxy":
        own = dict(spec)
        if name == "an atmosphere":
            own["equation"] = {"type": "euler", "source": {f"m{axes[0]}": "-rho", "E": "-m{a}"}}
        answers.append(solve_turned(daemon, own, axes, values="points"))
    assert numpy.nanmax(answers[0]) - numpy.nanmin(answers[0]) > 0.02
    for other in answers[1:]:
        numpy.testing.assert_allclose(other, answers[0], rtol=0, atol=1e-7)


def test_an_equilibrium_is_kept(daemon):
    air = {**REST, "rho": "exp(-z)", "p": "exp(-z)"}
    spec = {"equation": {"type": "euler", "source": {"mz": "-rho", "E": "-mz"}},
            "grid": {**CUBE, "cells": [5, 6, 12]}, "initial": air, "equilibrium": air,
            "boundary": {"back": "wall"}, "time": {"end": 1}}
    assert abs(solve(daemon, spec)[1]["w"]).max() < 1e-14
    tilted = {**air, "p": "exp(-z) + y/9"}
    assert "not steady" in refusal(daemon, {**spec, "equilibrium": tilted})[1]


def test_a_blast_keeps_its_symmetries_and_totals(daemon):
    job, fields = solve(daemon, {"preset": "blast-3d", "grid": {"cells": 24}})
    for order in itertools.permutations(range(3)):
        assert (fields["rho"] == fields["rho"].transpose(order)).all()
    for axis in range(3):
        assert (fields["E"] == numpy.flip(fields["E"], axis)).all()
    assert (fields["mx"] == -numpy.flip(fields["mx"], 2)).all()
    assert (fields["mx"] == fields["mz"].T).all()
    assert fields["rho"].mean() == pytest.approx(1, rel=1e-13)
    ball = 4 / 3 * numpy.pi * 0.1**3
    assert fields["E"].mean() == pytest.approx((0.1 + 9.9 * ball) / 0.4, rel=2e-3)


@pytest.mark.uninstrumented
def test_sedov_reaches_its_radius(daemon):
    """One octant, with the energy in a ball of two cells. The exact density peaks at the shock."""
    pressure = 0.4 * 0.851072 / (4 / 3 * numpy.pi * 0.07**3)
    job, fields = solve(daemon, {
        "equation": "euler", "grid": {**{axis: [0, 1.2] for axis in "xyz"}, "cells": 32},
        "initial": {**REST, "p": f"hypot(x, y, z) < 0.07 ? {pressure} : 1e-5"},
        "boundary": "wall", "time": {"end": 1}})
    assert 8 * fields["E"].mean() * 1.2**3 == pytest.approx(0.851072, rel=0.01)
    assert fields["p"].min() > 0
    x = centres(job)
    radius = numpy.sqrt(x[:, None, None]**2 + x[:, None]**2 + x**2).ravel()
    shell = (radius / (1.2 / 32)).astype(int)
    radii, densities = (numpy.bincount(shell, values) / numpy.bincount(shell)
                        for values in (radius, fields["rho"].ravel()))
    top = slice(densities.argmax() - 1, densities.argmax() + 2)
    bend, slope, _ = numpy.polyfit(radii[top], densities[top], 2)
    assert -slope / (2 * bend) == pytest.approx(1, rel=0.02)


def test_an_oblique_wave_converges_at_high_order(daemon):
    wave = "sin(2*pi*(x + y/2 - z + 0.5*t))"
    spec = {"equation": {"type": "advection", "velocity": [1, -2, 0.5]}, "boundary": "periodic",
            "initial": {"u": wave}, "exact": {"u": wave}, "time": {"end": 0.3, "cfl": 0.1}}
    errors = []
    for cells in 12, 24:
        grid = {**CUBE, "y": [0, 2], "cells": cells}
        job, fields = solve(daemon, {**spec, "grid": grid})
        z, y, x = numpy.meshgrid(*(centres(job, axis) for axis in "zyx"), indexing="ij")
        averages = numpy.sinc(1 / cells)**3 * numpy.sin(2 * numpy.pi * (x + y / 2 - z + 0.15))
        errors.append(abs(fields["u"] - averages).mean())
        assert job["summary"]["errors"]["u"]["l1"] == pytest.approx(2 * errors[-1], rel=0.05)
    assert numpy.log2(errors[0] / errors[1]) > 5


def test_threads_change_no_bit_of_a_deep_periodic_grid(start_daemon):
    spec = {"equation": "burgers", "grid": {**CUBE, "cells": [9, 20, 90]}, "boundary": "periodic",
            "initial": {"u": "sin(2*pi*(x + z)) + cos(2*pi*y)"}, "time": {"end": 0.1}}
    one, three = (solve(start_daemon("--threads", threads), spec)[1]["u"] for threads in (1, 3))
    assert (one == three).all()
    assert abs(one.mean()) < 1e-14
    shallow = {**spec, "grid": {**CUBE, "cells": [90, 20, 9]}}
    assert abs(solve(start_daemon(), shallow)[1]["u"] - one.T).max() < 1e-12


def test_thin_data_and_sources_deliver_their_totals(daemon):
    speck = "exp(-((x - 0.31)^2 + (y - 0.52)^2 + (z - 0.77)^2)/0.003^2)/(0.003^3*pi^1.5)"
    vent = "abs(x - 0.6) < 0.01 and abs(y - 0.4) < 0.02 and abs(z - 0.2) < 0.005 ? 1/8e-6 : 0"
    job, fields = solve(daemon, {
        "equation": {"type": "advection", "velocity": [1, 0, 1], "source": vent},
        "grid": {**CUBE, "cells": [9, 10, 11]}, "initial": {"u": speck}, "boundary": "periodic",
        "time": {"end": 0.5}})
    assert fields["u"].mean() == pytest.approx(1.5, rel=1e-3)


def test_a_change_of_material_along_z(daemon):
    job, fields = solve(daemon, {
        "equation": {"type": "custom", "variables": ["p", "w"],
                     "define": {"density": "z < 0.503 ? 1 : 10"},
                     "flux_x": [0, 0], "flux_y": [0, 0], "flux_z": ["density*w", "p/density"]},
        "grid": {**CUBE, "cells": [2, 3, 200]}, "time": {"end": 0.45},
        "initial": {name: "exp(-((z - 0.25)/0.05)^2)" for name in "pw"}})
    assert fields["p"].max() == pytest.approx(20 / 11, rel=0.02)


@pytest.mark.parametrize("change, cause", [
    ({"scheme": "staggered"}, "three dimensions"),
    ({"equation": "shallow_water"}, "no form in 3D"),
    ({"grid": {**CUBE, "cells": 8, "geometry": "cylindrical"}}, "cartesian"),
])
def test_what_cannot_be_3d_is_refused(daemon, change, cause):
    spec = {"equation": "euler", "grid": {**CUBE, "cells": 8}, "initial": REST, "time": {"end": 1}}
    assert cause in refusal(daemon, {**spec, **change})[1]
