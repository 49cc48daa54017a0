"""Starts the real program and talks to it. CWENO_BUILD names the build folder."""

import http.client
import io
import json
import os
import re
import signal
import ssl
import subprocess
import time
from pathlib import Path

import numpy

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CWENO_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "cweno"
TIMEOUT = 300
ENDED = ("succeeded", "failed", "cancelled")
SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY): \w+Sanitizer|: runtime error: ")

SMALL = {"preset": "sod", "grid": {"cells": [50]}}
# Runs for hours in little memory.
ENDLESS = {
    "equation": {"type": "advection", "velocity": [1]},
    "grid": {"x": [0, 1], "cells": [1000]},
    "initial": {"u": "sin(2*pi*x)"},
    "boundary": "periodic",
    "time": {"end": 100000},
}


def environment(extra=None):
    """The caller's environment, without settings that would change the program's defaults."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("CWENO_")}
    return {**kept, **{name: str(value) for name, value in (extra or {}).items()}}


def wait_until(condition, what="the condition", timeout=TIMEOUT):
    """Polls until `condition()` is true, and returns its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.01)
    return value


def run_program(*arguments, env=None, **options):
    """Runs `cweno` to its end. Output is text unless text=False is passed."""
    options = {"capture_output": True, "text": True, "timeout": TIMEOUT, **options}
    done = subprocess.run([PROGRAM, *map(str, arguments)], env=environment(env), **options)
    assert not SANITIZER_REPORT.search(str(done.stderr)), done.stderr
    return done


def curl(*arguments, check=True, **options):
    """Runs real curl, and returns the finished process with its output as bytes."""
    command = ["curl", "-q", "-sS", "--globoff", "--noproxy", "*", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, timeout=TIMEOUT, **options)
    assert done.returncode == 0 or not check, done.stderr
    return done


class Reply:
    def __init__(self, response):
        self.status = response.status
        self.headers = response.headers
        self.body = response.read()

    def __repr__(self):
        return f"<{self.status} {self.body[:2000]!r}>"

    @property
    def text(self):
        return self.body.decode()

    def json(self):
        return json.loads(self.text)

    def npy(self):
        """The fields of a .npy download, by name."""
        names = self.headers["X-Cweno-Fields"].split(",")
        return dict(zip(names, numpy.load(io.BytesIO(self.body)), strict=True))

    def expect(self, *statuses):
        assert self.status in statuses, self
        return self

    def problem(self, status):
        """Checks that this is a problem document with that status, and returns it."""
        self.expect(status)
        assert self.headers["Content-Type"] == "application/problem+json"
        document = self.json()
        assert document["status"] == status and document["title"] and document["detail"]
        return document


class Daemon:
    """`cweno serve` on a free port, with its data in folder/data and its log in folder/log.

    As a context manager it starts, and on leaving it stops and checks for a clean exit. `wrapper`
    is a command that execs the program, such as ["prlimit", "--as=1000000000"]. Requests carry
    `token` when it is set. `flags` and `env` may be changed before a restart.
    """

    def __init__(self, folder, *flags, env=None, wrapper=(), token=None, program=PROGRAM):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.data = self.folder / "data"
        self.log_path = self.folder / "log"
        self.flags = list(flags)
        self.env = dict(env or {})
        self.wrapper = list(wrapper)
        self.token = token
        self.program = program
        self.process = None
        self.url = self.host = self.port = None
        self.certificate = None  # the file to trust, for a daemon with TLS

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    @property
    def log(self):
        """All that it has written, over every start."""
        return self.log_path.read_text(errors="replace")

    def start(self, port=0):
        command = [*self.wrapper, self.program, "serve", *self.flags]
        env = {"CWENO_PORT": port, "CWENO_DATA": self.data, **self.env}
        with open(self.log_path, "ab") as log:
            earlier = len(self.log)
            self.process = subprocess.Popen(
                list(map(str, command)), env=environment(env), cwd=self.folder,
                stdin=subprocess.DEVNULL, stdout=log, stderr=log)

        def listening():
            assert self.process.poll() is None, f"the daemon did not start:\n{self.log[earlier:]}"
            return re.search(r"listening on (https?)://(\S+):(\d+)\s", self.log[earlier:])

        scheme, host, port = wait_until(listening, "the daemon to listen").groups()
        host = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}.get(host, host)
        self.url, self.host, self.port = f"{scheme}://{host}:{port}", host.strip("[]"), int(port)
        return self

    def stop(self, how=signal.SIGTERM):
        """Signals it and waits. Fails on a sanitizer's report or an unexpected exit status."""
        process, self.process = self.process, None
        if process is None:
            return
        process.send_signal(how)
        try:
            process.wait(30)
        finally:
            process.kill()
            process.wait()
        log = self.log
        report = SANITIZER_REPORT.search(log)
        assert not report, log[report.start():][:8000]
        expected = -signal.SIGKILL if how == signal.SIGKILL else 0
        assert process.returncode == expected, f"exit status {process.returncode}:\n{log[-4000:]}"
        cut_short = log.rfind(" info stopping on ") > log.rfind(" info stopped\n")
        assert expected or not cut_short, f"it ran out of time to stop:\n{log[-4000:]}"

    def kill(self):
        self.stop(signal.SIGKILL)

    def restart(self, kill=False, same_port=False):
        self.stop(signal.SIGKILL if kill else signal.SIGTERM)
        return self.start(self.port if same_port else 0)

    def connect(self):
        if self.url.startswith("https"):
            context = ssl.create_default_context(cafile=self.certificate)
            return http.client.HTTPSConnection(self.host, self.port, timeout=TIMEOUT,
                                               context=context)
        return http.client.HTTPConnection(self.host, self.port, timeout=TIMEOUT)

    def request(self, method, path, body=None, headers=None):
        """A dict or list is sent as JSON; text and bytes are sent as they are."""
        if isinstance(body, (dict, list)):
            body = json.dumps(body)
        if isinstance(body, str):
            body = body.encode()
        credentials = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        connection = self.connect()
        try:
            connection.request(method, path, body, {**credentials, **(headers or {})})
            return Reply(connection.getresponse())
        finally:
            connection.close()

    def get(self, path, headers=None):
        return self.request("GET", path, headers=headers)

    def post(self, path, body=None, headers=None):
        return self.request("POST", path, body, headers)

    def delete(self, path):
        return self.request("DELETE", path)

    def curl(self, path, *arguments, **options):
        credentials = ["-H", f"Authorization: Bearer {self.token}"] if self.token else []
        return curl(*credentials, *arguments, self.url + path, **options)

    # Below, `job` is a job document or an id.

    def submit(self, spec):
        return self.post("/v1/jobs", spec).expect(202).json()

    def job(self, job):
        return self.get(job_path(job)).expect(200).json()

    def wait(self, job):
        """The job's document once it has ended, however it ended."""
        ended = self.get(f"{job_path(job)}?wait={TIMEOUT - 10}").expect(200).json()
        assert ended["status"] in ENDED, ended
        return ended

    def wait_running(self, job):
        wait_until(lambda: self.job(job)["status"] == "running", "the job to run")
        return self.job(job)

    def run(self, spec, status="succeeded"):
        """Runs a spec to its end, checks how it ended, and returns the job."""
        job = self.post(f"/v1/jobs?wait={TIMEOUT - 10}", spec).expect(200).json()
        assert job["status"] == status, job
        return job

    def result(self, job, **options):
        """NumPy arrays by field name, from result.npy."""
        return self.get(job_path(job, "result.npy", **options)).expect(200).npy()

    def weights(self, job, **options):
        return self.get(job_path(job, "weights.npy", **options)).expect(200).npy()


def job_path(job, part=None, **options):
    """job_path(job, "result.csv", frame=0) is /v1/jobs/ID/result.csv?frame=0."""
    path = f"/v1/jobs/{job['id'] if isinstance(job, dict) else job}"
    query = "&".join(f"{name}={value}" for name, value in options.items())
    return path + (f"/{part}" if part else "") + (f"?{query}" if query else "")
