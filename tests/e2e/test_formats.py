"""Every format, read by a program that shares no code with ours."""

import csv
import io
import json

import numpy
import pytest
import xarray

from harness import ENDLESS, job_path, run_program, wait_until
from readers import READERS, assert_holds, colour_map_of, download, picture, pixels_near

# The flux is not zero, so the last frame differs from the first and its weights are not trivial.
PLANE = {
    "name": "Plane: x + 10y",
    "equation": {"type": "custom", "variables": ["q", "time"], "flux_x": ["q", "time"],
                 "flux_y": ["q/2", "0"], "define": {"twice": "2*q"}},
    "grid": {"x": [1, 4], "y": [-1, 0], "cells": [12, 7]},
    "initial": {"q": "x + 10*y", "time": "x < 2"},
    "boundary": "outflow",
    "time": {"end": 0.2},
    "output": {"frames": 2},
}
X = 1 + (numpy.arange(12) + 0.5) / 4
Y = -1 + (numpy.arange(7) + 0.5) / 7
WAVE = {
    "equation": {"type": "advection", "velocity": [1]},
    "grid": {"x": [0, 1], "cells": [50]},
    "initial": {"u": "2 + sin(2*pi*x)"},
    "boundary": "periodic",
    "time": {"end": 0.25},
    "output": {"probes": [[0.25], [0.61]]},
    "exact": {"u": "2 + sin(2*pi*(x - t))"},
}
NOT_FINITE_RED = (0xE0, 0x31, 0x31)
EXACT_ORANGE = (0xE8, 0x59, 0x0C)


@pytest.fixture(scope="module")
def plane(daemon):
    return daemon.run(PLANE)


@pytest.fixture(scope="module")
def wave(daemon):
    return daemon.run(WAVE)


def test_npy_has_its_axes_the_right_way_round(daemon, plane):
    fields = daemon.result(plane, frame=0)
    assert list(fields) == ["q", "time", "twice"]
    numpy.testing.assert_allclose(fields["q"], X + 10 * Y[:, None], rtol=0, atol=1e-13)
    assert numpy.array_equal(fields["twice"], 2 * fields["q"])
    strided = daemon.result(plane, frame=0, stride=3, fields="twice,q")
    assert list(strided) == ["twice", "q"]
    assert numpy.array_equal(strided["q"], fields["q"][::3, ::3])


@pytest.mark.parametrize("ending", READERS)
@pytest.mark.parametrize("subject", ["result", "weights"])
@pytest.mark.parametrize("options", [{}, {"frame": 0}, {"stride": 3, "values": "points"}], ids=str)
def test_readers_agree_to_the_bit(daemon, plane, tmp_path, ending, subject, options):
    expected = getattr(daemon, subject)(plane, **options)
    stride = options.get("stride", 1)
    path = download(daemon, tmp_path, plane, f"{subject}.{ending}", **options)
    assert_holds(path, [X[::stride], Y[::stride]], expected)


@pytest.mark.parametrize("ending", READERS)
def test_readers_agree_in_one_dimension_on_long_rows(daemon, tmp_path, ending):
    job = daemon.run({"preset": "sod", "grid": {"cells": [4099]}, "time": {"end": 0.001}})
    path = download(daemon, tmp_path, job, f"result.{ending}")
    assert_holds(path, [(numpy.arange(4099) + 0.5) / 4099], daemon.result(job))


@pytest.mark.parametrize("ending", [*READERS, "npy", "png"])
def test_the_command_line_writes_the_same(daemon, plane, tmp_path, ending):
    paths = {subject: tmp_path / f"{subject}.{ending}" for subject in ("result", "weights")}
    done = run_program("run", "-", "-o", paths["result"], "--weights", paths["weights"],
                       input=json.dumps(PLANE))
    assert done.returncode == 0, done.stderr
    assert sorted(tmp_path.iterdir()) == sorted(paths.values())
    for subject, path in paths.items():
        if ending in READERS:
            assert_holds(path, [X, Y], getattr(daemon, subject)(plane))
        else:
            assert path.read_bytes() == daemon.get(job_path(plane, path.name)).body


def test_netcdf_holds_all_frames_and_how_to_repeat_them(daemon, plane, tmp_path):
    data = xarray.load_dataset(download(daemon, tmp_path, plane, "result.nc"))
    assert list(data.time.values) == [0, 0.1, 0.2]
    assert list(data) == ["q", "time_", "twice"]
    for frame in range(3):
        assert numpy.array_equal(data.q[frame], daemon.result(plane, frame=frame)["q"])
    assert data.title == PLANE["name"]
    assert data.version in run_program("--version").stdout
    assert numpy.array_equal(daemon.result(daemon.run(data.spec))["q"], data.q[-1])
    one = xarray.load_dataset(download(daemon, tmp_path, plane, "result.nc", frame=1))
    assert list(one.time.values) == [0.1]
    assert not list(daemon.data.rglob(".netcdf-*"))


def test_netcdf_variables_have_long_names(daemon, tmp_path):
    job = daemon.run({"preset": "sod", "grid": {"cells": 20}})
    for part, options, name, long_name in [
            ("result.nc", {}, "rho", "density"), ("result.nc", {}, "x", "x of the cell centre"),
            ("result.nc", {"values": "exact"}, "p", "exact pressure"),
            ("weights.nc", {}, "left", "reconstruction weight left")]:
        data = xarray.load_dataset(download(daemon, tmp_path, job, part, **options))
        assert data[name].long_name == long_name


def test_downloads_are_named_and_negotiated(daemon, plane):
    for part, name in [("result.csv", "result-2.csv"), ("weights.nc", "weights.nc"),
                       ("history.csv", "history.csv"), ("result.vti?frame=1", "result-1.vti")]:
        disposition = daemon.get(job_path(plane, part)).headers["Content-Disposition"]
        assert f'filename="plane-x-10y-{name}"' in disposition
    reply = daemon.get(job_path(plane, "result"), {"Accept": "text/csv"}).expect(200)
    assert reply.text.startswith("x,y,q,time,twice\n")


def test_a_map_has_y_upward_and_the_true_aspect(daemon):
    positive = daemon.run({**PLANE, "initial": {"q": "10 + x + 10*y", "time": 0}})
    drawn = colour_map_of(picture(daemon, positive, frame=0, fields="q"))
    height, width, _ = drawn.shape
    assert width / height == pytest.approx(3, rel=0.02)
    rows = ((numpy.arange(7)[::-1] + 0.5) * height / 7).astype(int)
    columns = ((numpy.arange(12) + 0.5) * width / 12).astype(int)
    brightness = drawn[numpy.ix_(rows, columns)] @ [0.3, 0.59, 0.11]
    assert (numpy.diff(brightness, axis=0) > 0).all() and (numpy.diff(brightness, axis=1) > 0).all()


def test_a_line_plot_overlays_the_exact_solution(daemon):
    spec = {**WAVE, "exact": {"u": "x"}}
    assert pixels_near(picture(daemon, daemon.run(spec)), EXACT_ORANGE) > 500
    del spec["exact"]
    assert pixels_near(picture(daemon, daemon.run(spec)), EXACT_ORANGE) == 0


@pytest.mark.parametrize("grid", [
    {"x": [0, 1e-9], "y": [0, 1e-5], "cells": [4, 3000]},
    {"x": [1e6, 1000001], "y": [-1, 1], "cells": [3000, 4]},
], ids=["tall", "offset"])
def test_odd_jobs_still_make_a_picture(daemon, grid):
    job = daemon.run({**PLANE, "name": "\ufffe\n<b>" + "é" * 60, "grid": grid,
                      "initial": {"q": 0, "time": 5}, "time": {"end": 1e-12}})
    image = picture(daemon, job)
    assert image.shape[0] * image.shape[1] < 5.1e6
    inside = colour_map_of(image)[2:-2, 2:-2]
    assert inside.size > 10000 and (inside == inside[0, 0]).all()


def test_values_that_are_not_finite_are_shown_as_such(daemon, tmp_path):
    equation = {**PLANE["equation"], "define": {"root": "sqrt(q + 2)", "inverse": "1/time"}}
    job = daemon.run({**PLANE, "equation": equation})
    fields = daemon.result(job, frame=0)
    undefined, infinite = fields["q"] < -2, fields["time"] == 0
    assert undefined.any() and infinite.any()
    for ending, read in READERS.items():
        _, found = read(download(daemon, tmp_path, job, f"result.{ending}", frame=0))
        assert numpy.array_equal(numpy.isnan(found["root"]), undefined)
        marked = numpy.isnan if ending == "json" else numpy.isposinf
        assert numpy.array_equal(marked(found["inverse"]), infinite)
    drawn = colour_map_of(picture(daemon, job, frame=0, fields="root"))
    share = pixels_near(drawn, NOT_FINITE_RED) / drawn[..., 0].size
    assert share == pytest.approx(undefined.mean(), abs=0.02)


def test_the_exact_solution_is_served(daemon, wave, plane):
    edges = numpy.linspace(0, 1, 51) - 0.25
    averages = 2 - numpy.diff(numpy.cos(2 * numpy.pi * edges)) * 50 / (2 * numpy.pi)
    numpy.testing.assert_allclose(daemon.result(wave, values="exact")["u"], averages, atol=1e-11)
    numpy.testing.assert_allclose(daemon.result(wave, values="exact_points")["u"],
                                  2 + numpy.sin(2 * numpy.pi * (edges[:-1] + 0.01)), atol=1e-13)
    refusal = daemon.get(job_path(plane, "result.npy", values="exact")).problem(400)
    assert "no exact solution" in refusal["detail"]


def test_history_follows_a_travelling_wave(daemon, wave):
    history = daemon.get(job_path(wave, "history")).expect(200).json()
    time, measures = numpy.array(history["time"]), history["variables"]["u"]
    assert time[0] == 0 and time[-1] == 0.25 and (numpy.diff(time) > 0).all()
    assert 0 < history["dt"][-1] <= 3 / 7 / 50
    numpy.testing.assert_allclose(measures["total"], 2, rtol=1e-13)
    for name, value in [("min", 1), ("max", 3), ("total_variation", 4)]:
        numpy.testing.assert_allclose(measures[name], value, rtol=0.04)
    for probe, x in zip(history["probes"], [0.25, 0.61], strict=True):
        assert probe["position"] == [x]
        numpy.testing.assert_allclose(probe["fields"]["u"],
                                      2 + numpy.sin(2 * numpy.pi * (x - time)), atol=0.01)

    rows = list(csv.DictReader(io.StringIO(daemon.get(job_path(wave, "history.csv")).text)))
    assert {name: [float(row[name]) for row in rows] for name in rows[0]} == {
        "time": history["time"], "dt": history["dt"],
        **{f"u.{name}": values for name, values in measures.items()},
        **{f"probes.{k}.u": probe["fields"]["u"] for k, probe in enumerate(history["probes"])}}


def test_a_job_that_stopped_early_serves_only_what_it_has(daemon, tmp_path):
    job = daemon.submit({**ENDLESS, "output": {"times": [0.001]}})
    wait_until(lambda: len(daemon.job(job)["frames"]) == 2, "a second frame")
    daemon.post(job_path(job, "cancel")).expect(200)
    assert "frame=1" in daemon.get(job_path(job, "result.csv")).problem(409)["detail"]
    assert daemon.get(job_path(job, "result", frame="latest")).json()["time"] == 0.001
    data = xarray.load_dataset(download(daemon, tmp_path, job, "result.nc"))
    assert list(data.time.values) == [0, 0.001]
