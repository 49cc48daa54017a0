"""The token, the guards on Origin and Host, TLS and IPv6."""

import json
import re
import socket
import subprocess

import pytest
from harness import SMALL, Daemon, curl, job_path, run_program
from wire import ROUTES, Wire, log_line

TOKEN = "correct-horse-battery-staple"
FRIEND = "https://dashboard.example:8443"

# A daemon that listens on every interface gets a network of its own, which holds only loopback.
OWN_NETWORK = ["unshare", "--map-root-user", "--net", "sh", "-c",
               'PATH=$PATH:/sbin ip link set lo up && exec "$@"', "sh"]
needs_namespaces = pytest.mark.skipif(
    subprocess.run([*OWN_NETWORK, "true"], capture_output=True).returncode != 0,
    reason="needs iproute2 and unprivileged network namespaces")


def status_within(daemon, header="X-None:", host="127.0.0.1"):
    """Of a request for the list of jobs, from within the daemon's own network."""
    return int(subprocess.check_output([
        "nsenter", f"--target={daemon.process.pid}", "--user", "--net", "--preserve-credentials",
        "curl", "-qsg", "--noproxy", "*", "-o", "/dev/null", "-w", "%{http_code}", "-H", header,
        f"http://{host}:{daemon.port}/v1/jobs"]))


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("guarded"), "--allow-origin", "http://other.example",
                "--allow-origin", FRIEND, env={"CWENO_TOKEN": TOKEN}) as daemon:
        yield daemon


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def test_only_health_and_the_dashboard_need_no_token(guarded):
    let_in = {path for method, path, _ in ROUTES
              if guarded.request(method, re.sub(r"\{\w+\}", "x", path)).status != 401}
    assert let_in == {"/healthz", "/readyz", "/", "/assets/{path}", "/spec.schema.json"}
    refusal = guarded.get("/nowhere")
    assert "Bearer" in refusal.problem(401)["detail"]
    assert refusal.headers["WWW-Authenticate"].startswith("Bearer ")


@pytest.mark.parametrize("header", [
    "", "Bearer", "Bearer ", TOKEN, f"Basic {TOKEN}", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x",
    f"Bearer {TOKEN * 2}", f"Bearer {TOKEN.upper()}", f"Bearer x{TOKEN[1:]}"])
def test_a_wrong_token_is_refused(guarded, header):
    guarded.post("/v1/jobs", SMALL, {"Authorization": header}).problem(401)


def test_curl_runs_a_job_with_the_token_under_any_host(guarded):
    done = guarded.curl("/v1/jobs?wait=60", "-f", "-H", f"authorization: bearer  {TOKEN} ",
                        "-H", "Host: behind.a.proxy", "-d", json.dumps(SMALL))
    assert json.loads(done.stdout)["status"] == "succeeded"


def test_a_stranger_is_refused_before_the_body(guarded):
    with Wire(guarded) as wire:
        wire.ask("POST", "/v1/jobs", "Content-Length: 1000000").reply().problem(401)
    guarded.post("/v1/jobs", b" " * 20_000_000).problem(401)


def test_no_token_reaches_the_log(guarded):
    guarded.get("/v1/jobs", bearer("mistyped-secret"))
    guarded.get("/v1/presets?access_token=mistyped-secret")
    guarded.get(f"/v1/jobs/{TOKEN}?wait={TOKEN}", bearer(TOKEN))
    for part in "GET /v1/jobs 401", "GET /v1/presets? 401", "?wait=*":
        log_line(guarded, part)
    assert TOKEN not in guarded.log and "mistyped-secret" not in guarded.log


def test_a_token_file_may_come_from_any_editor(start_daemon, tmp_path):
    (tmp_path / "token").write_bytes(b"\xef\xbb\xbf" + TOKEN.encode() + b"\r\n")
    daemon = start_daemon("--token-file", tmp_path / "token")
    daemon.get("/v1/jobs").problem(401)
    daemon.get("/v1/jobs", bearer(TOKEN)).expect(200)


@pytest.mark.parametrize("content", [b"", b"\n", b"two secrets\n", "secret".encode("utf-16-le")])
def test_an_unusable_token_file_does_not_leave_the_daemon_open(tmp_path, content):
    (tmp_path / "token").write_bytes(content)
    done = run_program("serve", "--port", "0", "--token-file", "token", cwd=tmp_path)
    assert done.returncode == 1 and "token" in done.stderr and "secret" not in done.stderr


@needs_namespaces
def test_listening_beyond_loopback_makes_a_token_and_keeps_it(start_daemon):
    daemon = start_daemon("--host", "0.0.0.0", wrapper=OWN_NETWORK)
    stored = daemon.data / "token"
    token = stored.read_text().strip()
    assert len(token) >= 32 and stored.stat().st_mode & 0o777 == 0o600
    assert f"the access token is {token}\n" in daemon.log
    daemon.restart()
    assert status_within(daemon) == 401
    assert status_within(daemon, f"Authorization: Bearer {token}") == 200
    other = start_daemon("--host", "0.0.0.0", wrapper=OWN_NETWORK)
    assert status_within(other, f"Authorization: Bearer {token}") == 401


@needs_namespaces
def test_running_open_takes_a_flag_and_still_guards_the_host(start_daemon):
    daemon = start_daemon("--host", "0.0.0.0", "--no-auth", "--allow-host", "solver,lab.example",
                          wrapper=OWN_NETWORK)
    assert "warning --no-auth" in daemon.log and not (daemon.data / "token").exists()
    for host in "192.0.2.7:8080", "solver:8080", "LAB.example":
        assert status_within(daemon, f"Host: {host}") == 200
    assert status_within(daemon, "Host: evil.example") == 403


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:1", "app.localhost:80", "[::1]:8080",
                                  "127.0.0.1:9000"])
def test_local_names_are_not_foreign(daemon, host):
    daemon.get("/v1/equations", {"Host": host, "Origin": f"http://{host}"}).expect(200)


@pytest.mark.parametrize("host", ["evil.example", "localhost.evil.example", "notlocalhost",
                                  "127.0.0.1.evil.example:8080", "192.0.2.7", "[::1", ""])
def test_a_foreign_host_is_refused_without_a_token(daemon, host):
    reply = daemon.get("/v1/jobs", {"Host": host, "Origin": f"http://{host}"})
    assert "--allow-host" in reply.problem(403)["detail"]


@pytest.mark.parametrize("origin", ["https://evil.example", "null", "http://127.0.0.1:1",
                                    FRIEND + ".evil.example", FRIEND[:-1], ""])
def test_a_foreign_origin_is_refused(daemon, guarded, origin):
    for each in daemon, guarded:
        reply = each.post("/v1/jobs", SMALL, {"Origin": origin, **bearer(TOKEN)})
        assert "--allow-origin" in reply.problem(403)["detail"]
        assert "Access-Control-Allow-Origin" not in reply.headers


def test_an_allowed_origin_gets_cors(guarded):
    preflight = guarded.request("OPTIONS", "/v1/jobs", headers={
        "Origin": FRIEND, "Access-Control-Request-Method": "POST"}).expect(204)
    assert "DELETE" in preflight.headers["Access-Control-Allow-Methods"]
    assert {"Authorization", "Idempotency-Key", "Content-Type"} <= set(
        preflight.headers["Access-Control-Allow-Headers"].split(", "))
    accepted = guarded.post("/v1/jobs", SMALL, {"Origin": FRIEND, **bearer(TOKEN)}).expect(202)
    refused = guarded.get("/v1/jobs", {"Origin": FRIEND}).expect(401)
    for reply in preflight, accepted, refused:
        assert reply.headers["Access-Control-Allow-Origin"] == FRIEND
        assert "Origin" in reply.headers.get_all("Vary")
    assert {"Location", "X-Cweno-Fields", "ETag"} <= set(
        accepted.headers["Access-Control-Expose-Headers"].split(", "))


def test_a_star_allows_every_origin(start_daemon):
    reply = start_daemon(env={"CWENO_ALLOW_ORIGIN": "*"}).get("/v1/jobs", {"Origin": FRIEND})
    assert reply.expect(200).headers["Access-Control-Allow-Origin"] == FRIEND


def make_certificate(folder):
    folder.mkdir()
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=test", "-days", "2",
                    "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key", "-out", "cert"],
                   cwd=folder, check=True, capture_output=True)
    return folder / "cert", folder / "key"


def test_tls(start_daemon, tmp_path):
    cert, key = make_certificate(tmp_path / "tls")
    daemon = start_daemon("--tls-cert", cert, "--tls-key", key, "--idle-timeout", "1",
                          "--max-body", "1K")
    daemon.certificate = cert
    silent = Wire(daemon)
    done = daemon.curl("/v1/jobs?wait=60", "-f", "--cacert", cert, "-d", json.dumps(SMALL))
    job = json.loads(done.stdout)
    assert daemon.result(job)["rho"].shape == (50,)
    assert b"event: end" in daemon.get(job_path(job, "events")).body
    daemon.post("/v1/jobs", b" " * 5_000_000).problem(413)
    daemon.get("/v1/jobs", {"Origin": daemon.url}).expect(200)
    plain = daemon.url.replace("https", "http")
    daemon.get("/v1/jobs", {"Origin": plain}).problem(403)
    assert curl(plain + "/healthz", check=False).returncode != 0
    with silent:
        assert silent.is_closed()


def test_a_key_that_does_not_fit_stops_the_start(tmp_path):
    cert, _ = make_certificate(tmp_path / "one")
    _, key = make_certificate(tmp_path / "other")
    for flags in ["--tls-key", key], ["--tls-key", "missing"], []:
        done = run_program("serve", "--port", "0", "--tls-cert", cert, *flags, cwd=tmp_path)
        assert done.returncode == 1 and "--tls-key" in done.stderr


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


needs_ipv6 = pytest.mark.skipif(not has_ipv6(), reason="this machine has no IPv6 loopback")


@needs_ipv6
def test_ipv6(start_daemon):
    local = start_daemon("--host", "[::1]")
    assert json.loads(local.curl("/v1/jobs", "-f").stdout)["jobs"] == []
    log_line(local, "client=[::1]")


@needs_ipv6
@needs_namespaces
def test_every_interface_means_ipv4_too(start_daemon):
    daemon = start_daemon("--host", "::", wrapper=OWN_NETWORK)
    assert status_within(daemon) == status_within(daemon, host="[::1]") == 401
