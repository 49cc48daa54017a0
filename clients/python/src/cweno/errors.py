"""What the package raises and warns of."""

from collections.abc import Iterable
from typing import Any, NamedTuple

Document = dict[str, Any]


class Error(Exception):
    """The base of all errors here. Raised itself when the daemon or program cannot be reached."""


class SolverWarning(UserWarning):
    """Something about a run that went on all the same."""


class Fault(NamedTuple):
    pointer: str  # RFC 6901, such as "/grid/cells"; "" is the whole spec
    detail: str
    column: int | None = None  # within an expression, from 1


class SpecError(Error, ValueError):
    """The spec was refused, for each of `faults`."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(f"{fault.pointer}: {fault.detail}" if fault.pointer else fault.detail
                         for fault in self.faults)


class ApiError(Error):
    """Any other refusal. `problem` is the daemon's whole answer."""

    def __init__(self, problem: Document) -> None:
        super().__init__(problem)
        self.problem = problem
        self.status: int = problem["status"]
        self.code: str | None = problem.get("code")

    def __str__(self) -> str:
        return f"{self.problem['detail']} (status {self.status})"


class RunError(Error):
    """A job or study failed or was cancelled. `document` is its last state."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        errors = [each.get("error") for each in (document, *document.get("table", ()))]
        self.error: Document = next(filter(None, errors), {})
        self.code: str = self.error.get("code", document["status"])

    def __str__(self) -> str:
        if self.document["status"] == "cancelled":
            return "The run was cancelled."
        return f"The run failed: {self.error.get('message') or self.document.get('note')}"


def refusal(problem: Document) -> Error:
    """The exception for an RFC 9457 document."""
    if problem.get("errors"):
        return SpecError(Fault(fault["pointer"], fault["detail"], fault.get("column"))
                         for fault in problem["errors"])
    return ApiError(problem)
