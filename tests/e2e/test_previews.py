"""What is answered without making a job: coarse states, and the cost of a study."""

import numpy
import pytest

from harness import SMALL

PLANE = {"equation": "burgers", "grid": {"x": [0, 2], "y": [0, 1], "cells": [1000, 250]},
         "initial": {"u": "x + 10*y"}, "time": {"end": 1}}


def centres(high, cells):
    return (numpy.arange(cells) + 0.5) * high / cells


def test_an_initial_state_comes_on_a_coarser_grid_of_the_same_shape(daemon):
    u = daemon.post("/v1/preview", PLANE).expect(200).npy()["u"]
    assert u.shape == (64, 256)
    assert u == pytest.approx(centres(2, 256) + 10 * centres(1, 64)[:, None], abs=1e-12)


def test_arrays_are_thinned(daemon):
    spec = {**PLANE, "grid": {"x": [0, 1], "cells": 2400}, "initial": {"u": list(range(2400))}}
    assert list(daemon.post("/v1/preview", spec).npy()["u"]) == list(range(0, 2400, 3))


def test_a_preset_is_solved_once_and_leaves_no_job(start_daemon):
    daemon = start_daemon()
    reply = daemon.get("/v1/presets/sod/preview").expect(200)
    rho = reply.npy()["rho"]
    plateaus = numpy.interp([0.57, 0.72], centres(1, len(rho)), rho)
    assert plateaus == pytest.approx([0.42632, 0.26557], abs=2e-3)
    assert daemon.get("/v1/presets/SOD/preview").body == reply.body
    assert daemon.get("/v1/jobs").json()["jobs"] == []


@pytest.mark.uninstrumented
def test_every_preset_has_a_picture(daemon):
    for preset in daemon.get("/v1/presets").json()["presets"]:
        fields = daemon.get(f"/v1/presets/{preset['name']}/preview").expect(200).npy()
        first = next(iter(fields.values()))
        assert first.ndim == min(2, preset["dimensions"]) and first.size < 17000, preset["name"]
        has_solids = "solid" in daemon.get(f"/v1/presets/{preset['name']}").json()["grid"]
        assert numpy.isfinite(first).all() != has_solids, preset["name"]
        assert numpy.nanmin(first) < numpy.nanmax(first), preset["name"]


def test_a_study_costs_what_its_jobs_do(daemon):
    jobs = [daemon.post("/v1/validate", {**SMALL, "grid": {"cells": cells}}).json()["estimate"]
            for cells in (50, 400)]
    request = {"spec": SMALL, "sweep": {"/grid/cells": [50, -1, 400]}}
    cost = daemon.post("/v1/validate/study", request).expect(200).json()
    assert (cost["jobs"], cost["refused"]) == (2, 1)
    assert cost["estimate"]["memory_bytes"] == jobs[1]["memory_bytes"]
    for key in "steps", "cell_updates", "disk_bytes":
        assert cost["estimate"][key] == jobs[0][key] + jobs[1][key]
