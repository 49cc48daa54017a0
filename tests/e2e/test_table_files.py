"""Files as people save them give the clean file's table, or a fault with the line and the cause."""

import io
import json

import numpy
import pytest
import xarray

from harness import run_program

SERIES = {"t": [0, 1.5, 1200], "values": [-0.25, 1234.5, 3], "interpolation": "linear"}
CLEAN = "t,q\n0,-0.25\n1.5,1234.5\n1200,3\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
GRID = {"x": [1, 3, 5], "y": [11, 13], "values": [[4, 5, 6], [1.5, 2, 3]],
        "interpolation": "linear"}
ESRI = ("ncols 3\nnrows 2\nxllcorner 0\nyllcorner 10\ncellsize 2\nNODATA_value -9999\n"
        "1.5 2 3\n4 5 6\n")
SPEC = {"equation": {"type": "advection", "velocity": [0, 0]}, "initial": {"u": "q"},
        "grid": {"x": [0, 6], "y": [10, 14], "cells": 4}, "time": {"end": 1200}}


@pytest.fixture
def read(tmp_path):
    """The resolved table, or else the faults in words."""
    def read_file(contents, **keys):
        (tmp_path / "table").write_bytes(
            contents.encode() if isinstance(contents, str) else contents)
        (tmp_path / "spec.json").write_text(
            json.dumps({**SPEC, "data": {"q": {"file": "table", **keys}}}))
        done = run_program("validate", tmp_path / "spec.json")
        if done.returncode:
            return done.stderr
        reply = json.loads(done.stdout)
        assert reply["warnings"] == []
        return reply["spec"]["data"]["q"]

    return read_file


@pytest.mark.parametrize("text", [
    CLEAN, EUROPEAN, CLEAN.replace(",", "\t"), CLEAN.replace(",", "   "), CLEAN.replace(",", " , "),
    EUROPEAN.replace(";", "\t"), CLEAN.replace(",", ";"), CLEAN.replace("\n", "\r\n"),
    CLEAN.replace("\n", "\r"), CLEAN.replace("\n", ",\n\n,,\n"), CLEAN.rstrip(), "# " + CLEAN,
    "Gauge 12, 2024\nlatitude,45,7\n\n" + CLEAN, "sep=;\n" + EUROPEAN,
    CLEAN.replace("t,q", '"Time (s)","Flow, m³/s"'), CLEAN.replace("t,q", "time,flow\ns,m3/s"),
    CLEAN.replace("1234.5", '"1,234.5"').replace("1200", '"1,200"'),
    EUROPEAN.replace("1234,5", "1.234,5").replace("1200", "1.200"),
    EUROPEAN.replace("1234,5", "1\u202f234,5").replace("-", "−"),
    CLEAN.replace("1234.5", "1.2345D+03"), "q,t\n3,1200\n1234.5,1.5\n-0.25,0",
    ",t,flow,note\n0,0,-0.25,dry\n1,1.5,1234.5,\n2,1200,3,ok",
])
def test_a_series_is_read_however_it_was_saved(read, text):
    assert read(text) == SERIES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    text = "Pegel Köln\r\n" + EUROPEAN.replace("t;q", "Zeit;Höhe")
    assert read(text.encode(encoding), t="Zeit", variable="Höhe") == SERIES
    assert read(("Gelände\n" + ESRI).encode(encoding)) == GRID


def test_columns_can_be_chosen_by_number(read):
    assert read(CLEAN[4:], t=1) == SERIES
    assert read(CLEAN.replace("t,q", "時間,流量").encode("shift_jis"), t=1, variable=2) == SERIES


def test_a_mark_with_two_readings_is_not_guessed(read):
    text = "t;q\n0;1.250\n1200;2.500\n"
    assert 'Line 2: the mark in "1.250"' in read(text)
    assert read(text, decimal=".")["values"] == [1.25, 2.5]
    assert read(text, decimal=",")["values"] == [1250, 2500]


@pytest.mark.parametrize("text", [
    ESRI, ESRI.upper().replace("\n", " \r\n").replace(" ", "\t"), ESRI.replace(".", ","),
    ESRI.replace("xllcorner 0", "xllcenter 1").replace("yllcorner 10", "yllcenter 11"),
    ESRI.replace("cellsize 2", "dx 2\ndy 2"), ESRI.replace("3\n4 ", "\n3 4\n"),
    ESRI.replace("NODATA_value -9999\n", "\n"),
    ESRI.replace("ncols 3", "ncols 4").replace("2 3\n", "2 3 -9999\n").replace("6\n", "6 7\n"),
    "x,y,z\n1,13,1.5\n5,11,6\n3,13,2\n5,13,3\n1,11,4\n3,11,5\n",
])
def test_a_grid_is_read_however_it_was_saved(read, text):
    assert read(text) == GRID


def test_steps_hold_over_the_cells_of_a_grid(read):
    assert read(ESRI, interpolation="step") == {
        **GRID, "x": [0, 2, 4], "y": [10, 12], "interpolation": "step"}


def test_nodata_in_the_domain_is_refused_unless_it_is_filled(read):
    text = ESRI.replace("4 5 6", "4 -9999 6")
    assert "at x = 3, y = 11" in read(text)
    assert read(text, fill=5) == GRID


def test_the_daemon_reads_the_same_text(daemon):
    data = {"q": {"csv": "\ufeff" + EUROPEAN}, "ground": {"asc": ESRI}}
    reply = daemon.post("/v1/validate", {**SPEC, "data": data}).expect(200).json()
    assert reply["spec"]["data"] == {"q": SERIES, "ground": GRID}


@pytest.mark.parametrize("text, said", [
    (CLEAN[4:], "Line 1 names no column t, x or y"),
    (CLEAN.replace(".", ","), "Line 2 has 3 columns, but line 1 has 2"),
    (CLEAN.replace("-0.25", "oops"), 'Line 2: "oops" is not a number'),
    (CLEAN.replace("0,-0.25", "oops,-0.25"), 'Line 2: "oops" is not a number'),
    (CLEAN.replace("1.5", "#REF!"), 'Line 3: "#REF!" is not a number'),
    (CLEAN + "Total,5\n", 'Line 5: "Total" is not a number'),
    (CLEAN.replace("1200", "1.5"), "Line 4 has t = 1.5, after 1.5"),
    (EUROPEAN.replace("1,5", "1.5"), 'Line 3: "1.5" has another decimal mark than line 2'),
    ("time,q\n2024-03-01 12:00,5\n", "the time since the run's start"),
    ("t,a,b\n0,1,2\n", "several columns"),
    ("x,y,z\n" + "".join(f"{k},{k},0\n" for k in range(9)), "scattered points"),
    ("x,y,z\n0,0,1\n0,0,2\n", "Line 3 repeats"),
    (ESRI.replace("1.5 2 3", "1.5 2"), "Line 7 has 2 numbers, but ncols is 3"),
    (ESRI.replace("4 5 6\n", ""), "line 2 has nrows = 2"),
    (ESRI.replace("cellsize 2\n", ""), "needs either cellsize or dx"),
    ("PK\3\4\0\0workbook", "This is not text"),
    ("", "no rows of numbers"),
])
def test_a_faulty_file_is_refused_with_the_cause(read, text, said):
    assert said in read(text)


@pytest.mark.parametrize("kind, order", [("<f8", "C"), (">f4", "F"), ("<i2", "C")])
def test_npy(read, kind, order):
    values, saved = numpy.array([[4, -5, 6], [1, 2, 3]], kind, order=order), io.BytesIO()
    numpy.save(saved, values)
    assert read(saved.getvalue(), x=[1, 5], y=[11, 13]) == {**GRID, "values": values.tolist()}
    assert "no coordinates" in read(saved.getvalue())
    assert "its shape needs" in read(saved.getvalue()[:-2], x=[1, 5], y=[11, 13])


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_netcdf(read, tmp_path, kind):
    height = xarray.DataArray([GRID["values"]], {"y": GRID["y"], "lon": GRID["x"]},
                              ("band", "y", "lon")).transpose("band", "lon", "y")[:, :, ::-1]
    packing = {"dtype": "i2", "scale_factor": 0.5, "add_offset": 100, "_FillValue": -1}
    xarray.Dataset({"height": height, "holed": height.where(height != 5)}).to_netcdf(
        tmp_path / "saved.nc", format=kind, encoding={"height": packing, "holed": packing})
    saved = (tmp_path / "saved.nc").read_bytes()
    assert read(saved, variable="height", x="lon") == GRID
    assert "at x = 3, y = 11" in read(saved, variable="holed", x="lon")
    assert '"height", "holed"' in read(saved, x="lon")
    assert 'the dimension "lon"' in read(saved, variable="height")


def test_a_run_to_a_tolerance_reads_files(tmp_path):
    (tmp_path / "start.csv").write_text("x,u\n0,1\n0.5,2\n1,1\n")
    spec = {"data": {"start": {"file": "start.csv"}}, "equation": "burgers", "time": {"end": 0.05},
            "grid": {"x": [0, 1], "cells": 40}, "initial": {"u": "start"}}
    done = run_program("run", "-", "--tolerance", 2e-4, input=json.dumps(spec), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["spec"]["grid"]["cells"][0] > 40
