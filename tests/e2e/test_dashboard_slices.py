"""A 3D job's page."""

import pytest
from selenium.webdriver.common.keys import Keys

from dashboard_helpers import VOLUME, open_job

pytestmark = pytest.mark.browser

SLIDER = ".slicer > input"


def value_in_the_corner(page):
    """What the map says of its lowest cell on the right."""
    canvas = page.find(".map-area canvas")
    page.mouse("mouseMoved", canvas, canvas.size["width"] - 4, canvas.size["height"] - 4)
    page.see(" at ", ".map-value")
    return page.texts(".map-value")[0]


def map_shape(page):
    size = page.find(".map-area canvas").size
    names = [axis.get_attribute("data-name") for axis in page.all(".map:first-child [data-name]")]
    return names, pytest.approx(size["width"] / size["height"], rel=0.02)


def test_the_axis_and_the_slider_choose_the_plane_and_the_url_keeps_it(page, daemon):
    open_job(page, daemon, VOLUME, "?frame=0")
    page.see("z = −0.175", ".slicer")
    assert map_shape(page) == (["x", "y"], 2)
    assert value_in_the_corner(page) == "−14.625 at (1.875, 0.1, −0.175)"
    page.find(SLIDER).send_keys(Keys.END)
    page.see("plane 9 of 9", ".slicer")
    assert value_in_the_corner(page) == "45.375 at (1.875, 0.1, 0.425)"

    page.click("x", ".slicer")
    page.see("x = 1.125", ".slicer")
    page.find(SLIDER).send_keys(Keys.ARROW_LEFT)
    page.see("x = 0.875", ".slicer")
    page.driver.refresh()
    page.see("x = 0.875", ".slicer")
    assert map_shape(page) == (["y", "z"], 1 / 1.5)
    assert value_in_the_corner(page) == "−82.625 at (0.875, 0.9, −0.925)"
    arrays = [url for url in page.fetched() if ".npy" in url]
    assert len(arrays) == 2 and all("slice=x%3A0.875" in url for url in arrays)


def test_downloads_offer_the_volume_and_the_slice_on_show(page, daemon):
    open_job(page, daemon, VOLUME, "?slice=y:0.25")

    def follow(name, group):
        link = page.control(name, f'[aria-label="{group}"].downloads').get_attribute("href")
        return daemon.get(link.removeprefix(daemon.url)).expect(200)

    assert follow("NumPy", "Solution").npy()["u"].shape == (10, 5, 8)
    assert follow("JSON", "This slice").json()["shape"] == [10, 8]
    for group in "Solution", "Weights":
        assert follow("PNG", group).headers.get_filename().endswith("-y1.png")


def test_the_weights_show_a_jump_across_the_slice(page, daemon):
    open_job(page, daemon, {**VOLUME, "initial": {"u": "z > 0.05"}}, "?frame=0&slice=z:0.1")

    def warmth():
        red, _, blue = page.pixels(page.all(".map-area canvas")[1])[20, 20]
        return red - blue

    assert warmth() > 40
    page.find(SLIDER).send_keys(Keys.HOME)
    page.see("plane 0 of 9", ".slicer")
    page.until(lambda: abs(warmth()) < 8, "the colour of the page")


def test_a_failed_job_opens_at_the_plane_of_its_failure(page, daemon):
    source = "t > 0.02 and hypot(x - 1.625, y - 0.3, z + 0.775) < 0.1 ? log(-1 - u^2) : 0"
    job = daemon.run({**VOLUME, "equation": {"type": "burgers", "source": source},
                      "initial": {"u": 1}}, "failed")
    page.open(daemon, f"jobs/{job['id']}")
    page.find(".slicer b")
    page.click("y", ".slicer")
    page.see("y = ", ".slicer")
    area, ring = page.find(".map-area").rect, page.find(".map-marker.failure").rect
    x = 2 * (ring["x"] + ring["width"] / 2 - area["x"]) / area["width"]
    z = 0.5 - 1.5 * (ring["y"] + ring["height"] / 2 - area["y"]) / area["height"]
    assert [x, z] == pytest.approx(job["error"]["position"][::2], abs=0.02)
    page.find(SLIDER).send_keys(Keys.END)
    page.until(lambda: not page.find(".map-marker.failure").is_displayed(), "the mark to go")


def test_a_study_keeps_the_shape_of_a_volume(page, daemon):
    page.open(daemon, f"studies/new?job={daemon.run(VOLUME)['id']}")
    page.type('[name="cells"]', "8, 16")
    page.click("Start", "main")
    page.see("Succeeded", ".page-header")
    assert [row[0] for row in page.rows('[aria-label="Table"]')] == ["8 × 5 × 10", "16 × 10 × 20"]
