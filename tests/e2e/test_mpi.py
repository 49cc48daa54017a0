"""cweno-mpi under a real mpirun. The reference is `cweno run`, which involves no MPI."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, SANITIZER_REPORT, TIMEOUT, environment, run_program, wait_until

pytestmark = pytest.mark.mpi

MPI_PROGRAM = BUILD / "cweno-mpi"
# Any user and any number of cores; shared memory only. Open MPI leaks by design.
SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": 1,
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": 1,
    "OMPI_MCA_rmaps_base_oversubscribe": 1,
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": 1,
    "OMPI_MCA_odls_base_sigkill_timeout": 0,
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0",
}
FRAME_HEADER_SIZE = 256
RESUME = "Run the same command again to resume"

# 31 rows split unevenly in two and in three, and no datum is symmetric.
COMMON = {
    "grid": {"x": [0, 1], "y": [0, 1.3], "cells": [22, 31]},
    "time": {"end": 0.3},
    "output": {"frames": 2, "probes": [[0.2, 0.1], [0.7, 0.65], [0.5, 1.25]]},
}
BLOB = "(x - 0.4)^2 + (y - 0.55)^2 < 0.06"
EULER = {
    "equation": {"type": "euler"},
    "initial": {"rho": f"{BLOB} ? 1 : 0.2", "u": 0.3, "v": "-0.4*x", "p": f"{BLOB} ? 2 : 0.1"},
}
EULER_INFLOW = {"type": "inflow", "state": {"rho": "1 + y*t", "u": 1, "v": "2 + x", "p": 0.5}}
CUSTOM = {
    "equation": {
        "type": "custom",
        "variables": ["h", "a", "b"],
        "define": {"pressure": "h^2/2"},
        "flux_x": ["a", "a^2/h + pressure", "a*b/h"],
        "flux_y": ["b", "a*b/h", "b^2/h + pressure"],
        "source": ["0", "0", "-0.3*h*y"],
        "positive": ["h"],
        "odd": {"x": ["a"], "y": ["b"]},
    },
    "initial": {"h": f"{BLOB} ? 2 : 1", "a": 0.2, "b": "0.3*x"},
}
CUSTOM_INFLOW = {"type": "inflow", "state": {"h": "1 + t*y", "a": "0.4*y", "b": "-0.5*x"}}
# 29 planes split unevenly too, and a row has two bands of checksums.
BALL = "(x - 0.4)^2 + (y - 0.1)^2 + (z - 0.55)^2 < 0.06"
VOLUME = {
    "equation": {"type": "euler"},
    "grid": {"x": [0, 1.5], "y": [0, 0.3], "z": [0, 1.3], "cells": [35, 5, 29]},
    "initial": {"rho": f"{BALL} ? 1 : 0.2", "u": 0.3, "v": "0.1*z", "w": "-0.4*x",
                "p": f"{BALL} ? 2 : 0.1"},
    "time": {"end": 0.02},
    "output": {"frames": 2, "probes": [[0.2, 0.1, 0.1], [0.5, 0.25, 0.65]]},
}


def sides(left, right, bottom, top):
    return {"boundary": {"left": left, "right": right, "bottom": bottom, "top": top}}


CASES = {
    "euler-periodic": {**EULER, "boundary": "periodic", "exact": {"rho": "0.2 + x*y"}},
    "euler-wall-paper": {**EULER, "boundary": "wall", "scheme": {"weights": "paper"}},
    "euler-inflow": {**EULER, **sides(EULER_INFLOW, "outflow", EULER_INFLOW, "wall")},
    "euler-noise": {**EULER, "initial": {**EULER["initial"], "u": "0.3*noise(1, 5*x, 5*y)"}},
    "custom-periodic": {**CUSTOM, "boundary": "periodic"},
    "custom-wall": {**CUSTOM, "boundary": "wall"},
    "custom-inflow": {**CUSTOM, **sides(CUSTOM_INFLOW, "wall", "outflow", CUSTOM_INFLOW)},
    "euler-semi-discrete": {**EULER, **sides(EULER_INFLOW, "outflow", EULER_INFLOW, "wall"),
                            "scheme": "semi_discrete"},
    "euler-solid": {**EULER, "grid": {**COMMON["grid"], "solid": "hypot(x - 0.4, y - 0.45) < 0.12"},
                    **sides([{"where": "y < 0.5", **EULER_INFLOW}, {"type": "wall"}], "outflow",
                            "wall", {"type": "prescribed", "state": dict(p=1, rho=1, u=0, v=0)})},
    "river": {**EULER, "equation": {"type": "shallow_water", "bottom": "y/3 + x*x/4",
                                    "manning": 0.05},
              "initial": {"surface": 0.3, "u": 0, "v": 0},
              **sides({"type": "prescribed", "state": {"hu": 0.1}}, "wall", "outflow", "wall")},
    "viscous-with-dye": {
        **EULER, "initial": {**EULER["initial"], "dye": "x < y"},
        "equation": {"type": "euler", "viscosity": 1e-3, "tracers": ["dye"],
                     "diffusion": {"dye": "1e-3*y"}},
        "grid": {**COMMON["grid"], "solid": "hypot(x - 0.4, y - 0.45) < 0.12"},
        "boundary": {"left": {"type": "no_slip", "velocity": [0, "y*t"], "temperature": 1},
                     "right": {"type": "prescribed", "state": dict(p=1, rho=1, u=0, v=0, dye=0.5)},
                     "bottom": "periodic", "top": "periodic", "solid": "no_slip"}},
    "mhd": {**EULER, "equation": "mhd", "boundary": "periodic",
            "initial": {**EULER["initial"], "w": 0.1, "Bx": "sin(2*pi*y)", "By": 0.5, "Bz": 0}},
    "custom-staggered": {**CUSTOM, "boundary": "wall", "scheme": "staggered"},
    "volume-periodic": {**VOLUME, "boundary": "periodic"},
    "volume-sides": {**VOLUME, "boundary": {
        "left": "periodic", "right": "periodic", "bottom": "wall", "top": "outflow",
        "back": {"type": "inflow", "state": {**EULER_INFLOW["state"], "v": 0, "w": "2 + x"}},
        "front": "wall"}},
}


def mpi_command(ranks, *arguments, wrapper=()):
    return list(map(str, ["mpirun", "-n", ranks, *wrapper, MPI_PROGRAM, *arguments]))


def run_mpi(ranks, *arguments, wrapper=(), **options):
    done = subprocess.run(mpi_command(ranks, *arguments, wrapper=wrapper), text=True,
                          env=environment(SETTINGS), capture_output=True, timeout=TIMEOUT,
                          **(options or {"stdin": subprocess.DEVNULL}))
    assert not SANITIZER_REPORT.search(done.stderr), done.stderr
    return done


def succeeded(done):
    """What the job document says of the solution. There must be just one document."""
    assert done.returncode == 0, done.stderr
    job = json.loads(done.stdout)
    assert job["status"] == "succeeded"
    summary = {key: value for key, value in job["summary"].items() if "second" not in key}
    return job["steps"], job["frames"], job["warnings"], summary


def complaints(done):
    assert done.returncode != 0
    return [line for line in done.stderr.splitlines() if line.startswith("cweno")]


def save(folder, spec):
    path = folder / "spec.json"
    path.write_text(json.dumps(spec))
    return path


def frames(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[0-9]*.frame")}


@pytest.mark.parametrize("case", CASES)
def test_ranks_give_the_bits_of_one_process(case, tmp_path):
    spec = save(tmp_path, {**COMMON, **CASES[case]})
    expected = succeeded(run_program("run", spec, "--folder", tmp_path / "alone"))
    assert len(frames(tmp_path / "alone")) == 3
    for ranks in (1, 2, 3):
        folder = tmp_path / str(ranks)
        assert succeeded(run_mpi(ranks, "run", spec, "-o", folder)) == expected
        assert frames(folder) == frames(tmp_path / "alone")


def test_ranks_share_the_coarse_grids_that_have_rows_enough(tmp_path):
    """Two ranks share both grids; three share the first, and each solves the second alone."""
    grid = {**COMMON["grid"], "cells": [15, 73]}
    spec = save(tmp_path, {**COMMON, **CASES["euler-semi-discrete"], "grid": grid})
    expected = succeeded(run_program("run", spec))
    assert expected[-1]["estimated_errors"]["rho"]["order"] > 0
    run = ["run", spec, "--folder", tmp_path / "kept"]

    def stopped_among_the_coarse_runs():
        """They are short, so on a busy machine the signal may come too late."""
        shutil.rmtree(tmp_path / "kept", ignore_errors=True)
        command = mpi_command(2, *run, "--checkpoint-interval", 1e-6)
        status, errors = stop_at(command, tmp_path / "kept" / "half.frame")
        return status == 128 + signal.SIGTERM and errors.count(RESUME) == 1

    wait_until(stopped_among_the_coarse_runs, "a signal that comes in time")
    assert succeeded(run_mpi(3, *run)) == expected


def test_ranks_refine_to_a_tolerance_as_one_process_does(tmp_path):
    spec = save(tmp_path, {**COMMON, **CASES["euler-inflow"], "time": {"end": 0.02}})
    first = succeeded(run_program("run", spec))[-1]["estimated_errors"]["rho"]["l1"]
    run = ["run", spec, "--tolerance", 0.95 * first]
    alone = run_program(*run)
    assert json.loads(alone.stdout)["spec"]["grid"]["cells"] != COMMON["grid"]["cells"]
    assert succeeded(run_mpi(2, *run, "-o", tmp_path / "result.npy")) == succeeded(alone)
    assert sorted(os.listdir(tmp_path)) == ["result.npy", "spec.json"]


def test_ranks_share_a_table_from_a_file(tmp_path):
    (tmp_path / "density.csv").write_text("x,y,d\n0,0,1\n1,0,2\n0,1.3,3\n1,1.3,1.5\n")
    spec = save(tmp_path, {**COMMON, **EULER, "data": {"d": {"file": "density.csv"}},
                           "initial": {**EULER["initial"], "rho": "d"}})
    expected = succeeded(run_program("run", spec, "--folder", tmp_path / "alone"))
    assert succeeded(run_mpi(2, "run", spec, "-o", tmp_path / "ranks")) == expected
    assert frames(tmp_path / "ranks") == frames(tmp_path / "alone")


@pytest.mark.parametrize("library", ["^ompio", "ompio"])
def test_a_folder_may_have_a_colon_under_romio_and_without(library, tmp_path):
    spec, folder = save(tmp_path, {**COMMON, **CASES["euler-inflow"]}), tmp_path / "12:30"
    succeeded(run_program("run", spec, "--folder", tmp_path / "alone"))
    succeeded(run_mpi(2, "run", spec, "-o", folder, wrapper=["--mca", "io", library]))
    assert frames(folder) == frames(tmp_path / "alone")


def test_outputs_are_those_of_one_process(tmp_path):
    spec = {**COMMON, **CASES["euler-inflow"]}
    names = {"-o": "result.npy", "--weights": "weights.csv", "--history": "history.csv"}

    def outputs(folder):
        folder.mkdir()
        return [word for flag, name in names.items() for word in (flag, folder / name)]

    alone, together = tmp_path / "alone", tmp_path / "12:30 run"
    succeeded(run_program("run", save(tmp_path, spec), *outputs(alone)))
    succeeded(run_mpi(2, "run", "-", "--threads", 2, *outputs(together), input=json.dumps(spec)))
    assert sorted(os.listdir(together)) == sorted(names.values())
    for name in names.values():
        assert (together / name).read_bytes() == (alone / name).read_bytes()


def children(process):
    lists = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for path in lists for pid in path.read_text().split()]


def stop_at(command, path):
    """Asks one process to stop once `path` exists: the last rank, if there are ranks. Returns the
    exit status, and what was said."""
    with subprocess.Popen(list(map(str, command)), env=environment(SETTINGS), text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE) as process:
        try:
            wait_until(lambda: path.exists() or process.poll() is not None, path.name)
            with contextlib.suppress(ProcessLookupError, FileNotFoundError):
                if process.poll() is None:
                    os.kill(max(children(process), default=process.pid), signal.SIGTERM)
            _, errors = process.communicate(timeout=TIMEOUT)
        finally:
            process.terminate()
    return process.returncode, errors


def run_until(command, path):
    status, errors = stop_at(command, path)
    assert status == 128 + signal.SIGTERM and errors.count(RESUME) == 1, errors


@pytest.mark.parametrize("case, first_frame", [("euler-periodic", 0.1), ("volume-periodic", 0.01)])
def test_a_checkpoint_resumes_on_another_number_of_ranks(case, first_frame, tmp_path):
    endless = {"time": {"end": 1e5}, "output": {"times": [first_frame * 2**k for k in range(19)]}}
    spec = save(tmp_path, {**COMMON, **CASES[case], **endless})
    folder, alone = tmp_path / "ranks", tmp_path / "alone"
    run = ["run", spec, "--folder", folder, "--checkpoint-interval", 0.01]
    run_until(mpi_command(3, *run), folder / "checkpoint.frame")

    # If it stopped right on a frame, that is newer than the checkpoint.
    frames_before = int.from_bytes((folder / "checkpoint.frame").read_bytes()[12:16], "little")
    for index in range(frames_before, len(frames(folder))):
        (folder / f"{index}.frame").unlink()

    # With their states spoilt, the frames can only stay as they are if the checkpoint is used.
    spoilt = {name: data[:FRAME_HEADER_SIZE] + bytes(8) + data[FRAME_HEADER_SIZE + 8:]
              for name, data in frames(folder).items()}
    for name, data in spoilt.items():
        (folder / name).write_bytes(data)
    following = f"{len(spoilt)}.frame"
    run_until(mpi_command(2, *run), folder / following)
    run_until([BUILD / "cweno", "run", spec, "--folder", alone], alone / following)
    assert spoilt and spoilt.items() <= frames(folder).items()
    assert frames(folder)[following] == frames(alone)[following]


@pytest.mark.parametrize("case, cell", [("custom-wall", 22 * 30), ("volume-sides", 35 * 5 * 28)])
def test_a_frame_damaged_in_one_strip_is_computed_again(case, cell, tmp_path):
    spec = save(tmp_path, {**COMMON, **CASES[case]})
    folder = tmp_path / "run"
    succeeded(run_program("run", spec, "--folder", folder))
    expected = frames(folder)
    (folder / "2.frame").unlink()
    with open(folder / "1.frame", "r+b") as file:
        file.seek(FRAME_HEADER_SIZE + 8 * cell)
        file.write(bytes(8))
    succeeded(run_mpi(3, "run", spec, "--folder", folder))
    assert frames(folder) == expected


@pytest.mark.parametrize("change", [
    {"equation": {"type": "euler", "source": ["y > 1.2 and t > 0.1 ? sqrt(-y) : 0", 0, 0, 0]}},
    {"initial": {**EULER["initial"], "p": "y > 1.2 ? -1 : 1"}},
    {"boundary": "walls"},
], ids=["in-the-run", "at-the-start", "in-the-spec"])
def test_a_failure_on_one_rank_ends_all_with_one_message(change, tmp_path):
    spec = save(tmp_path, {**COMMON, **EULER, "boundary": "wall", **change})
    alone, together = run_program("run", spec), run_mpi(3, "run", spec)
    assert len(complaints(alone)) == 1
    assert complaints(together) == complaints(alone)
    assert together.returncode == alone.returncode


def test_a_write_that_fails_on_one_rank_leaves_no_frame(tmp_path):
    spec = save(tmp_path, {"preset": "quadrants", "grid": {"cells": 600}})
    run = ["run", spec, "--folder", tmp_path / "run"]
    # The limit is below a frame's size, and above that of MPI's own shared-memory files.
    cramped_rank = [":", "-n", 1, "prlimit", "--fsize=8000000", MPI_PROGRAM, *run]
    [message] = complaints(run_mpi(1, *run, *cramped_rank))
    assert "too large" in message
    assert not frames(tmp_path / "run")


@pytest.mark.parametrize("spec, cause", [
    ({"preset": "sod"}, "2D"),
    ({"preset": "quadrants", "grid": {"cells": [40, 17]}}, "17 rows"),
    ({**VOLUME, "grid": {**VOLUME["grid"], "cells": [8, 40, 17]}}, "17 planes"),
])
def test_a_grid_that_cannot_be_split_is_refused(spec, cause, tmp_path):
    [message] = complaints(run_mpi(2, "run", save(tmp_path, spec)))
    assert cause in message


@pytest.mark.uninstrumented
def test_no_rank_holds_the_whole_grid(tmp_path):
    cells = 2400
    spec = save(tmp_path, {"preset": "quadrants", "grid": {"cells": cells},
                           "time": {"end": 1e-5}, "output": {"frames": 1}})
    one_state = ["prlimit", f"--data={4 * 8 * cells * cells}", "--stack=2000000"]
    run = ["run", spec, "-o", tmp_path / "result.npy", "--stride", 100]
    succeeded(run_mpi(4, *run, wrapper=one_state))
    [message] = complaints(run_mpi(1, *run, wrapper=one_state))
    assert "memory" in message
