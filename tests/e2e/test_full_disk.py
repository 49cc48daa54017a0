"""The daemon on a small file system.

CWENO_TEST_FILLS sets the number of random histories. With CWENO_TEST_DISK=ext4, which needs root
and a loop device, they run on that file system.
"""

import contextlib
import os
import random
import resource
import subprocess
from pathlib import Path

import pytest

from harness import ENDLESS, SMALL, job_path, wait_until
from job_helpers import (UNENDING, assert_goes_on_unbroken, fill_disk, frame_files, lasting,
                         unbroken_frames, wait_for, wait_for_steps)
from wire import Wire, metric

# 11 frames of 640 kB, in a few steps.
WIDE = {**ENDLESS, "grid": {"x": [0, 1], "cells": [80000]}, "time": {"end": 1e-4},
        "output": {"frames": 10}}

MOUNTS = {
    "tmpfs": 'mount -t tmpfs -o size="$1"m disk "$0"',
    "ext4": 'truncate -s $(($1 + 3))M "$0.img" && '
            'mkfs.ext4 -q -b 4096 -N 8000 -O ^has_journal "$0.img" >&2 && '
            'mount -o loop "$0.img" "$0" && rm "$0.img"',
}


class Disk:
    """A file system in a mount namespace that outlasts the daemon's restarts."""

    def __init__(self, place, megabytes):
        place.mkdir()
        user, mount = os.geteuid() != 0, MOUNTS[os.environ.get("CWENO_TEST_DISK", "tmpfs")]
        self.holder = subprocess.Popen(
            ["unshare", "--mount", *["--map-root-user"] * user, "sh", "-c",
             f"{mount} && echo && exec cat", place, str(megabytes)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.mounted = bool(self.holder.stdout.readline())
        self.wrapper = ["nsenter", "--target", self.holder.pid, "--mount",
                        *["--user", "--preserve-credentials"] * user]
        self.data = Path(f"/proc/{self.holder.pid}/root{place}")

    def fill(self):
        fill_disk(self.data / "ballast")

    def empty(self):
        (self.data / "ballast").unlink(missing_ok=True)


@pytest.fixture
def on_small_disk(start_daemon, tmp_path):
    with contextlib.ExitStack() as stack:
        def start(megabytes, *flags):
            disk = Disk(tmp_path / "disk", megabytes)
            stack.enter_context(disk.holder)
            if not disk.mounted:
                pytest.skip("mount namespaces are not allowed here")
            return start_daemon("--data", tmp_path / "disk", "--workers", 1, "--time-slice", 0,
                                *flags, wrapper=disk.wrapper), disk

        yield start


def sweep(members):
    return {"spec": SMALL, "sweep": {"/time/end": [0.01 + n / 1e5 for n in range(members)]}}


def test_a_job_larger_than_the_disk_fails_and_the_daemon_recovers(on_small_disk):
    daemon, _ = on_small_disk(4)
    job = daemon.run({**ENDLESS, "time": {"end": 0.4}, "output": {"frames": 1000}}, "failed")
    assert job["error"]["code"] == "disk_full" and "disk is full" in job["error"]["message"]
    assert daemon.result(job, frame=len(job["frames"]) - 1)["u"].shape == (1000,)
    daemon.delete(job_path(job)).expect(204)
    daemon.run(SMALL)


@pytest.mark.browser
def test_the_dashboard_says_why_a_job_waits(page, on_small_disk):
    daemon, disk = on_small_disk(4, "--threads", 1, "--heartbeat", "200ms")
    running = wait_for_steps(daemon, daemon.submit(ENDLESS))
    page.open(daemon, f"jobs/{daemon.submit(SMALL)['id']}")
    page.see("Waiting in the queue")
    disk.fill()
    daemon.post(job_path(running, "cancel")).expect(200)
    reason = "cannot start yet: The disk is full"
    page.until(lambda: disk.fill() or reason in page.texts("body")[0], "the reason")


def test_a_full_disk_refuses_new_jobs_and_holds_queued_ones(on_small_disk):
    daemon, disk = on_small_disk(4)
    kept = daemon.run(SMALL)
    running = wait_for_steps(daemon, daemon.submit(ENDLESS))
    waiting, *unwanted = [daemon.submit(SMALL) for _ in range(20)]
    for job in unwanted:
        disk.fill()
        assert daemon.post("/v1/jobs", SMALL).problem(507)["code"] == "disk_full"
        daemon.get("/readyz").expect(503)
        daemon.delete(job_path(job)).expect(204)
    assert daemon.result(kept)["rho"].shape == (50,)
    daemon.post(job_path(running, "cancel")).expect(200)
    held = wait_for(daemon, waiting, lambda now: "waiting_reason" in now)
    assert held["status"] == "queued" and "disk is full" in held["waiting_reason"]
    disk.empty()
    assert daemon.wait(waiting)["status"] == "succeeded"
    daemon.get("/readyz").expect(200)
    daemon.run(SMALL)


def test_a_large_study_in_a_new_store_is_wound_up_on_a_full_disk(on_small_disk):
    daemon, disk = on_small_disk(16)
    wait_for_steps(daemon, daemon.submit(ENDLESS))
    study = daemon.post("/v1/studies", sweep(500)).expect(202)
    path, first = study.headers["Location"], study.json()["jobs"][0]
    for step in [lambda: daemon.post(job_path(first, "cancel")).expect(200),
                 lambda: daemon.delete(job_path(first)).expect(204),
                 daemon.stop, daemon.start, daemon.kill, daemon.start,
                 lambda: daemon.post(f"{path}/cancel").expect(200),
                 daemon.stop, daemon.start,
                 lambda: daemon.delete(path).expect(204)]:
        disk.fill()
        step()
    assert len(daemon.get("/v1/jobs").json()["jobs"]) == 1


def test_a_job_whose_room_is_taken_waits_and_resumes(on_small_disk, tmp_path):
    daemon, disk = on_small_disk(8)
    job = wait_for_steps(daemon, daemon.submit(UNENDING))
    wait_until(lambda: disk.fill() or "waiting_reason" in daemon.job(job), "the job to wait")
    disk.empty()
    assert_goes_on_unbroken(daemon, job, disk.data / "frames" / job["id"], tmp_path / "whole")


def test_a_limit_that_the_disk_does_not_show_fails_a_job_after_three_tries(start_daemon):
    daemon = start_daemon()
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (3_000_000, 3_000_000))
    job = daemon.run({**WIDE, "grid": {"x": [0, 1], "cells": [400000]}}, "failed")
    assert job["error"]["code"] == "disk_full" and daemon.log.count("found the disk full") == 3


@pytest.mark.parametrize("megabytes, flags, limit", [
    (32, [], None), (100, ["--max-disk", "27M"], "--max-disk")])
def test_stalled_downloads_leave_an_accepted_job_its_room(on_small_disk, megabytes, flags, limit):
    daemon, _ = on_small_disk(megabytes, *flags)
    done = daemon.run(WIDE)
    blocker = wait_for_steps(daemon, daemon.submit(ENDLESS))
    accepted = daemon.submit(WIDE)
    with Wire(daemon) as wire, wire.ask("GET", job_path(done, "result.nc")).begin() as stalled:
        assert stalled.status == 200
        problem = daemon.get(job_path(done, "result.nc")).problem(507)
        assert problem.get("limit") == limit and "other downloads" in problem["detail"]
        daemon.delete(job_path(blocker)).expect(204)
        assert daemon.wait(accepted)["status"] == "succeeded"
        assert "found the disk full" not in daemon.log
    wait_until(lambda: daemon.get(job_path(done, "result.nc")).status == 200, "the room to return")


def test_the_database_counts_as_disk_and_shrinks(start_daemon):
    daemon = start_daemon("--workers", 1, "--time-slice", 0)
    wait_for_steps(daemon, daemon.submit(ENDLESS))
    empty = metric(daemon, "cweno_disk_bytes")
    wordy = {**sweep(300), "spec": {**SMALL, "description": "x" * 10000}}
    path = daemon.post("/v1/studies", wordy).expect(202).headers["Location"]
    daemon.post(f"{path}/cancel").expect(200)
    database = daemon.data / "cweno.db"
    assert metric(daemon, "cweno_disk_bytes") > empty + 3e6 and database.stat().st_size > 3e6
    daemon.delete(path).expect(204)
    wait_until(lambda: database.stat().st_size < 500_000, "the database to shrink")


class History:
    """Random requests, and what each accepted job must come to."""

    def __init__(self, daemon, disk, seed, specs):
        self.daemon, self.disk, self.specs = daemon, disk, specs
        self.random = random.Random(seed)
        self.jobs, self.studies, self.cancelled = {}, {}, set()
        self.stalled = contextlib.ExitStack()
        self.full, self.kills = False, 0

    def keep_full(self):
        if self.full:
            self.disk.fill()

    def fill_or_empty(self):
        self.full = not self.full
        if not self.full:
            self.disk.empty()

    def submit(self):
        kind = self.random.randrange(len(self.specs))
        reply = self.daemon.post("/v1/jobs", self.specs[kind]).expect(202, 507)
        if reply.status == 202:
            self.jobs[reply.json()["id"]] = kind

    def submit_study(self):
        request = {"spec": self.specs[0], "sweep": {"/name": list("abcdefghijklmnopqrstuvwxyz")}}
        reply = self.daemon.post("/v1/studies", request).expect(202, 507)
        if reply.status == 202:
            self.studies[reply.headers["Location"]] = reply.json()["jobs"]
            self.jobs.update(dict.fromkeys(reply.json()["jobs"], 0))

    def pick(self):
        """The path of a job or a study, and the jobs that it stands for."""
        groups = self.studies if self.studies and self.random.random() < 0.3 else {
            job_path(job): [job] for job in self.jobs}
        return self.random.choice(list(groups.items()))

    def download(self):
        wire = self.stalled.enter_context(Wire(self.daemon))
        wire.ask("GET", job_path(self.random.choice(list(self.jobs)), "result.nc"))
        assert self.stalled.enter_context(wire.begin()).status in (200, 409, 507)

    def cancel(self):
        path, jobs = self.pick()
        self.daemon.post(f"{path}/cancel").expect(200)
        self.cancelled.update(jobs)

    def delete(self):
        path, jobs = self.pick()
        self.daemon.delete(path).expect(204)
        self.studies.pop(path, None)
        for job in jobs:
            self.jobs.pop(job, None)

    def restart(self):
        """Three kills might rightly fail a job."""
        self.stalled.close()
        if self.full and self.kills < 1:
            self.kills += 1
            self.daemon.kill()
        self.daemon.stop()
        self.keep_full()
        self.daemon.start()

    def step(self):
        steps = [self.submit] * 4 + [self.submit_study, self.restart] + [self.fill_or_empty] * 2
        if self.jobs:
            steps += [self.download, self.cancel, self.delete] * 2
        self.random.choice(steps)()
        self.keep_full()


@pytest.mark.parametrize("seed", range(int(os.environ.get("CWENO_TEST_FILLS", 2))))
def test_a_disk_filled_at_random_moments_loses_no_job(on_small_disk, tmp_path, seed):
    array = {**ENDLESS, "initial": {"u": [n % 7 for n in range(1000)]}, "time": {"end": 0.01}}
    specs = [SMALL, array, lasting(0.05, frames=12), {**WIDE, "output": {"frames": 1}}]
    expected = [unbroken_frames(spec, tmp_path / str(n)) for n, spec in enumerate(specs)]
    daemon, disk = on_small_disk(48, "--workers", 2, "--checkpoint-interval", 0.01)
    history = History(daemon, disk, seed, specs)
    with history.stalled:
        for _ in range(100):
            history.step()
    disk.empty()
    for job, kind in history.jobs.items():
        ended = daemon.wait(job)
        if ended["status"] != "cancelled" or job not in history.cancelled:
            assert ended["status"] == "succeeded", ended["error"]
            assert frame_files(disk.data / "frames" / job) == expected[kind]
    listed = daemon.get("/v1/jobs?limit=1000").json()["jobs"]
    assert {job["id"] for job in listed} == set(history.jobs)
    print(f"{len(listed)} jobs kept, {daemon.log.count('found the disk full')} runs put off")
