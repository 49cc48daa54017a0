"""Each limit on requests and specs refuses at once and by name, also with little memory."""

import contextlib
import json
import re
import select

import pytest
from harness import ENDLESS, PROGRAM, SMALL, Daemon, job_path, wait_until
from wire import Wire, log_line, wait_for_connections


def assert_limit(reply, status, flag):
    problem = reply.problem(status)
    assert problem["limit"] == flag
    assert flag in json.dumps([problem["detail"], problem.get("errors")])


def initial(expression):
    return {**ENDLESS, "initial": {"u": expression}}


def chunk(size):
    return b"%x\r\n%s\r\n" % (size, b" " * size)


@pytest.fixture(scope="module")
def memory_cap():
    """A wrapper for the daemon; none for a sanitizer, whose shadow memory fits under no cap."""
    instrumented = re.search(rb"__[at]san_init", PROGRAM.read_bytes())
    return [] if instrumented else ["prlimit", f"--data={128 << 20}"]


@pytest.fixture(scope="module")
def ordinary(memory_cap, tmp_path_factory):
    """The default limits."""
    with Daemon(tmp_path_factory.mktemp("ordinary"), "--threads", "2", "--workers", "2",
                wrapper=memory_cap) as daemon:
        yield daemon
        daemon.run(SMALL)


@pytest.fixture(scope="module")
def strict(memory_cap, tmp_path_factory):
    limits = {"body": "1M", "body-memory": "1M", "json-values": 100, "json-depth": 4, "cells": 1000,
              "frames": 3, "expression-length": 20, "expression-depth": 4, "wait": 0.1}
    flags = [f"--max-{name}={value}" for name, value in limits.items()]
    with Daemon(tmp_path_factory.mktemp("strict"), *flags, "--threads", "2", "--workers", "2",
                wrapper=memory_cap) as daemon:
        yield daemon
        job = daemon.submit(SMALL)
        wait_until(lambda: daemon.job(job)["status"] == "succeeded")


@pytest.mark.parametrize("flag, status, body", [
    ("--max-json-values", 413, lambda: "[" + "0," * 6_000_000 + "0]"),
    ("--max-json-depth", 413, lambda: "[" * 1_000_000),
    ("--max-expression-length", 422, lambda: initial("x+" * 1_000_000 + "x")),
    ("--max-expression-depth", 422, lambda: initial("(" * 5000 + "x" + ")" * 5000)),
    ("--max-cells", 422, lambda: {"preset": "quadrants", "grid": {"cells": [100000, 100000]}}),
    ("--max-frames", 422, lambda: {**SMALL, "output": {"frames": 1_000_000_000}})])
def test_the_defaults_stop_what_would_exhaust_memory(ordinary, flag, status, body):
    assert_limit(ordinary.post("/v1/jobs", body()), status, flag)


@pytest.mark.parametrize("flag, status, spec", [
    ("--max-json-values", 413, initial([0] * 1000)),
    ("--max-json-depth", 413, initial([[[[0]]]])),
    ("--max-expression-length", 422, initial("x" + " " * 20)),
    ("--max-expression-depth", 422, initial("((((((x))))))")),
    ("--max-cells", 422, {**SMALL, "grid": {"cells": [1001]}}),
    ("--max-frames", 422, {**SMALL, "output": {"frames": 4}})])
def test_flags_set_the_limits_on_specs(strict, flag, status, spec):
    for path in "/v1/jobs", "/v1/validate":
        assert_limit(strict.post(path, spec), status, flag)


def test_a_declared_size_is_refused_before_the_body(ordinary):
    with Wire(ordinary) as wire:
        wire.ask("POST", "/v1/jobs", f"Content-Length: {(128 << 20) + 1}")
        assert_limit(wire.reply(), 413, "--max-body")


def test_the_limit_on_a_body_is_exact_and_every_client_hears_of_it(strict, tmp_path):
    fits = json.dumps(SMALL).encode().ljust(1 << 20)
    for send in bytes, lambda body: iter([body]):
        strict.post("/v1/validate", send(fits)).expect(200)
        assert_limit(strict.post("/v1/validate", send(fits + b" ")), 413, "--max-body")
        assert_limit(strict.post("/v1/validate", send(fits * 30)), 413, "--max-body")
    (tmp_path / "big").write_bytes(fits * 3)
    done = strict.curl("/v1/jobs", "--data-binary", "@big", cwd=tmp_path)
    assert json.loads(done.stdout)["limit"] == "--max-body"


def test_an_upload_without_end_is_refused(strict):
    with Wire(strict) as wire:
        wire.ask("POST", "/v1/jobs", "Transfer-Encoding: chunked")
        while not select.select([wire.socket], [], [], 0.001)[0]:
            wire.send(chunk(1 << 20))
        assert_limit(wire.reply(), 413, "--max-body")


def test_large_bodies_share_a_budget_that_small_ones_do_not_need(strict):
    large = json.dumps(SMALL).encode().ljust(300_000)

    def crowd_out():
        """Fails if the other upload has not been read yet, and so is tried until it works."""
        with Wire(strict) as other:
            other.ask("POST", "/v1/jobs", "Transfer-Encoding: chunked").send(chunk(900_000))
            strict.post("/v1/validate", SMALL).expect(200)
            reply = strict.post("/v1/validate", large)
            return reply.status != 200 and reply

    refusal = wait_until(crowd_out)
    assert_limit(refusal, 503, "--max-body-memory")
    assert int(refusal.headers["Retry-After"]) > 0
    wait_until(lambda: strict.post("/v1/validate", large).status == 200)


@pytest.mark.uninstrumented
def test_a_body_that_memory_cannot_hold_is_refused(start_daemon, memory_cap):
    # The cap would go on counting pages that a thread's own arena has given back.
    daemon = start_daemon("--max-body", "0", "--workers", "1", wrapper=memory_cap,
                          env={"MALLOC_ARENA_MAX": "1"})
    assert daemon.post("/v1/jobs", iter([b" " * (1 << 20)] * 130)).problem(503)
    assert daemon.post("/v1/jobs", "[" + "0," * 2_000_000 + "0]").problem(503)
    daemon.run(SMALL)


def test_a_wait_is_held_to_its_limit(strict):
    job = strict.post("/v1/jobs?wait=100000", ENDLESS).expect(202).json()
    strict.delete(job_path(job))


def test_a_full_queue_asks_for_a_retry(start_daemon, memory_cap):
    daemon = start_daemon("--max-queue", "1", "--workers", "1", "--time-slice", "0",
                          wrapper=memory_cap)
    daemon.wait_running(daemon.submit(ENDLESS))
    queued = daemon.submit(ENDLESS)
    refusal = daemon.post("/v1/jobs", SMALL)
    assert_limit(refusal, 429, "--max-queue")
    assert int(refusal.headers["Retry-After"]) > 0
    daemon.delete(job_path(queued))
    daemon.submit(SMALL)


def test_a_connection_past_the_limit_is_told_so(start_daemon, memory_cap):
    daemon = start_daemon("--max-connections", "3", "--workers", "1", wrapper=memory_cap)
    with contextlib.ExitStack() as held:
        for _ in range(3):
            held.enter_context(Wire(daemon)).ask("GET", "/v1/jobs").reply().expect(200)
        for _ in range(100):
            refusal = daemon.post("/v1/jobs", SMALL)
            assert_limit(refusal, 503, "--max-connections")
        assert refusal.headers["Retry-After"] and refusal.headers["Connection"] == "close"
        daemon.get("/healthz").expect(200)
    wait_until(lambda: daemon.get("/v1/jobs").status == 200)


def test_few_open_files_lower_the_connection_limit(start_daemon):
    daemon = start_daemon(wrapper=["prlimit", "--nofile=128:128"])
    log_line(daemon, "warning", "--max-connections is lowered to 32")
    daemon.run(SMALL)


def test_stalled_and_trickling_clients_are_cut_off(start_daemon, memory_cap):
    daemon = start_daemon("--idle-timeout", "1", "--workers", "1", wrapper=memory_cap)
    with contextlib.ExitStack() as stack:
        silent, kept_alive, half_head, half_body, slow_head, slow_body, patient = (
            stack.enter_context(Wire(daemon)) for _ in range(7))
        kept_alive.ask("GET", "/healthz")
        patient.ask("POST", "/v1/jobs?wait=1.5", f"Content-Length: {len(json.dumps(ENDLESS))}")
        patient.send(json.dumps(ENDLESS))
        for wire in half_head, slow_head:
            wire.send("GET /healthz HTTP/1.1\r\nX-Slow: ")
        for wire in half_body, slow_body:
            wire.ask("POST", "/v1/jobs", "Content-Length: 100000").send("{")

        trickling = [slow_head.socket, slow_body.socket]
        while trickling:
            answered = select.select(trickling, [], [], 0.05)[0]
            trickling = [each for each in trickling if each not in answered and each.send(b" ")]
        for wire in half_head, half_body, slow_head, slow_body:
            assert_limit(wire.reply(), 408, "--idle-timeout")
        kept_alive.reply().expect(200)
        assert silent.is_closed() and kept_alive.is_closed()
        patient.reply().expect(202)
    wait_for_connections(daemon, 0)
    log_line(daemon, "POST /v1/jobs 408", "broken=idle_timeout")
