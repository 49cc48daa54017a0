"""Turns what Python users hold into JSON."""

import json
import math
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy
import xarray

from .errors import Fault, SpecError

Spec = Mapping[str, Any] | str
"""A job spec, or the name of a preset."""

AXES = ("time", "t", "z", "y", "x")  # the slowest first, as specs nest their arrays
TABLE = re.compile("(/spec)?/data/[^/]+")
TABLE_VALUE = re.compile(TABLE.pattern + r"/values(/\d+)+")


def as_mapping(spec: Spec) -> Mapping[str, Any]:
    return {"preset": spec} if isinstance(spec, str) else spec


def encode(document: Mapping[str, Any]) -> bytes:
    return json.dumps(plain(document, ""), separators=(",", ":")).encode()


def plain(value: object, pointer: str) -> object:
    """`value` in JSON's types alone. A fault names its place, which json.dumps would not."""
    if isinstance(value, xarray.DataArray) and TABLE.fullmatch(pointer):
        value = as_table(value, pointer)
    if isinstance(value, Mapping):
        return {str(key): plain(item, f"{pointer}/{escaped(key)}") for key, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [plain(item, f"{pointer}/{index}") for index, item in enumerate(value)]
    if isinstance(value, xarray.DataArray) and set(value.dims) <= set(AXES):
        value = value.transpose(*(axis for axis in AXES if axis in value.dims))
    if hasattr(value, "__array__"):
        array = numpy.asanyarray(value)
        sound = array.dtype.kind in "iuf" and array.itemsize <= 8 and numpy.isfinite(array).all()
        if sound:
            return array.tolist()
        return plain((array.astype(float) if array.dtype.kind in "bf" else array).tolist(), pointer)
    if isinstance(value, float) and math.isnan(value) and TABLE_VALUE.fullmatch(pointer):
        return None
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float) and not math.isfinite(value):
        raise SpecError([Fault(pointer, f"Expected a finite number, but got {value}.")])
    if value is None or isinstance(value, (str, int, float)):
        return value
    advice = ' Write a formula as text, such as "sin(pi*x)".' if callable(value) else ""
    raise SpecError([Fault(pointer, f"A spec cannot hold a {type(value).__name__}.{advice}")])


def as_table(array: xarray.DataArray, pointer: str) -> Mapping[str, Any]:
    for name in array.dims:
        if name not in AXES or name not in array.coords or array[name].dtype.kind not in "iuf":
            raise SpecError([Fault(pointer, f'A table\'s dimensions are "t", "x", "y" or "z", '
                                            f'with numbers for coordinates, and "{name}" is not.')])
    points = {"t" if name == "time" else str(name): array[name].values for name in array.dims}
    return {**points, "values": array}


def escaped(key: object) -> str:
    return str(key).replace("~", "~0").replace("/", "~1")
