"""A job's page: its state, its actions and its downloads."""

import pytest
from selenium.webdriver.common.keys import Keys

from dashboard_helpers import open_job, shown_job, value_at
from harness import ENDLESS, SMALL

pytestmark = pytest.mark.browser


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


def test_every_download_link_gives_its_file(page, daemon):
    open_job(page, daemon, {**SMALL, "output": {"frames": 2}}, "?frame=1&field=p")
    links = [link.get_attribute("href") for link in page.all(".downloads a")]
    assert len(set(links)) == 14
    replies = [daemon.get(link.removeprefix(daemon.url)).expect(200) for link in links]
    assert replies[1].json()["time"] == 0.08
    assert page.download("CSV", '[aria-label="Weights"].downloads').read_text().count("\n") == 51
