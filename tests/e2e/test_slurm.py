"""The Slurm executor against a real Slurm."""

import os
import re
import shutil

import pytest

from harness import BUILD, ENDLESS, SMALL, job_path, wait_until
from job_helpers import (UNENDING, assert_goes_on_unbroken, fill_disk, frame_files,
                         unbroken_frames, wait_for, wait_for_steps)
from slurm_cluster import Cluster

pytestmark = pytest.mark.slurm

# As for a daemon that was started within an allocation, by a user of several clusters.
INHERITED = {"SLURM_MEM_PER_NODE": 100, "SLURM_JOB_ID": 99999, "SLURM_NTASKS_PER_NODE": 1,
             "SLURM_CPU_BIND": "mask_cpu:0x1000000", "SBATCH_CLUSTERS": "elsewhere"}


@pytest.fixture(scope="module")
def cluster():
    if os.geteuid() != 0 or not shutil.which("sbatch"):
        pytest.fail("these tests need root and Slurm; leave them out with -m 'not slurm'")
    with Cluster() as running:
        yield running


@pytest.fixture
def shared(tmp_path):
    return tmp_path / "it's 100% $shared"


@pytest.fixture
def start(cluster, start_daemon, shared):
    def start(*flags, **options):
        return start_daemon("--executor", "slurm", "--slurm-shared", shared, "--slurm-poll", 0.1,
                            *flags, env={**cluster.env, **options.pop("env", {})}, **options)

    return start


def folder_of(shared, job):
    [folder] = shared.glob(f"*/{job['id']}")
    return folder


def test_a_sweep_survives_kills_with_no_job_lost_or_doubled(cluster, start, daemon):
    request = {"spec": {**SMALL, "name": "$(touch x); `id`", "output": {"frames": 2}},
               "sweep": {"/equation/gamma": [1.1 + i / 20 for i in range(20)]}}
    remote = start("--slurm-max-jobs", 8)
    study = remote.post("/v1/studies", request).expect(202).json()
    for submitted in 1, 5, 12, 17:
        wait_until(lambda: remote.log.count("is Slurm job") >= submitted, "submissions")
        remote.restart(kill=True)
    ended = remote.get(f"/v1/studies/{study['id']}?wait=100").json()
    local = daemon.post("/v1/studies?wait=100", request).expect(200).json()
    assert ended["status"] == "succeeded" and len(ended["jobs"]) == 20
    for there, here in zip(ended["jobs"], local["jobs"]):
        job = remote.job(there)
        assert job["status"] == "succeeded" and len(cluster.states(job)) == 1
        assert job["summary"]["errors"] == daemon.job(here)["summary"]["errors"]
        for part in "result.npy", "history.csv":
            assert (remote.get(job_path(there, part)).expect(200).body ==
                    daemon.get(job_path(here, part)).body)
    assert "touch" not in cluster.calls.read_text()


def test_settings_reach_slurm_and_cancel_and_delete_reach_scancel(cluster, start, shared):
    daemon = start("--slurm-partition", "other", "--slurm-account", "physics", "--slurm-cpus", 2,
                   "--slurm-memory", 1 << 30, "--slurm-time", 1800, token="s3cret" * 4,
                   env={"CWENO_TOKEN": "s3cret" * 4, "SQUEUE_PARTITION": "main"})
    wide = {"preset": "vortex", "name": "a name", "time": {"end": 1e6}}
    first, second = daemon.submit(wide), daemon.submit(ENDLESS)
    slurm_id = wait_for_steps(daemon, first)["slurm"]["id"]
    shown = cluster.run("scontrol", "show", "job", slurm_id).split()
    assert {"Partition=other", "Account=physics", "CPUs/Task=2", "MinMemoryCPU=512M",
            "TimeLimit=00:30:00", "Requeue=1"} <= set(shown)
    kept = [path.read_bytes() for path in cluster.folder.glob(f"state/hash.*/job.{slurm_id}/*")]
    assert len(kept) == 2 and not any(b"s3cret" in text or b"a name" in text for text in kept)

    wait_for_steps(daemon, second)
    assert daemon.post(job_path(first, "cancel")).json()["status"] == "cancelled"
    daemon.delete(job_path(second)).expect(204)
    wait_until(lambda: cluster.states(first) + cluster.states(second) == ["CANCELLED"] * 2)
    wait_until(lambda: sorted(path.name for path in shared.glob("*/*/*")) ==
               ["0.frame", "history.frame", "slurm.log"], "the folders to be tidied")
    assert daemon.result(first, frame=0)["rho"].shape == (200, 200)


def test_a_requeued_job_resumes_from_its_checkpoint(cluster, start, shared, tmp_path):
    daemon = start()
    job = daemon.submit(UNENDING)
    slurm_id = wait_for_steps(daemon, job)["slurm"]["id"]
    cluster.run("scontrol", "requeue", slurm_id)
    held = wait_for(daemon, job, lambda now: now["slurm"]["state"] == "PENDING" and
                    now["status"] == "queued")
    folder = folder_of(shared, job)
    on_a_frame = held["time"] in UNENDING["output"]["times"]
    assert held["steps"] > 0 and ((folder / "checkpoint.frame").exists() or on_a_frame)
    first = (folder / "0.frame").stat().st_mtime_ns
    daemon.wait_running(job)
    assert_goes_on_unbroken(daemon, job, folder, tmp_path / "whole")
    wait_until(lambda: cluster.states(job) == ["CANCELLED"], "its one Slurm job to end")
    assert (folder / "0.frame").stat().st_mtime_ns == first


def test_a_controller_that_is_away_fails_nothing(cluster, start):
    daemon = start()
    running = wait_for_steps(daemon, daemon.submit(ENDLESS))
    unwanted = wait_for_steps(daemon, daemon.submit(ENDLESS))
    cluster.stop_controller()
    try:
        late = daemon.submit(SMALL)
        daemon.delete(job_path(unwanted)).expect(204)
        wait_until(lambda: "Slurm is not answering" in daemon.log)
        daemon.restart()
    finally:
        cluster.start_controller()
    assert daemon.wait(late)["status"] == "succeeded" and len(cluster.states(late)) == 1
    wait_until(lambda: cluster.states(unwanted) == ["CANCELLED"])
    assert daemon.job(running)["status"] == "running"
    cluster.run("scancel", running["slurm"]["id"])
    assert daemon.wait(running)["status"] == "cancelled"


def wait_for_reason(daemon, jobs, words):
    for job in jobs:
        held = wait_for(daemon, job, lambda now: words in now.get("waiting_reason", "") or
                        now["status"] == "failed")
        assert held["status"] == "queued", held["error"]


def assert_all_succeed(daemon, jobs):
    for job in jobs:
        ended = daemon.wait(job)
        assert ended["status"] == "succeeded" and "waiting_reason" not in ended, ended["error"]


@pytest.mark.parametrize("state", ["DRAIN", "INACTIVE"])
def test_jobs_wait_for_a_partition_under_maintenance(cluster, start, state):
    daemon = start("--slurm-partition", "other")
    cluster.run("scontrol", "update", "PartitionName=other", f"State={state}")
    try:
        jobs = [daemon.submit(SMALL) for _ in range(4)]
        wait_for_reason(daemon, jobs, "inactive or drain")
    finally:
        cluster.run("scontrol", "update", "PartitionName=other", "State=UP")
    assert_all_succeed(daemon, jobs)
    assert all(len(cluster.states(job)) == 1 for job in jobs)


def test_jobs_wait_while_the_controller_cannot_store_their_script(cluster, start):
    daemon = start()
    folders = [cluster.folder / "state" / f"hash.{n}" for n in range(10)]
    for folder in folders:
        folder.mkdir(exist_ok=True)
        folder.rename(f"{folder}.aside")
        folder.touch()
    try:
        job = daemon.submit(SMALL)
        wait_for_reason(daemon, [job], "I/O error writing script")
    finally:
        for folder in folders:
            folder.unlink()
            os.rename(f"{folder}.aside", folder)
    assert_all_succeed(daemon, [job])


def test_jobs_wait_for_a_full_shared_folder(cluster, start, tmp_path):
    folder, seen_here, wrapper = cluster.small_disk()
    daemon = start("--slurm-shared", folder, "--slurm-max-jobs", 1, wrapper=wrapper)
    jobs = [daemon.submit(UNENDING), daemon.submit(SMALL)]
    wait_for_steps(daemon, jobs[0])
    wait_until(lambda: fill_disk(seen_here / "ballast") or "found the disk full" in daemon.log or
               daemon.job(jobs[0])["status"] != "running")
    fill_disk(seen_here / "ballast")
    wait_for_reason(daemon, jobs, "--slurm-shared is full")
    assert "--slurm-shared" in daemon.get("/readyz").problem(503)["detail"]
    daemon.post("/v1/jobs", SMALL).problem(507)
    (seen_here / "ballast").unlink()
    daemon.wait_running(jobs[0])
    assert_goes_on_unbroken(daemon, jobs[0], folder_of(seen_here, jobs[0]), tmp_path / "whole")
    assert_all_succeed(daemon, jobs[1:])
    daemon.get("/readyz").expect(200)


def test_a_node_gets_the_arrays_of_a_spec(start):
    daemon, values = start(), [n % 7 for n in range(1000)]
    job = daemon.run({**ENDLESS, "initial": {"u": values}, "time": {"end": 0.01}})
    assert daemon.result(job, frame=0)["u"].tolist() == values


@pytest.mark.parametrize("flags, code, words", [
    (["--slurm-partition", "absent"], "slurm_refused", "Invalid partition name"),
    (["--slurm-memory", 1 << 40], "slurm_(refused|failed)", "Memory specif|BadConstraints"),
    (["--slurm-program", "/absent/cweno"], "slurm_failed", "NonZeroExitCode.*/absent/cweno"),
])
def test_slurms_reason_is_shown(start, flags, code, words):
    error = start(*flags).run(SMALL, "failed")["error"]
    assert re.fullmatch(code, error["code"]) and re.search(words, error["message"])


@pytest.mark.mpi
@pytest.mark.skipif(not (BUILD / "cweno-mpi").exists(), reason="built without MPI")
def test_ranks_run_through_cweno_mpi(start, shared, tmp_path):
    spec = {"preset": "quadrants", "grid": {"cells": [30, 41]}, "output": {"frames": 2}}
    daemon = start("--slurm-launcher", "srun --mpi=pmix", "--max-ranks", 3, env=INHERITED)
    daemon.post("/v1/jobs", {**spec, "resources": {"ranks": 4}}).problem(422)
    job = daemon.run({**spec, "resources": {"ranks": 3}})
    assert frame_files(folder_of(shared, job)) == unbroken_frames(spec, tmp_path / "whole")

    daemon = start("--slurm-launcher", "srun --mpi=pmix --ntasks=1")
    error = daemon.run({**spec, "resources": {"ranks": 2}}, "failed")["error"]
    assert "--slurm-launcher" in error["message"]
