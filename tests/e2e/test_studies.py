"""Convergence studies and sweeps, through the daemon."""

import csv
import io
import json
import math

import pytest

from harness import ENDLESS, job_path, wait_until

# Levy, Puppo and Russo, Table 1: cells, L1, Linf.
TABLE_1 = [(20, 0.1423, 0.1484), (40, 0.01308, 0.01708), (80, 7.054e-4, 1.071e-3),
           (160, 7.517e-5, 7.823e-5), (320, 9.391e-6, 7.977e-6), (640, 1.174e-6, 9.406e-7),
           (1280, 1.467e-7, 1.158e-7)]
TABLE_1_SPEC = {
    "equation": {"type": "advection", "velocity": [1]},
    "grid": {"x": [-1, 1]},
    "initial": {"u": "sin(pi*x)"},
    "boundary": "periodic",
    "time": {"end": 10, "lambda": "0.9*3/7"},
    "scheme": {"weights": "paper", "epsilon": 0.01},
    "exact": {"u": "sin(pi*(x - t))"},
}
WAVE = {
    "parameters": {"a": 1},
    "equation": {"type": "advection", "velocity": ["a"]},
    "grid": {"x": [0, 2], "cells": [100]},
    "initial": {"u": "sin(pi*x)"},
    "boundary": "periodic",
    "time": {"end": 0.5},
    "scheme": {"weights": "constant"},
}
WAVE_EXACT = {"u": "sin(pi*(x - a*t))"}
WAVE_2D = {
    **WAVE,
    "equation": {"type": "advection", "velocity": [1, 0.5]},
    "grid": {"x": [0, 2], "y": [0, 1]},
    "initial": {"u": "sin(pi*x + 2*pi*y)"},
}
WAVE_2D_EXACT = {"u": "sin(pi*x + 2*pi*(y - t))"}


def run_study(daemon, request):
    return daemon.post("/v1/studies?wait=100", request).expect(200).json()


def current(daemon, study, query=""):
    return daemon.get(study["links"]["self"] + query).expect(200).json()


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def test_one_curl_call_reproduces_table_1(daemon):
    request = {"spec": TABLE_1_SPEC, "cells": [row[0] for row in TABLE_1]}
    study = json.loads(daemon.curl("/v1/studies?wait=100", "-d", json.dumps(request)).stdout)
    table = study["table"]
    assert (study["status"], study["estimated"], study["note"]) == ("succeeded", False, None)
    for row, (cells, l1, _) in zip(table, TABLE_1, strict=True):
        assert row["cells"] == cells and row["l1"] == pytest.approx(l1, rel=0.08)
    assert (table[-1]["l1"], table[-1]["linf"]) == pytest.approx(TABLE_1[-1][1:], rel=0.01)
    assert table[0]["l1_order"] is None
    for norm in ("l1", "linf"):
        assert table[-1][f"{norm}_order"] == pytest.approx(3, abs=0.03)
        ratio = table[0][norm] / table[1][norm]
        assert table[1][f"{norm}_order"] == pytest.approx(math.log2(ratio))
    assert [daemon.job(job)["spec"]["grid"]["cells"] for job in study["jobs"]] == [
        [row[0]] for row in TABLE_1]

    reply = daemon.get(study["links"]["csv"]).expect(200)
    assert reply.headers["Content-Type"].startswith("text/csv")
    for line, row in zip(csv_rows(reply.text), table, strict=True):
        for name in ("cells", "l1", "l1_order", "linf", "linf_order"):
            assert (float(line[name]) if line[name] else None) == row[name]


@pytest.mark.parametrize("values", ["points", "averages"])
@pytest.mark.parametrize("spec, exact, cells", [
    (WAVE, WAVE_EXACT, [80, 160, 320, 640]),
    (WAVE, WAVE_EXACT, [100, 150, 350, 530]),
    (WAVE_2D, WAVE_2D_EXACT, [[48, 32], [72, 48], [120, 80]]),
], ids=["doubling", "uneven", "2D"])
def test_estimates_are_near_the_true_errors(daemon, spec, exact, cells, values):
    request = {"cells": cells, "values": values}
    known = run_study(daemon, {**request, "spec": {**spec, "exact": exact}})
    study = run_study(daemon, {**request, "spec": spec})
    assert study["estimated"] and "estimates" in study["note"] and not known["estimated"]
    for row, truth in zip(study["table"], known["table"], strict=True):
        assert row["estimated"]
        assert (row["l1"], row["linf"]) == pytest.approx((truth["l1"], truth["linf"]), rel=0.15)
    assert [row["l1_order"] for row in study["table"][1:]] == pytest.approx(
        [3] * (len(cells) - 1), abs=0.2)
    assert [row.get("cells_y") for row in study["table"]] == [
        grid[1] if spec is WAVE_2D else None for grid in cells]
    assert current(daemon, study) == study


def test_an_exact_solution_that_has_broken_down_is_not_used(daemon):
    spec = {**WAVE, "equation": {"type": "burgers"}, "exact": "characteristics"}
    study = run_study(daemon, {"spec": spec, "cells": [50, 100, 200]})
    assert study["estimated"] and "does not hold" in study["note"]
    assert study["table"][0]["l1"] > study["table"][1]["l1"] > 0


def test_a_study_measures_the_field_that_it_is_given(daemon):
    study = run_study(daemon, {"spec": {"preset": "sod"}, "cells": [50, 100], "field": "p",
                               "values": "averages"})
    for row in study["table"]:
        assert row["l1"] == daemon.job(row["job"])["summary"]["errors"]["p"]["l1"]


def test_a_sweep_runs_every_combination_and_outlives_bad_ones(daemon):
    spec = {**WAVE, "exact": WAVE_EXACT, "output": {"probes": [[0.25]]}}
    sources = ["0", "=cmd|' /C calc'!A0", "t > 0.1 ? sqrt(-1 - u^2) : 0"]
    study = run_study(daemon, {"spec": spec, "sweep": {
        "/parameters/a": [1, -0.5], "/equation/source": [[source] for source in sources]}})
    table = study["table"]
    assert study["status"] == "succeeded" and study["counts"]["failed"] == 4
    assert [row["values"] for row in table] == [
        {"/parameters/a": a, "/equation/source": [source]} for a in (1, -0.5) for source in sources]
    assert study["jobs"] == [table[k]["job"] for k in (0, 2, 3, 5)]
    for (good, refused, broken), a in [(table[:3], 1), (table[3:], -0.5)]:
        assert good["summary"] == daemon.job(good["job"])["summary"]
        assert good["probes"][0]["values"]["u"] == pytest.approx(
            math.sin(math.pi * (0.25 - a / 2)), abs=1e-3)
        assert (refused["status"], refused["job"]) == ("failed", None)
        assert refused["error"]["code"] == "invalid_spec"
        assert broken["status"] == "failed" and broken["error"]["time"] > 0

    lines = csv_rows(daemon.get(study["links"]["self"], {"Accept": "text/csv"}).text)
    assert [json.loads(line["/equation/source"]) for line in lines] == 2 * [[s] for s in sources]
    assert float(lines[3]["probes.0.u"]) == table[3]["probes"][0]["values"]["u"]
    assert float(lines[3]["errors.u.l1"]) == table[3]["summary"]["errors"]["u"]["l1"]
    assert lines[1]["error"] == table[1]["error"]["message"] and lines[1]["errors.u.l1"] == ""


def test_a_mistyped_parameter_is_pointed_out(daemon):
    assert '"aa"' in run_study(daemon, {"spec": WAVE, "sweep": {"/parameters/aa": [2]}})["note"]
    spec = {**WAVE, "parameters": {}}
    study = run_study(daemon, {"spec": spec, "sweep": {"/parameters/a": [2]}})
    assert (study["status"], study["note"]) == ("succeeded", None)


def test_bulk_arrays_are_not_echoed_but_still_count_for_the_key(daemon):
    def post(last):
        spec = {**WAVE, "grid": {"x": [0, 2], "cells": [2000]}, "time": {"end": 0.001},
                "initial": {"u": [1 / 3] * 1999 + [last]}}
        return daemon.post("/v1/studies?wait=100", {"spec": spec, "sweep": {"/parameters/a": [1]}},
                           {"Idempotency-Key": "bulk study"})

    study = post(1).expect(200).json()
    assert study["request"] == {"spec": None, "sweep": {"/parameters/a": [1]}}
    assert post(1).json()["id"] == study["id"]
    post(2).problem(422)


def test_a_refused_study_leaves_nothing_behind(start_daemon):
    daemon = start_daemon("--max-study-jobs", 3, "--max-memory", "50M")
    faulty = daemon.post("/v1/studies", {"spec": {**WAVE, "boundry": "wall"}, "cells": [8, "many"]})
    assert {fault["pointer"] for fault in faulty.problem(422)["errors"]} == {
        "/spec/boundry", "/cells/1"}
    assert daemon.post("/v1/studies", '{"spec": ').problem(400)["line"] == 1
    many = daemon.post("/v1/studies", {"spec": WAVE, "cells": [8, 16, 32, 64]})
    assert many.problem(422)["limit"] == "--max-study-jobs"
    large = daemon.post("/v1/studies", {"spec": WAVE, "cells": [8, 20_000_000]})
    assert "--max-memory" in large.problem(422)["detail"]
    assert daemon.get("/v1/studies").json() == {"studies": [], "next": None}
    assert daemon.get("/v1/jobs").json()["jobs"] == []

    study = run_study(daemon, {"spec": WAVE, "sweep": {"/grid/cells": [20_000_000, 8]}})
    assert [row["status"] for row in study["table"]] == ["failed", "succeeded"]
    assert study["table"][0]["error"]["code"] == "limit_exceeded"


def test_studies_are_listed_cancelled_and_deleted_like_jobs(start_daemon):
    daemon = start_daemon("--workers", 1)
    done = run_study(daemon, {"name": "first", "spec": WAVE, "cells": [20, 40, 80, 160]})
    reply = daemon.post("/v1/studies?wait=0.05",
                        {"spec": ENDLESS, "sweep": {"/time/end": [0.001, 1e5, 2e5]}}).expect(202)
    study = reply.json()
    assert reply.headers["Location"] == study["links"]["self"]
    daemon.wait_running(study["jobs"][1])

    page = daemon.get("/v1/studies?limit=1").json()
    assert [(item["id"], item["status"]) for item in page["studies"]] == [(study["id"], "running")]
    assert daemon.get(f"/v1/studies?cursor={page['next']}").json()["studies"][0]["name"] == "first"
    assert len(daemon.get("/v1/studies?status=succeeded").json()["studies"]) == 1

    cancelled = daemon.post(study["links"]["cancel"]).expect(200).json()
    assert cancelled["status"] == "cancelled" and cancelled["finished_at"]
    assert [row["status"] for row in cancelled["table"]] == ["succeeded", "cancelled", "cancelled"]
    daemon.delete(study["links"]["self"]).expect(204)
    for path in [study["links"]["self"], *map(job_path, study["jobs"])]:
        daemon.get(path).problem(404)
    daemon.post(study["links"]["cancel"]).problem(404)

    daemon.delete(job_path(done["jobs"][1])).expect(204)
    table = current(daemon, done)["table"]
    assert (table[1]["job"], table[1]["l1"], table[1]["error"]["code"]) == (None, None, "deleted")
    assert table[2]["l1_order"] == pytest.approx(3, abs=0.2)


def test_a_study_goes_on_after_the_daemon_is_killed(start_daemon):
    daemon = start_daemon("--workers", 1, "--time-slice", 0)
    request = {"spec": WAVE, "sweep": {"/time/end": [0.5, 1e9, 0.25]}}
    key = {"Idempotency-Key": "survivor"}
    study = daemon.post("/v1/studies", request, key).expect(202).json()
    daemon.wait_running(study["jobs"][1])
    before = current(daemon, study)["table"]
    assert [row["status"] for row in before] == ["succeeded", "running", "queued"]

    daemon.restart(kill=True)
    assert daemon.post("/v1/studies", request, key).json()["id"] == study["id"]
    wait_until(lambda: current(daemon, study)["table"][1]["status"] == "running", "the job again")
    daemon.post(job_path(study["jobs"][1], "cancel")).expect(200)
    after = current(daemon, study, "?wait=100")
    assert (after["status"], after["jobs"]) == ("succeeded", study["jobs"])
    assert after["table"][0] == before[0]
    assert [row["status"] for row in after["table"]] == ["succeeded", "cancelled", "succeeded"]
    assert len(daemon.get("/v1/jobs").json()["jobs"]) == 3
