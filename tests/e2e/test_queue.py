"""How workers share the machine, and the limits on jobs."""

import os
import re
from pathlib import Path

import pytest

from harness import ENDLESS, SMALL, job_path, wait_until
from job_helpers import database_bytes_in_use, folder_of, frame_files, wait_for, wait_for_steps

WIDE = {"preset": "vortex", "grid": {"cells": 300}, "time": {"end": 1e5}}


def metric(daemon, name):
    return float(re.search(rf"^{name} (\S+)$", daemon.get("/metrics").text, re.M)[1])


def test_each_change_of_state_is_logged_once(daemon):
    job = daemon.run(SMALL)
    daemon.delete(job_path(job)).expect(204)
    words = re.findall(rf"job {job['id']} (\w+)", daemon.log)
    assert words == ["queued", "running", "succeeded", "deleted"]
    assert not folder_of(daemon, job).exists()


def test_a_cancelled_job_keeps_its_frames_and_history_and_frees_its_worker(start_daemon):
    daemon = start_daemon("--workers", 1, "--time-slice", 0, "--checkpoint-interval", 0.02)
    job = daemon.submit({**ENDLESS, "output": {"times": [0.001]}})
    seen = wait_for(daemon, job, lambda now: len(now["frames"]) == 2 and now["time"] > 0.001)
    assert seen["eta_seconds"] > 0
    history = daemon.get(job_path(job, "history.csv")).expect(200).text
    waiting = daemon.submit(SMALL)
    cancelled = daemon.post(job_path(job, "cancel")).expect(200).json()
    assert cancelled["status"] == "cancelled" and cancelled["steps"] >= seen["steps"]
    assert daemon.wait(waiting)["status"] == "succeeded"
    wait_until(lambda: sorted(os.listdir(folder_of(daemon, job))) ==
               ["0.frame", "1.frame", "history.frame"], "the folder to be tidied")
    assert daemon.job(job) == cancelled
    assert daemon.result(job, frame=1)["u"].shape == (1000,)
    assert daemon.get(job_path(job, "history.csv")).text.startswith(history)


def test_deleting_a_running_job_leaves_nothing(start_daemon):
    daemon = start_daemon("--workers", 1, "--checkpoint-interval", 0.001)
    job = wait_for_steps(daemon, daemon.submit(ENDLESS))
    daemon.delete(job_path(job)).expect(204)
    after = daemon.run(SMALL)
    assert os.listdir(daemon.data / "frames") == [after["id"]]


def test_small_jobs_overtake_long_ones_but_long_ones_keep_their_order(start_daemon):
    daemon = start_daemon("--workers", 1, "--time-slice", 0.02)
    first, second = daemon.submit(ENDLESS), daemon.submit(ENDLESS)
    for _ in range(2):
        before = wait_for_steps(daemon, first)
        daemon.run(SMALL)
        assert daemon.wait_running(first)["steps"] >= before["steps"]
    assert daemon.log.count(f"job {first['id']} queued: paused") == 2
    assert daemon.job(second)["started_at"] is None


def solver_threads(daemon):
    """Solver threads run at a lower priority than the process."""
    def niceness(task):
        return int((task / "stat").read_text().rpartition(")")[2].split()[16])

    def is_solver(task):
        try:
            return niceness(task) > niceness(process)
        except OSError:
            return False

    process = Path(f"/proc/{daemon.process.pid}")
    return sum(map(is_solver, (process / "task").iterdir()))


@pytest.mark.skipif(os.nice(0) > 9, reason="tells solver threads by their priority")
@pytest.mark.parametrize("jobs, threads", [(1, 3), (2, 2)])
def test_running_jobs_share_the_threads(start_daemon, jobs, threads):
    cores = sorted(os.sched_getaffinity(0))[:2]
    daemon = start_daemon("--workers", 2, "--threads", 2,
                          wrapper=["taskset", "-c", ",".join(map(str, cores))])
    if jobs == 2:
        wait_for_steps(daemon, daemon.submit({**ENDLESS, "grid": {"x": [0, 1], "cells": [20]},
                                              "time": {"end": 1e7}}))
    wait_for_steps(daemon, daemon.submit(WIDE))
    assert solver_threads(daemon) == threads  # the two workers, and a helper for a lone job


@pytest.fixture(params=["free", pytest.param("capped", marks=pytest.mark.uninstrumented)])
def start_limited(request, start_daemon):
    """Each limit is tried as it is, and with 1 GB of address space."""
    wrapper = ["prlimit", "--as=1000000000"] if request.param == "capped" else []
    return lambda *flags: start_daemon("--workers", 2, "--threads", 1, *flags, wrapper=wrapper,
                                       env={"MALLOC_ARENA_MAX": 2})


def test_the_memory_of_running_jobs_is_limited(start_limited, daemon):
    needed = daemon.post("/v1/validate", WIDE).json()["estimate"]["memory_bytes"]
    limited = start_limited("--max-memory", int(1.5 * needed))
    problem = limited.post("/v1/jobs", {**WIDE, "grid": {"cells": 8000}}).problem(422)
    assert problem["limit"] == "--max-memory" and "GiB of memory" in problem["detail"]
    first, second = limited.submit(WIDE), limited.submit(WIDE)
    wait_for_steps(limited, first)
    assert limited.job(second)["status"] == "queued"
    limited.post(job_path(first, "cancel")).expect(200)
    limited.wait_running(second)


@pytest.mark.uninstrumented
def test_a_job_that_gets_no_memory_fails_alone(start_daemon):
    daemon = start_daemon("--max-memory", 0, "--workers", 1, "--threads", 1,
                          wrapper=["prlimit", "--as=1000000000"], env={"MALLOC_ARENA_MAX": 2})
    job = daemon.run({**WIDE, "grid": {"cells": 8000}}, "failed")
    assert "memory" in job["error"]["code"]
    daemon.run(SMALL)


def test_disk_is_limited_and_deleting_frees_it(start_limited):
    daemon = start_limited("--max-disk", 1000000)
    spec = {**ENDLESS, "grid": {"x": [0, 1], "cells": [10000]}, "time": {"end": 0.001},
            "output": {"frames": 7}}
    problem = daemon.post("/v1/jobs", {**spec, "output": {"frames": 200}}).problem(422)
    assert problem["limit"] == "--max-disk"
    job = daemon.run(spec)
    stored = sum(map(len, frame_files(folder_of(daemon, job)).values()))
    assert metric(daemon, "cweno_disk_bytes") == stored + database_bytes_in_use(daemon)
    assert daemon.post("/v1/jobs", spec).problem(507)["limit"] == "--max-disk"
    daemon.delete(job_path(job)).expect(204)
    daemon.run(spec)


def test_run_time_is_limited(start_limited):
    job = start_limited("--max-run-time", 0.1).run(ENDLESS, "failed")
    assert (job["error"]["code"], job["error"]["limit"]) == ("limit_exceeded", "--max-run-time")


def test_the_queue_is_limited_but_takes_a_study_whole_and_a_retry(start_limited):
    daemon = start_limited("--max-queue", 2, "--time-slice", 0)
    for _ in range(2):
        daemon.wait_running(daemon.submit(ENDLESS))
    key = {"Idempotency-Key": "k"}
    job = daemon.post("/v1/jobs", SMALL, key).expect(202).json()
    request = {"spec": SMALL, "cells": [10, 20, 40, 80]}
    study = daemon.post("/v1/studies", request).expect(202).json()
    for path, body in ("/v1/jobs", SMALL), ("/v1/studies", request):
        reply = daemon.post(path, body)
        assert reply.problem(429)["limit"] == "--max-queue" and reply.headers["Retry-After"]
    assert daemon.post("/v1/jobs", SMALL, key).expect(202).json()["id"] == job["id"]
    daemon.post(f"/v1/studies/{study['id']}/cancel").expect(200)
    daemon.submit(SMALL)


def test_ranks_need_the_slurm_executor(daemon):
    problem = daemon.post("/v1/jobs", {**WIDE, "resources": {"ranks": 2}}).problem(422)
    assert "--executor slurm" in str(problem)


def test_ended_jobs_and_studies_expire_and_running_ones_do_not(start_daemon):
    daemon = start_daemon("--expire-after", 0.2, "--workers", 2)
    running = daemon.submit(ENDLESS)
    daemon.submit(SMALL)
    study = daemon.post("/v1/studies", {"spec": SMALL, "cells": [10, 20]}).expect(202).json()
    wait_until(lambda: len(daemon.get("/v1/jobs").json()["jobs"]) == 1, "jobs to expire")
    daemon.get(f"/v1/studies/{study['id']}").problem(404)
    wait_until(lambda: os.listdir(daemon.data / "frames") == [running["id"]], "frames to go")
    assert daemon.job(running)["status"] == "running"
