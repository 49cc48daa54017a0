"""Magnetohydrodynamics, and the cleaning of div B."""

import numpy
import pytest

import exact_solutions as exact
from solving import centres, refusal, solve

K = 2 * numpy.pi
REST = {"rho": 1, "u": 0, "v": 0, "w": 0, "p": 1, "Bx": 0, "By": 0, "Bz": 0}
SOD = {"rho": "x < 0.5 ? 1 : 0.125", "u": 0, "p": "x < 0.5 ? 1 : 0.1"}


def tube(cells, end, gamma, **state):
    return {"equation": {"type": "mhd", "gamma": gamma}, "grid": {"x": [0, 1], "cells": cells},
            "initial": {**REST, **SOD, **state}, "time": {"end": end}}


def box(cells, end, **state):
    return {"equation": "mhd", "grid": {"x": [0, 1], "y": [0, 1], "cells": cells},
            "initial": {**REST, **state}, "boundary": "periodic", "time": {"end": end}}


def alfven_error(daemon, grid, cos, sin):
    """A circularly polarised wave of length 1, which runs at speed 1 along (cos, sin)."""
    phase = f"2*pi*({cos}*x + {sin}*y)" if sin else "2*pi*x"
    across, up = f"0.1*sin({phase})", f"0.1*cos({phase})"
    spec = box(0, 0.7, p=0.1, Bx=f"{cos} - {sin}*{across}", By=f"{sin} + {cos}*{across}", Bz=up,
               u=f"{sin}*{across}", v=f"-{cos}*{across}", w=f"-{up}")
    job, fields = solve(daemon, {**spec, "grid": grid}, values="points")
    y = centres(job, "y")[:, None] if sin else 0
    wave = 0.1 * numpy.exp(1j * K * (cos * centres(job) + sin * y - 0.7))
    return abs(fields["Bz"] + 1j * (cos * fields["By"] - sin * fields["Bx"]) - wave).mean()


def test_an_alfven_wave_converges_at_high_order(daemon):
    errors = [alfven_error(daemon, {"x": [0, 1], "cells": n}, 1, 0) for n in (32, 64, 128)]
    assert min(-numpy.diff(numpy.log2(errors))) >= 3.8 and errors[-1] < 1e-6


def test_an_oblique_alfven_wave_converges_at_high_order(daemon):
    root = 5**0.5
    coarse, fine = (alfven_error(daemon, {"x": [0, root], "y": [0, root / 2], "cells": [2 * n, n]},
                                 1 / root, 2 / root) for n in (24, 48))
    assert numpy.log2(coarse / fine) >= 3.8 and fine < 1e-5


def test_brio_wu_agrees_with_the_law_written_out(daemon):
    _, custom = solve(daemon, {"preset": "brio-wu", "grid": {"cells": 400},
                               "scheme": "semi_discrete"})
    _, fields = solve(daemon, tube(400, 0.1, 2, Bx=0.75, By="x < 0.5 ? 1 : -1"))
    for name in "rho", "mx", "my", "By", "p":
        assert abs(fields[name] - custom[name]).mean() < 4e-3, name
    assert fields["Bx"] == pytest.approx(0.75, abs=1e-12)


def test_without_a_field_it_is_euler(daemon):
    spec = tube(200, 0.16, 1.4)
    _, fields = solve(daemon, spec)
    _, gas = solve(daemon, {**spec, "equation": "euler", "initial": SOD, "scheme": "semi_discrete"})
    for name in "rho", "mx", "E":
        assert abs(fields[name] - gas[name]).mean() < 1e-3, name
    density = exact.tube_density((1, 0, 1), (0.125, 0, 0.1), 0.16)
    assert abs(fields["rho"] - exact.tube_averages(density, 200)).mean() < 3e-3
    assert not any(fields[name].any() for name in ("Bx", "By", "Bz", "psi"))


def test_a_tube_along_x_and_along_y_agree(daemon):
    def along(a, b):
        def jump(left, right):
            return f"{a} < 0.5 ? {left} : {right}"

        speed = {"x": "u", "y": "v"}
        state = {"rho": jump(1.1, 1), "p": jump(0.9, 1), "w": jump(0.5, 0), "Bz": 0.6,
                 speed[a]: jump(1.2, 0), speed[b]: jump(0.1, 0),
                 f"B{a}": 0.6, f"B{b}": jump(1, 1.2)}
        grid = {a: [0, 1], b: [0, 0.04], "cells": [100, 4] if a == "x" else [4, 100]}
        _, fields = solve(daemon, {**box(0, 0.15, **state), "grid": grid, "boundary": "outflow"})
        return numpy.array([fields[name] for name in
                            ("rho", f"m{a}", f"m{b}", "mz", "E", f"B{a}", f"B{b}", "Bz")])

    first, second = along("x", "y"), along("y", "x")
    assert abs(first - second.transpose(0, 2, 1)).max() < 1e-9
    assert first[0].max() > 1.3, "the streams have collided"


def test_a_blast_at_a_plasma_beta_of_a_thousandth_keeps_its_pressure_positive(daemon):
    spec = box(64, 0.02, Bx=10, By=10, p="hypot(x - 0.5, y - 0.5) < 0.1 ? 100 : 0.1")
    job = daemon.run({**spec, "output": {"frames": 4, "estimate": False}})
    frames = [daemon.result(job, frame=frame) for frame in range(5)]
    assert min(fields["p"].min() for fields in frames) > 0
    assert 0 < frames[-1]["rho"].min() < 0.7
    assert frames[-1]["rho"].mean() == pytest.approx(1, rel=1e-12)
    assert frames[-1]["E"].mean() == pytest.approx(frames[0]["E"].mean(), rel=1e-3)


def test_a_strong_field_shapes_a_blast_without_costing_energy(daemon):
    """Balsara and Spicer's blast, at a plasma beta of 2.5e-4. Its fast wave stays inside."""
    spec = box(63, 0.01, Bx="100/sqrt(8*pi)", By="100/sqrt(8*pi)",
               p="hypot(x - 0.5, y - 0.5) < 0.1 ? 1000 : 0.1")
    job, fields = solve(daemon, spec)
    assert fields["p"].min() > 0
    assert fields["E"].mean() == pytest.approx(daemon.result(job, frame=0)["E"].mean(), rel=1e-6)
    assert fields["rho"].diagonal().max() > 2 * numpy.fliplr(fields["rho"]).diagonal().max()


def test_a_resistive_field_decays_and_heats_the_gas(daemon):
    spec = {**tube(64, 0.1, 1.4, rho=1e6, p=0.01, By="1 + 0.9*sin(2*pi*x)"), "boundary": "periodic",
            "equation": {"type": "mhd", "diffusion": {"Bx": 0.1, "By": 0.1, "Bz": 0.1}}}
    job, fields = solve(daemon, spec, values="points")
    decayed = 0.9 * numpy.exp(-0.01 * K**2) * numpy.sin(K * centres(job))
    assert fields["By"] == pytest.approx(1 + decayed, abs=1e-4)
    assert fields["p"].min() > 0.0099


@pytest.mark.parametrize("state, more, warns", [
    ({"Bx": "sin(2*pi*x)"}, {}, True),
    ({"Bx": 1}, {"boundary": "wall"}, True),
    ({"Bx": 1}, {"grid": {"x": [0, 1], "y": [0, 1], "cells": 24,
                          "solid": "hypot(x - 0.5, y - 0.5) < 0.21"}}, True),
    ({"Bx": "diff(max(0, 0.3 - hypot(x - 0.5, y - 0.5)), y)",
      "By": "-diff(max(0, 0.3 - hypot(x - 0.5, y - 0.5)), x)"}, {}, False),
], ids=["monopoles", "wall", "solid", "loop"])
def test_a_field_that_diverges_earns_a_warning(daemon, state, more, warns):
    job, _ = solve(daemon, {**box(24, 0.01, **state), **more})
    assert any("has a divergence" in warning for warning in job["warnings"]) == warns


def test_a_planted_divergence_is_served_and_decays(daemon):
    spec = box(24, 5, Bx="1 + 0.01*sin(2*pi*x)", By="0.02*sin(2*pi*y) + 0.1*sin(2*pi*x)")
    job = daemon.run({**spec, "output": {"times": [4.9, 5], "estimate": False}})
    # Two late frames, since an undamped wave of div B passes through 0 too.
    start, *late = (daemon.result(job, frame=frame, values="points")["div_B"] for frame in range(3))
    cosine = numpy.cos(K * centres(job))
    planted = K * (0.01 * cosine + 0.02 * cosine[:, None])
    assert abs(start - planted).max() < 0.02 * planted.max()
    assert numpy.abs(late).max() < 0.05 * planted.max()


@pytest.mark.uninstrumented
def test_orszag_tang_has_the_density_that_athena_finds(daemon):
    _, fields = solve(daemon, {"preset": "orszag-tang", "grid": {"cells": 256}})
    assert fields["rho"].min() == pytest.approx(0.086, rel=0.03)
    assert fields["rho"].max() == pytest.approx(0.495, rel=0.03)
    assert fields["rho"].std() == pytest.approx(0.0705, rel=0.02)
    assert fields["rho"].mean() == pytest.approx(25 / (36 * numpy.pi), rel=1e-12)


def test_the_staggered_scheme_is_refused(daemon):
    pointer, detail = refusal(daemon, {**tube(50, 0.1, 2, Bx=1), "scheme": "staggered"})
    assert pointer == "/scheme" and "mhd" in detail.lower()
