"""The dashboard in real Chromium. Every test also fails on an error in the browser's console."""

import io
import json
import re
import subprocess

import numpy
import pytest
from selenium.webdriver.common.keys import Keys

from browser import Browser
from harness import ENDLESS, SMALL, environment

pytestmark = pytest.mark.browser

SPEC = 'textarea[aria-label="Spec as JSON"]'
REFUSED_SPEC = r"v1/validate .* status of (400|422)"
MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>\"'&amp; $(id)"
# Nothing moves, so the field stays x + 10y and shows which way the axes point.
RAMP = {
    "equation": {"type": "advection", "velocity": [0, 0]},
    "grid": {"x": [0, 2], "y": [0, 1], "cells": [40, 10]},
    "initial": {"u": "x + 10*y"},
    "boundary": "outflow",
    "time": {"end": 1},
}


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium = Browser(tmp_path_factory.mktemp("browser"))
    yield chromium
    chromium.quit()


@pytest.fixture
def page(browser, daemon, start_daemon):
    """It depends on start_daemon so that the page is left before any daemon stops."""
    browser.expected = None
    yield browser
    if browser.driver.current_url.startswith(f"{daemon.url}/") and not browser.all("dialog"):
        # Quicker than loading the page anew for the next test.
        browser.script("location.hash = '/between-tests'; performance.clearResourceTimings()")
        browser.see("no page at this address")
    else:
        browser.leave()
    browser.emulate()
    assert browser.console(browser.expected) == []


def open_job(page, daemon, spec, query=""):
    job = daemon.run(spec)
    page.open(daemon, f"jobs/{job['id']}{query}")
    page.see("t = ", ".timeline")
    return job


def shown_job(page, daemon):
    page.see("Succeeded", ".page-header")
    return daemon.job(re.match(r"jobs/(\w+)", page.view)[1])


def number(text):
    return float(text.replace("−", "-"))


def value_at(series, x):
    return numpy.interp(x, *series.T)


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


def test_a_typo_in_a_custom_law_is_marked_and_its_correction_runs(page, daemon):
    page.expected = REFUSED_SPEC
    page.open(daemon, "new")
    page.see("Ready to run")
    text = page.find(SPEC).get_property("value")
    page.paste(SPEC, text.replace("vmax*q*(1 - q)", "q*(1 - qq)*vmax"))
    page.see("qq", ".faults")
    assert page.texts(".mirror mark") == ["qq"]
    line = 1 + text[:text.index("flux_x")].count("\n")
    page.click("Run")
    page.until(lambda: page.driver.switch_to.active_element == page.find(SPEC), "the fault")
    page.click(f"Line {line}")
    page.press("q")
    page.see("Ready to run")
    page.see("Memory", ".report")
    assert not page.all(".mirror mark")

    page.type('[name="/parameters/vmax"]', "1.5")
    page.type('[name="/grid/cells/0"]', "200")
    page.click("Run")
    assert shown_job(page, daemon)["spec"]["equation"]["flux_x"] == ["q*(1 - q)*vmax"]
    page.see("t = 0.5", ".timeline")
    fan = page.chart("q")["series"]["computed"]
    assert len(fan) == 200
    assert value_at(fan, 0.3) == pytest.approx((1 - 0.3 / (1.5 * 0.5)) / 2, abs=0.01)


def test_every_fault_is_shown_at_its_place(page, daemon):
    page.expected = REFUSED_SPEC
    page.open(daemon, "new?preset=sod")
    page.type('[name="/time/end"]', "-1")
    page.see("-1", ".field .fault")
    assert page.texts(".mirror .faulty mark")[-1] == "-1"

    page.paste(SPEC, '{"preset": "sod",\n"grid": {"cells": [0]},\n"tiem": 1, "initial":\n'
                     '{"rho": "\\u03c0 + zz"}}')
    page.see("tiem", ".faults")
    assert {"0", '"tiem"'} <= set(page.texts(".mirror mark"))
    page.paste(SPEC, '{"preset": "sod", "initial": {"rho": "\\u03c0 + zz"}}')
    page.until(lambda: page.texts(".mirror mark") == ["zz"], "the mark after an escape")

    page.paste(SPEC, '{"name": "😀😀",\n "preset": "😀" "grid": 1}')
    page.see("Line 2", ".faults")
    assert page.texts(".mirror mark") == ['"']
    assert not page.find('[name="/time/end"]').is_enabled()


def test_the_copied_curl_command_runs_the_same_job(page, daemon):
    page.open(daemon, "new?preset=sod")
    page.paste('[name="/name"]', MARKUP)
    page.choose('[name="/scheme/weights"]', "paper")
    page.type('[name="/scheme/epsilon"]', "1e-6")
    page.click("Copy as curl")
    page.see("Copied")
    done = subprocess.run(["sh", "-c", page.clipboard()], capture_output=True, check=True,
                          env=environment({"no_proxy": "*"}))
    job = json.loads(done.stdout)
    assert (job["name"], job["status"]) == (MARKUP, "succeeded")
    assert job["spec"]["scheme"]["epsilon"] == 1e-6


def test_frames_appear_while_a_job_runs_and_stay_after_a_cancel(page, start_daemon):
    daemon = start_daemon("--workers", 1, "--threads", 1, "--time-slice", 0)
    ahead = daemon.submit(ENDLESS)
    job = daemon.submit({**ENDLESS, "output": {"times": [0.25, 0.5]}})
    page.open(daemon, f"jobs/{job['id']}")
    page.see("Waiting in the queue")
    daemon.post(f"/v1/jobs/{ahead['id']}/cancel")
    page.see("frame 2 of 2", ".timeline")
    page.see("Running", ".page-header")
    page.see("left", ".progress")
    page.click("Cancel")
    page.see("This job was cancelled")
    assert daemon.job(job)["status"] == "cancelled"
    assert value_at(page.chart("u")["series"]["computed"], 0.25) == pytest.approx(-1, abs=1e-3)


def test_the_list_is_live_and_filters_pages_cancels_and_deletes(page, start_daemon):
    daemon = start_daemon("--threads", 1)
    page.open(daemon, "jobs")
    page.see("No jobs yet")
    for index in range(21):
        daemon.run({**SMALL, "name": f"small {index}"})
    endless = daemon.submit({**ENDLESS, "name": "endless"})
    row = f'[data-id="{endless["id"]}"]'
    page.see("left", row)
    page.click("Cancel", row)
    page.see("Cancelled", row)
    assert page.texts(".row-name a") == ["endless"] + [f"small {20 - i}" for i in range(19)]

    page.click("Older →")
    page.until(lambda: page.texts(".row-name a") == ["small 1", "small 0"], "the second page")
    page.click("Cancelled")
    page.until(lambda: page.texts(".row-name a") == ["endless"], "the filter")
    page.click("Delete", row)
    page.click("Keep", "dialog")
    page.until(lambda: not page.all("dialog, [aria-busy]"), "the question to close")
    daemon.job(endless)
    page.click("Delete", row)
    page.click("Delete", "dialog")
    page.see("No cancelled jobs")
    daemon.get(f"/v1/jobs/{endless['id']}").problem(404)


def test_a_job_is_edited_run_again_and_deleted(page, daemon):
    wave = {**ENDLESS, "grid": {"x": [0, 1], "cells": [4]}, "initial": {"u": [1, 2, 3, 4]},
            "time": {"end": 0.1}}
    first = open_job(page, daemon, wave)
    page.click("Edit and run again")
    page.type('[name="/time/end"]', "0.2" + Keys.ENTER)
    second = shown_job(page, daemon)
    assert second["id"] != first["id"] and second["time"] == 0.2
    assert list(daemon.result(second, frame=0)["u"]) == [1, 2, 3, 4]
    page.click("Delete")
    page.click("Delete", "dialog")
    page.until(lambda: page.view == "jobs", "the list")
    daemon.get(f"/v1/jobs/{second['id']}").problem(404)


def test_warnings_and_failures_are_put_in_words(page, daemon):
    job = open_job(page, daemon, {"preset": "lax-paper", "time": {"lambda": 0.1}})
    page.see(job["warnings"][0][1:], ".notice.warning")
    equation = {"type": "advection", "velocity": [1], "source": ["sqrt(0.1 - t)"]}
    failed = daemon.run({**ENDLESS, "equation": equation, "time": {"end": 1}}, "failed")
    page.open(daemon, f"jobs/{failed['id']}")
    page.see(f"The job failed: {failed['error']['message']}", ".notice.error")
    page.open(daemon, "jobs")
    page.see(failed["error"]["message"][1:], f'[data-id="{failed["id"]}"]')


def test_a_study_plots_its_errors_beside_a_third_order_line(page, daemon):
    page.open(daemon, "studies/new")
    page.type('[name="cells"]', "40, 80, 160, 320")
    page.click("Start", "main")
    page.see("Succeeded", ".page-header")
    chart = page.chart("Error of u")
    assert chart["scales"] == ["logarithmic", "logarithmic"]
    guide, l1 = chart["series"]["third order"], chart["series"]["L1"]
    assert numpy.polyfit(*numpy.log(guide).T, 1)[0] == pytest.approx(-3)
    # Table 1 of the paper.
    assert l1[:, 1] == pytest.approx([1.308e-2, 7.054e-4, 7.517e-5, 9.391e-6], rel=0.08)
    rows = page.rows('[aria-label="Table"]')
    assert [row[0] for row in rows] == ["40", "80", "160", "320"]
    assert [number(row[1]) for row in rows] == pytest.approx(l1[:, 1], rel=0.01)
    assert len(page.download("CSV").read_text().splitlines()) == 5
    page.click("320")
    page.see("320 cells", ".page-header")
    page.click("part of a study")
    page.chart("Error of u")


def test_a_sweep_tabulates_each_combination(page, daemon):
    page.expected = r"v1/studies.* status of 422"
    page.open(daemon, "studies/new?preset=sod")
    page.click("Sweep of values")
    page.click("Start", "main")
    page.see("sweep", ".notice.error")
    page.type('[name="pointer"]', "/equation/gamma")
    page.type('[name="swept"]', "1.4, max(1, 5/3), 0.5")
    page.click("Start", "main")
    page.see("Succeeded", ".page-header")
    assert page.texts("tbody td:nth-child(2)") == ["1.4", "max(1, 5/3)", "0.5"]
    assert page.texts("tbody .badge") == ["Failed"]
    page.see("but got 0.5", "tbody tr:last-child")
    first = daemon.job(daemon.get(f"/v1/{page.view}").json()["jobs"][0])["summary"]["errors"]
    assert number(page.rows("main")[0][2]) == pytest.approx(first["rho"]["l1"], rel=0.01)


def test_a_name_full_of_markup_stays_text(page, daemon):
    other = daemon.run({**SMALL, "name": MARKUP})
    job = daemon.run({**SMALL, "name": MARKUP})
    study = daemon.post("/v1/studies?wait=60", {"name": MARKUP, "spec": SMALL,
                                                "sweep": {"/name": [MARKUP]}}).json()
    for view, selector in [
        ("jobs", ".row-name"), ("studies", ".row-name"), (f"studies/{study['id']}", "td"),
        (f"jobs/{job['id']}?compare={other['id']}", ".legend"),
    ]:
        page.open(daemon, view)
        page.see(MARKUP, selector)
        assert not page.all("main img, main script")
    assert page.texts("h1") == [MARKUP] and page.driver.title == f"{MARKUP} · cweno"
    page.click("Delete")
    page.see(MARKUP, "dialog h2")
    policy = daemon.get("/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_the_token_is_asked_for_and_serves_events_and_downloads(page, start_daemon):
    token = "a-token-for-this-test"
    daemon = start_daemon("--threads", 1, env={"CWENO_TOKEN": token}, token=token)
    job = daemon.submit({**ENDLESS, "output": {"times": [0.5]}})
    page.expected = "status of 401"
    page.open(daemon, f"jobs/{job['id']}")
    page.click("Not now", "dialog")
    page.click("Enter the token")
    page.type("dialog input", "wrong" + Keys.ENTER)
    page.see("did not accept", "dialog")
    page.type("dialog input", f" {token} {Keys.ENTER}")
    page.see("frame 1 of 1", ".timeline")
    daemon.post(f"/v1/jobs/{job['id']}/cancel")
    page.see("This job was cancelled")

    saved = page.download("NumPy", '[aria-label="Solution"].downloads')
    assert saved.suffix == ".npy"
    assert list(numpy.load(io.BytesIO(saved.read_bytes()))[0]) == list(
        daemon.result(job, frame=1)["u"])
    page.click("The spec, with every default filled in")
    page.click("Copy as curl")
    page.see("Copied")
    assert "$CWENO_TOKEN" in page.clipboard() and token not in page.clipboard()
    assert not any(token in url for url in page.fetched()) and token not in daemon.log

    page.driver.refresh()
    page.see("This job was cancelled")
    assert page.script("return localStorage.length") == 0
    page.click("Forget the token")
    page.see("Access token", "dialog")


def test_every_download_link_gives_its_file(page, daemon):
    open_job(page, daemon, {**SMALL, "output": {"frames": 2}}, "?frame=1&field=p")
    links = [link.get_attribute("href") for link in page.all(".downloads a")]
    assert len(set(links)) == 14
    replies = [daemon.get(link.removeprefix(daemon.url)).expect(200) for link in links]
    assert replies[1].json()["time"] == 0.08
    assert page.download("CSV", '[aria-label="Weights"].downloads').read_text().count("\n") == 51


def test_it_says_when_the_daemon_is_away_and_recovers(page, start_daemon):
    daemon = start_daemon("--threads", 1)
    job = daemon.submit(ENDLESS)
    page.expected = r"net::ERR_|status of 503"
    page.open(daemon, f"jobs/{job['id']}")
    page.see("Running", ".page-header")
    daemon.kill()
    page.see("unreachable", "#connection")
    page.click("Cancel")
    page.see("did not answer", ".toast")
    daemon.start(daemon.port)
    page.until(lambda: page.texts("#connection p") == [], "the banner to go")
    assert daemon.job(job)["status"] in ("queued", "running")
    daemon.post(f"/v1/jobs/{job['id']}/cancel")
    page.see("This job was cancelled")


def test_the_reference_has_every_route(page, daemon):
    description = daemon.get("/openapi.json").json()
    page.open(daemon, "api")
    page.see("API reference")
    shown = set(zip(page.texts("summary .method"), page.texts("summary .method + code")))
    assert shown == {(method.upper(), path) for path, item in description["paths"].items()
                     for method in item if method != "parameters"}
    page.open(daemon, f"api?at={description['paths']['/v1/jobs']['post']['operationId']}")
    page.see("Idempotency-Key", "details[open]")
    page.click("Spec", "details[open]")
    page.see("boundary", "details[open] .members")


def test_a_wrong_address_says_so(page, daemon):
    page.expected = "status of 404"
    page.open(daemon, "jobs/0123456789abcdef")
    page.see("Not found", "h1")
    page.open(daemon, "new?preset=nothing")
    page.see("There is no preset “nothing”")


def test_the_keyboard_alone_runs_and_reads_a_job(page, daemon):
    def tab_to(name):
        for _ in range(20):
            page.press(Keys.TAB)
            if page.driver.switch_to.active_element.accessible_name.startswith(name):
                return
        pytest.fail(f"Tab does not reach {name}")

    page.open(daemon)
    page.see("Pick a problem")
    tab_to("Run Sod shock tube")
    page.press(Keys.ENTER)
    page.see("t = 0.16", ".timeline")
    tab_to("rho")
    page.press(Keys.ARROW_LEFT)
    page.chart("Pressure")
    tab_to("Pressure: a chart")
    page.press(Keys.ARROW_RIGHT)
    page.until(lambda: page.texts(".stage .legend b"), "the values")
    assert number(page.texts(".stage .legend b")[1]) == pytest.approx(0.30313, abs=0.01)


def test_every_view_fits_a_phone_in_the_dark(page, daemon):
    line, plane = daemon.run({**SMALL, "name": "long" * 30}), daemon.run(RAMP)
    study = daemon.post("/v1/studies?wait=60", {"spec": SMALL, "cells": [20, 40]}).json()
    page.emulate(width=360, height=700, scheme="dark")
    for view, ready in [
        ("", ".preset"), ("new?preset=quadrants", ".report dd"), ("jobs", ".rows li"),
        (f"jobs/{plane['id']}", ".colour-bar span"), ("studies", ".rows li"),
        ("studies/new", ".report dd"), (f"studies/{study['id']}", "td"),
        ("api?at=Spec", "details[open]"), (f"jobs/{line['id']}", ".chart-grid .legend li"),
    ]:
        page.open(daemon, view)
        page.find(ready)
        page.until(lambda: page.script("""const page = document.documentElement;
            return page.scrollWidth <= page.clientWidth"""), f"{view} to fit")

    def background():
        return numpy.median(page.pixels(page.find(".stage canvas")))

    def exact_line():
        return page.script("""return Chart.getChart(document.querySelector(".stage canvas"))
            .data.datasets[0].borderColor""")

    assert background() < 50
    on_dark = exact_line()
    page.click("Switch between light and dark")
    assert background() > 200 and exact_line() != on_dark
    page.click("Switch between light and dark")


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
