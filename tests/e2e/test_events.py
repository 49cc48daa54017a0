import json

from harness import ENDLESS, SMALL, job_path
from wire import Wire, log_line


def parse(lines):
    """Yields each event as a dict of its fields; a comment has the key ""."""
    fields = {}
    for line in lines:
        name, _, value = line.decode().rstrip("\n").partition(": ")
        if value:
            fields[name] = json.loads(value) if name == "data" else value
        else:
            yield fields
            fields = {}


def named(events, name):
    return [event["data"] for event in events if event.get("event") == name]


def test_curl_follows_a_job_to_its_end(daemon):
    job = daemon.submit({**ENDLESS, "time": {"end": 10}, "output": {"frames": 5}})
    output = daemon.curl(job_path(job, "events"), "-fN").stdout
    events = list(parse(output.splitlines()))
    ended = daemon.job(job)
    assert ended["status"] == "succeeded" and len(ended["frames"]) == 6
    assert named(events, "frame") == ended["frames"]
    progress = [data["progress"] for data in named(events, "progress")]
    assert progress == sorted(progress) and progress[-1] == 1
    assert events[-1] == {"id": "end", "event": "end", "data": ended}


def test_a_client_that_reconnects_gets_only_what_it_missed(daemon):
    job = daemon.run({**SMALL, "name": "two\n\nlines", "output": {"frames": 3}})
    reply = daemon.get(job_path(job, "events"), {"Last-Event-ID": "1"}).expect(200)
    assert reply.headers["Content-Type"] == "text/event-stream"
    events = list(parse(reply.body.splitlines()))
    assert named(events, "frame") == job["frames"][2:] and named(events, "end") == [job]
    daemon.get(job_path(job, "events"), {"Last-Event-ID": "end"}).expect(204)


def test_a_running_job_reports_progress_until_it_is_deleted(daemon):
    job = daemon.submit(ENDLESS)
    with Wire(daemon) as wire, wire.ask("GET", job_path(job, "events")).begin() as stream:
        events = parse(stream)
        next(event for event in events if event.get("data", {}).get("steps"))
        daemon.delete(job_path(job))
        assert list(events)[-1]["data"] == {"id": job["id"], "status": "cancelled", "deleted": True}


def test_a_quiet_stream_has_heartbeats_and_notices_its_client_leave(start_daemon):
    daemon = start_daemon("--workers", "1", "--time-slice", "0", "--heartbeat", "50ms")
    daemon.wait_running(daemon.submit(ENDLESS))
    path = job_path(daemon.submit(ENDLESS), "events")
    with Wire(daemon) as wire, wire.ask("GET", path).begin() as stream:
        events = parse(stream)
        assert next(events)["data"]["status"] == "queued"
        assert [next(events), next(events)] == [{"": "heartbeat"}] * 2
    log_line(daemon, path)
