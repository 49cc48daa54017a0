"""The Slurm executor against stand-ins for Slurm's commands, for what one healthy node cannot show.
The test plays the controller, by editing the listing, and the node, by running the batch script."""

import os
import subprocess

import pytest

from harness import SMALL, environment, run_program, wait_until
from job_helpers import folder_of, wait_for

COMMANDS = {
    "sbatch": """
        for word; do case $word in --job-name=*) name=${word#*=};; esac; done
        if words=$(cat refusal 2>/dev/null); then echo "$words" >&2; exit 1; fi
        echo "$name" >> submitted
        while [ -e slow ]; do sleep 0.02; done
        id=$(wc -l < submitted)
        echo "$name|$id|PENDING|Priority" >> listing
        if [ -e mute ]; then
            echo "sbatch: error: Socket timed out on send/recv operation" >&2
            exit 1
        fi
        echo "$id;cluster"
        """,
    "squeue": "echo >> polls; cat listing",
    "scancel": 'echo "$@" >> cancelled',
}


class StandIn:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name in "submitted", "listing", "polls", "cancelled":
            (folder / name).touch()
        for name, text in COMMANDS.items():
            (folder / name).write_text(f"#!/bin/sh\ncd '{folder}'\n{text}\n")
            (folder / name).chmod(0o755)

    def lines(self, name):
        return (self.folder / name).read_text().splitlines()

    def set_listing(self, lines):
        (self.folder / "draft").write_text("".join(f"{line}\n" for line in lines))
        (self.folder / "draft").rename(self.folder / "listing")

    def end_last(self, state, reason="None"):
        *earlier, last = self.lines("listing")
        self.set_listing([*earlier, "|".join([*last.split("|")[:2], state, reason])])

    def wait_for_polls(self):
        before = len(self.lines("polls"))
        wait_until(lambda: len(self.lines("polls")) >= before + 3, "polls")


@pytest.fixture
def slurm(tmp_path):
    return StandIn(tmp_path / "slurm")


@pytest.fixture
def remote(slurm, start_daemon):
    return start_daemon("--executor", "slurm", "--slurm-poll", 0.05,
                        env={"PATH": f"{slurm.folder}:{os.environ['PATH']}"})


def wait_for_id(daemon, job, slurm_id):
    pending = {"id": slurm_id, "state": "PENDING", "reason": "Priority"}
    return wait_for(daemon, job, lambda now: now.get("slurm") == pending)


@pytest.mark.parametrize("state, reason, code", [
    ("TIMEOUT", "TimeLimit", "slurm_time_limit"),
    ("OUT_OF_MEMORY", "OutOfMemory", "slurm_out_of_memory"),
])
def test_a_limit_of_slurms_is_shown(slurm, remote, state, reason, code):
    job = wait_for_id(remote, remote.submit(SMALL), 1)
    slurm.end_last(state, reason)
    error = remote.wait(job)["error"]
    assert error["code"] == code and f"{state} ({reason})" in error["message"]


def test_preemption_resubmits_without_end_and_lost_nodes_three_times(slurm, remote):
    job = remote.submit(SMALL)
    for slurm_id, state in enumerate(["PREEMPTED"] * 3 + ["NODE_FAIL"] * 3, 1):
        assert wait_for_id(remote, job, slurm_id)["status"] == "queued"
        slurm.end_last(state)
    assert "node was lost" in remote.wait(job)["error"]["message"]


def test_a_job_that_slurm_has_forgotten_is_read_from_its_folder(slurm, remote):
    job = wait_for_id(remote, remote.submit(SMALL), 1)
    remote.stop()
    local = run_program("serve", "--port", 0, "--data", remote.data)
    assert local.returncode != 0 and "Slurm holds 1" in local.stderr
    subprocess.run(["sh", folder_of(remote, job) / "job.sh"], env=environment(), check=True)
    slurm.set_listing([])
    assert remote.start().wait(job)["status"] == "succeeded"
    assert len(slurm.lines("submitted")) == 1 and remote.result(job)["rho"].shape == (50,)


def test_an_sbatch_whose_answer_is_lost_is_not_repeated(slurm, remote):
    (slurm.folder / "mute").touch()
    wait_for_id(remote, remote.submit(SMALL), 1)
    assert len(slurm.lines("submitted")) == 1


@pytest.mark.parametrize("words", [
    "System submissions disabled", "Requested partition configuration not available now",
    "Required node not available (down, drained or reserved)"])
def test_a_refusal_that_passes_holds_the_queue(slurm, remote, words):
    (slurm.folder / "refusal").write_text(f"sbatch: error: Batch job submission failed: {words}")
    job = remote.submit(SMALL)
    slurm.wait_for_polls()
    assert words in remote.job(job)["waiting_reason"]
    (slurm.folder / "refusal").unlink()
    wait_for_id(remote, job, 1)
    assert "waiting_reason" not in remote.job(job) and remote.log.count(words) == 1


def test_a_shared_folder_that_cannot_be_written_holds_the_queue(slurm, remote):
    frames = remote.data / "frames"
    (slurm.folder / "refusal").write_text("Try again")
    job = wait_for(remote, remote.submit(SMALL), lambda now: "waiting_reason" in now)
    obstacle = frames / job["id"] / "spec.json.tmp"
    wait_until(lambda: subprocess.run(["mkdir", obstacle]).returncode == 0)
    wait_for(remote, job, lambda now: "shared folder" in now["waiting_reason"])
    remote.get("/readyz").problem(503)
    obstacle.rmdir()
    (slurm.folder / "refusal").unlink()
    wait_for_id(remote, job, 1)
    remote.get("/readyz").expect(200)


def test_an_sbatch_that_outlives_the_daemon_is_waited_for(slurm, remote):
    (slurm.folder / "slow").touch()
    try:
        job = remote.submit(SMALL)
        wait_until(lambda: slurm.lines("submitted"))
        remote.restart(kill=True)
        slurm.wait_for_polls()
    finally:
        (slurm.folder / "slow").unlink()
    wait_for_id(remote, job, 1)
    assert len(slurm.lines("submitted")) == 1


def test_a_double_is_cancelled_and_other_jobs_are_not(slurm, remote):
    wait_for_id(remote, remote.submit(SMALL), 1)
    [ours] = slurm.lines("listing")
    foreign = f"cweno-{'0' * 16}-{'1' * 16}|8|RUNNING|None"
    slurm.set_listing([ours, ours.replace("|1|", "|7|"), foreign])
    slurm.wait_for_polls()
    assert set(slurm.lines("cancelled")) == {"--quiet 7"}
