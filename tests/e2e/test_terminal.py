"""What the commands print, to a terminal and to a pipe."""

import contextlib
import json
import os
import pty
import re
import subprocess

import pytest
from jsonschema import Draft202012Validator

from harness import ENDLESS, PROGRAM, SMALL, environment, job_path, run_program


def in_terminal(folder, *arguments):
    """The exit status, and all that a terminal was sent."""
    ours, theirs = pty.openpty()
    shown = b""
    with subprocess.Popen([PROGRAM, *arguments], cwd=folder, env=environment(), stdout=theirs,
                          stderr=theirs) as process:
        os.close(theirs)
        with contextlib.suppress(OSError):  # Linux reports the end as EIO.
            while data := os.read(ours, 4096):
                shown += data
    os.close(ours)
    return process.returncode, shown.decode().replace("\r\n", "\n").split("\033[K")[-1]


def test_a_preset_runs_by_name_and_a_file_of_that_name_wins(tmp_path):
    assert json.loads(run_program("run", "sod", cwd=tmp_path).stdout)["name"] == "sod"
    (tmp_path / "sod").write_text(json.dumps({**SMALL, "name": "mine"}))
    assert json.loads(run_program("run", "sod", cwd=tmp_path).stdout)["name"] == "mine"
    done = run_program("run", "sdo", cwd=tmp_path)
    assert done.returncode == 2 and 'Did you mean "sod"?' in done.stderr


def test_a_terminal_gets_a_summary_of_the_same_job(tmp_path):
    spec = {**SMALL, "name": "a\033[2Jb", "time": {"cfl": 0.48}}
    (tmp_path / "spec.json").write_text(json.dumps(spec))
    job = json.loads(in_terminal(tmp_path, "run", "spec.json", "--json")[1])
    status, shown = in_terminal(tmp_path, "run", "spec.json")
    assert status == 0 and shown.startswith("a\\x1b[2Jb: succeeded\n") and "{" not in shown
    assert "euler on 50 cells" in shown and f"{job['steps']} steps" in shown
    assert job["warnings"][0] in shown
    assert re.search(rf"rho +{job['summary']['errors']['rho']['l1']:.2e}", shown)
    estimate = job["summary"]["estimated_errors"]["rho"]
    assert re.search(rf"rho +{estimate['l1']:.2e} +{estimate['order']:.2f}\n", shown)


def test_a_dash_sends_one_output_to_the_pipe(daemon, tmp_path):
    job, scratch = daemon.run(SMALL), tmp_path / "scratch"
    scratch.mkdir()
    for flags, part in [
        (["-o", "-"], "result.json"),
        (["-o", "-", "--format", "npy"], "result.npy"),
        (["--history", "-", "--format", "csv"], "history.csv"),
    ]:
        done = run_program("run", "-", *flags, input=json.dumps(SMALL).encode(), text=False,
                           cwd=tmp_path, env={"TMPDIR": scratch})
        assert (done.returncode, done.stderr) == (0, b"")
        assert done.stdout == daemon.get(job_path(job, part)).body
    assert list(tmp_path.rglob("*")) == [scratch]


def test_a_reader_that_leaves_early_is_no_failure(tmp_path):
    ours, theirs = os.pipe()
    os.close(ours)
    done = run_program("run", "sod", "-o", "-", capture_output=False, stdout=theirs,
                       stderr=subprocess.PIPE, env={"TMPDIR": tmp_path})
    os.close(theirs)
    assert (done.returncode, done.stderr, os.listdir(tmp_path)) == (0, "", [])


@pytest.mark.parametrize("flags, words", [
    (["-o", "-", "--format", "png"], "A terminal cannot show"),
    (["-o", "-", "--format", "txt"], "npy"),
    (["-o", "-", "--history", "-"], "Two outputs"),
    (["-o", "a.csv", "--format", "csv"], "--format is for -o -"),
    (["-o", "a.csv", "--scale", "log"], ".png alone"),
])
def test_outputs_that_cannot_work_are_refused(tmp_path, flags, words):
    status, shown = in_terminal(tmp_path, "run", "sod", *flags)
    assert status == 2 and words in shown


def test_progress_comes_as_lines_of_json(tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps({**ENDLESS, "time": {"end": 2000}}))
    with subprocess.Popen([PROGRAM, "run", "spec.json", "--progress"], cwd=tmp_path,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        news = next(line for line in map(json.loads, process.stderr) if line["progress"] > 2e-4)
        process.terminate()
    assert news["progress"] == pytest.approx(news["time"] / 2000, abs=1e-4)


def test_validate_answers_as_the_daemon_does(daemon, tmp_path):
    for spec, status in (SMALL, 0), ({**SMALL, "tiem": 1}, 2):
        done = run_program("validate", "-", input=json.dumps(spec))
        assert done.returncode == status
        assert json.loads(done.stdout) == daemon.post("/v1/validate", spec).json()
    assert "/tiem" in done.stderr
    status, shown = in_terminal(tmp_path, "validate", "quadrants")
    assert status == 0 and re.search(r"quadrants: valid\n.*euler on \d+ x \d+ cells", shown)
    assert run_program("validate").returncode == 2


@pytest.mark.parametrize("command", ["run", "validate"])
@pytest.mark.parametrize("text", ["", "spec.json", "@spec.json", "{preset:sod}", "'{preset:sod}'"])
def test_only_the_daemon_talks_of_curl(daemon, command, text):
    done = run_program(command, "-", input=text)
    assert done.returncode == 2 and "Malformed JSON" in done.stderr
    assert "curl" not in done.stdout + done.stderr
    assert "curl" in daemon.post("/v1/jobs", text).problem(400)["detail"]


def test_presets_are_listed_and_printed(daemon, tmp_path):
    listed = daemon.get("/v1/presets").json()
    assert json.loads(run_program("presets").stdout) == listed
    names = re.findall(r"^  (\S+) +\dD ", in_terminal(tmp_path, "presets")[1], re.M)
    assert names == [preset["name"] for preset in listed["presets"]]
    assert json.loads(run_program("presets", "lax").stdout) == daemon.get("/v1/presets/lax").json()
    done = run_program("presets", "lxa")
    assert (done.returncode, done.stdout) == (2, "") and '"lax"' in done.stderr


def test_the_schema_stands_alone_and_its_key_is_ignored(daemon):
    schema = daemon.get("/spec.schema.json").json()
    assert json.loads(run_program("schema").stdout) == schema
    Draft202012Validator.check_schema(schema)
    assert set(re.findall(r'"\$ref": "(.*?)"', json.dumps(schema))) == {
        f"#/$defs/{name}" for name in schema["$defs"]}
    editor = Draft202012Validator(schema)
    for preset in daemon.get("/v1/presets").json()["presets"]:
        editor.validate({"$schema": "spec.schema.json", **preset["spec"]})
    assert not editor.is_valid({"preset": "sod", "grid": {"nx": 8}})
    marked = daemon.post("/v1/validate", {"$schema": "spec.schema.json", **SMALL})
    assert marked.expect(200).json() == daemon.post("/v1/validate", SMALL).json()
