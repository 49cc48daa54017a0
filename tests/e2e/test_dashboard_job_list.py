"""The list of jobs."""

import pytest

from harness import ENDLESS, SMALL

pytestmark = pytest.mark.browser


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
