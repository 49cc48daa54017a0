"""Reads downloads by programs that share no code with ours."""

import csv
import io
import json
import xml.etree.ElementTree

import numpy
import xarray
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

from harness import job_path


# Each reader returns the coordinates along which the cells lie, and the fields as arrays [z][y][x].

def read_json(path):
    document = json.loads(path.read_text())
    fields = {name: numpy.array(rows, float) for name, rows in document["fields"].items()}
    assert all(list(field.shape) == document["shape"] for field in fields.values())
    return [numpy.array(document[axis]) for axis in "xyz" if axis in document], fields


def read_csv(path):
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    columns = {name: numpy.array([float(row[name]) for row in rows]) for name in rows[0]}
    points = [columns.pop(axis) for axis in "xyz" if axis in columns]
    points = [values for values in points if numpy.ptp(values) > 0]
    axes = [numpy.unique(values) for values in points]
    for values, mesh in zip(points[::-1], numpy.meshgrid(*axes[::-1], indexing="ij")):
        assert numpy.array_equal(values, mesh.ravel())
    shape = [len(axis) for axis in reversed(axes)]
    return axes, {name: values.reshape(shape) for name, values in columns.items()}


def read_nc(path):
    data = xarray.load_dataset(path)
    axes = [axis for axis in "xyz" if axis in data.dims]
    assert all(field.dims == ("time", *reversed(axes)) for field in data.values())
    return ([data[axis].values for axis in axes],
            {field.field: field.values[-1] for field in data.values()})


def open_vti(path):
    xml.etree.ElementTree.parse(path)
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def read_vti(path):
    image = open_vti(path)
    axes = [origin + (numpy.arange(points - 1) + 0.5) * spacing for origin, spacing, points in
            zip(image.GetOrigin(), image.GetSpacing(), image.GetDimensions()) if points > 1]
    cells, counts = image.GetCellData(), [len(axis) for axis in axes]
    return axes, {cells.GetArrayName(k): vtk_to_numpy(cells.GetArray(k)).reshape(counts[::-1])
                  for k in range(cells.GetNumberOfArrays())}


READERS = {"json": read_json, "csv": read_csv, "nc": read_nc, "vti": read_vti}


def assert_holds(path, axes, expected):
    found_axes, fields = READERS[path.suffix[1:]](path)
    for found, axis in zip(found_axes, axes, strict=True):
        numpy.testing.assert_allclose(found, axis, rtol=0, atol=1e-14)
    assert list(fields) == list(expected)
    for name, values in expected.items():
        assert fields[name].shape == values.shape
        assert fields[name].tobytes() == values.tobytes(), name


def download(daemon, folder, job, part, **options):
    path = folder / part
    path.write_bytes(daemon.get(job_path(job, part, **options)).expect(200).body)
    return path


def picture(daemon, job, part="result.png", **options):
    reply = daemon.get(job_path(job, part, **options)).expect(200)
    assert reply.headers["Content-Type"] == "image/png"
    return numpy.array(Image.open(io.BytesIO(reply.body)).convert("RGB"), int)


def pixels_near(image, colour):
    return (abs(image - colour).max(axis=2) < 30).sum()


def colour_map_of(image):
    """The pixels of a picture's first map: the first wide run of coloured columns."""
    coloured = image.max(axis=2) - image.min(axis=2) > 40
    columns = numpy.flatnonzero(coloured.sum(axis=0) > 50)
    columns = numpy.split(columns, numpy.flatnonzero(numpy.diff(columns) > 1) + 1)[0]
    # The outermost columns may be blended with the grey frame.
    rows = numpy.flatnonzero(coloured[:, columns[1:-1]].all(axis=1))
    return image[rows[0]:rows[-1] + 1, columns[0]:columns[-1] + 1]
