"""The charts and maps on a job's page."""

import re

import numpy
import pytest
from selenium.webdriver.common.keys import Keys

from dashboard_helpers import RAMP, number, open_job, shown_job, value_at
from harness import SMALL

pytestmark = pytest.mark.browser


def pixel_of(chart, x, y):
    """(row, column)"""
    return (round(numpy.interp(y, chart["y"], [chart["bottom"], chart["top"]])),
            round(numpy.interp(x, chart["x"], [chart["left"], chart["right"]])))


def test_one_click_runs_sod_and_draws_it_over_its_weights(page, daemon):
    page.open(daemon)
    page.see("diaphragm", '[data-preset="sod"]')
    assert len(page.all(".preset")) == len(daemon.get("/v1/presets").json()["presets"])
    page.click("Run Sod shock tube")
    job = shown_job(page, daemon)
    page.see("t = 0.16", ".timeline")

    # The plateaus on either side of the contact, and the shock's speed, are Sod's exact values.
    density, weights = page.chart("Density"), page.chart("Weights")
    for label in ("computed", "exact"):
        plateaus = value_at(density["series"][label], [0.1, 0.57, 0.72, 0.9])
        assert plateaus == pytest.approx([1, 0.42632, 0.26557, 0.125], abs=2e-3)
    central = weights["series"]["central"]
    assert value_at(central, 0.05) == pytest.approx(0.5)
    assert value_at(central, 0.5 + 0.16 * 1.75216) < 0.4
    assert set(weights["series"]) == {"left", "central", "right"}
    for edge in ("left", "right", "x"):
        assert weights[edge] == density[edge]

    screen = page.pixels(page.find(".stage canvas"))
    row, column = pixel_of(density, 0.57, 0.42632)
    assert screen[row - 2:row + 3, column, 0].min() < 100
    assert screen[pixel_of(density, 0.57, 0.7)].min() > 200

    errors = {row[0]: number(row[1]) for row in page.rows('[aria-label="Errors"]')}
    assert errors["rho"] == pytest.approx(job["summary"]["errors"]["rho"]["l1"], rel=0.01)
    variation = page.chart("Total variation")["series"]["rho"]
    assert variation[0] == pytest.approx([0, 0.875])


def test_field_frame_and_zoom_are_chosen_and_the_url_keeps_the_first_two(page, daemon):
    open_job(page, daemon, {"preset": "sod", "output": {"frames": 4}})
    page.click("p", ".solution")
    pressure = page.chart("Pressure")["series"]["computed"]
    assert value_at(pressure, 0.6) == pytest.approx(0.30313, abs=2e-3)
    page.find(".timeline input").send_keys(Keys.HOME)
    page.see("frame 0 of 4", ".timeline")
    page.driver.refresh()
    page.see("frame 0 of 4", ".timeline")
    chart = page.chart("Pressure")
    assert value_at(chart["series"]["computed"], 0.6) == pytest.approx(0.1)

    canvas = page.find(".stage canvas")
    page.mouse("mouseMoved", canvas, pixel_of(chart, 0.75, 0)[1], 50)
    page.until(lambda: page.texts(".stage .legend b")[1:3] == ["0.1", "0.1"], "the values")
    page.mouse("mousePressed", canvas, pixel_of(chart, 0.4, 0)[1], 50)
    page.mouse("mouseMoved", canvas, pixel_of(chart, 0.6, 0)[1], 50)
    page.mouse("mouseReleased", canvas, pixel_of(chart, 0.6, 0)[1], 50)
    page.control("Reset zoom")
    assert page.chart("Weights")["x"] == pytest.approx([0.4, 0.6], abs=0.01)

    page.click("Play")
    page.see("frame 4 of 4", ".timeline")


def test_a_held_scale_outlasts_its_frame(page, daemon):
    decay = {"type": "advection", "velocity": [1], "source": ["-u"]}
    open_job(page, daemon, {"preset": "table1", "equation": decay, "time": {"end": 2}}, "?frame=0")
    page.click("Hold scale")
    page.find(".timeline input").send_keys(Keys.END)
    page.see("frame 1 of 1", ".timeline")
    assert page.chart("u")["y"][1] > 1
    page.click("Hold scale")
    page.until(lambda: numpy.exp(-2) < page.chart("u")["y"][1] < 0.2, "the frame's own scale")


def test_a_job_that_is_done_on_arrival_plays_from_its_start(page, daemon):
    job = daemon.run({**SMALL, "output": {"frames": 3}})
    page.emulate(motion="no-preference")
    page.open(daemon, f"jobs/{job['id']}?play")
    page.see("frame 3 of 3", ".timeline")
    assert [url.partition("frame=")[2][0] for url in page.fetched() if "weights.npy" in url] == [
        "0", "1", "2", "3"]


def test_two_jobs_are_overlaid(page, daemon):
    coarse = daemon.run({**SMALL, "name": "coarse"})
    open_job(page, daemon, {"preset": "sod", "name": "fine"})
    page.choose(".solution select", coarse["id"])
    page.see("coarse", ".legend")
    view = page.view
    page.open(daemon, "jobs")
    page.find(".rows li")
    page.open(daemon, view)
    page.see("coarse", ".legend")
    series = page.chart("Density")["series"]
    assert len(series["fine (400 cells, auto)"]) == 400
    assert list(series["coarse (50 cells, auto)"][:, 1]) == list(daemon.result(coarse)["rho"])


@pytest.mark.parametrize("preset", ["sod", "table1", "quadrants", "table5"])
def test_componentwise_weights_are_found(page, daemon, preset):
    scheme = {"weights": "paper", "indicators": "componentwise"}
    open_job(page, daemon, {"preset": preset, "grid": {"cells": 16}, "scheme": scheme})
    if preset in ("sod", "table1"):
        title = page.texts(".stage h3")[1]
        assert len(page.chart(title)["series"]["central"]) == 16
    else:
        page.see("Central weight", ".map")


def test_a_map_has_the_shape_and_orientation_of_its_domain(page, daemon):
    open_job(page, daemon, RAMP, "?frame=0")
    canvas = page.find(".map-area canvas")
    width, height = canvas.size["width"], canvas.size["height"]
    assert width / height == pytest.approx(2, rel=0.01)
    light = page.pixels(canvas) @ [0.3, 0.6, 0.1]
    assert light[-5, 5] < light[-5, -5] < light[5, 5] < light[5, -5]
    assert page.texts(".map:first-child .colour-bar span") == ["2.5", "5", "7.5", "10"]

    page.mouse("mouseMoved", canvas, width * 1.525 / 2, height * (1 - 0.25))
    page.until(lambda: page.texts(".map-value") == ["4.025 at (1.525, 0.25)",
                                                    "0.5 at (1.525, 0.25)"], "the value")
    canvas.send_keys(Keys.ARROW_UP)
    page.see("5.025 at (1.525, 0.35)", ".map-value")


def test_the_weight_map_shows_the_shocks_of_a_2d_problem(page, daemon):
    job = open_job(page, daemon, {"preset": "quadrants", "grid": {"cells": 60},
                                  "output": {"frames": 1}})
    screen = page.pixels(page.all(".map-area canvas")[1])
    rows, columns = ((numpy.arange(60) + 0.5) * size / 60 for size in screen.shape[:2])
    colours = screen[numpy.ix_(rows.astype(int), columns.astype(int))][::-1]
    central = daemon.weights(job)["center"]
    warm = colours[..., 0] - colours[..., 2] > 40
    assert (central < 0.25).sum() > 50
    assert warm[central < 0.25].all() and not warm[central > 0.48].any()


def test_a_large_grid_comes_strided(page, daemon):
    open_job(page, daemon, {**RAMP, "grid": {**RAMP["grid"], "cells": [1401, 700]}})
    fetched = page.fetched()
    assert all(url.startswith(daemon.url) for url in fetched)
    arrays = [url for url in fetched if re.search(r"/(result|weights)\.", url)]
    assert len(arrays) == 2 and all(".npy?" in url and "stride=2" in url for url in arrays)
    assert page.find(".map-area canvas").get_property("width") == 701
    page.click("Every cell, not 1 cell in 2 each way")
    page.until(lambda: page.find(".map-area canvas").get_property("width") == 1401, "every cell")


def test_without_the_chart_library_the_page_says_what_is_missing(page, daemon):
    page.expected = "chart.js"
    page.leave()
    page.devtools("Network.enable")
    page.devtools("Network.setBlockedURLs", urls=["*/assets/chart.js"])
    try:
        open_job(page, daemon, SMALL)
        page.see("libjs-chart.js", ".solution")
        page.see("rho", '[aria-label="Errors"]')
    finally:
        page.devtools("Network.setBlockedURLs", urls=[])
        page.leave()


def test_a_low_window_has_a_tall_plot_with_a_sharp_shock_and_a_log_scale(page, daemon):
    page.emulate(width=1366, height=650)
    open_job(page, daemon, {"preset": "sod", "grid": {"cells": 20}}, "?field=u")
    chart = page.chart("Velocity in x")
    assert chart["bottom"] - chart["top"] > 260
    shock = 0.5 + 1.75216 * 0.16
    assert value_at(chart["series"]["exact"], [shock - 1e-3, shock + 1e-3]) == pytest.approx(
        [0.92745, 0], abs=1e-5)

    page.click("Log scale")
    page.until(lambda: page.chart("Velocity in x")["scales"][1] == "logarithmic", "the scale")
    assert "scale=log" in page.view and page.chart("Velocity in x")["y"][0] > 0
    assert "scale=log" in page.control("PNG", ".downloads").get_attribute("href")
    page.click("Weights", ".solution")
    page.driver.refresh()
    assert page.chart("Velocity in x")["scales"][1] == "logarithmic"
    assert page.texts(".stage h3") == ["Velocity in x"]
    page.click("Weights", ".solution")
    page.chart("Weights")


def test_a_signed_field_diverges_and_a_failure_is_marked(page, daemon):
    source = "t > 0.02 and abs(x - 1.5) < 0.1 ? log(-1 - u^2) : 0"
    failing = {**RAMP, "equation": {"type": "burgers", "source": source},
               "initial": {"u": "x - 0.5"}}
    job = daemon.run(failing, "failed")
    page.open(daemon, f"jobs/{job['id']}")
    page.see("t = 0", ".timeline")
    row = page.pixels(page.find(".map-area canvas"))[60, 3:-3]
    assert row.sum(axis=1).argmax() / len(row) == pytest.approx(0.25, abs=0.03)
    assert row[0, 2] > row[0, 0] and row[-1, 0] > row[-1, 2]
    area, ring = page.find(".map-area").rect, page.find(".map-marker.failure").rect
    x = 2 * (ring["x"] + ring["width"] / 2 - area["x"]) / area["width"]
    y = 1 - (ring["y"] + ring["height"] / 2 - area["y"]) / area["height"]
    assert [x, y] == pytest.approx(job["error"]["position"], abs=0.01)

    job = daemon.run({**failing, "grid": {"x": [0, 2], "cells": 40}}, "failed")
    page.open(daemon, f"jobs/{job['id']}")
    label, mark = page.chart("u")["series"].popitem()
    assert "failed here" in label and list(mark[:, 0]) == job["error"]["position"] * 2
