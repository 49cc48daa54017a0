"""Commands and settings, the log, health, metrics and stopping."""

import concurrent.futures
import contextlib
import re
import signal
import subprocess

import pytest
from harness import ENDLESS, ROOT, SMALL, job_path, run_program
from wire import BULKY, Wire, log_line, metric, wait_for_connections


def test_help_and_version(daemon):
    version = daemon.get("/healthz").expect(200).json()["version"]
    assert run_program("--version").stdout == f"cweno {version}\n"
    for command in "serve", "run", "health":
        assert f"  {command} " in run_program("--help").stdout
        done = run_program(command, "--help")
        assert done.returncode == 0 and f"cweno {command}" in done.stdout
    for arguments in [], ["sevre"]:
        done = run_program(*arguments)
        assert done.returncode == 2 and "serve" in done.stderr


def test_the_manual_gives_every_flag_and_each_limit_s_default():
    manual = (ROOT / "docs/operations.md").read_text()
    cluster = (ROOT / "docs/cluster.md").read_text()
    options = re.findall(r"^  (--[\w-]+).*?(?:\(default: (.*)\))?$",
                         run_program("serve", "--help").stdout, re.MULTILINE)
    assert len(options) > 30
    for flag, default in options:
        if flag.startswith(("--slurm", "--executor")):
            assert flag in cluster
        else:
            [row] = re.findall(rf"^\| `{flag}[ `].*", manual, re.MULTILINE)
            assert row.split("|")[2].strip(" `") == default


@pytest.mark.parametrize("arguments, env, hint", [
    (["--port", "65536"], {}, "0 to 65535"),
    (["--port", "80.5"], {}, "whole"),
    (["--port"], {}, "--port needs a value"),
    (["--data", "--port", "0"], {}, "--data needs a value"),
    (["--workers=-1"], {}, '"-1"'),
    (["--max-body", "lots"], {}, "512M"),
    (["--idle-timeout", "5 parsecs"], {}, "90s"),
    (["--max-connections", "0"], {}, "from 1"),
    (["--worker", "2"], {}, "--workers?"),
    (["spec.json"], {}, "--help"),
    (["--token", "secret"], {}, "CWENO_TOKEN"),
    ([], {"CWENO_MAX_QUEUE": "many"}, 'CWENO_MAX_QUEUE is "many"'),
    ([], {"CWENO_NO_AUTH": "maybe"}, "1 or 0"),
    (["--no-auth"], {"CWENO_TOKEN": "secret"}, "only one")])
def test_a_faulty_setting_is_explained(tmp_path, arguments, env, hint):
    done = run_program("serve", *arguments, env=env, cwd=tmp_path)
    assert done.returncode == 2 and hint in done.stderr and "secret" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_daemon_that_cannot_start_says_why(daemon, tmp_path):
    (tmp_path / "file").touch()
    for flags, hint in [(["--port", daemon.port], "already in use"),
                        (["--allow-origin", "https://example.org/"], "no path"),
                        (["--allow-origin", "example.org"], "scheme"),
                        (["--data", "file/data"], "file/data")]:
        done = run_program("serve", *flags, env={"CWENO_PORT": 0}, cwd=tmp_path)
        assert done.returncode == 1 and hint in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_flag_wins_over_its_twin(start_daemon):
    daemon = start_daemon("--workers", "3", env={
        "CWENO_WORKERS": "overridden", "CWENO_THREADS": 5, "CWENO_HOST": "", "CWENO_TOKEN": ""})
    assert (metric(daemon, "cweno_workers"), metric(daemon, "cweno_threads")) == (3, 5)
    assert "listening on http://127.0.0.1:" in daemon.log


def test_the_health_command_follows_the_daemon(start_daemon):
    daemon = start_daemon(env={"CWENO_TOKEN": "secret"})
    assert daemon.get("/readyz").expect(200).json()["status"] == "ready"
    env = {"CWENO_HOST": "0.0.0.0", "CWENO_PORT": daemon.port}
    assert run_program("health", env=env).returncode == 0
    daemon.stop(signal.SIGINT)
    done = run_program("health", env=env)
    assert done.returncode == 1 and "refused" in done.stderr


def test_each_request_is_one_harmless_line(start_daemon):
    daemon = start_daemon()
    size = len(daemon.get("/v1/jobs?limit=7").body)
    daemon.get("/forged%0a2030-01-01T00:00:00.000Z%20info")
    with Wire(daemon) as wire:
        wire.send(b"GET /\x1b[2J\xc2\x9b\xff\xc3\xa9 HTTP/1.1\r\n\r\n").reply().problem(404)
    daemon.get("/" + "long" * 2000)
    daemon.stop()
    lines = daemon.log_path.read_bytes().decode().splitlines()
    assert all(re.match(r"\d{4}-\d\d-\d\dT[\d:.]{12}Z (info|warning) ", line) for line in lines)
    assert not any(line.startswith("2030-") for line in lines)
    assert all(line.isprintable() and len(line) < 1000 for line in lines)
    assert sum(" client=127.0.0.1" in line for line in lines) == 4
    log_line(daemon, f" GET /v1/jobs?limit=7 200 bytes={size} ms=")
    log_line(daemon, " GET /\\x1b[2J\\xc2\\x9b\\xffé 404 ", "problem=not_found")


def test_metrics_count_jobs_and_requests(start_daemon):
    daemon = start_daemon()
    for _ in range(2):
        daemon.run(SMALL)
    daemon.get("/some/where")
    wait_for_connections(daemon, 0)
    posts = 'method="POST",route="/v1/jobs"'
    for name, value in {
        'cweno_jobs{status="succeeded"}': 2,
        "cweno_jobs_submitted_total": 2,
        'cweno_jobs_ended_total{status="succeeded"}': 2,
        f'cweno_http_requests_total{{{posts},code="200"}}': 2,
        f'cweno_http_request_duration_seconds_bucket{{{posts},le="+Inf"}}': 2,
        'cweno_http_requests_total{method="other",route="other",code="404"}': 1,
    }.items():
        assert metric(daemon, name) == value, name
    assert metric(daemon, "process_resident_memory_bytes") > 1e6


@pytest.mark.promtool
def test_promtool_accepts_the_metrics(daemon):
    daemon.run(SMALL)
    text = daemon.curl("/metrics", "-f").stdout
    assert b"_bucket{" in text
    done = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_sigterm_answers_long_polls_and_ends_streams(start_daemon):
    """The program gives up on a clean stop after 4.5 s, and the harness fails it if it has to."""
    daemon = start_daemon()
    bulky, job = daemon.run(BULKY), daemon.submit(ENDLESS)
    with contextlib.ExitStack() as stack:
        events, download, upload, idle, *polls = (
            stack.enter_context(Wire(daemon)) for _ in range(14))
        for poll in polls:
            poll.ask("GET", job_path(job, wait=1000))
        upload.ask("POST", "/v1/jobs", "Content-Length: 100")
        stream = stack.enter_context(events.ask("GET", job_path(job, "events")).begin())
        stack.enter_context(download.ask("GET", job_path(bulky, "result.npy")).begin())
        wait_for_connections(daemon, 14)
        daemon.stop()
        assert all(poll.reply().expect(200).json()["id"] == job["id"] for poll in polls)
        assert b"event: end" not in stream.read()
        assert idle.is_closed()
    assert daemon.start(daemon.port).job(job)["status"] in ("queued", "running")


def test_many_clients_at_once(daemon):
    """Mostly for ThreadSanitizer."""
    def use(cells):
        job = daemon.submit({**SMALL, "grid": {"cells": [cells]}})
        assert b"event: end" in daemon.get(job_path(job, "events")).body
        for path in "/v1/jobs", "/metrics", job_path(job, "history"), job_path(job, "weights"):
            daemon.get(path).expect(200)
        daemon.post("/v1/validate", '{"preset": "sod"}'.ljust(300_000)).expect(200)
        size = daemon.result(job)["rho"].size
        daemon.delete(job_path(job)).expect(204)
        return size

    with concurrent.futures.ThreadPoolExecutor(8) as clients:
        assert list(clients.map(use, range(20, 60))) == list(range(20, 60))
