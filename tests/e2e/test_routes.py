"""Jobs and discovery over HTTP, and what all routes have in common."""

import json
import re

import numpy
import pytest
from harness import ENDLESS, ROOT, SMALL, curl, job_path, wait_until
from wire import ROUTES, Wire, log_line

UNKNOWN_ID = "0123456789abcdef"


@pytest.fixture(scope="module")
def job(daemon):
    return daemon.run({**SMALL, "output": {"frames": 2}})


@pytest.fixture
def endless(daemon):
    running = daemon.wait_running(daemon.submit(ENDLESS))
    yield running
    daemon.delete(job_path(running))


def test_curl_posts_a_spec_and_numpy_loads_the_solution(daemon, tmp_path):
    done = daemon.curl("/v1/jobs?wait=60", "-f", "-d", '{"preset": "sod"}')
    job = json.loads(done.stdout)
    assert job["status"] == "succeeded" and job["progress"] == 1
    daemon.curl(job["links"]["result"] + ".npy?fields=rho,u,p", "-fOJ", cwd=tmp_path)
    [saved] = tmp_path.glob("sod*.npy")
    rho, u, p = numpy.load(saved)
    assert (rho[0], rho[-1]) == pytest.approx((1, 0.125))
    # The star state of Sod's problem, from Toro's table 4.3.
    plateau = numpy.argmin(abs(rho - 0.26557))
    assert (u[plateau], p[plateau]) == pytest.approx((0.92745, 0.30313), rel=0.01)


def test_submitting_answers_202_with_a_location(daemon):
    reply = daemon.post("/v1/jobs", SMALL).expect(202)
    assert reply.headers["Content-Type"] == "application/json"
    assert reply.headers["Location"] == job_path(reply.json())
    assert daemon.wait(reply.json())["status"] == "succeeded"


@pytest.mark.parametrize("arguments", [
    ["-H", "Content-Type: text/plain"], ["-H", "Content-Type:"], ["--http1.0"],
    ["-H", "Transfer-Encoding: chunked"], ["-H", "Expect: 100-continue"]])
def test_a_spec_may_arrive_in_any_usual_way(daemon, arguments):
    done = daemon.curl("/v1/jobs?wait", "-f", "-d", json.dumps(SMALL), *arguments)
    assert json.loads(done.stdout)["status"] == "succeeded"


def test_a_compressed_body_is_refused_by_name(daemon):
    reply = daemon.post("/v1/jobs", b"\x1f\x8b", {"Content-Encoding": "gzip"})
    assert "gzip" in reply.problem(415)["detail"]


def test_faulty_bodies_get_problems(daemon):
    for path in "/v1/jobs", "/v1/validate":
        malformed = daemon.post(path, '{\n  "preset": sod}').problem(400)
        assert (malformed["line"], malformed["column"]) == (2, 13)
        faulty = daemon.post(path, {**SMALL, "tiem": 1, "grid": {"cells": [-1]}}).problem(422)
        assert {fault["pointer"] for fault in faulty["errors"]} == {"/tiem", "/grid/cells/0"}
        daemon.post(path).problem(400)


def test_validating_makes_no_job(daemon, job):
    newest = daemon.get("/v1/jobs?limit=1").json()["jobs"][0]["id"]
    answer = daemon.post("/v1/validate", SMALL).expect(200).json()
    assert answer["spec"]["grid"]["cells"] == [50] and answer["estimate"]["steps"] > 0
    assert daemon.get("/v1/jobs?limit=1").json()["jobs"][0]["id"] == newest


def test_a_wait_that_runs_out_gives_the_job_as_it_is(daemon):
    job = daemon.post("/v1/jobs?wait=0.05", ENDLESS).expect(202).json()
    assert daemon.get(job_path(job, wait=0.05)).expect(200).json()["finished_at"] is None
    daemon.delete(job_path(job)).expect(204)


def test_cancelling_ends_a_long_poll_and_keeps_the_frames(daemon, endless):
    wait_until(lambda: daemon.job(endless)["frames"])
    with Wire(daemon) as wire:
        wire.ask("GET", job_path(endless, wait=1000))
        assert daemon.post(job_path(endless, "cancel")).expect(200).json()["status"] == "cancelled"
        assert wire.reply().json()["status"] == "cancelled"
    assert daemon.result(endless, frame=0)["u"].shape == (1000,)


def test_deleting_ends_a_long_poll(daemon, endless):
    with Wire(daemon) as wire:
        wire.ask("GET", job_path(endless, wait=1000))
        assert daemon.delete(job_path(endless)).expect(204).body == b""
        wire.reply().problem(404)


def test_a_long_poll_ends_when_its_client_leaves(daemon, endless):
    with Wire(daemon) as wire:
        wire.ask("GET", job_path(endless, wait=1001))
        daemon.job(endless)
    log_line(daemon, job_path(endless, wait=1001))


def test_a_retry_with_the_same_key_gets_the_same_job(daemon):
    key = {"Idempotency-Key": "routes: retry"}
    first = daemon.post("/v1/jobs", SMALL, key).expect(202)
    again = daemon.post("/v1/jobs?wait=60", SMALL, key).expect(200)
    assert again.json()["id"] == first.json()["id"]
    assert "Idempotent-Replayed" in again.headers and "Idempotent-Replayed" not in first.headers
    daemon.post("/v1/jobs", {"preset": "lax"}, key).problem(422)
    for bad in "", "k" * 256, "caf\xe9":
        daemon.post("/v1/jobs", SMALL, {"Idempotency-Key": bad}).problem(400)


def test_the_list_pages_newest_first_and_filters(start_daemon):
    daemon = start_daemon()
    assert daemon.get("/v1/jobs").json() == {"jobs": [], "next": None}
    ids = [daemon.run(SMALL)["id"] for _ in range(3)]
    cancelled = daemon.submit(ENDLESS)
    daemon.post(job_path(cancelled, "cancel"))
    first = daemon.get("/v1/jobs?status=succeeded&limit=2").json()
    second = daemon.get(f"/v1/jobs?status=succeeded&limit=2&cursor={first['next']}").json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == ids[::-1]
    assert second["next"] is None
    assert [job["id"] for job in daemon.get("/v1/jobs").json()["jobs"]] == [cancelled["id"],
                                                                            *ids[::-1]]


def test_bulk_arrays_are_linked_and_the_spec_can_be_posted_again(daemon):
    values = numpy.random.default_rng(1).random(30000).tolist()
    job = daemon.run({**ENDLESS, "grid": {"x": [0, 1], "cells": [len(values)]},
                      "initial": {"u": values}, "time": {"end": 1e-5}})
    assert len(json.dumps(job)) < 5000
    assert daemon.get(job["links"]["spec"]).expect(200).json()["initial"]["u"] == values
    assert daemon.result(daemon.run(job["spec"]), frame=0)["u"].tolist() == values


def test_status_has_a_tag_that_follows_the_job(daemon, endless):
    before = daemon.get(job_path(endless)).headers["ETag"]
    daemon.post(job_path(endless, "cancel"))
    changed = daemon.get(job_path(endless), {"If-None-Match": before}).expect(200)
    tag = changed.headers["ETag"]
    for known in tag, f"W/{tag}", f"{before}, {tag}", "*":
        same = daemon.get(job_path(endless), {"If-None-Match": known}).expect(304)
        assert same.body == b"" and same.headers["ETag"] == tag


def test_discovery(daemon):
    assert "sod" in [preset["name"] for preset in daemon.get("/v1/presets").json()["presets"]]
    daemon.post("/v1/validate", daemon.get("/v1/presets/sod").expect(200).body).expect(200)
    assert "sod" in daemon.get("/v1/presets/sodd").problem(404)["detail"].replace("sodd", "")
    assert "euler" in [each["type"] for each in daemon.get("/v1/equations").json()["equations"]]
    assert daemon.get("/openapi.json").body == (ROOT / "api/openapi.json").read_bytes()


def test_the_dashboard_is_served_under_a_strict_policy(daemon):
    page = daemon.get("/?from=a-link").expect(200)
    assert page.headers["Content-Type"] == "text/html; charset=utf-8"
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    types = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    assets = re.findall(r'(assets/[^"]+\.(\w+))"', page.text)
    assert {ending for _, ending in assets} >= {"js", "css"}
    for path, ending in assets:
        asset = daemon.get("/" + path).expect(200)
        assert asset.headers["Content-Type"].startswith(types[ending])
        assert asset.headers["X-Content-Type-Options"] == "nosniff"
        daemon.get("/" + path, {"If-None-Match": asset.headers["ETag"]}).expect(304)


@pytest.mark.parametrize("path", [
    "/v1", "/v1/jobs/", "/v2/jobs", "//healthz", "/healthz.json", "/assets/", "/assets/../log",
    "/v1/jobs/../jobs", "/v1/jobs/%ff%0a", "/v1/jobs/%2e%2e/result",
    pytest.param("/v1/jobs/" + "a" * 5000, id="long")])
def test_a_wrong_path_is_a_404_problem(daemon, path):
    daemon.get(path).problem(404)


def test_a_zero_byte_does_not_cut_the_url_short(daemon, job):
    daemon.get(job_path(job) + "%00x").problem(400)
    daemon.get(job_path(job, "result", frame="0%00x")).problem(400)


def test_every_route_with_an_id_knows_no_other(daemon):
    with_id = [(method, path) for method, path, _ in ROUTES if "{id}" in path]
    assert len(with_id) >= 11
    for method, path in with_id:
        problem = daemon.request(method, path.replace("{id}", UNKNOWN_ID)).problem(404)
        assert UNKNOWN_ID in problem["detail"]


def test_every_path_lists_its_methods(daemon):
    for path in {path for _, path, _ in ROUTES}:
        methods = {method for method, other, _ in ROUTES if other == path}
        expected = methods | {"OPTIONS"} | ({"HEAD"} if "GET" in methods else set())
        filled = re.sub(r"\{\w+\}", "x", path)
        refusal = daemon.request("PUT", filled, "a body")
        refusal.problem(405)
        for reply in refusal, daemon.request("OPTIONS", filled).expect(204):
            assert set(reply.headers["Allow"].split(", ")) == expected


def test_every_route_of_the_api_refuses_an_unknown_option(daemon):
    for method, path, rest in ROUTES:
        if ".open" not in rest:
            reply = daemon.request(method, re.sub(r"\{\w+\}", "x", path) + "?colour=red")
            assert "colour" in reply.problem(400)["detail"]


@pytest.mark.parametrize("query, hint", [
    ("limit=0", "1 to 1000"), ("limit=1001", "1 to 1000"), ("limit=2x", "2x"), ("limit=", "limit"),
    ("limit", "limit"), ("limit=1.5", "whole"), ("limit=99999999999999999999", "whole"),
    ("status=done", "succeeded"), ("limt=1", '"limit"?'), ("limit=1&limit=2", "more than once"),
    ("cursor=nonsense", "cursor"), ("status=%ff", "status")])
def test_a_faulty_option_is_explained(daemon, query, hint):
    assert hint in daemon.get(f"/v1/jobs?{query}").problem(400)["detail"]


@pytest.mark.parametrize("wait", ["-1", "nan", "inf", "soon", "", "1,5"])
def test_a_faulty_wait_makes_no_job(daemon, wait):
    reply = daemon.post(f"/v1/jobs?wait={wait}", SMALL)
    assert "seconds" in reply.problem(400)["detail"] and "Location" not in reply.headers


def test_head_gives_the_headers_of_get_and_leaves_no_bytes_behind(daemon, job):
    paths = ["/", "/healthz", "/nowhere", "/v1/presets", job_path(job)]
    paths += [job_path(job, part) for part in ("result", "result.npy", "history.csv", "events")]
    connection = daemon.connect()
    for path in paths:
        answers = []
        for method in "HEAD", "GET":
            connection.request(method, path)
            response = connection.getresponse()
            assert bool(response.read()) == (method == "GET")
            names = "Content-Type", "Content-Length", "ETag", "X-Cweno-Fields"
            answers.append([response.status, *map(response.getheader, names)])
        assert answers[0] == answers[1]
    connection.close()


def test_curl_reuses_its_connection(daemon, job):
    urls = [daemon.url + path for path in (job_path(job), "/nowhere", job_path(job, "result"))]
    done = curl("-w", "%{stderr}%{num_connects}", *urls)
    assert done.stderr == b"100"
