"""A job's NetCDF file and its document, as one Dataset."""

import warnings
from collections.abc import Mapping
from pathlib import Path

import xarray

from .errors import Document, SolverWarning

Slice = str | Mapping[str, float]
"""The plane of a 3D grid's cells at one coordinate: "z:0.5" or {"z": 0.5}."""


def slice_option(plane: Slice | None) -> str | None:
    if plane is None or isinstance(plane, str):
        return plane
    if not isinstance(plane, Mapping) or len(plane) != 1:
        raise ValueError(f'A slice is one coordinate, as in {{"z": 0.5}}, not {plane!r}.')
    [(axis, position)] = plane.items()
    return f"{axis}:{float(position)!r}"


def load(path: Path, job: Document) -> xarray.Dataset:
    """Attributes are text and numbers alone, so that `to_netcdf` can save them."""
    dataset = xarray.load_dataset(path, engine="netcdf4", decode_times=False)
    summary = job.get("summary") or {}
    about = {
        "warnings": "\n".join(job["warnings"]),
        "method": job["spec"]["scheme"].get("method"),
        "method_reason": job.get("method_reason"),
        "estimate_note": summary.get("estimate_note"),
    }
    dataset.attrs.update(known(about))
    # Errors are those of the cell averages at the end, and would mislead on anything else.
    at_end = dataset["time"].values[-1] == job["spec"]["time"]["end"]
    if at_end and dataset.attrs.get("quantity") == "averages":
        for name, field in dataset.data_vars.items():
            field.attrs.update(errors_of(str(name), summary))
    return dataset


def errors_of(field: str, summary: Document) -> Document:
    measured = (summary.get("errors") or {}).get(field) or {}
    estimated = (summary.get("estimated_errors") or {}).get(field) or {}
    return known({**{f"{norm}_error": value for norm, value in measured.items()},
                  "estimated_l1_error": estimated.get("l1"),
                  "estimated_order": estimated.get("order")})


def known(values: Document) -> Document:
    return {name: value for name, value in values.items() if value is not None}


def warn(job: Document) -> None:
    """Blames the line that called `solve`."""
    for sentence in job["warnings"]:
        warnings.warn(sentence, SolverWarning, stacklevel=3)
