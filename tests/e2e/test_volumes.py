"""3D jobs through the service: formats, slices, probes, studies, limits and restarts."""

import csv
import io
import json

import netCDF4
import numpy
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIONetCDF import vtkNetCDFCFReader

from harness import job_path, run_program, wait_until
from job_helpers import UNENDING, assert_goes_on_unbroken, folder_of, frame_files
from readers import READERS, assert_holds, colour_map_of, download, open_vti, picture

START = {"q": "x + 10*y + 100*z", "r": "x < 2 and z < 3"}
# No two directions have the same cells, extent or slope. The ramp goes on beyond the sides, since
# at a kink the first frame's averages would be only near those of the data.
BOX = {
    "name": "box",
    "equation": {"type": "custom", "variables": ["q", "r"], "flux_x": ["q", "0"],
                 "flux_y": ["q/2", "0"], "flux_z": ["q/4", "r"]},
    "grid": {"x": [1, 4], "y": [-1, 0], "z": [2, 4], "cells": [12, 7, 10]},
    "initial": START,
    "boundary": {side: {"type": "inflow", "state": START}
                 for side in ("left", "right", "bottom", "top", "back", "front")},
    "time": {"end": 0.1},
    "output": {"frames": 2, "estimate": False},
}
CENTRES = {"x": 1 + (numpy.arange(12) + 0.5) / 4, "y": -1 + (numpy.arange(7) + 0.5) / 7,
           "z": 2 + (numpy.arange(10) + 0.5) / 5}
RAMP = CENTRES["x"] + 10 * CENTRES["y"][:, None] + 100 * CENTRES["z"][:, None, None]
# The axis, a coordinate, and the cell that it lies in: within one, at an end, and on a face.
CUTS = [("x", 1.8, 3), ("y", 0, 6), ("z", 2.6, 3)]
WAVE = {
    "equation": {"type": "advection", "velocity": [1, 0.5, -1]},
    "grid": {"x": [0, 2], "y": [0, 1], "z": [0, 4], "cells": [16, 12, 20]},
    "initial": {"u": "sin(pi*(x + 2*y + z/2))"},
    "boundary": "periodic",
    "time": {"end": 0.1},
}
WAVE_EXACT = {"u": "sin(pi*(x + 2*y + z/2 - 1.5*t))"}


def plane_of(volume, axis, cell):
    return numpy.take(volume, cell, "zyx".index(axis))


@pytest.fixture(scope="module")
def box(daemon):
    return daemon.run(BOX)


def test_npy_has_its_axes_the_right_way_round(daemon, box):
    q = daemon.result(box, frame=0)["q"]
    assert q.shape == (10, 7, 12) and q == pytest.approx(RAMP, abs=1e-10)
    assert numpy.array_equal(daemon.result(box, frame=0, stride=3)["q"], q[::3, ::3, ::3])
    path = job_path(box, "result.npy")
    part = daemon.get(path, {"Range": "bytes=7001-"}).expect(206)
    assert part.body == daemon.get(path).body[7001:]


@pytest.mark.parametrize("ending", READERS)
@pytest.mark.parametrize("subject, options", [
    ("result", {}), ("result", {"stride": 3, "values": "points"}), ("weights", {})], ids=str)
def test_readers_agree_to_the_bit(daemon, box, tmp_path, ending, subject, options):
    axes = [centres[::options.get("stride", 1)] for centres in CENTRES.values()]
    path = download(daemon, tmp_path, box, f"{subject}.{ending}", **options)
    assert_holds(path, axes, getattr(daemon, subject)(box, **options))


def test_vti_and_netcdf_open_as_volumes(daemon, box, tmp_path):
    image = open_vti(download(daemon, tmp_path, box, "result.vti", frame=0))
    assert image.GetDataDimension() == 3 and image.GetBounds() == pytest.approx([1, 4, -1, 0, 2, 4])
    cell = image.ComputeCellId([5, 2, 7])
    assert image.GetCellData().GetArray("q").GetValue(cell) == pytest.approx(RAMP[7, 2, 5])

    path = download(daemon, tmp_path, box, "result.nc")
    with netCDF4.Dataset(path) as data:
        assert data["q"].dimensions == ("time", "z", "y", "x") and data["q"].shape == (3, 10, 7, 12)
        assert [data[name].axis for name in data["q"].dimensions] == list("TZYX")
    reader = vtkNetCDFCFReader()  # ParaView's
    reader.SetFileName(str(path))
    reader.SphericalCoordinatesOff()
    reader.UpdateMetaData()
    reader.SetDimensions("(z, y, x)")
    reader.Update()
    volume = reader.GetOutput()
    x, y, z = numpy.array([volume.GetPoint(k) for k in range(RAMP.size)]).T
    assert volume.GetDimensions() == (12, 7, 10)
    assert vtk_to_numpy(volume.GetPointData().GetArray("q")) == pytest.approx(x + 10 * y + 100 * z)


@pytest.mark.parametrize("axis, position, cell", CUTS)
@pytest.mark.parametrize("subject, stride", [("result", 1), ("result", 2), ("weights", 1)])
def test_a_slice_is_a_plane_of_the_volume(daemon, box, tmp_path, axis, position, cell, subject,
                                          stride):
    options = {"slice": f"{axis}:{position}", "stride": stride}
    expected = {name: plane_of(volume, axis, cell)[::stride, ::stride]
                for name, volume in getattr(daemon, subject)(box).items()}
    for name, values in getattr(daemon, subject)(box, **options).items():
        assert numpy.array_equal(values, expected[name]), name
    axes = [centres[::stride] for name, centres in CENTRES.items() if name != axis]
    for ending in READERS:
        path = download(daemon, tmp_path, box, f"{subject}.{ending}", **options)
        assert_holds(path, axes, expected)


@pytest.mark.parametrize("axis, position, cell", CUTS)
def test_a_slice_says_where_it_lies(daemon, box, tmp_path, axis, position, cell):
    option, centre = f"{axis}:{position}", pytest.approx(CENTRES[axis][cell])
    reply = daemon.get(job_path(box, "result", slice=option)).expect(200)
    assert reply.json()["slice"] == {"axis": axis, "index": cell, "position": centre}
    assert reply.headers.get_filename() == f"box-result-2-{axis}{cell}.json"
    assert float(reply.headers["X-Cweno-Slice"].removeprefix(f"{axis}:")) == centre
    table = daemon.get(job_path(box, "result.csv", slice=option)).text
    assert table.startswith("x,y,z,q,r\n")
    assert [float(text) for text in {row[axis] for row in csv.DictReader(io.StringIO(table))}] == [
        centre]
    with netCDF4.Dataset(download(daemon, tmp_path, box, "result.nc", slice=option)) as data:
        assert float(data[axis][...]) == centre and data["q"].coordinates == axis
    bounds = open_vti(download(daemon, tmp_path, box, "result.vti", slice=option)).GetBounds()
    assert bounds[2 * "xyz".index(axis):][:2] == (centre, centre)


def test_each_plane_has_a_tag_of_its_own(daemon, box):
    def tag(**options):
        return daemon.get(job_path(box, "result.npy", **options)).expect(200).headers["ETag"]

    assert len({tag(), tag(slice="z:2.6"), tag(slice="z:2.5"), tag(slice="x:1.8")}) == 4
    assert tag(slice="z:2.6") == tag(slice="z:2.7")


@pytest.mark.parametrize("axis, position, aspect", [("x", 2, 1 / 2), ("y", -0.5, 3 / 2),
                                                    ("z", 3, 3)])
def test_a_picture_has_the_shape_of_its_slice(daemon, box, axis, position, aspect):
    drawn = colour_map_of(picture(daemon, box, frame=0, fields="q", slice=f"{axis}:{position}"))
    height, width, _ = drawn.shape
    assert width / height == pytest.approx(aspect, rel=0.03)
    # The later axis is the steeper, and points up.
    light = drawn @ [0.3, 0.59, 0.11]
    assert light[-5, 5] < light[-5, -5] < light[5, 5] < light[5, -5]


def test_a_picture_is_of_the_middle_unless_told(daemon, box):
    assert numpy.array_equal(picture(daemon, box), picture(daemon, box, slice="z:3"))
    assert not numpy.array_equal(picture(daemon, box), picture(daemon, box, slice="z:2.9"))


def test_a_faulty_slice_is_explained(daemon, box):
    for option, words in [("z:4.1", "from 2 to 4"), ("w:1", "z:0.5"), ("z", "z:0.5"),
                          ("z:", "z:0.5"), ("z:nan", "z:0.5"), ("z:2,5", "z:0.5")]:
        assert words in daemon.get(job_path(box, "result", slice=option)).problem(400)["detail"]
    flat = daemon.run({"preset": "quadrants", "grid": {"cells": 8}})
    assert "2D" in daemon.get(job_path(flat, "result", slice="x:0.5")).problem(400)["detail"]


def test_the_command_line_writes_the_same(daemon, box, tmp_path):
    for name, options in ("result.vti", {}), ("result.csv", {"slice": "y:-0.3"}):
        flags = [f"--{key}={value}" for key, value in options.items()]
        done = run_program("run", "-", "-o", tmp_path / name, *flags, input=json.dumps(BOX))
        assert done.returncode == 0, done.stderr
        assert (tmp_path / name).read_bytes() == daemon.get(job_path(box, name, **options)).body


@pytest.mark.parametrize("axis, far, near", [("x", 0.1, 1.9), ("y", 0.1, 0.8), ("z", 0.5, 0.1)])
def test_a_slice_reads_only_the_cells_near_it(daemon, axis, far, near):
    """One cell is spoilt on disk. Along z the near slice meets it across the periodic side."""
    job = daemon.run({**WAVE, "grid": {**WAVE["grid"], "z": [0, 1], "cells": [96, 20, 24]},
                      "time": {"end": 1e-6}, "output": {"estimate": False}})
    parts = "result.npy", "weights.npy"
    sound = [daemon.get(job_path(job, part, slice=f"{axis}:{far}")).expect(200).body
             for part in parts]
    state = numpy.memmap(folder_of(daemon, job) / "1.frame", "<f8", "r+", 256, (24, 20, 96))
    state[23, 12, 80] = 1e30
    state.flush()
    for part, body in zip(parts, sound):
        assert daemon.get(job_path(job, part, slice=f"{axis}:{far}")).expect(200).body == body
        for options in {}, {"slice": f"{axis}:{near}"}:
            problem = daemon.get(job_path(job, part, **options)).problem(500)
            assert problem["code"] == "damaged_frame" and "1.frame" in problem["detail"]
    daemon.delete(job_path(job)).expect(204)


def test_arrays_go_in_as_they_come_out(daemon, box):
    fields = daemon.get(job_path(box, "result", frame=0)).json()["fields"]
    second = daemon.run({**BOX, "initial": fields})
    assert daemon.result(second, frame=0)["q"] == pytest.approx(numpy.array(fields["q"]), abs=1e-10)
    assert daemon.get(job_path(second, "spec")).json()["initial"] == fields
    turned = {**fields, "q": numpy.transpose(fields["q"]).tolist()}
    [fault] = daemon.post("/v1/jobs", {**BOX, "initial": turned}).problem(422)["errors"]
    assert fault["pointer"] == "/initial/q" and "nz = 10 planes" in fault["detail"]


def test_a_preview_is_the_middle_plane(daemon):
    reply = daemon.post("/v1/preview", BOX).expect(200)
    assert reply.headers["X-Cweno-Slice"] == "z:3.1"
    assert reply.npy()["q"] == pytest.approx(RAMP[5], abs=1e-10)


def test_probes_and_totals_follow_a_travelling_wave(daemon):
    points = [[0.3, 0.2, 3.1], [1.7, 0.9, 0.05]]
    job = daemon.run({**WAVE, "initial": {"u": f"2 + {WAVE['initial']['u']}"},
                      "output": {"probes": points, "estimate": False}})
    history = daemon.get(job_path(job, "history")).expect(200).json()
    assert history["variables"]["u"]["total"] == pytest.approx([16] * len(history["time"]))
    for probe, (x, y, z) in zip(history["probes"], points, strict=True):
        exact = 2 + numpy.sin(numpy.pi * (x + 2 * y + z / 2 - 1.5 * numpy.array(history["time"])))
        assert probe["position"] == [x, y, z]
        assert probe["fields"]["u"] == pytest.approx(exact, abs=0.07)
    for point in [0.3, 0.2], [0.3, 0.2, 4.5]:
        refusal = daemon.post("/v1/jobs", {**WAVE, "output": {"probes": [point]}}).problem(422)
        assert refusal["errors"][0]["pointer"].startswith("/output/probes/0")


def test_a_study_of_volumes_estimates_its_true_errors(daemon):
    """With steps so short that their error does not hide that of the grid."""
    grids = [[12, 10, 14], [18, 15, 21], [24, 20, 28]]
    wave = {**WAVE, "time": {"end": 0.1, "cfl": 0.05}}
    known, study = (
        daemon.post("/v1/studies?wait=280", {"spec": spec, "cells": grids}).expect(200).json()
        for spec in ({**wave, "exact": WAVE_EXACT}, wave))
    assert study["estimated"] and not known["estimated"]
    for row, truth, grid in zip(study["table"], known["table"], grids, strict=True):
        assert [row[key] for key in ("cells", "cells_y", "cells_z")] == grid
        assert row["l1"] == pytest.approx(truth["l1"], rel=0.3)
    assert known["table"][-1]["l1_order"] > 3.8
    assert daemon.get(study["links"]["csv"]).text.startswith("cells,cells_y,cells_z,")


def test_a_tolerance_is_met_on_a_grid_of_the_same_shape(daemon):
    spec = {**WAVE, "grid": {**WAVE["grid"], "cells": [16, 16, 32]}, "exact": WAVE_EXACT}
    first = daemon.run(spec)["summary"]["estimated_errors"]["u"]["l1"]
    request = {"spec": spec, "tolerance": first / 2}
    best = daemon.job(daemon.post("/v1/studies?wait=280", request).expect(200).json()["best"])
    nx, ny, nz = best["spec"]["grid"]["cells"]
    assert 16 < nx == ny == pytest.approx(nz / 2, abs=2)
    assert best["summary"]["errors"]["u"]["l1"] <= first / 2


def test_the_estimate_is_near_the_run(daemon):
    estimate = daemon.post("/v1/validate", WAVE).expect(200).json()["estimate"]
    job = daemon.run(WAVE)
    assert estimate["steps"] == pytest.approx(job["steps"], abs=1)
    assert estimate["cell_updates"] == pytest.approx(16 * 12 * 20 * estimate["steps"], rel=0.2)
    stored = sum(map(len, frame_files(folder_of(daemon, job)).values()))
    assert estimate["disk_bytes"] == pytest.approx(stored, rel=0.1)


def test_limits_count_the_whole_volume(start_daemon):
    daemon = start_daemon("--max-cells", 10**7, "--max-memory", "100M", "--max-disk", "10M")
    for limit, cells, frames in [("--max-cells", [100, 100, 1001], 1), ("--max-cells", 10**9, 1),
                                 ("--max-memory", [100, 100, 1000], 1),
                                 ("--max-disk", [20, 20, 100], 40)]:
        spec = {**WAVE, "grid": {**WAVE["grid"], "cells": cells}, "output": {"frames": frames}}
        assert daemon.post("/v1/jobs", spec).problem(422)["limit"] == limit


def test_a_killed_job_resumes_to_the_same_bits(start_daemon, tmp_path):
    daemon = start_daemon("--checkpoint-interval", 0.001)
    job = daemon.submit({**WAVE, "time": UNENDING["time"], "output": UNENDING["output"]})
    folder = folder_of(daemon, job)
    wait_until((folder / "12.frame").exists, "some frames")
    wait_until((folder / "checkpoint.frame").exists, "a checkpoint")
    first = (folder / "0.frame").stat().st_mtime_ns
    daemon.restart(kill=True)
    assert "the daemon died" in daemon.log
    assert_goes_on_unbroken(daemon, job, folder, tmp_path / "whole")
    assert (folder / "0.frame").stat().st_mtime_ns == first
