#!/usr/bin/python3
"""Measures how the daemon copes with many stored jobs.

It posts 10,000 Sod jobs and watches the daemon's memory. A copy of that data folder is then grown
to 100,000 jobs, by repeating its rows and linking its frames, and the two are timed in turn. Last,
it polls a job while a 2048 x 2048 frame is downloaded as JSON. CWENO_BUILD names the build folder.
"""

import argparse
import json
import os
import random
import shutil
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from harness import Daemon, job_path  # noqa: E402

SOD = json.dumps({"preset": "sod", "grid": {"cells": [200]}})
CLIENTS = 4
COPIES = 10


def timed(connection, method: str, path: str, body: str | None = None) -> float:
    """Milliseconds for one request, which must give 200."""
    began = time.perf_counter()
    connection.request(method, path, body)
    reply = connection.getresponse()
    text = reply.read()
    if reply.status != 200:
        sys.exit(f"{path}: {reply.status} {text!r}")
    return 1000 * (time.perf_counter() - began)


def resident_megabytes(daemon: Daemon) -> float:
    pages = int(Path(f"/proc/{daemon.process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def fill(daemon: Daemon, count: int) -> None:
    def post_jobs(_: int) -> None:
        connection = daemon.connect()
        for _ in range(count // 10 // CLIENTS):
            timed(connection, "POST", "/v1/jobs?wait=60", SOD)
        connection.close()

    sizes = []
    with ThreadPoolExecutor(CLIENTS) as pool:
        for _ in range(10):
            list(pool.map(post_jobs, range(CLIENTS)))
            sizes.append(f"{resident_megabytes(daemon):.1f}")
    print(f"resident MB after each {count // 10} jobs:", *sizes)


def repeat_rows(store: sqlite3.Connection, table: str, changed: dict[str, str], last: int) -> None:
    names = [column[1] for column in store.execute(f"PRAGMA table_info({table})")]
    values = ", ".join(changed.get(name, name) for name in names)
    store.execute(f"INSERT INTO {table} SELECT {values} FROM {table} WHERE rowid <= ?", [last])


def multiply(source: Path, target: Path) -> list[str]:
    """Makes `target` hold each job of `source` COPIES times. Returns the original ids."""
    shutil.copytree(source, target, ignore=shutil.ignore_patterns("*.frame"))
    store = sqlite3.connect(target / "cweno.db")
    ids = [row[0] for row in store.execute("SELECT id FROM jobs ORDER BY seq")]
    with store:
        for copy in range(1, COPIES):
            shift = copy * len(ids)
            repeat_rows(store, "jobs",
                        {"seq": f"seq + {shift}", "id": "lower(hex(randomblob(8)))"}, len(ids))
            repeat_rows(store, "specs", {"job": f"job + {shift}"}, len(ids))
    for seq, job in store.execute("SELECT seq, id FROM jobs"):
        (target / "frames" / job).mkdir(exist_ok=True)
        for frame in (source / "frames" / ids[(seq - 1) % len(ids)]).iterdir():
            os.link(frame, target / "frames" / job / frame.name)
    store.close()
    return ids


def compare(daemons: dict[int, Daemon], ids: list[str]) -> None:
    choices = random.Random(1)
    paths = {"status": lambda: job_path(choices.choice(ids)),
             "list of 50": lambda: "/v1/jobs?limit=50",
             "list from an old cursor": lambda: f"/v1/jobs?limit=50&cursor={len(ids) // 2}",
             "list of a rare status": lambda: "/v1/jobs?status=failed"}
    times = {name: {count: [] for count in daemons} for name in ["start-up", *paths]}
    for _ in range(5):
        for count, daemon in daemons.items():
            daemon.log_path.write_text("")
            began = time.perf_counter()
            with daemon:
                daemon.get("/readyz").expect(200)
                times["start-up"][count].append(1000 * (time.perf_counter() - began))
                connection = daemon.connect()
                for name, path in paths.items():
                    times[name][count] += [timed(connection, "GET", path()) for _ in range(200)]
                connection.close()
    print(f"{'median ms':25}", *(f"{count:>8,}" for count in daemons))
    for name, samples in times.items():
        print(f"{name:25}", *(f"{statistics.median(each):8.2f}" for each in samples.values()))


def poll_during_download(daemon: Daemon) -> None:
    job = daemon.run({"preset": "vortex", "grid": {"cells": 2048}, "time": {"end": 1e-4}})
    connection, times = daemon.connect(), []
    command = ["curl", "-fsS", "--noproxy", "*", "-o", os.devnull,
               daemon.url + job_path(job, "result.json")]
    with subprocess.Popen(command) as download:
        while download.poll() is None:
            times.append(timed(connection, "GET", job_path(job)))
    if download.returncode != 0:
        sys.exit("the download failed")
    print(f"{len(times)} polls during a 2048 x 2048 JSON download: median "
          f"{statistics.median(times):.2f} ms, 99% under "
          f"{statistics.quantiles(times, n=100)[-1]:.2f} ms, longest {max(times):.1f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=10000, help="how many to post")
    count = parser.parse_args().jobs
    with tempfile.TemporaryDirectory() as scratch:
        small, large = Daemon(Path(scratch, "small")), Daemon(Path(scratch, "large"))
        with small:
            fill(small, count)
        ids = multiply(small.data, large.data)
        compare({len(ids): small, COPIES * len(ids): large}, ids)
        with large:
            poll_during_download(large)


if __name__ == "__main__":
    main()
