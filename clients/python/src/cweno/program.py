"""Solving without a daemon, by the installed program."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import xarray

from . import datasets
from .errors import Document, Error, RunError, refusal
from .progress import progress_bar
from .specs import Spec, as_mapping, encode


def solve(spec: Spec, *, progress: bool = True, threads: int | None = None,
          slice: datasets.Slice | None = None) -> xarray.Dataset:
    """Runs a spec on this machine and returns all its frames, or a `slice` of each.

    The program is $CWENO_PROGRAM, or else `cweno` on the PATH.
    """
    program, text = find_program(), encode(as_mapping(spec))
    with tempfile.TemporaryDirectory(prefix="cweno-") as folder:
        result = Path(folder, "result.nc")
        flags = ["-o", str(result), *(["--threads", str(threads)] if threads else [])]
        if plane := datasets.slice_option(slice):
            flags += ["--slice", plane]
        job, complaint = run([program, "run", "-", "--progress", *flags], text, progress)
        if job is None:
            raise why_refused(program, text, complaint)
        if job["status"] != "succeeded":
            raise RunError(job)
        datasets.warn(job)
        return datasets.load(result, job)


def find_program() -> str:
    name = os.environ.get("CWENO_PROGRAM", "cweno")
    if found := shutil.which(name):
        return found
    raise Error(f'The program "{name}" was not found. Install it, name it in CWENO_PROGRAM, or '
                "use a daemon with cweno.Client(url).solve(spec).")


def run(command: list[str], spec: bytes, progress: bool) -> tuple[Document | None, str]:
    """Returns the job's document, if the run began, and what else the program said."""
    said = []
    # Files, unlike pipes, cannot fill up while standard error is being read.
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as output:
        source.write(spec)
        source.seek(0)
        with subprocess.Popen(command, stdin=source, stdout=output, stderr=subprocess.PIPE,
                              encoding="utf-8", errors="replace") as process:
            try:
                with progress_bar(progress) as show:
                    for line in process.stderr or ():
                        if line.startswith('{"progress"'):
                            show(json.loads(line)["progress"])
                        else:
                            said.append(line)
            except BaseException:
                process.terminate()
                process.wait()
                raise
        output.seek(0)
        document = output.read()
    complaint = "".join(said).strip() or f"cweno ended with status {process.returncode}."
    return json.loads(document) if document else None, complaint


def why_refused(program: str, spec: bytes, complaint: str) -> Error:
    """`run` tells of faults in prose; `validate` gives them with their pointers."""
    checked = subprocess.run([program, "validate", "-"], input=spec, capture_output=True)
    if checked.returncode != 0 and checked.stdout:
        return refusal(json.loads(checked.stdout))
    return Error(complaint)
