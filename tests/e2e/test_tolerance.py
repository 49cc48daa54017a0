"""Studies with a tolerance, and `cweno run --tolerance`, against exact solutions."""

import json
import math

import pytest

from harness import ENDLESS, TIMEOUT, run_program, wait_until

# Sound in a pipe, in metres and seconds: a pulse of 100 Pa parts in two.
PIPE = {
    "parameters": {"rho": 1.2, "c": 343},
    "equation": {"type": "custom", "variables": ["p", "u"], "flux_x": ["rho*c^2*u", "p/rho"]},
    "grid": {"x": [-10, 10]},
    "initial": {"p": "100*exp(-x^2)", "u": 0},
    "time": {"end": 0.01},
    "exact": {"p": "50*(exp(-(x - c*t)^2) + exp(-(x + c*t)^2))"},
}
SOD = {"preset": "sod"}
METHODS = ["staggered", "semi_discrete"]


def finished(daemon, request, status="succeeded"):
    study = daemon.post(f"/v1/studies?wait={TIMEOUT - 10}", request).expect(200).json()
    assert study["status"] == status, study
    return study


def work(job, stages):
    """In staggered cell updates, with the coarse runs of the estimate if there is one. One of a
    semi-discrete step's `stages` takes as long as two of those."""
    cells = job["spec"]["grid"]["cells"]
    halved = 0.5 ** (len(cells) + 1) * job["spec"]["output"]["estimate"]
    weight = 1 if job["spec"]["scheme"]["method"] == "staggered" else 2 * stages
    return job["steps"] * math.prod(cells) * weight * (1 + halved + halved**2)


def single_run(daemon, spec, method, cells):
    return daemon.run({**spec, "grid": {**spec.get("grid", {}), "cells": cells}, "scheme": method,
                       "output": {"estimate": False}})


@pytest.mark.parametrize("spec, field, tolerance, stages", [
    (SOD, "rho", 5e-4, 3), ({"preset": "vortex"}, "rho", 4e-3, 10), (PIPE, "p", 1e-4, 10),
], ids=["sod", "vortex", "pipe"])
def test_the_true_error_is_within_it_for_little_more_than_one_run(daemon, spec, field, tolerance,
                                                                  stages):
    study = finished(daemon, {"spec": spec, "tolerance": tolerance, "field": field})
    best = daemon.job(study["best"])
    assert best["summary"]["errors"][field]["l1"] <= tolerance
    assert study["table"][-1]["l1"] == best["summary"]["estimated_errors"][field]["l1"] <= tolerance
    # With a quarter of the study's work, neither method meets the tolerance.
    budget = sum(work(daemon.job(job), stages) for job in study["jobs"]) / 4
    for method in METHODS:
        job = single_run(daemon, spec, method, 48)
        growth = (budget / work(job, stages)) ** (1 / (1 + len(job["spec"]["grid"]["cells"])))
        job = single_run(daemon, spec, method, math.ceil(48 * growth))
        assert work(job, stages) == pytest.approx(budget, rel=0.35)
        assert job["summary"]["errors"][field]["l1"] > tolerance


@pytest.mark.parametrize("tolerance", [2e-3, 1.5e-3, 1e-3, 7e-4])
def test_an_estimate_that_is_a_little_low_does_not_end_it(daemon, tolerance):
    best = daemon.job(finished(daemon, {"spec": SOD, "tolerance": tolerance})["best"])
    assert best["summary"]["errors"]["rho"]["l1"] <= tolerance


def test_a_job_within_it_stands_if_no_finer_one_can_run(start_daemon):
    daemon = start_daemon("--max-cells", 200)
    spec = {**SOD, "grid": {"cells": 200}}
    first = daemon.run({**spec, "scheme": "staggered"})["summary"]["estimated_errors"]["rho"]["l1"]
    study = finished(daemon, {"spec": {**spec, "scheme": "staggered"}, "tolerance": 1.01 * first})
    assert study["jobs"] == [study["best"]] and "within the tolerance" in study["note"]


def test_a_job_within_it_stands_if_the_finer_one_fails(daemon, tmp_path):
    """Only the finer grid has a centre at which the source ceases to be a number."""
    source = "0.001*sqrt(abs(x - 0.4)*100 - 0.499*(t > 0.05))"
    spec = {"equation": {"type": "burgers", "source": [source]},
            "grid": {"x": [0, 1], "cells": 100}, "initial": {"u": "1 + (x < 0.3)"},
            "time": {"end": 0.1}, "output": {"frames": 1}}
    tolerance = 1.01 * daemon.run(spec)["summary"]["estimated_errors"]["u"]["l1"]
    study = finished(daemon, {"spec": spec, "tolerance": tolerance})
    assert [row["status"] for row in study["table"]] == ["succeeded", "failed"]
    assert study["best"] == study["jobs"][0]
    (tmp_path / "spec.json").write_text(json.dumps(spec))
    ran = run_program("run", tmp_path / "spec.json", "--tolerance", tolerance)
    assert ran.returncode == 0 and json.loads(ran.stdout)["spec"]["grid"]["cells"] == [100]


def test_a_method_and_cells_that_are_given_are_kept(daemon):
    spec = {**PIPE, "scheme": "staggered", "grid": {"x": [-10, 10], "cells": 131}}
    study = finished(daemon, {"spec": spec, "tolerance": 0.01})
    assert {row["method"] for row in study["table"]} == {"staggered"}
    assert study["table"][0]["cells"] == 131 and study["field"] == "p"
    lines = daemon.get(study["links"]["csv"]).text.splitlines()
    assert lines[0].startswith("cells,method,l1,") and len(lines) == len(study["jobs"]) + 1


@pytest.mark.parametrize("flags, spec, tolerance, reason", [
    (["--max-cells", 500], SOD, 1e-5, "--max-cells"),
    (["--max-study-jobs", 1], SOD, 1e-4, "--max-study-jobs"),
    (["--max-disk", "1000000"], {**SOD, "output": {"frames": 100}}, 1e-4, "--max-disk"),
    ([], SOD, 1e-12, "it would need"),
    ([], {**ENDLESS, "grid": {"x": [0, 1]}, "time": {"end": 0.01}}, 1e-20, "round-off"),
    ([], {**ENDLESS, "equation": {"type": "burgers", "source": ["sqrt(0.01 - t)"]}}, 1, "failed"),
])
def test_it_stops_with_the_reason(start_daemon, flags, spec, tolerance, reason):
    study = finished(start_daemon(*flags), {"spec": spec, "tolerance": tolerance}, "failed")
    assert study["best"] is None and reason in study["note"]


@pytest.mark.parametrize("change, pointer", [
    ({"tolerance": 0}, "/tolerance"), ({"cells": [20, 40]}, "/cells"), ({"field": "h"}, "/field"),
    ({"spec": {**SOD, "time": {"end": -1}}}, "/spec/time/end"),
    ({"spec": {**ENDLESS, "grid": {"x": [0, 1], "cells": 2}, "initial": {"u": [0, 1]}}},
     "/spec/initial"),
])
def test_faults_point_into_the_request(daemon, change, pointer):
    refusal = daemon.post("/v1/studies", {"spec": SOD, "tolerance": 1e-3, **change}).problem(422)
    assert [fault["pointer"] for fault in refusal["errors"]] == [pointer]


def test_a_study_goes_on_after_crashes_and_ends_when_cancelled(start_daemon):
    daemon = start_daemon()
    request = {"spec": SOD, "tolerance": 2e-4}
    unbroken = finished(daemon, request)
    path = daemon.post("/v1/studies", request).expect(202).json()["links"]["self"]
    daemon.restart(kill=True)
    wait_until(lambda: len(daemon.get(path).json()["jobs"]) > 2, "a third job")
    study = daemon.restart(kill=True).get(f"{path}?wait={TIMEOUT - 10}").json()
    assert [row["l1"] for row in study["table"]] == [row["l1"] for row in unbroken["table"]]
    assert study["best"] == study["jobs"][-1]

    endless = daemon.post("/v1/studies", {"spec": ENDLESS, "tolerance": 1e-9}).json()
    assert daemon.post(endless["links"]["cancel"]).json()["status"] == "cancelled"
    endless = daemon.post("/v1/studies", {"spec": ENDLESS, "tolerance": 1e-9}).json()
    daemon.delete(f"/v1/jobs/{endless['jobs'][0]}").expect(204)
    study = daemon.get(f"{endless['links']['self']}?wait={TIMEOUT - 10}").json()
    assert study["status"] == "failed" and "deleted" in study["note"]


def test_the_command_takes_the_same_grids_and_leaves_only_its_output(daemon, tmp_path):
    best = daemon.job(finished(daemon, {"spec": SOD, "tolerance": 5e-4, "field": "p"})["best"])
    arguments = "run", "sod", "--tolerance", 5e-4, "--field", "p", "-o", "sod.json"
    done = run_program(*arguments, cwd=tmp_path)
    assert done.returncode == 0 and json.loads(done.stdout)["spec"] == best["spec"]
    assert [path.name for path in tmp_path.iterdir()] == ["sod.json"]
    assert json.loads((tmp_path / "sod.json").read_text())["fields"]["p"] == (
        daemon.result(best)["p"].tolist())
    first, again = (json.loads(run_program(*arguments, "--folder", "kept", cwd=tmp_path).stdout)
                    for _ in range(2))
    assert again["summary"] == first["summary"]  # Its solver_seconds too: nothing was solved again.


def test_the_command_fails_with_the_reason():
    done = run_program("run", "sod", "--tolerance", 1e-12)
    assert done.returncode == 1 and "The tolerance was not met" in done.stderr
    assert "The tolerance was not met" in json.loads(done.stdout)["warnings"][-1]
    assert run_program("run", "sod", "--tolerance", 1, "--field", "h").returncode == 2
