"""What RFC 9110, 9112 and 6266 ask of a server, beyond the routes."""

import re
import urllib.parse

import pytest

from harness import ENDLESS, ROOT, SMALL, job_path, run_program
from wire import Wire


@pytest.fixture(scope="module")
def job(daemon):
    return daemon.run({**SMALL, "name": "Écoulement à Zürich"})


@pytest.mark.parametrize("part", [None, "result.npy", "result.csv"])
def test_a_304_has_the_true_length_or_none_and_no_body(daemon, job, part):
    whole = daemon.get(job_path(job, part))
    with Wire(daemon) as wire:
        wire.ask("GET", job_path(job, part), f"If-None-Match: {whole.headers['ETag']}",
                 "Connection: close")
        head, _, rest = wire.socket.makefile("rb").read().decode().partition("\r\n\r\n")
    assert " 304 " in head and rest == ""
    assert re.findall(r"Content-Length: (\d+)", head) in ([], [str(len(whole.body))])


@pytest.mark.parametrize("part", [None, "result.npy", "history.csv", "spec"])
def test_if_match_guards_a_read(daemon, job, part):
    path = job_path(job, part)
    whole = daemon.get(path)
    tag = whole.headers["ETag"]
    for current in tag, "*", f'"other", {tag}':
        assert daemon.get(path, {"If-Match": current}).expect(200).body == whole.body
    for stale in '"other"', f"W/{tag}":
        problem = daemon.get(path, {"If-Match": stale, "If-None-Match": tag}).problem(412)
        assert problem["code"] == "precondition_failed"


@pytest.mark.parametrize("collection, body", [
    ("jobs", SMALL), ("studies", {"spec": SMALL, "sweep": {"/time/end": [0.1]}})])
def test_if_match_guards_a_change(start_daemon, collection, body):
    daemon = start_daemon("--workers", 1, "--time-slice", 0)
    daemon.wait_running(daemon.submit(ENDLESS))
    stale = {"If-Match": '"other"'}
    daemon.post(f"/v1/{collection}", body, stale).problem(412)
    path = daemon.post(f"/v1/{collection}", body).expect(202).headers["Location"]
    queued = {"If-Match": daemon.get(path).headers["ETag"]}
    daemon.post(f"{path}/cancel", headers=stale).problem(412)
    assert daemon.post(f"{path}/cancel", headers=queued).expect(200).json()["status"] == "cancelled"
    daemon.request("DELETE", path, headers=queued).problem(412)
    cancelled = {"If-Match": daemon.get(path).expect(200).headers["ETag"]}
    daemon.request("DELETE", path, headers=cancelled).expect(204)
    daemon.request("DELETE", path, headers=cancelled).problem(404)


@pytest.mark.parametrize("target, status", [
    ("http://localhost/v1/jobs?limit=1", 200), ("HTTP://localhost:8080", 200),
    ("http://localhost/v1/jobs?limit=0", 400), ("http://elsewhere.test/v1/jobs", 403),
    ("http://localhost:1@elsewhere.test/v1/jobs", 400), ("http:///v1/jobs", 400)])
def test_an_absolute_target_names_the_host_and_the_path(daemon, target, status):
    with Wire(daemon) as wire:
        wire.ask("GET", target).reply().expect(status)


def test_the_cookies_of_other_programs_are_no_obstacle(daemon):
    cookies = "; ".join(f"session{n}={'x' * 1000}" for n in range(55))
    daemon.get("/v1/presets/sod", {"Cookie": cookies}).expect(200)


@pytest.mark.parametrize("headers", [
    ["Transfer-Encoding: chunked", "Content-Length: 5"],
    ["Content-Length: 0", "Content-Length: 5"]])
def test_a_body_with_two_lengths_is_refused_and_ends_the_connection(daemon, headers):
    with Wire(daemon) as wire:
        problem = wire.ask("POST", "/v1/validate", *headers).send("0\r\n\r\n").reply().problem(400)
        assert problem["code"] == "bad_request" and wire.is_closed()


def test_a_download_keeps_the_letters_of_its_name(daemon, job):
    def names(job):
        header = daemon.get(job_path(job, "history.csv")).headers["Content-Disposition"]
        plain, extended = re.fullmatch(
            r"""attachment; filename="([\w.-]+)"; filename\*=UTF-8''([\w.%-]+)""", header,
            re.ASCII).groups()
        return plain, urllib.parse.unquote(extended, errors="strict")

    assert names(job) == ("ecoulement-a-zurich-history.csv", "écoulement-à-zürich-history.csv")
    other = daemon.run({**SMALL, "name": "\u202e激波/管" + "波" * 100})
    plain, extended = names(other)
    assert plain == f"{other['id']}-history.csv" and extended.startswith("激波-管波")


def test_the_systemd_recipe_never_runs_without_its_token(start_daemon, tmp_path):
    """systemd drops a line with a specifier that it does not know, and empties an unset name."""
    [recipe] = re.findall(r"\[Service\]\nLoadCredential=token:.*?```",
                          (ROOT / "docs/install.md").read_text(), re.DOTALL)
    assert "%" not in recipe
    [flags] = re.findall(r"ExecStart=cweno serve (.*)", recipe)
    (tmp_path / "token").write_text("secret")
    guarded = start_daemon(*flags.replace("${CREDENTIALS_DIRECTORY}", str(tmp_path)).split())
    guarded.get("/v1/jobs").problem(401)
    absent = flags.replace("${CREDENTIALS_DIRECTORY}", str(tmp_path / "absent")).split()
    assert run_program("serve", "--port", 0, *absent, cwd=tmp_path).returncode != 0
