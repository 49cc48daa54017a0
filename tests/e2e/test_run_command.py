"""`cweno run`."""

import json
import os
import pty
import resource
import signal
import subprocess

import numpy
import pytest

from harness import ENDLESS, PROGRAM, SMALL, environment, job_path, run_program, wait_until
from job_helpers import frame_files, lasting, unbroken_frames

BREAKDOWN = {**ENDLESS, "equation": {"type": "burgers", "source": ["sqrt(0.01 - t)"]},
             "time": {"end": 1}}


def run(folder, spec, *arguments, **options):
    return run_program("run", "-", *arguments, input=json.dumps(spec), cwd=folder, **options)


def start(folder, spec, *arguments, **options):
    (folder / "spec.json").write_text(json.dumps(spec))
    return subprocess.Popen([PROGRAM, "run", "spec.json", *arguments], cwd=folder,
                            env=environment(), stdout=subprocess.PIPE, **options)


def test_it_gives_what_the_daemon_gives(daemon, tmp_path):
    spec = {**SMALL, "output": {"frames": 3}}
    done = run(tmp_path, spec, "-o", "u.npy", "--weights", "w.csv", "--history", "h.csv",
               "--frame", 1, "--fields", "p,rho", "--stride", 2)
    assert (done.returncode, done.stderr) == (0, "")
    job, document = daemon.run(spec), json.loads(done.stdout)
    assert document.keys() == job.keys()
    for key in "status", "steps", "time", "frames", "spec", "warnings":
        assert document[key] == job[key]
    assert document["summary"]["errors"] == job["summary"]["errors"]
    paths = {"u.npy": job_path(job, "result.npy", frame=1, fields="p,rho", stride=2),
             "w.csv": job_path(job, "weights.csv", frame=1, stride=2),
             "h.csv": job_path(job, "history.csv")}
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        name: daemon.get(path).expect(200).body for name, path in paths.items()}


@pytest.mark.parametrize("arguments, words", [
    (["-o", "out.txt"], "npy"),
    (["-o", "absent/out.npy"], "Cannot write in absent"),
    (["-o", "out.npy", "--fields", "v"], '"v"'),
    (["-o", "out.npy", "--frame", "2"], "frame"),
    (["-o", "a.npy", "-o", "b.npy"], "twice"),
    (["-o", "a.csv", "--history", "a.csv"], "Two outputs"),
    (["--stride", "2"], "need -o"),
    (["--threads", "1.5"], "whole number"),
    (["--thraeds", "2"], "--thraeds is not an option"),
    (["-o"], "-o needs a value"),
    (["second.json"], "one spec file"),
])
def test_bad_arguments_are_found_before_the_run(tmp_path, arguments, words):
    done = run(tmp_path, ENDLESS, *arguments)
    assert (done.returncode, done.stdout) == (2, "") and words in done.stderr
    assert not os.listdir(tmp_path)


def test_a_bad_spec_is_explained_and_a_good_one_is_not_overwritten(tmp_path):
    done = run(tmp_path, {**SMALL, "tiem": {}})
    assert done.returncode == 2 and "/tiem" in done.stderr
    done = run_program("run", "sod.json", cwd=tmp_path)
    assert done.returncode == 2 and "Cannot read sod.json" in done.stderr
    (tmp_path / "sod.json").write_text(json.dumps(SMALL))
    done = run_program("run", "sod.json", "-o", "./sod.json", cwd=tmp_path)
    assert done.returncode == 2 and "the spec itself" in done.stderr


def files_up_to(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("spec, limit, code", [
    (BREAKDOWN, None, "not_finite"),
    ({**ENDLESS, "time": {"end": 0.01}}, files_up_to(4000), "disk_full"),
])
def test_a_failure_leaves_the_old_output_and_nothing_else(tmp_path, spec, limit, code):
    (tmp_path / "out.csv").write_text("old")
    done = run(tmp_path, spec, "-o", "out.csv", preexec_fn=limit)
    error = json.loads(done.stdout)["error"]
    assert (done.returncode, error["code"]) == (1, code) and error["message"] in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "old"}


@pytest.mark.parametrize("name", ["out.csv", "out.nc"])
def test_a_solve_outlives_an_output_that_fails(tmp_path, name):
    spec = {**ENDLESS, "time": {"end": 0.01}, "output": {"frames": 4}}
    failed = run(tmp_path, spec, "-o", name, preexec_fn=files_up_to(20000))
    assert failed.returncode == 1 and f"kept in {name}.frames" in failed.stderr
    assert os.listdir(tmp_path) == [f"{name}.frames"]

    def frames():
        return {path.name: path.stat().st_mtime_ns for path in tmp_path.glob("*/*.frame")}

    before = frames()
    again = run(tmp_path, spec, "-o", name, "--folder", f"{name}.frames")
    assert again.returncode == 0 and frames() == before
    plain = run(tmp_path, spec, "-o", f"plain-{name}")
    assert json.loads(again.stdout)["steps"] == json.loads(plain.stdout)["steps"]
    assert (tmp_path / name).read_bytes() == (tmp_path / f"plain-{name}").read_bytes()


def test_outputs_that_cannot_fit_are_refused_before_the_run(tmp_path):
    huge = {**ENDLESS, "grid": {"x": [0, 1], "cells": 10**7}, "output": {"frames": 10**5},
            "time": {"end": 1}}
    done = run(tmp_path, huge, "-o", "out.nc")
    assert done.returncode == 2 and "TiB on the disk" in done.stderr
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("folder", [" spaced", "file:", "[a]#b", "back\\slash"])
def test_netcdf_is_written_in_a_folder_of_any_name(tmp_path, folder):
    (tmp_path / folder).mkdir()
    assert run(tmp_path, SMALL, "-o", f"{folder}/out.nc").returncode == 0
    assert (tmp_path / folder / "out.nc").read_bytes().startswith(b"CDF\2")


def test_a_terminal_gets_a_bar_and_an_interrupt_leaves_nothing(tmp_path):
    ours, theirs = pty.openpty()
    with start(tmp_path, ENDLESS, "-o", "out.npy", stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        try:
            while b"s left" not in shown:
                shown += os.read(ours, 1000)
        finally:
            process.send_signal(signal.SIGINT)
        assert json.load(process.stdout)["status"] == "cancelled"
    os.close(ours)
    assert process.returncode == 128 + signal.SIGINT and b"%" in shown
    assert os.listdir(tmp_path) == ["spec.json"]


def test_a_kept_folder_resumes_its_own_spec_only(tmp_path):
    spec, folder = lasting(0.5, frames=2), tmp_path / "kept"
    with start(tmp_path, spec, "--folder", "kept", "--checkpoint-interval", "0.01") as process:
        wait_until(lambda: (folder / "0.frame").exists())
        process.kill()
    first = (folder / "0.frame").stat()
    refused = run(tmp_path, SMALL, "-o", "kept/")
    assert refused.returncode == 2 and "another spec" in refused.stderr
    assert run(tmp_path, spec, "--folder", "kept", "-o", "out.npy").returncode == 0
    assert (folder / "0.frame").stat().st_mtime_ns == first.st_mtime_ns
    assert frame_files(folder) == unbroken_frames(spec, tmp_path / "whole")
    assert numpy.load(tmp_path / "out.npy").shape == (1, 1000)


@pytest.mark.uninstrumented
def test_peak_memory_is_within_two_and_a_half_states(tmp_path):
    spec = {"preset": "quadrants", "grid": {"cells": 2048}, "time": {"end": 1e-5}}
    with start(tmp_path, spec, "-o", "out.npy", "--fields", "p", "--threads", "2") as process:
        assert json.load(process.stdout)["status"] == "succeeded"
        peak = os.wait4(process.pid, 0)[2].ru_maxrss * 1024
    assert 4 * 2048**2 * 8 < peak <= 2.5 * 4 * 2048**2 * 8 + 50e6
