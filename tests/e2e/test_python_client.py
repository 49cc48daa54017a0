"""The Python client, against the real daemon and the real program."""

import _thread
import contextlib
import json
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading

import cweno
import numpy
import pytest
import xarray

from harness import ENDLESS, PROGRAM, ROOT, SMALL, TIMEOUT, environment, wait_until

STILL = {"equation": {"type": "advection", "velocity": [0, 0]}, "time": {"end": 1e-9},
         "grid": {"x": [0, 3], "y": [0, 1], "cells": [12, 10]}}
BREAKDOWN = {**ENDLESS, "equation": {"type": "burgers", "source": ["sqrt(0.01 - t)"]}}


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch):
    monkeypatch.delenv("CWENO_TOKEN", raising=False)
    monkeypatch.setenv("CWENO_PROGRAM", str(PROGRAM))
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def client(daemon):
    return cweno.Client(daemon.url)


@pytest.fixture(params=["daemon", "program"])
def solve(request, client):
    return client.solve if request.param == "daemon" else cweno.solve


def test_it_returns_every_frame_with_the_errors(solve, daemon, tmp_path):
    spec = {**SMALL, "output": {"frames": 2}}
    sod, job = solve(spec), daemon.run(spec)
    assert sod.rho.dims == ("time", "x") and list(sod.time) == [0, 0.08, 0.16]
    assert numpy.array_equal(sod.p[1], daemon.result(job, frame=1)["p"])
    assert sod.rho.attrs["l1_error"] == job["summary"]["errors"]["rho"]["l1"]
    sod.to_netcdf(tmp_path / "saved.nc")
    assert xarray.load_dataset(tmp_path / "saved.nc").identical(sod)


def test_warnings_are_raised_and_kept(solve):
    with pytest.warns(cweno.SolverWarning, match="Courant") as caught:
        sod = solve({**SMALL, "time": {"cfl": 0.48}})
    warning = next(each for each in caught if each.category is cweno.SolverWarning)
    assert str(warning.message) in sod.attrs["warnings"] and warning.filename == __file__


def test_faults_raise_with_their_pointers(solve):
    with pytest.raises(cweno.SpecError, match='/grid/cels: .*Did you mean "cells"') as raised:
        solve({"preset": "sod", "grid": {"cels": 8}, "initial": {"u": "1 + 2x"}})
    assert [(fault.pointer, fault.column) for fault in raised.value.faults] == [
        ("/grid/cels", None), ("/initial/u", 6)]


def test_a_failed_run_raises_with_its_place(solve):
    with pytest.raises(cweno.RunError, match="not finite") as raised:
        solve(BREAKDOWN)
    assert raised.value.code == "not_finite" and 0 <= raised.value.error["position"][0] <= 1


@pytest.mark.parametrize("value, pointer, words", [
    (numpy.array([[0, 1], [2, numpy.nan]]), "/initial/u/1/1", "finite"),
    (numpy.sin, "/initial/u", "formula as text"),
    (numpy.array([1j]), "/initial/u/0", "complex"),
])
def test_what_json_cannot_hold_is_placed(client, value, pointer, words):
    with pytest.raises(cweno.SpecError, match=f"{pointer}: .*{words}"):
        client.validate({**STILL, "initial": {"u": value}})


def test_arrays_go_in_the_right_way_round(solve):
    values = numpy.random.default_rng(1).random((10, 12))
    grid = {**STILL["grid"], "cells": numpy.array([12, 10]), "x": (0, numpy.float32(3))}
    for given in values, xarray.DataArray(values.T, dims=("x", "y")):
        result = solve({**STILL, "grid": grid, "initial": {"u": given}})
        assert numpy.array_equal(result.u[0], values)


def test_a_volume_goes_in_and_comes_out_whole_or_as_a_slice(solve):
    # Each cell is a peak or a pit, so its value at the centre is its average and comes back as is.
    values = numpy.random.default_rng(1).random((9, 10, 12))
    values += 2 * (numpy.indices(values.shape).sum(axis=0) % 2)
    spec = {**STILL, "equation": {"type": "advection", "velocity": [0, 0, 0]},
            "grid": {**STILL["grid"], "z": [0, 9], "cells": [12, 10, 9]}}
    whole = solve({**spec, "initial": {"u": values}})
    assert whole.u.dims == ("time", "z", "y", "x") and list(whole.z) == list(numpy.arange(0.5, 9))
    assert whole.u[0].values == pytest.approx(values, abs=1e-12)
    turned = {**spec, "initial": {"u": xarray.DataArray(values.T, dims=("x", "y", "z"))}}
    for plane in {"y": numpy.float32(0.35)}, "y:0.35":
        xarray.testing.assert_equal(solve(turned, slice=plane).u, whole.u.isel(y=3))
    with pytest.raises(ValueError, match="one coordinate"):
        solve(ENDLESS, slice={"x": 0, "y": 0})


def test_a_result_starts_another_run(client):
    first = client.solve(SMALL)
    second = client.solve({**SMALL, "initial": first.isel(time=-1)})
    assert numpy.array_equal(second.E[0], first.E[-1])


def test_jobs_are_listed_across_pages_cancelled_and_deleted(start_daemon):
    client = cweno.Client(start_daemon().url)
    sweep = {"/name": [str(number) for number in range(101)]}
    study = client.submit_study({**SMALL, "time": {"end": 1e-3}}, sweep=sweep).wait()
    job = client.submit(ENDLESS)
    with pytest.raises(TimeoutError):
        job.wait(0.05)
    assert [each.id for each in client.jobs()] == [job.id, *reversed(study["jobs"])]
    with pytest.raises(cweno.RunError, match="cancelled"):
        job.cancel().wait()
    assert [each.id for each in client.jobs("cancelled")] == [job.id]
    job.delete()
    with pytest.raises(cweno.ApiError) as raised:
        client.job(job.id)
    assert (raised.value.status, raised.value.code) == (404, "not_found")


def test_a_job_serves_parts_of_its_result(client):
    job = client.submit(SMALL).wait()
    first = job.result(["p", "rho"], frame=0, stride=5)
    assert list(first) == ["p", "rho"] and first.p.shape == (1, 10)
    assert "l1_error" not in first.rho.attrs
    assert numpy.allclose(job.weights().to_array().sum("variable"), 1)
    assert job.history()["time"][-1] == 0.16


def test_studies(client):
    study = client.submit_study("table1", cells=numpy.array([80, 160])).wait()
    assert study.table[1]["l1"] == pytest.approx(7.517e-5, rel=0.08)  # Table 1 of the paper.
    assert [job["spec"]["grid"]["cells"] for job in study.jobs()] == [[80], [160]]
    assert next(client.studies()).table == client.study(study.id).table
    endless = client.submit_study(ENDLESS, cells=[500, 1000]).cancel()
    assert {job["status"] for job in endless.jobs()} == {"cancelled"}


@contextlib.contextmanager
def losing_the_first_reply(daemon):
    """A relay to the daemon, which hangs up once the first request has been answered."""
    def pipe(source, target):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)

    def relay():
        for lose in True, False:
            with listener.accept()[0] as near, socket.create_connection(
                    (daemon.host, daemon.port)) as far:
                threading.Thread(target=pipe, args=(near, far), daemon=True).start()
                if lose:
                    far.recv(1)
                    near.shutdown(socket.SHUT_RDWR)
                else:
                    pipe(far, near)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"


def test_a_lost_reply_makes_no_second_job(start_daemon):
    daemon = start_daemon()
    with losing_the_first_reply(daemon) as url:
        job = cweno.Client(url).submit(SMALL)
    wait_until(lambda: daemon.log.count("POST") == 2, "both requests")
    assert [each["id"] for each in daemon.get("/v1/jobs").json()["jobs"]] == [job.id]


@pytest.fixture
def interrupt_at_the_bar(capsys):
    """Presses Ctrl+C once a progress bar shows, even where the tests run with SIGINT ignored."""
    def watch():
        try:
            wait_until(lambda: "%|" in sys.stderr.buffer.getvalue().decode(), "the bar")
            shown.set()
        finally:
            _thread.interrupt_main()

    shown, earlier = threading.Event(), signal.signal(signal.SIGINT, signal.default_int_handler)
    yield threading.Thread(target=watch, daemon=True).start
    signal.signal(signal.SIGINT, earlier)
    assert shown.is_set()


def test_an_interrupt_cancels_the_job(start_daemon, interrupt_at_the_bar):
    daemon = start_daemon("--threads", 1)
    interrupt_at_the_bar()
    with pytest.raises(KeyboardInterrupt):
        cweno.Client(daemon.url).solve(ENDLESS)
    assert daemon.get("/v1/jobs").json()["jobs"][0]["status"] == "cancelled"


def test_an_interrupt_stops_the_program(interrupt_at_the_bar, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    interrupt_at_the_bar()
    with pytest.raises(KeyboardInterrupt):
        cweno.solve(ENDLESS, threads=1)
    assert not list(tmp_path.iterdir())


def test_the_token_and_what_is_missing(start_daemon, monkeypatch):
    daemon = start_daemon(env={"CWENO_TOKEN": "a-token-for-this-test"})
    with pytest.raises(cweno.ApiError, match="401"):
        cweno.Client(daemon.url).presets()
    monkeypatch.setenv("CWENO_TOKEN", "a-token-for-this-test")
    assert "sod" in cweno.Client(daemon.url).presets()
    daemon.stop()
    with pytest.raises(cweno.Error, match=f"No answer from a cweno daemon at {daemon.url}"):
        cweno.Client(daemon.url, retries=0).presets()
    monkeypatch.setenv("CWENO_PROGRAM", "no-such-program")
    with pytest.raises(cweno.Error, match="no-such-program.*Client"):
        cweno.solve("sod")


@pytest.mark.install
def test_it_installs_from_git_and_the_manuals_first_lines_plot_sod(tmp_path):
    """Its dependencies and setuptools are the system's, so that no index is needed."""
    def run(*command, **options):
        return subprocess.run(command, check=True, timeout=TIMEOUT, cwd=tmp_path, **options)

    shutil.copytree(ROOT / "clients", tmp_path / "clone/clients")
    git = "git", "-C", "clone", "-c", "user.name=test", "-c", "user.email=test@example.org"
    for step in ["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "A copy"]:
        run(*git, *step)
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    python = tmp_path / "venv/bin/python"
    run(python, "-m", "pip", "install", "-q", "--no-index", "--no-build-isolation",
        f"git+file://{tmp_path}/clone#subdirectory=clients/python")

    lines = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
    assert len(lines.splitlines()) == 3
    report = """
import json, matplotlib.pyplot
print(json.dumps([cweno.__file__, *matplotlib.pyplot.gca().lines[-1].get_data()], default=list))"""
    settings = environment({"PATH": PROGRAM.parent, "MPLBACKEND": "agg"})
    file, x, rho = json.loads(run(python, "-c", lines + report, env=settings,
                                  stdout=subprocess.PIPE).stdout)
    assert file.startswith(str(tmp_path / "venv"))
    assert (tmp_path / file).with_name("py.typed").exists()
    # The densities on either side of the contact, from the exact solution.
    assert numpy.interp([0.57, 0.72], x, rho) == pytest.approx([0.42632, 0.26557], abs=2e-3)


def test_a_study_with_a_tolerance_gives_its_best_job_with_the_estimate(client):
    best = client.submit_study("sod", tolerance=2e-3, field="rho").wait(progress=False).best()
    about = best.result()["rho"].attrs
    assert about["l1_error"] / 2 < about["estimated_l1_error"] <= 2e-3
    assert 0.5 < about["estimated_order"] < 1.5
    assert "8 cells" in client.solve({"preset": "sod", "grid": {"cells": 4}}).attrs["estimate_note"]
