"""A spec's large arrays are stored once, apart from it, and cost a download nothing.

CWENO_TEST_MEMBERS sets the size of the sweep.
"""

import concurrent.futures
import contextlib
import json
import os
import random
import re
import shutil
import sqlite3
import zlib
from pathlib import Path

import numpy
import pytest

from harness import ENDLESS, SMALL, job_path, wait_until
from job_helpers import database_bytes_in_use, wait_for_steps
from wire import metric


def with_array(rows, columns, seed=1):
    values = numpy.random.default_rng(seed).random((rows, columns))
    return {"equation": {"type": "advection", "velocity": [1, 0]}, "boundary": "periodic",
            "grid": {"x": [0, 1], "y": [0, 1], "cells": [columns, rows]},
            "initial": {"u": values.tolist()}, "time": {"end": 1e-5}}


def array_files(daemon):
    return sorted(daemon.data.glob("arrays/*"))


def busy(daemon):
    return wait_for_steps(daemon, daemon.submit(ENDLESS))


def test_an_array_is_shared_and_goes_with_its_last_job(start_daemon):
    daemon, spec = start_daemon(), with_array(9, 20)
    first = daemon.post("/v1/jobs?wait=60", spec, {"Idempotency-Key": "k"}).expect(200).json()
    assert daemon.post("/v1/jobs", spec, {"Idempotency-Key": "k"}).json()["id"] == first["id"]
    daemon.post("/v1/jobs", with_array(9, 20, seed=2), {"Idempotency-Key": "k"}).problem(422)
    second = daemon.run({**first["spec"], "name": '{"$array":"x"}'})
    wait_until(lambda: len(array_files(daemon)) == 1, "the refused array to go")
    daemon.delete(job_path(first)).expect(204)
    daemon.restart()
    whole = daemon.get(job_path(second, "spec")).expect(200).json()
    assert whole == {**second["spec"], "initial": spec["initial"]}
    assert daemon.result(second, frame=0)["u"].tolist() == spec["initial"]["u"]
    assert metric(daemon, "cweno_disk_bytes") == database_bytes_in_use(daemon) + sum(
        path.stat().st_size for path in [*array_files(daemon), *daemon.data.glob("frames/*/*")])
    daemon.delete(job_path(second)).expect(204)
    wait_until(lambda: not array_files(daemon), "the array to go")
    assert metric(daemon, "cweno_disk_bytes") == database_bytes_in_use(daemon)


def test_a_posted_spec_cannot_name_a_stored_array(daemon):
    spec = with_array(9, 20)
    daemon.run(spec)
    for path in array_files(daemon):
        named = {"$array": path.name, "rows": 9, "columns": 20}
        daemon.post("/v1/jobs", {**spec, "initial": {"u": named}}).problem(422)


def test_a_damaged_array_fails_its_job_and_is_not_shared(start_daemon):
    daemon, spec = start_daemon("--workers", 1, "--time-slice", 0), with_array(9, 20)
    blocker, job = busy(daemon), daemon.submit(spec)
    [path] = array_files(daemon)
    assert path.name.startswith(f"{zlib.crc32(numpy.array(spec['initial']['u'])):08x}-180-")
    path.write_bytes(random.Random(1).randbytes(180 * 8))
    daemon.delete(job_path(blocker)).expect(204)
    assert "is damaged" in daemon.wait(job)["error"]["message"]
    assert daemon.get(job_path(job, "spec")).problem(500)["code"] == "storage_error"
    assert daemon.result(daemon.run(spec), frame=0)["u"].tolist() == spec["initial"]["u"]


def test_netcdf_holds_the_arrays_unless_it_is_thinned(daemon):
    spec = with_array(9, 20)
    job, number = daemon.run(spec), repr(spec["initial"]["u"][3][3]).encode()
    assert number in daemon.get(job_path(job, "result.nc")).expect(200).body
    thinned = daemon.get(job_path(job, "result.nc", stride=2)).expect(200).body
    assert number not in thinned and job_path(job, "spec").encode() in thinned


def test_arrays_that_version_1_0_left_in_specs_are_moved_out(start_daemon):
    daemon, spec = start_daemon(), with_array(9, 20)
    jobs = [daemon.run(spec) for _ in range(2)]
    whole = daemon.get(job_path(jobs[0], "spec")).expect(200).text
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.data / "cweno.db")) as store, store:
        store.execute("UPDATE specs SET resolved = ?", [whole.strip()])
        store.execute("DELETE FROM array_uses")
    shutil.rmtree(daemon.data / "arrays")
    daemon.start()
    wait_until(lambda: daemon.log.count("now stored apart") == 2, "both specs")
    daemon.restart()
    assert len(array_files(daemon)) == 1
    for job in jobs:
        assert daemon.get(job_path(job, "spec")).expect(200).text == whole


def memory(daemon, name):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return 1024 * int(re.search(rf"{name}:\s+(\d+) kB", status)[1])


def cpu_seconds(daemon):
    return metric(daemon, "process_cpu_seconds_total")


@pytest.mark.uninstrumented
def test_small_downloads_of_a_large_spec_are_cheap(start_daemon):
    daemon = start_daemon()
    job = daemon.run(with_array(1000, 1000))
    daemon.restart()
    parts = ["result.npy", "result.json", "result.nc", "result.csv"] * 4
    before = cpu_seconds(daemon)
    with concurrent.futures.ThreadPoolExecutor(16) as clients:
        replies = clients.map(daemon.get, [job_path(job, part, stride=50) for part in parts])
        assert all(reply.status == 200 and len(reply.body) < 50_000 for reply in replies)
    each, peak = (cpu_seconds(daemon) - before) / 16, memory(daemon, "VmHWM")
    print(f"{1000 * each:.1f} ms of CPU each, {peak / 1e6:.0f} MB at the peak")
    assert each < 0.05 and peak < 250e6


@pytest.mark.uninstrumented
def test_a_sweep_stores_its_array_once_and_holds_up_no_cancel(start_daemon):
    spec, count = with_array(250, 400), int(os.environ.get("CWENO_TEST_MEMBERS", 30))
    assert len(json.dumps(spec)) > 2e6
    study = {"spec": spec, "sweep": {"/time/end": [1e-5 * n for n in range(1, count + 1)]}}
    # A cancel that is sent late shows nothing. One that waited for the study would always be late.
    for _ in range(5):
        daemon = start_daemon("--workers", 1, "--threads", 1, "--time-slice", 0)
        busy(daemon)
        unrelated = daemon.submit(SMALL)
        with concurrent.futures.ThreadPoolExecutor(1) as client:
            posted = client.submit(daemon.post, "/v1/studies", study)
            wait_until(lambda: array_files(daemon), "the first member")
            daemon.post(job_path(unrelated, "cancel")).expect(200)
            members = posted.result().expect(202).json()["jobs"]
        if daemon.log.index(f"{unrelated['id']} cancelled") < daemon.log.index("queued: in study"):
            break
        daemon.stop()
    else:
        pytest.fail("the cancel waited for the study")
    stored = sum(path.stat().st_size for path in [*daemon.data.glob("cweno.db*"),
                                                  *array_files(daemon)])
    print(f"{stored / 1e6:.1f} MB stored")
    assert len(members) == count and len(array_files(daemon)) == 1 and stored < 10e6
    assert daemon.get(job_path(members[-1], "spec")).json()["initial"] == spec["initial"]
