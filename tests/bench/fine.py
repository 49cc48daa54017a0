"""Fine solutions, which stand in for exact ones: cell averages of density, rows from the bottom."""
import gzip
import pathlib

import numpy
from numpy.typing import NDArray

Field = NDArray[numpy.float64]


def as_grid(values: Field, dimensions: int) -> Field:
    cells = round(values.size ** (1 / dimensions))
    if cells == 0 or cells ** dimensions != values.size:
        raise ValueError(f"{values.size} values do not fill {dimensions} equal directions")
    return values.reshape((cells,) * dimensions)


def read_fine(path: pathlib.Path, dimensions: int) -> Field:
    if path.name.endswith(".u16.gz"):
        values = numpy.frombuffer(gzip.decompress(path.read_bytes()), "<u2") / 1e4
    elif path.suffix == ".npy":
        values = numpy.load(path)
    else:
        raise ValueError(f"{path} is neither .npy nor .u16.gz")
    if values.ndim not in (1, dimensions):
        raise ValueError(f"{path} has {values.ndim} dimensions, not {dimensions}")
    values = values.astype(numpy.float64)
    return values if values.ndim == dimensions else as_grid(values, dimensions)


def coarsen(fine: Field, cells: int) -> Field:
    """Averages by overlap, so the grids need not nest."""
    for axis, count in enumerate(fine.shape):
        edges = numpy.linspace(0, count, cells + 1)

        def averages(line: Field) -> Field:
            totals = numpy.concatenate([[0], numpy.cumsum(line)])
            return numpy.diff(numpy.interp(edges, numpy.arange(count + 1), totals)) * cells / count

        fine = numpy.apply_along_axis(averages, axis, fine)
    return fine


def mean_error(values: Field, fine: Field) -> float:
    grid = as_grid(values, fine.ndim)
    if len(grid) > min(fine.shape):
        raise ValueError(f"a fine solution on {min(fine.shape)} cells cannot judge {len(grid)}")
    return float(abs(grid - coarsen(fine, len(grid))).mean())
