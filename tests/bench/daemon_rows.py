"""The rows that measure the whole program: the daemon over loopback, and its memory."""
import concurrent.futures
import contextlib
import http.client
import json
import os
import pathlib
import re
import socket
import statistics
import subprocess
import tempfile
import time
from typing import Any, Iterator, Optional

from measure import Bench
from problems import Spec
from report import show

SMALL_JOB = {"preset": "sod", "grid": {"cells": 200}}
LONG_JOB = {"preset": "quadrants", "grid": {"cells": 1600}, "output": {"frames": 1}}
LOAD_SECONDS = 5


class Client:
    """One kept-alive connection."""

    def __init__(self, port: int) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)

    def ask(self, path: str, spec: Optional[Spec] = None) -> Any:
        self.connection.request("POST" if spec else "GET", path,
                                json.dumps(spec).encode() if spec else None)
        reply = self.connection.getresponse()
        body = reply.read()
        if reply.status >= 300:
            raise ValueError(f"{path} answered {reply.status}: {body.decode()}")
        return json.loads(body)

    def solve(self, spec: Spec) -> float:
        """Seconds from the post to the finished job."""
        start = time.perf_counter()
        job = self.ask("/v1/jobs?wait=60", spec)
        if job["status"] != "succeeded":
            raise ValueError(f"a job is {job['status']}: {job.get('error')}")
        return time.perf_counter() - start


def wait_for_port(process: subprocess.Popen[bytes], port: int, log: pathlib.Path) -> None:
    for _ in range(500):
        with contextlib.suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
            return
        if process.poll() is not None:
            break
        time.sleep(0.02)
    raise ValueError(f"the daemon did not start: {log.read_text()}")


@contextlib.contextmanager
def daemon(bench: Bench, *flags: str) -> Iterator[tuple[int, int]]:
    """Yields a fresh daemon's port and process id. Its data and log are in the build folder,
    because /tmp is often in memory, where a sync costs nothing."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    defaults = {name: value for name, value in os.environ.items() if not name.startswith("CWENO_")}
    with tempfile.TemporaryDirectory(dir=bench.build) as folder:
        log = pathlib.Path(folder, "log")
        command = [f"{bench.build}/cweno", "serve", "--port", str(port), "--data", f"{folder}/data"]
        with log.open("w") as file, subprocess.Popen([*command, *flags], env=defaults, stdout=file,
                                                     stderr=file) as process:
            try:
                wait_for_port(process, port, log)
                yield port, process.pid
            finally:
                process.terminate()


def memory(bench: Bench) -> None:
    """the daemon's peak memory for 2D Euler at 2048 x 2048, frames included"""
    spec = {"preset": "quadrants", "grid": {"cells": 2048}, "time": {"end": 0.001},
            "output": {"frames": 1}}
    with daemon(bench) as (port, pid):
        Client(port).solve(spec)
        status = pathlib.Path(f"/proc/{pid}/status").read_text()
    peak = int(re.findall(r"VmHWM:\s*(\d+) kB", status)[0]) * 1024 / 1e6
    state = 4 * 2048 * 2048 * 8 / 1e6
    show("one copy of the state", state, "MB")
    show("peak resident memory", peak, "MB")


def jobs_until(port: int, deadline: float) -> int:
    client, count = Client(port), 0
    while time.perf_counter() < deadline:
        client.solve(SMALL_JOB)
        count += 1
    return count


def sync_seconds(folder: pathlib.Path) -> float:
    times = []
    with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
        for _ in range(50):
            start = time.perf_counter()
            file.write(bytes(4096))
            os.fsync(file.fileno())
            times.append(time.perf_counter() - start)
    return statistics.median(times)


def latency(bench: Bench) -> None:
    """200-cell Sod jobs, from the post to the durable answer"""
    clients = 8
    show("this disk: 4 KiB written and synced, median", 1e3 * sync_seconds(bench.build), "ms")
    with daemon(bench) as (port, _):
        client = Client(port)
        times = [client.solve(SMALL_JOB) for _ in range(300)]
        show("one client, median", 1e3 * statistics.median(times), "ms")
        show("one client, 99th percentile", 1e3 * statistics.quantiles(times, n=100)[98], "ms")
        start = time.perf_counter()
        with concurrent.futures.ThreadPoolExecutor(clients) as pool:
            jobs = sum(pool.map(jobs_until, [port] * clients, [start + LOAD_SECONDS] * clients))
        show(f"{clients} clients for {LOAD_SECONDS} s", jobs / (time.perf_counter() - start),
             "jobs/s")


def polling(bench: Bench) -> None:
    """a running job's status, asked by wrk on 32 connections while every worker is busy"""
    workers = len(os.sched_getaffinity(0))
    with daemon(bench, "--workers", str(workers)) as (port, _):
        client = Client(port)
        paths = [f"/v1/jobs/{client.ask('/v1/jobs', LONG_JOB)['id']}" for _ in range(workers)]
        client.ask(f"{paths[-1]}?wait=1")
        report = subprocess.run(
            ["wrk", "-t1", "-c32", f"-d{LOAD_SECONDS}s", "--latency",
             f"http://127.0.0.1:{port}{paths[0]}"],
            stdout=subprocess.PIPE, text=True, check=True).stdout
        states = [client.ask(path)["status"] for path in paths]
    if "Non-2xx" in report or "Socket errors" in report or set(states) != {"running"}:
        raise ValueError(f"the measurement is void: the jobs are {states}, and wrk says\n{report}")
    show("requests", float(re.findall(r"Requests/sec:\s*([\d.]+)", report)[0]), "/s")
    value, unit = re.findall(r"99%\s*([\d.]+)(us|ms|s)", report)[0]
    show("99th percentile", float(value) * {"us": 1e-3, "ms": 1, "s": 1e3}[unit], "ms")
