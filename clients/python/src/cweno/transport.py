"""HTTP: the token, retries, and refusals as exceptions."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import requests
from requests.adapters import HTTPAdapter, Retry

from .errors import Document, Error, refusal
from .specs import encode

CONNECT_SECONDS = 10
READ_SECONDS = 600  # a large NetCDF file is built before its first byte is sent
BLOCK_BYTES = 1 << 20


class Transport:
    def __init__(self, url: str, token: str | None, retries: int) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self.session = requests.Session()
        # Any method may be repeated, because each submission carries an idempotency key.
        retry = Retry(total=retries, backoff_factor=0.25, allowed_methods=None,
                      status_forcelist=(429, 502, 503, 504), raise_on_status=False)
        for scheme in ("http://", "https://"):
            self.session.mount(scheme, HTTPAdapter(max_retries=retry))

        def authorise(request: requests.PreparedRequest) -> requests.PreparedRequest:
            request.headers["Authorization"] = f"Bearer {token}"
            return request

        if token:
            self.session.auth = authorise  # A plain header would lose to ~/.netrc.

    def json(self, method: str, path: str, body: Mapping[str, Any] | None = None,
             key: str | None = None, **query: Any) -> Document:
        data = None if body is None else encode(body)
        headers = {"Content-Type": "application/json", **({"Idempotency-Key": key} if key else {})}
        with self._open(method, path, params=query, data=data, headers=headers) as reply:
            return {} if reply.status_code == 204 else dict(reply.json())

    def download(self, path: str, target: Path, **query: Any) -> None:
        with self._open("GET", path, params=query, stream=True) as reply, target.open("wb") as file:
            file.writelines(reply.iter_content(BLOCK_BYTES))

    @contextlib.contextmanager
    def _open(self, method: str, path: str, **options: Any) -> Iterator[requests.Response]:
        try:
            with self.session.request(method, self.url + path, **options,
                                      timeout=(CONNECT_SECONDS, READ_SECONDS)) as reply:
                if not reply.ok:
                    raise refusal(problem_in(reply))
                yield reply
        except requests.RequestException as cause:
            raise Error(f"No answer from a cweno daemon at {self.url}: {cause}") from None


def problem_in(reply: requests.Response) -> Document:
    if "problem+json" in reply.headers.get("Content-Type", ""):
        return dict(reply.json())
    return {"status": reply.status_code, "detail": f"{reply.url} answered: {reply.reason}"}
