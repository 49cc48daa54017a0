"""Shared by the tests of the queue, the store and the Slurm executor."""

import contextlib
import errno
import functools
import json
import sqlite3
import subprocess

from harness import ENDLESS, PROGRAM, environment, job_path, run_program, wait_until

# Frames come ever more rarely. However late a test is, the job still runs, and soon writes another.
UNENDING = {**ENDLESS, "output": {"times": [0.01 * 1.3**k for k in range(60)]}}


def frame_files(folder):
    """The bytes of a job's listed frames, by name."""
    return {path.name: path.read_bytes() for path in folder.glob("[0-9]*.frame")}


def folder_of(daemon, job):
    return daemon.data / "frames" / job["id"]


def database_bytes_in_use(daemon):
    address = f"file:{daemon.data}/cweno.db?mode=ro"
    with contextlib.closing(sqlite3.connect(address, uri=True)) as db:
        pages, free, size = (db.execute(f"PRAGMA {name}").fetchone()[0]
                             for name in ("page_count", "freelist_count", "page_size"))
    return (pages - free) * size


def fill_disk(path):
    """Lengthens a file until its disk has nothing free."""
    with open(path, "ab", buffering=0) as ballast:
        for size in 1 << 18, 1024:
            try:
                while True:
                    ballast.write(bytes(size))
            except OSError as error:
                assert error.errno == errno.ENOSPC


def unbroken_frames(spec, folder):
    """The frames that one undisturbed `cweno run` makes of a spec."""
    done = run_program("run", "-", "--folder", folder, "--threads", 1, input=json.dumps(spec))
    assert done.returncode == 0, done.stderr
    return frame_files(folder)


def assert_goes_on_unbroken(daemon, job, folder, scratch):
    """Waits for another frame of a job that never ends, and cancels it. Its frames in `folder` must
    be those of an undisturbed run."""
    count = len(daemon.job(job)["frames"]) + 1
    now = wait_for(daemon, job, lambda now: len(now["frames"]) >= count or now["finished_at"])
    assert not now["finished_at"] and "waiting_reason" not in now, now["error"]
    daemon.post(job_path(job, "cancel")).expect(200)
    scratch.mkdir()
    (scratch / "spec.json").write_text(json.dumps(now["spec"]))
    with subprocess.Popen([PROGRAM, "run", "spec.json", "--folder", "whole", "--threads", "1"],
                          cwd=scratch, env=environment(), stdout=subprocess.DEVNULL) as process:
        try:
            wait_until((scratch / "whole" / f"{count - 1}.frame").exists, "the undisturbed run")
        finally:
            process.kill()
    for name in (f"{index}.frame" for index in range(count)):
        assert (folder / name).read_bytes() == (scratch / "whole" / name).read_bytes(), name


@functools.cache
def seconds_per_unit_of_time(method):
    """The least of a few samples, since a busy machine would make jobs too short."""
    spec = json.dumps({**ENDLESS, "scheme": method, "time": {"end": 0.1}})
    samples = [json.loads(run_program("run", "-", input=spec).stdout) for _ in range(3)]
    return 10 * min(sample["summary"]["solver_seconds"] for sample in samples)


def lasting(seconds, frames=1, method="staggered"):
    """A spec that takes about that long with this build on this machine. No test may depend on
    catching it before its end."""
    end = seconds / seconds_per_unit_of_time(method)
    return {**ENDLESS, "scheme": method, "time": {"end": end}, "output": {"frames": frames}}


def wait_for(daemon, job, condition):
    """The job's document once it meets the condition."""
    def met():
        document = daemon.job(job)
        return condition(document) and document

    return wait_until(met, f"job {job['id']}")


def wait_for_steps(daemon, job):
    return wait_for(daemon, job, lambda now: now["status"] == "running" and now["steps"] > 0)
