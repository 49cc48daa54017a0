"""Bottoms, dry land and solids in plots, and solids in every format."""

import csv
import io

import numpy
import pytest
import xarray

from dashboard_helpers import open_job
from harness import job_path
from readers import read_vti
from test_pictures import ALARM, COMPUTED, line_panel, map_panel, places

SOLID, LAND, WATER = (0x52, 0x60, 0x6d), (0xcd, 0xb5, 0x8c), (0xd3, 0xe5, 0xf8)
# The shore is at x = 0.5.
BEACH = {"equation": {"type": "shallow_water", "bottom": "x"}, "time": {"end": 1e-3},
         "grid": {"x": [0, 1], "cells": 400, "solid": "0.1 < x < 0.2"},
         "initial": {"surface": 0.5, "u": 0}, "boundary": "wall"}
BAY = {**BEACH, "initial": {"surface": 0.5, "u": 0, "v": 0},
       "grid": {"x": [0, 1], "y": [0, 1], "cells": 20, "solid": "0.1 < x < 0.2 and y > 0.6"},
       "output": {"probes": [[0.3, 0.3]]}}


def is_sand(pixel):
    red, green, blue = pixel[:3]
    return red > green > blue and red - blue < 70


def test_a_profile_has_the_bottom_under_the_surface(daemon):
    image = line_panel(daemon, daemon.run(BEACH), fields="surface")
    x, y = places(image, LAND)
    assert (y < (x + 0.05) / 1.1 + 0.01).all() and len(x) > 0.4 * image[..., 0].size
    assert tuple(image[-228, 306]) == WATER
    x, y = places(image, COMPUTED)
    assert x.max() == pytest.approx(0.5, abs=0.01) and abs(y - 0.5).max() < 0.01
    solid = numpy.nonzero((image[40] == SOLID).all(axis=1))[0] / 1020
    assert [solid.min(), solid.max()] == pytest.approx([0.1, 0.2], abs=0.003)


def test_a_map_shows_land_and_solids(daemon):
    job = daemon.run(BAY)
    depth = map_panel(daemon, job, fields="h")
    assert [is_sand(pixel) for pixel in depth[600, 20::39]] == [False] * 10 + [True] * 10
    assert depth[600, 760].sum() > depth[600, 410].sum()
    assert tuple(depth[100, 117]) == SOLID != tuple(depth[600, 117])
    assert not len(places(depth, ALARM)[0])
    assert not is_sand(map_panel(daemon, job, fields="bottom")[600, 500])


def test_every_format_and_the_history_cope_with_solids(daemon, tmp_path):
    job = daemon.run(BAY)

    def download(part, **options):
        return daemon.get(job_path(job, part, **options)).expect(200)

    solid = numpy.zeros((20, 20), bool)
    solid[12:, 2:4] = True
    for name in "result.nc", "result.vti":
        (tmp_path / name).write_bytes(download(name).body)
    rows = csv.DictReader(io.StringIO(download("result.csv").text))
    for depth in (numpy.array(download("result").json()["fields"]["h"], float),
                  daemon.result(job)["h"], numpy.array([row["h"] for row in rows], float),
                  xarray.load_dataset(tmp_path / "result.nc").h.values[-1],
                  read_vti(tmp_path / "result.vti")[1]["h"]):
        assert (numpy.isnan(depth).reshape(20, 20) == solid).all()
    download("weights.png")
    history = numpy.loadtxt(io.StringIO(download("history.csv").text), delimiter=",", skiprows=1)
    assert numpy.isfinite(history).all()
    assert history[:, 2] == pytest.approx(0.125 - 0.1 * 0.4 * 0.35, rel=1e-12)


@pytest.mark.browser
def test_the_dashboard_draws_the_ground(page, daemon):
    job = open_job(page, daemon, BEACH)
    series = page.chart("Surface")["series"]
    assert set(series) == {"computed", "bottom", "solid"}
    x, bottom = numpy.array(series["bottom"], float).T
    assert bottom[x > 0.2] == pytest.approx(daemon.result(job)["bottom"][x > 0.2])
    x, surface = numpy.array(series["computed"], float).T
    assert x[numpy.isfinite(surface)].max() == pytest.approx(0.5, abs=0.003)

    open_job(page, daemon, BAY)
    page.see("Depth", ".map")
    image = page.pixels(page.find(".map-area canvas")).astype(int)
    height, width = image.shape[:2]
    assert tuple(image[height // 8, round(0.15 * width), :3]) == SOLID
    assert [is_sand(image[height // 2, round(x * width)]) for x in (0.3, 0.8)] == [False, True]
