"""The daemon's jobs and studies."""

import contextlib
import math
import os
import tempfile
import time
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, ClassVar, TypeVar
from urllib.parse import quote

import xarray

from . import datasets
from .errors import Document, Error, RunError
from .progress import progress_bar
from .specs import Spec, as_mapping
from .transport import Transport

POLL_SECONDS = 0.5
SomeWork = TypeVar("SomeWork", bound="Work")


class Work:
    """What jobs and studies share. `work["status"]` reads `document`, as it was last fetched."""

    collection: ClassVar[str]

    def __init__(self, transport: Transport, document: Document) -> None:
        self._transport = transport
        self.document = document
        self.id: str = document["id"]
        self._path = f"/v1/{self.collection}/{self.id}"

    def __getitem__(self, member: str) -> Any:
        return self.document[member]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id} {self['name']!r}: {self['status']}>"

    @property
    def ended(self) -> bool:
        return self["status"] not in ("queued", "running")

    def refresh(self: SomeWork) -> SomeWork:
        self.document = self._transport.json("GET", self._path)
        return self

    def wait(self: SomeWork, timeout: float = math.inf, *, progress: bool = True) -> SomeWork:
        """Raises RunError unless it succeeds. After a TimeoutError it goes on running."""
        deadline = time.monotonic() + timeout
        with progress_bar(progress) as show:
            while not self.ended:
                pause = min(POLL_SECONDS, deadline - time.monotonic())
                if pause <= 0:
                    raise TimeoutError(f"{self!r} has not ended after {timeout:g} s.")
                due = time.monotonic() + pause
                self.document = self._transport.json("GET", self._path, wait=f"{pause:.3f}")
                show(self["progress"])
                if not self.ended:  # The daemon may hold a request for less than was asked.
                    time.sleep(max(0, due - time.monotonic()))
        if self["status"] != "succeeded":
            raise RunError(self.document)
        return self

    def cancel(self: SomeWork) -> SomeWork:
        """Stops it. Finished frames stay."""
        self.document = self._transport.json("POST", f"{self._path}/cancel")
        return self

    def delete(self) -> None:
        """Stops it, and removes its data."""
        self._transport.json("DELETE", self._path)


class Job(Work):
    collection = "jobs"

    def result(self, fields: str | Sequence[str] | None = None, **options: Any) -> xarray.Dataset:
        """All frames. `options` are those of the route: `frame`, `values`, `stride` and `slice`.

        `slice` is "z:0.5" or {"z": 0.5}, for the plane of a 3D grid's cells at that coordinate.
        """
        return self._dataset("result", fields, options)

    def weights(self, fields: str | Sequence[str] | None = None, **options: Any) -> xarray.Dataset:
        """The reconstruction's weights, with the options of `result`."""
        return self._dataset("weights", fields, options)

    def history(self) -> Document:
        """Step sizes, totals, extrema and probes over time."""
        return self._transport.json("GET", f"{self._path}/history")

    def _dataset(self, subject: str, fields: str | Sequence[str] | None,
                 options: Document) -> xarray.Dataset:
        names = fields if fields is None or isinstance(fields, str) else ",".join(fields)
        options = {**options, "slice": datasets.slice_option(options.get("slice"))}
        with tempfile.TemporaryDirectory(prefix="cweno-") as folder:
            file = Path(folder, "result.nc")
            self._transport.download(f"{self._path}/{subject}.nc", file, fields=names, **options)
            return datasets.load(file, (self if self.ended else self.refresh()).document)


class Study(Work):
    collection = "studies"

    @property
    def table(self) -> list[Document]:
        """A row for each member, as far as it is known. `pandas.json_normalize` takes it."""
        return list((self if self.ended and "table" in self.document else self.refresh())["table"])

    def jobs(self) -> list[Job]:
        return [fetch(self._transport, Job, row["job"]) for row in self.table if row["job"]]

    def best(self) -> Job | None:
        """The job that a study with a `tolerance` ended on."""
        best = self.refresh().document.get("best")
        return fetch(self._transport, Job, best) if best else None


def fetch(transport: Transport, kind: type[SomeWork], id: str) -> SomeWork:
    return kind(transport, transport.json("GET", f"/v1/{kind.collection}/{quote(id, safe='')}"))


class Client:
    """A daemon at `url`. `token` defaults to $CWENO_TOKEN.

    A request that is lost, or meets a full queue, is sent up to `retries` more times.
    """

    def __init__(self, url: str = "http://localhost:8080", token: str | None = None,
                 retries: int = 5) -> None:
        self._transport = Transport(url, token or os.environ.get("CWENO_TOKEN"), retries)

    def __repr__(self) -> str:
        return f"Client({self._transport.url!r})"

    def solve(self, spec: Spec, *, progress: bool = True,
              slice: datasets.Slice | None = None) -> xarray.Dataset:
        """Runs a spec and returns all its frames, or a `slice` of each as `Job.result` does.

        An interrupt cancels the job.
        """
        plane = datasets.slice_option(slice)
        job = self.submit(spec)
        try:
            job.wait(progress=progress)
        except KeyboardInterrupt:
            with contextlib.suppress(Error):
                job.cancel()
            raise
        datasets.warn(job.document)
        return job.result(slice=plane)

    def validate(self, spec: Spec) -> Document:
        """The resolved spec, with its estimated cost and its warnings. It makes no job."""
        return self._transport.json("POST", "/v1/validate", as_mapping(spec))

    def presets(self) -> dict[str, Document]:
        """The spec of each preset, by name."""
        listed = self._transport.json("GET", "/v1/presets")["presets"]
        return {preset["name"]: preset["spec"] for preset in listed}

    def submit(self, spec: Spec, *, key: str | None = None) -> Job:
        """Queues a job. A `key` that was used before gives that job again."""
        return self._submit(Job, dict(as_mapping(spec)), key)

    def submit_study(self, spec: Spec, *, key: str | None = None, **plan: Any) -> Study:
        """Queues a study. `plan` is the rest of its request, such as `cells` or `sweep`."""
        return self._submit(Study, {"spec": as_mapping(spec), **plan}, key)

    def job(self, id: str) -> Job:
        return fetch(self._transport, Job, id)

    def study(self, id: str) -> Study:
        return fetch(self._transport, Study, id)

    def jobs(self, status: str | None = None) -> Iterator[Job]:
        """Newest first, fetched a page at a time."""
        return self._list(Job, status)

    def studies(self, status: str | None = None) -> Iterator[Study]:
        """Newest first, fetched a page at a time."""
        return self._list(Study, status)

    def _submit(self, kind: type[SomeWork], body: Document, key: str | None) -> SomeWork:
        path, key = f"/v1/{kind.collection}", key or str(uuid.uuid4())
        return kind(self._transport, self._transport.json("POST", path, body, key))

    def _list(self, kind: type[SomeWork], status: str | None) -> Iterator[SomeWork]:
        path, cursor = f"/v1/{kind.collection}", None
        while True:
            page = self._transport.json("GET", path, status=status, cursor=cursor)
            yield from (kind(self._transport, each) for each in page[kind.collection])
            if not (cursor := page["next"]):
                return
