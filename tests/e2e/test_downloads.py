"""How results travel: formats, options, tags, ranges, and clients that do not take them whole."""

import csv
import http.client
import io
import socket

import numpy
import pytest
from harness import ENDLESS, SMALL, job_path, wait_until
from wire import BULKY, Wire, log_line, wait_for_connections

MEDIA_TYPES = {"json": "application/json", "npy": "application/x-npy", "csv": "text/csv",
               "nc": "application/x-netcdf", "png": "image/png"}


@pytest.fixture(scope="module")
def job(daemon):
    return daemon.run({**SMALL, "name": '../a "tube"\r\nX-Evil: 1', "output": {"frames": 2}})


@pytest.mark.parametrize("part", ["result", "weights"])
@pytest.mark.parametrize("ending", MEDIA_TYPES)
def test_the_format_is_an_ending_or_accept(daemon, job, part, ending):
    by_ending = daemon.get(job_path(job, f"{part}.{ending}"), {"Accept": "text/html"}).expect(200)
    by_accept = daemon.get(job_path(job, part), {"Accept": MEDIA_TYPES[ending]}).expect(200)
    for reply in by_ending, by_accept:
        assert reply.headers.get_content_type() == MEDIA_TYPES[ending]
        name = reply.headers.get_filename()
        assert name.endswith(f".{ending}") and part in name and "tube" in name
        assert not set(name) & set('/"\r\n ') and name[0] != "." and "X-Evil" not in reply.headers
    assert by_accept.headers["Vary"] == "Accept"
    assert by_accept.headers["ETag"] == by_ending.headers["ETag"]


def test_an_unknown_format_lists_the_known_ones(daemon, job):
    assert "npy" in daemon.get(job_path(job, "result.xlsx")).problem(404)["detail"]
    assert "csv" in daemon.get(job_path(job, "history.png")).problem(404)["detail"]
    daemon.get(job_path(job, "result"), {"Accept": "audio/ogg"}).problem(406)


def test_options_select_the_same_numbers_in_json_and_npy(daemon, job):
    options = {"frame": 1, "fields": "p,rho", "values": "points", "stride": 4}
    document = daemon.get(job_path(job, "result", **options)).expect(200).json()
    assert (document["frame"], document["time"]) == (1, job["frames"][1]["time"])
    arrays = daemon.result(job, **options)
    assert {name: array.tolist() for name, array in arrays.items()} == document["fields"]
    assert list(arrays) == ["p", "rho"]
    assert (arrays["p"] == daemon.result(job, frame=1, values="points")["p"][::4]).all()
    assert (arrays["p"] != daemon.result(job, frame=1)["p"][::4]).any()
    assert sum(daemon.weights(job).values()) == pytest.approx(numpy.ones(50))


@pytest.mark.parametrize("option", ["frame=x", "fields=density", "values=nodes", "stride=0"])
def test_a_faulty_option_is_quoted(daemon, job, option):
    problem = daemon.get(job_path(job, f"result.npy?{option}")).problem(400)
    assert option.split("=")[1] in problem["detail"]


def test_a_running_job_serves_only_its_finished_frames(daemon):
    job = daemon.submit(ENDLESS)
    wait_until(lambda: daemon.job(job)["frames"])
    for part in "result", "weights.npy", "result?frame=1":
        assert daemon.get(job_path(job, part)).problem(409)["code"] == "not_ready"
    assert daemon.get(job_path(job, "result", frame=0)).expect(200).json()["time"] == 0
    daemon.delete(job_path(job))


def test_history_comes_as_json_and_csv(daemon, job):
    table = daemon.curl(job_path(job, "history.csv"), "-f").stdout.decode()
    times = [float(row["time"]) for row in csv.DictReader(io.StringIO(table))]
    assert times[0] == 0 and times[-1] == job["time"]
    assert daemon.get(job_path(job, "history")).expect(200).json()["time"] == times


def test_each_selection_has_a_tag_of_its_own(daemon, job):
    parts = ["result", "result.npy", "weights", "history", "history.csv", "result?frame=0",
             "result?stride=2", "result?values=points", "result?fields=rho,p",
             "result?fields=p,rho", "result.nc", "result.nc?frame=0"]
    paths = [job_path(job, part) for part in parts] + [job_path(daemon.run(SMALL), "result")]
    tags = [daemon.get(path).expect(200).headers["ETag"] for path in paths]
    assert len(set(tags)) == len(paths)
    for path, tag in zip(paths, tags):
        daemon.get(path, {"If-None-Match": tag}).expect(304)


def test_curl_resumes_a_download(daemon, job, tmp_path):
    path, saved = job_path(job, "result.npy"), tmp_path / "result.npy"
    whole = daemon.get(path).body
    for kept in 1, 128, 1001, len(whole) - 1, len(whole):
        saved.write_bytes(whole[:kept])
        daemon.curl(path, "-C", "-", "-o", saved)
        assert saved.read_bytes() == whole


@pytest.mark.parametrize("asked, part", [
    ("0-0", slice(0, 1)), ("100-1000", slice(100, 1001)), ("131-", slice(131, None)),
    ("-13", slice(-13, None)), ("-999999", slice(None)), ("5-" + "9" * 30, slice(5, None))])
def test_a_range_gives_those_bytes(daemon, job, asked, part):
    whole = daemon.get(job_path(job, "weights.npy"))
    assert whole.headers["Accept-Ranges"] == "bytes"
    headers = {"Range": f"bytes={asked}", "If-Range": whole.headers["ETag"]}
    reply = daemon.get(job_path(job, "weights.npy"), headers).expect(206)
    first, end, _ = part.indices(len(whole.body))
    assert reply.body == whole.body[part]
    assert reply.headers["Content-Range"] == f"bytes {first}-{end - 1}/{len(whole.body)}"


def test_a_range_that_cannot_be_met(daemon, job):
    path = job_path(job, "result.npy")
    whole = daemon.get(path).body
    for outside in f"{len(whole)}-", "-0", "9" * 30 + "-":
        reply = daemon.get(path, {"Range": f"bytes={outside}"})
        reply.problem(416)
        assert reply.headers["Content-Range"] == f"bytes */{len(whole)}"
    for ignored in "bytes=9-3", "bytes=0-1,5-6", "bytes=", "bytes=-", "lines=1-2", "bytes=a-b":
        assert daemon.get(path, {"Range": ignored}).expect(200).body == whole
    stale = {"Range": "bytes=10-", "If-Range": '"another"'}
    assert daemon.get(path, stale).expect(200).body == whole
    daemon.get(job_path(job, "result.json"), {"Range": "bytes=10-"}).expect(200)


def test_no_netcdf_file_is_built_for_a_client_that_has_left(daemon, job):
    path = job_path(job, "weights.nc", stride=7)
    with Wire(daemon) as wire:
        # The request and the hanging up then arrive together.
        wire.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 1)
        wire.ask("GET", path)
    assert f"{path} 499 " in log_line(daemon, path)


def test_a_download_outlives_the_deletion_of_its_job(daemon):
    job = daemon.run(BULKY)
    with Wire(daemon) as wire, wire.ask("GET", job_path(job, "result.npy", frame=0)).begin() as got:
        start = got.read(1000)
        daemon.delete(job_path(job)).expect(204)
        daemon.get(job_path(job, "result.npy")).problem(404)
        [u] = numpy.load(io.BytesIO(start + got.read()))
    x, y = (numpy.arange(2000) + 0.5) / 2000, (numpy.arange(1000) + 0.5) / 1000
    assert abs(u - (x + 10 * y[:, None])).max() < 1e-13


def test_clients_that_leave_or_stall_hold_nothing(start_daemon):
    daemon = start_daemon("--idle-timeout", "1")
    job = daemon.run(BULKY)
    with Wire(daemon) as wire, wire.ask("GET", job_path(job, "result.csv")).begin() as leaving:
        leaving.read(1000)
    log_line(daemon, "result.csv 200", "broken=client_left")

    with Wire(daemon) as wire, wire.ask("GET", job_path(job, "result.npy")).begin() as stalled:
        assert daemon.run(SMALL)
        log_line(daemon, "result.npy 200", "broken=idle_timeout")
        with pytest.raises(http.client.IncompleteRead):
            stalled.read()
    wait_for_connections(daemon, 0)
    with open(f"/proc/{daemon.process.pid}/maps") as maps:
        assert job["id"] not in maps.read()
