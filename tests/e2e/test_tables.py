"""Tables in runs. The references are exact solutions, and NumPy's interpolation."""

import json

import cweno
import numpy
import pytest
import xarray
from numpy.testing import assert_allclose

from harness import PROGRAM, job_path

STILL = {"equation": {"type": "advection", "velocity": 0}, "grid": {"x": [0, 1], "cells": 20},
         "initial": {"u": 0}, "time": {"end": 10}}
PLANE = {"equation": {"type": "advection", "velocity": [0, 0]}, "initial": {"u": "f"},
         "grid": {"x": [0, 3], "y": [0, 2], "cells": [12, 10]}, "time": {"end": 1e-9}}


def with_source(table, base=STILL):
    return {**base, "data": {"f": table}, "initial": {"u": 0},
            "equation": {**base["equation"], "source": "f"}}


def faults(daemon, spec, status=422):
    return json.dumps(daemon.post("/v1/validate", spec).problem(status))


def warnings_of(daemon, spec):
    return daemon.post("/v1/validate", spec).expect(200).json()["warnings"]


def test_a_table_is_linear_between_uneven_points_in_either_direction(daemon):
    x, y = numpy.array([0, 0.3, 1.1, 3]), numpy.array([2, 0.7, 0])
    table = {"x": x.tolist(), "y": y.tolist(), "values": numpy.outer(2 - y, 1 + 3 * x).tolist()}
    job = daemon.run({**PLANE, "data": {"f": table}})
    centres = (numpy.arange(12) + 0.5) / 4, (numpy.arange(10) + 0.5) / 5
    assert_allclose(daemon.result(job, frame=0)["u"],
                    numpy.outer(2 - centres[1], 1 + 3 * centres[0]), rtol=1e-13)
    assert job["warnings"] == []


@pytest.mark.parametrize("table, total", [
    ({"t": [0, 3.3, 3.301, 10], "values": [0, 1000, 0, 0], "interpolation": "step"}, 1),
    ({"t": [0, 7.1, 7.101, 7.104, 10], "values": [0, 0, 500, 0, 0]}, 1),
    ({"t": [0, 1, 4, 10], "values": [1, 3, 2, 0]}, 15.5),
    ({"t": [0, 3.3, 3.301, 10], "x": [0, 1], "interpolation": "step",
      "values": [[0, 0], [1000, 1000], [0, 0], [0, 0]]}, 1),
    ({"t": [0, 7.1, 7.101, 7.104, 10], "x": [0, 1],
      "values": [[0, 0], [0, 0], [200, 800], [0, 0], [0, 0]]}, 1),
    ({"x": [0, 0.512, 0.513, 0.514, 1], "values": [0, 0, 100, 0, 0]}, 1),
])
def test_a_source_delivers_its_total_however_short_or_thin_its_peak(daemon, table, total):
    job = daemon.run(with_source(table))
    assert daemon.result(job)["u"].mean() == pytest.approx(total, rel=1e-4)
    assert job["warnings"] == [] and job["steps"] < 500


def test_a_hydrograph_is_carried_into_the_domain(daemon):
    t = numpy.linspace(0, 1, 41)
    job = daemon.run({
        "data": {"q": {"t": t.tolist(), "values": (numpy.sin(3 * t) ** 2).tolist()}},
        "equation": {"type": "advection", "velocity": 1}, "grid": {"x": [0, 1], "cells": 200},
        "initial": {"u": 0}, "time": {"end": 1},
        "boundary": {"left": {"type": "inflow", "state": {"u": "q"}}}})
    x = (numpy.arange(200) + 0.5) / 200
    assert_allclose(daemon.result(job)["u"], numpy.interp(1 - x, t, numpy.sin(3 * t) ** 2),
                    atol=0.02)


def test_a_coefficient_from_a_table_acts_as_its_formula_does(daemon):
    base = {**STILL, "initial": {"u": "exp(-80*(x - 0.3)^2)"}, "time": {"end": 0.2}}
    formula = daemon.run({**base, "equation": {"type": "advection", "velocity": "1 + x"}})
    table = daemon.run({**base, "equation": {"type": "advection", "velocity": "a"},
                        "data": {"a": {"x": [-1, 0.4, 2], "values": [0, 1.4, 3]}}})
    assert_allclose(daemon.result(table)["u"], daemon.result(formula)["u"], atol=1e-12)


def test_a_rough_map_that_is_finer_than_the_grid_sets_off_no_warning(daemon):
    x, y = numpy.linspace(0, 3, 181), numpy.linspace(0, 2, 151)
    noise = 0.01 * numpy.random.default_rng(1).random((151, 181))
    table = {"x": x.tolist(), "y": y.tolist(), "values": (x + numpy.c_[y] + noise).tolist()}
    spec = {**PLANE, "data": {"f": table},
            "equation": {"type": "custom", "variables": ["u"], "flux_x": "f*u", "flux_y": 0,
                         "source": "f"}}
    assert daemon.run(spec)["warnings"] == []


@pytest.mark.parametrize("table, said", [
    ({"t": [0, 5], "values": [1, 2]}, "does not cover the run: its t goes from 0 to 5"),
    ({"x": [0.2, 1], "values": [1, 2]}, "does not cover the domain: its x goes from 0.2 to 1"),
    ({"t": [0, 5], "values": [1, 2], "interpolation": "step"}, None),
    ({"x": [(k + 0.5) / 20 for k in range(20)], "values": [1] * 20}, None),
])
def test_a_table_that_ends_too_soon_earns_a_warning(daemon, table, said):
    found = warnings_of(daemon, with_source(table))
    assert [said in warning for warning in found] == [True] if said else found == []


def test_a_table_that_nothing_uses_earns_a_warning(daemon):
    tables = {"q": {"csv": "t,q\n0,1\n10,2"}, "p": {"csv": "t,p,q\n0,1,1\n10,2,2"}}
    found = warnings_of(daemon, {**STILL, "data": tables, "initial": {"u": "p"}})
    assert len(found) == 1 and '"q" is not used' in found[0]


@pytest.mark.parametrize("data, said", [
    ({"f": {"x": [0, 1], "z": [0, 1], "values": [[1, 2], [3, 4]]}}, "the grid has no z"),
    ({"f": {"y": [0, 1], "values": [1, 2]}}, "the grid has no y"),
    ({"f": {"t": [0, 1, 1], "values": [1, 2, 3]}}, "/data/f/t/2"),
    ({"f": {"t": [0, 1, 2], "values": [1, 2]}}, "Expected 3 numbers, one for each t"),
    ({"f": {"values": [1, 2]}}, "Give the points"),
    ({"f": {"t": [0, 5, 10], "values": [1, None, 2]}}, "at t = 5"),
    ({"f": {"file": "table.csv"}}, "Only `cweno run` reads files"),
    ({"f": {"t": [0, 1], "values": {"$array": "00000000-2-0", "rows": 0, "columns": 2}}}, "a list"),
    ({"u": {"t": [0, 1], "values": [1, 2]}}, "is the name of a field"),
])
def test_a_faulty_table_is_refused_with_the_cause(daemon, data, said):
    assert said in faults(daemon, {**STILL, "data": data})


def test_the_limit_on_values_counts_those_in_text(start_daemon):
    rows = "".join(f"{k},1\n" for k in range(300))
    spec = with_source({"csv": "t,f\n" + rows})
    reply = start_daemon("--max-json-values", "200").post("/v1/validate", spec)
    assert reply.status in (413, 422) and "--max-json-values" in reply.text


def test_a_table_is_stored_once_and_its_links_can_be_posted_again(start_daemon):
    daemon = start_daemon()
    values = numpy.arange(420).reshape(2, 3, 70) / 7
    table = {"t": [0, 1], "y": [0, 1, 2], "x": numpy.linspace(0, 3, 70).tolist(),
             "values": values.tolist(), "interpolation": "linear"}
    first = daemon.run({**with_source(table, PLANE), "time": {"end": 1}})
    link = {"href": job_path(first, "spec")}
    assert first["spec"]["data"]["f"] == {**table, "x": link, "values": link}
    second = daemon.run(first["spec"])
    study = {"spec": first["spec"], "sweep": {"/time/end": [0.1, 0.2]}}
    assert daemon.post("/v1/studies?wait=60", study).expect(200).json()["status"] == "succeeded"
    assert len(list(daemon.data.glob("arrays/*"))) == 2
    daemon.restart()
    assert daemon.get(job_path(second, "spec")).json()["data"]["f"] == table
    assert (daemon.result(second)["u"] == daemon.result(first)["u"]).all()


def test_python_passes_arrays_as_tables(daemon, monkeypatch):
    monkeypatch.setenv("CWENO_PROGRAM", str(PROGRAM))
    x, y = numpy.linspace(0, 4, 5), numpy.linspace(0, 2, 3)
    values = numpy.add.outer(10 * y, x)
    values[:, -1] = numpy.nan
    labelled = xarray.DataArray(values.T, {"x": x, "y": y}, ("x", "y"))
    for table in {"x": x, "y": y, "values": values}, labelled:
        u = cweno.solve({**PLANE, "data": {"f": table}}, progress=False).u[0]
        assert_allclose(u, 10 * u.y + u.x, rtol=1e-13)
    with pytest.raises(cweno.SpecError, match='"lon" is not'):
        cweno.solve({**PLANE, "data": {"f": labelled.rename(x="lon")}})
