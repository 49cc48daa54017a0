"""Presets, and specs as people save, type and pass them on."""

import json

import numpy
import pytest

from harness import ROOT, job_path, run_program

PRESETS = sorted(path.stem for path in (ROOT / "api" / "presets").glob("*.json"))
CLEAN = """{
  "name": "café",
  "equation": {"type": "shallow_water"},
  "grid": {"x": [-1, 1], "cells": [40]},
  "initial": {"h": "2 - sin(pi*x)", "u": 0},
  "boundary": "periodic",
  "time": {"end": 0.1}
}
"""
SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "powershell": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf16 without a mark": CLEAN.encode("utf-16-be"),
    "letter case": CLEAN.replace("shallow_water", "Shallow-Water").replace("periodic", "PERIODIC"),
    "whole as real": CLEAN.replace("40", "40.0"),
    "quoted numbers": CLEAN.replace("40", '"40"').replace("0.1", '" 1e-1 "'),
    "pasted": CLEAN.replace("-", "−").replace("pi", "π").replace(": ", ":\u00a0"),
}


def assert_same_bits(first, second):
    assert list(first) == list(second)
    for name in first:
        assert first[name].tobytes() == second[name].tobytes(), name


def small(preset):
    """On too few cells to resolve some presets, which an estimate would rightly say."""
    grid = json.loads((ROOT / "api" / "presets" / f"{preset}.json").read_text())["grid"]
    across = [100, 40, 16][len(grid["cells"]) - 1]
    cells = [across * n // grid["cells"][-1] for n in grid["cells"]]
    spec = {"preset": preset, "grid": {"cells": cells}, "output": {"frames": 2, "estimate": False}}
    # The cavity takes thousands of steps to settle, and has a test of its own for that.
    return {**spec, "time": {"end": 0.5}} if preset == "driven-cavity" else spec


def test_every_preset_is_listed_and_can_be_posted(daemon):
    listed = daemon.get("/v1/presets").expect(200).json()["presets"]
    assert sorted(entry["name"] for entry in listed) == PRESETS
    for name in PRESETS:
        written = daemon.get(f"/v1/presets/{name}").expect(200).json()
        assert daemon.post("/v1/validate", written).expect(200).json()["spec"]["name"] == name


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_runs_and_its_resolved_spec_repeats_it(daemon, preset):
    job = daemon.run(small(preset))
    assert bool(job["warnings"]) == (preset in ("lax-paper", "rotation")), job["warnings"]
    fields, start = daemon.result(job), daemon.result(job, frame=0)
    fluid = numpy.isfinite(next(iter(start.values())))
    assert fluid.all() == ("solid" not in job["spec"]["grid"])
    assert all((numpy.isfinite(values) == fluid).all() for values in fields.values())
    assert any((fields[name] != start[name])[fluid].any() for name in fields)
    assert_same_bits(daemon.result(daemon.run(job["spec"])), fields)


@pytest.mark.parametrize("preset, cells, override", [
    ("acoustics", 200, {"parameters": {"density": 3, "modulus": 9}}),
    ("traffic", 100, {"parameters": {"vmax": 1.5}}),
    ("dam-break-wet", 100, {"equation": {"gravity": 5}}),
    ("dam-break-dry", 100, {"equation": {"gravity": 20}}),
    ("rotation", 20, {"time": {"end": 0.3}}),
    ("vortex", 30, {"equation": {"gamma": 1.6}, "time": {"end": 1}}),
])
def test_a_presets_exact_solution_is_what_runs_converge_to(daemon, preset, cells, override):
    coarse, fine = (
        daemon.run({"preset": preset, "grid": {"cells": n}, "output": {"frames": 1}, **override})
        ["summary"]["errors"] for n in (cells, 4 * cells))
    assert coarse
    for name in coarse:
        assert fine[name]["l1"] < coarse[name]["l1"] / 2.3, name


@pytest.mark.parametrize("form", SAVED)
def test_a_spec_as_people_save_it(daemon, form):
    job = daemon.run(SAVED[form])
    assert job["name"] == "café"
    assert_same_bits(daemon.result(job), daemon.result(daemon.run(CLEAN)))


def test_a_file_name_without_its_at_sign(daemon):
    problem = json.loads(daemon.curl("/v1/jobs", "-d", "sod.json").stdout)
    assert (problem["status"], problem["line"], problem["column"]) == (400, 1, 1)
    assert "@spec.json" in problem["detail"]


def test_faults_come_together_with_pointers(daemon):
    spec = {"preset": "sod", "grid": {"cels": 8}, "initial": {"u": "1 + 2x"}, "time": {"cfl": 0.9}}
    errors = daemon.post("/v1/jobs", spec).problem(422)["errors"]
    assert [error["pointer"] for error in errors] == ["/grid/cels", "/initial/u", "/time/cfl"]
    assert errors[1]["column"] == 6
    done = run_program("run", "-", input=json.dumps(spec))
    assert done.returncode != 0
    assert all(error["detail"] in done.stderr for error in errors)


def test_a_result_starts_another_job_whose_spec_can_be_posted_again(daemon):
    grid = {"cells": [24, 16]}
    first = daemon.run({"preset": "quadrants", "grid": grid, "time": {"end": 0.1}})
    fields = daemon.get(job_path(first, "result")).json()["fields"]
    second = daemon.run({"preset": "quadrants", "grid": grid, "initial": fields})
    assert_same_bits(daemon.result(second, frame=0), daemon.result(first))

    link = second["spec"]["initial"]["rho"]["href"]
    assert daemon.get(link).expect(200).json()["initial"]["rho"] == fields["rho"]
    assert_same_bits(daemon.result(daemon.run(second["spec"])), daemon.result(second))


def test_nearly_equal_times_each_get_their_frame(daemon):
    times = [0.05, numpy.nextafter(0.05, 1), 0.1, 0.1 + 1e-12]
    job = daemon.run({"preset": "sod", "output": {"times": times}})
    assert [frame["time"] for frame in job["frames"]] == [0, *times, 0.16]
    plain = daemon.run({"preset": "sod"})["summary"]["errors"]["rho"]["l1"]
    assert job["summary"]["errors"]["rho"]["l1"] == pytest.approx(plain, rel=0.05)


def test_the_estimate_is_near_the_run(daemon):
    spec = {"preset": "table5", "grid": {"cells": 20}, "output": {"frames": 3}}
    checked, job = daemon.post("/v1/validate", spec).expect(200).json(), daemon.run(spec)
    assert checked["estimate"]["steps"] == pytest.approx(job["steps"], rel=0.05)
    assert checked["estimate"]["disk_bytes"] >= 4 * 20 * 20 * 8
    assert (checked["spec"], checked["frames"]) == (job["spec"], job["frames"])


def test_equations_are_described(daemon):
    equations = {entry["type"]: entry for entry in daemon.get("/v1/equations").json()["equations"]}
    assert list(equations) == ["advection", "burgers", "euler", "shallow_water", "mhd", "custom"]
    assert equations["euler"]["conserved"]["2d"] == ["rho", "mx", "my", "E"]
    assert equations["euler"]["defaults"] == {"gamma": 1.4}


@pytest.mark.parametrize("word, meaning", [("Reflective", "wall"), ("reflecting", "wall"),
                                           ("transmissive", "outflow")])
def test_other_solvers_words_for_boundaries(daemon, word, meaning):
    for boundary in word, {"left": word, "right": {"type": word}}:
        reply = daemon.post("/v1/validate", {"preset": "sod", "boundary": boundary})
        assert reply.expect(200).json()["spec"]["boundary"] == {"left": meaning, "right": meaning}


def test_noise_is_the_same_for_any_threads():
    def solved(seed, threads):
        spec = {"equation": "burgers", "grid": {"x": [0, 1], "y": [0, 1], "cells": 256},
                "initial": {"u": f"noise({seed}, 20*x, 20*y)"}, "time": {"end": 0.01}}
        return run_program("run", "-", "-o", "-", "--format", "npy", "--threads", threads,
                           input=json.dumps(spec).encode(), text=False, check=True).stdout

    assert solved(1, 1) == solved(1, 3) != solved(2, 1)
