"""Crashes and damage.

CWENO_TEST_KILLS sets the number of random kills, which meet jobs of both methods.
"""

import collections
import contextlib
import http.client
import itertools
import json
import os
import random
import re
import shutil
import sqlite3
import threading
import time
from pathlib import Path

import numpy
import pytest

from harness import ENDLESS, ROOT, SMALL, job_path, run_program, wait_until
from job_helpers import folder_of, frame_files, lasting, unbroken_frames, wait_for_steps
from wire import BULKY, Wire


def post_until_accepted(daemon, spec, key):
    while True:
        try:
            return daemon.post("/v1/jobs", spec, {"Idempotency-Key": key}).expect(202).json()
        except (OSError, http.client.HTTPException):
            time.sleep(0.01)


def count_jobs(daemon):
    count, cursor = 0, ""
    while cursor is not None:
        page = daemon.get(f"/v1/jobs?limit=100{cursor and '&cursor=' + cursor}").json()
        count, cursor = count + len(page["jobs"]), page["next"]
    return count


def jobs_on_their_last_try(daemon):
    store = sqlite3.connect(f"file:{daemon.data}/cweno.db?mode=ro", uri=True)
    try:
        return len(store.execute("SELECT id FROM jobs WHERE status < 2 AND crashes = 2").fetchall())
    finally:
        store.close()


@pytest.mark.long
@pytest.mark.parametrize("kills", [int(os.environ.get("CWENO_TEST_KILLS", 10))])
def test_random_kills_lose_no_job_and_change_no_bit(start_daemon, tmp_path, kills):
    plane = {"preset": "quadrants", "output": {"frames": 3}}
    specs = [SMALL, lasting(0.1), lasting(0.05, frames=12), {**plane, "grid": {"cells": [60, 45]}},
             lasting(0.1, frames=3, method="semi_discrete"),
             {**plane, "grid": {"cells": [24, 20]}, "scheme": "semi_discrete"},
             {**plane, "grid": {"z": [0, 1], "cells": [10, 8, 6]}, "time": {"end": 0.1}}]
    expected = [unbroken_frames(spec, tmp_path / str(i)) for i, spec in enumerate(specs)]
    daemon = start_daemon("--workers", 2, "--checkpoint-interval", 0.01)
    accepted, done = [], threading.Event()

    def stream():
        choices = random.Random(2)
        while not done.wait(0.07):
            kind = choices.randrange(len(specs))
            accepted.append((kind, post_until_accepted(daemon, specs[kind], str(len(accepted)))))

    client = threading.Thread(target=stream, daemon=True)
    client.start()
    moments = random.Random(1)
    try:
        for kill in itertools.count():
            if kill >= kills and "daemon died" in daemon.log:
                break
            assert kill < kills + 1000, "no kill ever met a running job"
            # The stream goes on however slow the machine is.
            wait_until(lambda: len(accepted) >= kill // 2, "a new job")
            # A third kill before a job has saved anything would rightly fail it.
            wait_until(lambda: jobs_on_their_last_try(daemon) == 0, "last tries to get on")
            time.sleep(moments.uniform(0, 0.15))
            daemon.restart(kill=True)
    finally:
        done.set()
    client.join()

    methods = {job["id"]: job["spec"]["scheme"]["method"] for _, job in accepted}
    interrupted = re.findall(r"job (\w+) .*the daemon died", daemon.log)
    print(f"{len(accepted)} jobs; interrupted:", collections.Counter(map(methods.get, interrupted)))
    for kind, job in accepted:
        assert daemon.wait(job)["status"] == "succeeded"
        assert frame_files(folder_of(daemon, job)) == expected[kind]
    assert count_jobs(daemon) == len(accepted) > 0


def test_sigterm_checkpoints_and_is_never_counted_as_a_crash(start_daemon):
    daemon = start_daemon("--checkpoint-interval", 0)
    job = daemon.submit(ENDLESS)
    for _ in range(3):
        before = wait_for_steps(daemon, job)
        daemon.restart()
        after = daemon.job(job)
        assert after["steps"] >= before["steps"]
        assert after["started_at"] == before["started_at"]
    assert daemon.log.count(f"job {job['id']} queued: paused") == 3
    assert "died" not in daemon.log


def crash_twice_under_two_jobs(start_daemon, *later_flags):
    daemon = start_daemon("--workers", 2, "--checkpoint-interval", 0, "--time-slice", 0)
    jobs = daemon.submit(ENDLESS), daemon.submit(ENDLESS)
    for flags in (), later_flags:
        for job in jobs:
            daemon.wait_running(job)
        daemon.flags += flags
        daemon.restart(kill=True)
    return daemon, jobs


def test_jobs_run_together_again_once_each_has_got_on_alone(start_daemon):
    daemon, jobs = crash_twice_under_two_jobs(start_daemon, "--checkpoint-interval", 0.02)
    wait_until(lambda: all(daemon.job(job)["status"] == "running" for job in jobs) and
               jobs_on_their_last_try(daemon) == 0, "both jobs to run")


def test_three_crashes_fail_a_job_and_spare_its_neighbour(start_daemon):
    daemon, (guilty, neighbour) = crash_twice_under_two_jobs(start_daemon)
    wait_for_steps(daemon, guilty)
    wait_until(lambda: daemon.job(guilty)["frames"])
    assert daemon.job(neighbour)["status"] == "queued"
    daemon.restart(kill=True)
    failed = daemon.job(guilty)
    assert (failed["status"], failed["error"]["code"]) == ("failed", "crashed")
    assert len(failed["frames"]) == 1 and daemon.result(failed, frame=0)["u"].shape == (1000,)
    wait_for_steps(daemon, neighbour)


@pytest.mark.parametrize("damage, words", [
    (lambda path: os.truncate(path, 700), "cut short"),
    (lambda path: path.write_bytes(path.read_bytes().replace(b"\xf0\x3f", b"\xf1\x3f")),
     "checksum"),
    (lambda path: shutil.copy(path.with_name("0.frame"), path), "another run"),
    (Path.unlink, "missing"),
])
def test_a_damaged_frame_is_never_served(daemon, damage, words):
    job = daemon.run(SMALL)
    damage(folder_of(daemon, job) / "1.frame")
    for part in "result", "result.npy", "result.nc", "weights.csv":
        problem = daemon.get(job_path(job, part)).problem(500)
        assert problem["code"] == "damaged_frame" and words in problem["detail"]
    assert daemon.result(job, frame=0)["rho"][0] == 1
    daemon.delete(job_path(job)).expect(204)


@pytest.mark.parametrize("lost_bytes", [8_000_000, 200])
def test_a_frame_cut_short_in_mid_download_breaks_only_that_download(start_daemon, lost_bytes):
    """Past the end of a file a mapping raises SIGBUS, but within its last page it has zeros."""
    daemon = start_daemon()
    job = daemon.run(BULKY)
    path = folder_of(daemon, job) / "0.frame"
    with Wire(daemon) as wire:
        with wire.ask("GET", job_path(job, "result.npy", frame=0)).begin() as response:
            response.read(1000)
            os.truncate(path, path.stat().st_size - lost_bytes)
            with pytest.raises(http.client.IncompleteRead):
                response.read()
    assert "cut short or changed" in daemon.log
    assert daemon.result(job, stride=100)["u"].shape == (10, 20)


def test_orphans_are_swept_and_other_files_are_not(start_daemon):
    daemon = start_daemon()
    job = daemon.run(SMALL)
    daemon.stop()
    frames = daemon.data / "frames"
    shutil.copytree(folder_of(daemon, job), frames / ("0" * 16))
    (frames / "stray.tmp").write_text("")
    (frames / "notes.txt").write_text("")
    (daemon.data / ".netcdf-abcdef").write_text("")
    daemon.start()
    wait_until(lambda: "orphans removed" in daemon.log)
    assert {path.name for path in frames.iterdir()} == {job["id"], "notes.txt"}
    assert not (daemon.data / ".netcdf-abcdef").exists()
    assert daemon.result(job)["rho"].shape == (50,)


def test_a_second_daemon_and_a_newer_store_are_refused(start_daemon):
    daemon = start_daemon()
    second = run_program("serve", "--port", 0, "--data", daemon.data)
    assert second.returncode == 1 and "in use by another" in second.stderr
    daemon.run(SMALL)
    daemon.stop()
    store = sqlite3.connect(daemon.data / "cweno.db")
    store.execute("PRAGMA user_version = 1000")
    store.close()
    newer = run_program("serve", "--port", 0, "--data", daemon.data)
    assert newer.returncode == 1 and "newer than this program" in newer.stderr


@pytest.mark.parametrize("killed", [False, True], ids=["stopped", "killed"])
@pytest.mark.parametrize("fixture", sorted((ROOT / "tests" / "fixtures").glob("data-*")),
                         ids=lambda path: path.name)
def test_the_data_folder_of_every_release_opens(start_daemon, tmp_path, fixture, killed):
    """tests/fixtures/make_data_folder.py says what the jobs are."""
    shutil.copytree(fixture, tmp_path / "data")
    if killed:  # A kill leaves the job's row as running, beside its checkpoint.
        with contextlib.closing(sqlite3.connect(tmp_path / "data" / "cweno.db")) as store, store:
            store.execute("UPDATE jobs SET status = 1 WHERE status = 0 AND steps > 0")
    daemon = start_daemon("--data", tmp_path / "data")
    jobs = {job["name"]: daemon.wait(job) for job in daemon.get("/v1/jobs").json()["jobs"]}
    assert ("the daemon died" in daemon.log) == killed
    if ramp := jobs.pop("ramp", None):
        assert list(daemon.result(ramp, frame=0)["u"]) == list(range(100))
        assert daemon.get(job_path(ramp, "spec")).json()["initial"]["u"] == list(range(100))
    if centres := jobs.pop("centres", None):
        wave = numpy.sin(2 * numpy.pi * (numpy.arange(0.5, 40) / 40 - 0.1))
        assert daemon.result(centres, values="points")["u"] == pytest.approx(wave, abs=1e-4)
    if volume := jobs.pop("volume", None):
        z, y, x = numpy.mgrid[0.5:5, 0.5:4, 0.5:6]
        assert daemon.result(volume, frame=0)["u"] == pytest.approx(x + 10 * y + 100 * z)
        assert daemon.result(volume, frame=0, slice="y:1.5")["u"] == pytest.approx(
            (x + 15 + 100 * z)[:, 0])
    assert bool(ramp) == bool(centres) == bool(volume) == (fixture.name != "data-1.0.0")
    assert {name: job["status"] for name, job in jobs.items()} == {
        "plane": "succeeded", "breakdown": "failed", "unwanted": "cancelled",
        "paused": "succeeded", "waiting": "succeeded", "sweep (end = 0.1)": "succeeded"}

    y, x = numpy.mgrid[0.5:4, 0.5:6]
    assert numpy.array_equal(daemon.result(jobs["plane"], frame=0)["u"], x + 10 * y)
    assert jobs["breakdown"]["error"]["code"] == "not_finite"
    assert daemon.get(job_path(jobs["breakdown"], "history.csv")).expect(200).text.count("\n") > 2
    assert jobs["waiting"]["summary"]["errors"]["u"]["linf"] < 0.01
    assert numpy.abs(daemon.result(jobs["paused"])["u"] - numpy.exp(0.1)).max() < 1e-10
    # A run from the start would have written frame 0 anew.
    first = f"frames/{jobs['paused']['id']}/0.frame"
    assert (tmp_path / "data" / first).stat().st_mtime == (fixture / first).stat().st_mtime

    retry = daemon.post("/v1/jobs", jobs["plane"]["spec"], {"Idempotency-Key": "plane"})
    assert retry.expect(200, 202).json()["id"] == jobs["plane"]["id"]
    [study] = daemon.get("/v1/studies").json()["studies"]
    table = daemon.get(f"/v1/studies/{study['id']}").expect(200).json()
    assert table["status"] == "succeeded" and table["jobs"] == [jobs["sweep (end = 0.1)"]["id"]]


def as_in_first_release(name, folder):
    """A job of release 1.0, once its data is copied to `folder`: its id and its spec's text."""
    shutil.copytree(ROOT / "tests" / "fixtures" / "data-1.0.0", folder)
    with contextlib.closing(sqlite3.connect(folder / "cweno.db")) as store, store:
        job, text = store.execute(
            "SELECT id, brief FROM jobs JOIN specs ON job = seq WHERE name = ?", [name]).fetchone()
        store.execute("UPDATE jobs SET idempotency_key = 'old' WHERE id = ?", [job])
    return job, text


def without_scheme(text):
    return {key: value for key, value in json.loads(text).items() if key != "scheme"}


def test_a_retry_from_the_first_release_gets_its_job_whatever_auto_now_picks(start_daemon,
                                                                             tmp_path):
    job, text = as_in_first_release("breakdown", tmp_path / "data")
    daemon = start_daemon("--data", tmp_path / "data")
    spec, old, new = without_scheme(text), {"Idempotency-Key": "old"}, {"Idempotency-Key": "new"}
    assert daemon.post("/v1/validate", spec).json()["spec"]["scheme"]["method"] == "semi_discrete"
    assert daemon.post("/v1/jobs", spec, old).expect(200, 202).json()["id"] == job
    daemon.post("/v1/jobs", {**spec, "scheme": "semi_discrete"}, old).problem(422)
    daemon.post("/v1/jobs", {**spec, "time": {"end": 0.2}}, old).problem(422)
    daemon.post("/v1/jobs", {**spec, "scheme": "staggered"}, new).expect(202)
    daemon.post("/v1/jobs", spec, new).problem(422)


def test_the_run_command_resumes_a_folder_from_the_first_release(tmp_path):
    job, text = as_in_first_release("paused", tmp_path / "data")
    folder, file = tmp_path / "data" / "frames" / job, tmp_path / "spec.json"
    (folder / "spec.json").write_text(text)
    first = (folder / "0.frame").stat().st_mtime_ns
    file.write_text(json.dumps(without_scheme(text)))
    resumed = run_program("run", file, "--folder", folder)
    assert resumed.returncode == 0, resumed.stderr
    assert (folder / "0.frame").stat().st_mtime_ns == first


def test_the_run_command_names_the_method_that_a_folder_from_the_first_release_needs(tmp_path):
    job, text = as_in_first_release("breakdown", tmp_path / "data")
    folder, file = tmp_path / "data" / "frames" / job, tmp_path / "spec.json"
    (folder / "spec.json").write_text(text)
    file.write_text(json.dumps(without_scheme(text)))
    refused = run_program("run", file, "--folder", folder)
    assert refused.returncode == 2 and '"scheme": "staggered"' in refused.stderr
    file.write_text(json.dumps({**without_scheme(text), "scheme": "staggered"}))
    ended = json.loads(run_program("run", file, "--folder", folder).stdout)
    assert ended["error"]["code"] == "not_finite"
