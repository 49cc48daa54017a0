"""What holds in every view: safe text, the token, a lost daemon, keyboards and phones."""

import io

import numpy
import pytest
from selenium.webdriver.common.keys import Keys

from dashboard_helpers import MARKUP, RAMP, VOLUME, number
from harness import ENDLESS, SMALL

pytestmark = pytest.mark.browser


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
    job = daemon.submit({**ENDLESS, "name": "Zürich", "output": {"times": [0.5]}})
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
    assert saved.name.startswith("zürich") and saved.suffix == ".npy"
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
        (f"jobs/{daemon.run(VOLUME)['id']}", ".slicer b"),
        ("studies/new", ".study-cost dd"), (f"studies/{study['id']}", "td"),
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
